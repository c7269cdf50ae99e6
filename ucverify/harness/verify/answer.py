"""Holds one answer of a solver, with all that it claims, to the standard of a test."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ucverify.harness.runner.solver_call import Attempt
from ucverify.harness.verify.claimed_cost import cents, exceeds, misstates
from ucverify.harness.verify.known_bounds import known_bound
from ucverify.harness.verify.schedule import check_schedule
from ucverify.model.case import Case
from ucverify.model.findings import relative_gap
from ucverify.model.schedule import Schedule
from ucverify.model.words import money
from ucverify.results.stored import Check
from ucverify.results.verdict import Verdict

_MOST_VIOLATIONS = 10


def schedule_of(claim: Attempt) -> Schedule | None:
    if claim.on is None:
        return None
    return Schedule(np.array(claim.on, dtype=bool), None if claim.output is None else np.array(claim.output))


def check_answer(
    case: Case,
    given: Schedule,
    claim: Attempt,
    *,
    max_gap: float | None,
    time_limit: float | None,
    claimed: float | None = None,
    tolerance: float | None = None,
    printed: bool = False,
) -> Verdict:
    """The verdict on the schedule, with a further check for each claim or gap that is not borne out."""
    needs_proof = max_gap is not None or claim.bound is not None or claim.status == "optimal"
    verdict = check_schedule(
        case,
        given,
        claimed=claimed,
        tolerance=tolerance,
        printed=printed,
        prove=partial(known_bound, case, time_limit) if needs_proof else None,
    )
    further = []
    if claim.status not in ("optimal", "feasible"):
        further.append(Check("status", False, f"says {claim.status} but gives a schedule"))
    if verdict.feasible:
        further += [*_false_cost(verdict, claim), *_unproven_claims(verdict, claim)]
        further += [] if max_gap is None else _wide_gap(verdict, max_gap)
    return replace(verdict, checks=(*verdict.checks, *further))


def faults_of(verdict: Verdict) -> list[str]:
    """What is wrong, then what is undecided."""
    hidden = len(verdict.violations) - _MOST_VIOLATIONS
    return [
        *(f"{each.name}: {each.detail}" for each in verdict.checks if each.passed is False),
        *map(str, verdict.violations[:_MOST_VIOLATIONS]),
        *([f"... and {hidden} more"] if hidden > 0 else []),
        *(f"{each.name} is undecided: {each.detail}" for each in verdict.checks if each.undecided),
    ]


def _cheapest(verdict: Verdict) -> float | None:
    """Of the feasible schedules that are known."""
    costs = (
        verdict.feasible_cost,
        verdict.redispatch_cost,
        verdict.proof.firm_cost if verdict.proof else None,
    )
    return min((cost for cost in costs if cost is not None), default=None)


def _false_cost(verdict: Verdict, claim: Attempt) -> Iterator[Check]:
    stated, cost = claim.cost, verdict.cost
    if stated is not None and cost is not None and misstates(verdict.case, stated, cost):
        yield Check("stated cost", False, f"claims {money(stated)} for a schedule that costs {money(cost)}")


def _unproven_claims(verdict: Verdict, claim: Attempt) -> Iterator[Check]:
    """Both say that no schedule costs less than some figure."""
    case, cheapest, floors = verdict.case, _cheapest(verdict), []
    if claim.bound is not None:
        floors.append(("stated bound", "claims a lower bound of", claim.bound, cents(claim.bound)))
    if claim.status == "optimal" and verdict.cost is not None:
        floors.append(("status", "says optimal at", verdict.cost, 0.0))
    proof = verdict.proof
    proven = proof.cost if proof and proof.status == "optimal" else verdict.bound
    for name, words, floor, rounding in floors:
        said = f"{words} {money(floor)}"
        if cheapest is not None and exceeds(case, floor - rounding, cheapest):
            yield Check(name, False, f"{said}, but a feasible schedule costs {money(cheapest)}")
        elif proven is None or exceeds(case, floor - rounding, proven):
            yield Check(name, None, f"{said}, which is neither proven nor disproved", undecided=True)


def _wide_gap(verdict: Verdict, max_gap: float) -> Iterator[Check]:
    """Only a cheaper schedule shows a gap to be too wide. A weak bound does not."""
    gap, cheapest, name = verdict.gap, _cheapest(verdict), "largest gap"
    if gap is not None and gap <= max_gap:
        return
    at_least = relative_gap(verdict.feasible_cost, cheapest, verdict.case.scale.least_cost)
    if at_least is not None and at_least > max_gap:
        size = (
            f"{gap:.4%}" if verdict.proof and verdict.proof.status == "optimal" else f"{at_least:.4%} or more"
        )
        costs = f"{money(verdict.feasible_cost or 0.0)} against {money(cheapest or 0.0)}"
        yield Check(name, False, f"the gap is {size}, above {max_gap:.4%}: {costs}")
    elif gap is None:
        lacking = "no bound was proven" if verdict.bound is None else "no really feasible schedule is known"
        yield Check(name, None, lacking, undecided=True)
    else:
        words = f"the gap is at most {gap:.4%}, which does not show it to be within {max_gap:.4%}"
        yield Check(name, None, words, undecided=True)
