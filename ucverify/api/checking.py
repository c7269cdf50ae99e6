"""check and assert_schedule."""

import math
import os
from functools import partial
from pathlib import Path
from typing import Any

from ucverify.api.arguments import (
    PathLike,
    given_schedule,
    require_limits,
    require_number,
)
from ucverify.api.cases import load_case, split_table_choices
from ucverify.api.publishing import publish
from ucverify.formats.files import require_writable
from ucverify.formats.loader import CaseLike
from ucverify.formats.schedules.reader import read_flows
from ucverify.harness.study.provenance import command_line, provenance
from ucverify.harness.study.record import shown_verdict
from ucverify.harness.verify.schedule import check_schedule
from ucverify.harness.verify.solve import prove_bound
from ucverify.model.answers import DEFAULT_GAP, DEFAULT_TIME_LIMIT
from ucverify.model.errors import InputError
from ucverify.results.stored import Study
from ucverify.results.verdict import Verdict


def check(
    case: CaseLike,
    schedule: Any = None,
    *,
    claimed_cost: float | None = None,
    flows: Any = None,
    tolerance: float | None = None,
    bound: bool = True,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    out: PathLike | None = None,
    **rules: Any,
) -> Verdict:
    """Is the schedule feasible, what does it cost, and how far is that from the proven optimum?

    `schedule` is a file, a DataFrame, an array or a Solution, in MW or as 0 and 1. A file stands for every
    schedule that rounds to it, unless a `tolerance` in MW is given. `time_limit` is for proving the bound.
    `out` gets a report.
    """
    tables = split_table_choices(rules.get("table"), schedule=schedule is not None, flows=flows is not None)
    loaded = load_case(case, **rules | {"table": tables.case})
    for name, value, least in (("claimed cost", claimed_cost, -math.inf), ("tolerance", tolerance, 0)):
        if value is not None:
            require_number(name, value, least)
    require_limits(time_limit, DEFAULT_GAP)
    given = None if schedule is None else given_schedule(schedule, loaded, tolerance, tables.schedule)
    given_flows = None if flows is None else read_flows(flows, loaded, tables.flows)
    if out is not None:
        require_writable(Path(out), folder=True)
    verdict = check_schedule(
        loaded,
        given,
        claimed=claimed_cost,
        flows=given_flows,
        tolerance=tolerance,
        printed=isinstance(schedule, str | os.PathLike),
        prove=partial(prove_bound, loaded, time_limit) if bound else None,
    )
    if out is not None:
        options = {
            "claimed-cost": claimed_cost,
            "flows": flows,
            "tolerance": tolerance,
            "no-bound": not bound,
            "time-limit": None if time_limit == DEFAULT_TIME_LIMIT else time_limit,
        }
        command = command_line("check", [case, *([] if schedule is None else [schedule])], options, rules)
        settings = provenance(tolerances=f"constraints {verdict.tolerance:.3g} MW; gap {DEFAULT_GAP:g}")
        publish(
            Study(
                title="A schedule, checked",
                command=command,
                provenance=settings,
                cases=[shown_verdict(verdict)],
            ),
            Path(out),
        )
    return verdict


def assert_schedule(
    case: CaseLike,
    schedule: Any,
    *,
    max_gap: float | None = None,
    claimed_cost: float | None = None,
    tolerance: float | None = None,
    **rules: Any,
) -> Verdict:
    """For test suites: raise AssertionError unless the schedule is feasible, costs what is claimed, and is
    within `max_gap`.
    """
    __tracebackhide__ = True
    if schedule is None:
        raise AssertionError("there is no schedule")
    try:
        verdict = check(
            case,
            schedule,
            claimed_cost=claimed_cost,
            tolerance=tolerance,
            bound=max_gap is not None,
            **rules,
        )
    except InputError as error:
        raise AssertionError(str(error)) from None
    faults = [
        *(f"{each.name}: {each.detail}" for each in verdict.checks if each.passed is False),
        *map(str, verdict.violations[:10]),
        *(f"{each.name} is undecided: {each.detail}" for each in verdict.checks if each.undecided),
    ]
    if not faults and max_gap is not None:
        faults += _gap_faults(verdict, max_gap)
    if faults:
        raise AssertionError("\n".join([*faults, *verdict.notes]))
    return verdict


def _gap_faults(verdict: Verdict, max_gap: float) -> list[str]:
    if verdict.gap is None:
        lacking = "no bound was proven" if verdict.bound is None else "no really feasible schedule is known"
        return [f"the gap is undecided: {lacking}"]
    if verdict.gap <= max_gap:
        return []
    if verdict.proof and verdict.proof.status != "optimal":
        return [f"the gap is at most {verdict.gap:.4%}, which does not show it to be within {max_gap:.4%}"]
    return [f"the gap is {verdict.gap:.4%}, above {max_gap:.4%}"]
