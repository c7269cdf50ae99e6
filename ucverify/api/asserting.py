"""assert_schedule."""

from typing import Any

from ucverify.api.checking import check
from ucverify.formats.loader import CaseLike
from ucverify.model.errors import InputError
from ucverify.results.verdict import Verdict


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
