"""assert_schedule."""

import math
import os
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from ucverify.api.arguments import given_schedule, require_claim_and_tolerance, require_limits, require_number
from ucverify.api.cases import load_beside_tables
from ucverify.formats.loader import CaseLike
from ucverify.harness.runner.solver_call import Attempt, attempt
from ucverify.harness.verify.answer import check_answer, faults_of, schedule_of
from ucverify.model.answers import DEFAULT_GAP, DEFAULT_TIME_LIMIT, Answer
from ucverify.model.case import Case
from ucverify.model.errors import InputError
from ucverify.model.schedule import Schedule
from ucverify.results.verdict import Verdict


def assert_schedule(
    case: CaseLike,
    schedule: Any,
    *,
    max_gap: float | None = None,
    claimed_cost: float | None = None,
    tolerance: float | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    **rules: Any,
) -> Verdict:
    """For test suites: raise AssertionError unless the schedule is feasible, its claims hold, and it is
    within `max_gap`.

    `schedule` is anything that a solver may return. `time_limit` is for proving the bound, which is done once
    for each case.
    """
    __tracebackhide__ = True
    try:
        loaded, tables = load_beside_tables(case, rules, schedule=True)
        require_claim_and_tolerance(claimed_cost, tolerance)
        if max_gap is not None and max_gap != math.inf:
            require_number("max_gap", max_gap, 0)
        require_limits(time_limit, DEFAULT_GAP)
        verdict = check_answer(
            loaded,
            *_read(schedule, loaded, tolerance, tables.schedule),
            max_gap=max_gap,
            time_limit=time_limit,
            claimed=claimed_cost,
            tolerance=tolerance,
            printed=isinstance(schedule, str | os.PathLike),
        )
    except InputError as error:
        raise AssertionError(str(error)) from None
    if not verdict.passed:
        raise AssertionError("\n".join([*faults_of(verdict), *verdict.notes]))
    return verdict


def _read(returned: Any, case: Case, tolerance: float | None, table: str | None) -> tuple[Schedule, Attempt]:
    """The schedule, and what is claimed of it. A Solution's figures are the audit's, and so no claims."""
    if not _is_answer(returned):
        return given_schedule(returned, case, tolerance, table), Attempt(status="feasible")
    claim = attempt(lambda _: returned, case, {}, ours=False)
    if (given := schedule_of(claim)) is None:
        raise InputError(f"there is no schedule: {claim.message or f'the status is {claim.status}'}")
    return given, claim


def _is_answer(returned: Any) -> bool:
    if isinstance(returned, Mapping):
        return any(field.name in returned for field in fields(Answer))
    return returned is None or isinstance(returned, Answer)
