"""check and assert_schedule."""

import math
from pathlib import Path
from typing import Any

from ucverify.api.arguments import (
    PathLike,
    given_schedule,
    require_limits,
    require_number,
    tolerance_for,
)
from ucverify.api.cases import load_case
from ucverify.api.publishing import publish
from ucverify.formats.files import require_writable
from ucverify.formats.loader import CaseLike
from ucverify.formats.schedules.reader import read_flows
from ucverify.harness.study.provenance import command_line, provenance
from ucverify.harness.study.record import shown_verdict
from ucverify.harness.verify.schedule import check_schedule, prove_bound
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

    `schedule` is a file, a DataFrame, an array or a Solution, in MW or as 0 and 1. `tolerance` is in MW:
    0.1 for files, 1e-5 otherwise. `time_limit` is for proving the bound. `out` gets a report.
    """
    loaded = load_case(case, **rules)
    for name, value, least in (("claimed cost", claimed_cost, -math.inf), ("tolerance", tolerance, 0)):
        if value is not None:
            require_number(name, value, least)
    require_limits(time_limit, DEFAULT_GAP)
    used_tolerance = tolerance_for(flows if schedule is None else schedule, tolerance)
    given = None if schedule is None else given_schedule(schedule, loaded, used_tolerance)
    given_flows = None if flows is None else read_flows(flows, loaded).flows
    if out is not None:
        require_writable(Path(out), folder=True)
    verdict = check_schedule(
        loaded,
        given,
        claimed_cost,
        given_flows,
        used_tolerance,
        prove_bound(loaded, time_limit) if bound else None,
    )
    if out is not None:
        options = {
            "claimed-cost": claimed_cost,
            "flows": flows,
            "tolerance": tolerance,
            "no-bound": not bound,
        }
        command = command_line("check", [case, *([] if schedule is None else [schedule])], options, rules)
        settings = provenance(tolerances=f"constraints {used_tolerance:g} MW; gap {DEFAULT_GAP:g}")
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
            load_case(case, **rules),
            schedule,
            claimed_cost=claimed_cost,
            tolerance=tolerance,
            bound=max_gap is not None,
        )
    except InputError as error:
        raise AssertionError(str(error)) from None
    faults = [
        *(f"{each.name}: {each.detail}" for each in verdict.checks if each.passed is False),
        *map(str, verdict.violations[:10]),
    ]
    if not faults and max_gap is not None and not (verdict.gap is not None and verdict.gap <= max_gap):
        faults.append(
            "no bound was proven"
            if verdict.gap is None
            else f"the gap is {verdict.gap:.4%}, above {max_gap:.4%}"
        )
    if faults:
        raise AssertionError("\n".join([*faults, *verdict.notes]))
    return verdict
