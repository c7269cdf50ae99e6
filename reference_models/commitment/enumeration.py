"""The `enumeration` solver: every commitment of a tiny case, as a check on the exact model."""

import itertools
import math

import numpy as np

from reference_models.commitment.deadline import Deadline
from reference_models.commitment.incumbent import Bound, Incumbent
from reference_models.commitment.pricing import PricingError, UnboundedError, price
from reference_models.working.problem import Problem, problem_of
from reference_models.working.switching import switching_cost
from ucverify.model.answers import DEFAULT_GAP, Answer
from ucverify.model.arrays import Bools, Floats, Ints
from ucverify.model.case import Case
from ucverify.model.errors import UnsupportedError
from ucverify.model.features import FIRST_RELEASE, supports

MOST_UNITS, MOST_HOURS, MOST_COMMITMENTS = 8, 14, 2_000_000
_TIE = 1e-12  # commitments this close to the best are not priced


@supports(FIRST_RELEASE)
def solve(case: Case, *, time_limit: float | None = None) -> Answer:
    """Commitments are priced in order of their cost without ramps, until that exceeds the best found."""
    incumbent = Incumbent(problem_of(case), Deadline(time_limit))
    try:
        return incumbent.answer(_search(incumbent), DEFAULT_GAP)
    except UnboundedError:
        return Answer(status="unbounded")


def _search(incumbent: Incumbent) -> Bound:
    problem, deadline = incumbent.problem, incumbent.deadline
    patterns, choices, relaxed = _commitments(problem.case)
    for hour in range(problem.hours):
        running_sets = (1 << np.arange(len(problem.units))) @ patterns[choices, hour]
        costs = _hourly_costs(problem, hour, np.unique(running_sets), deadline)
        if costs is None:
            return Bound()
        possible = costs[running_sets] < math.inf
        choices, relaxed = choices[:, possible], relaxed[possible] + costs[running_sets[possible]]

    unpriced = Bound(math.inf)  # the least that a commitment whose pricing failed could cost
    for candidate in np.argsort(relaxed, kind="stable"):
        least = float(relaxed[candidate])
        if incumbent.is_within(_TIE, least) or deadline.passed:
            unpriced = min(unpriced, Bound(least))
            break
        try:
            if priced := price(problem, patterns[choices[:, candidate]]):
                incumbent.keep_if_better(priced)
        except PricingError as error:
            unpriced = min(unpriced, Bound(least, str(error)))
    return min(unpriced, Bound(incumbent.best.cost)) if incumbent.best else unpriced


def _commitments(case: Case) -> tuple[Bools, Ints, Floats]:
    """Every row, each allowed choice of one for every unit, and what its starts and stops cost."""
    too_large = UnsupportedError(
        f"enumeration takes at most {MOST_UNITS} units, "
        f"{MOST_HOURS} hours and {MOST_COMMITMENTS:,} commitments"
    )
    if len(case.units) > MOST_UNITS or case.hours > MOST_HOURS:
        raise too_large
    patterns = np.array(list(itertools.product((False, True), repeat=case.hours)))
    switching = np.array([[switching_cost(unit, case.rules, row) for row in patterns] for unit in case.units])
    allowed = [np.flatnonzero(np.isfinite(costs)) for costs in switching]
    if math.prod(map(len, allowed)) > MOST_COMMITMENTS:
        raise too_large
    choices = np.array([grid.ravel() for grid in np.meshgrid(*allowed, indexing="ij")])
    return patterns, choices, np.take_along_axis(switching, choices, axis=1).sum(axis=0)


def _hourly_costs(problem: Problem, hour: int, running_sets: Ints, deadline: Deadline) -> Floats | None:
    """The least fuel cost of this hour alone, for sets of running units written as bits. None if too late."""
    alone = problem.single_hour(hour).with_units(
        unit.without_ramps(must_run=unit.stated.must_run) for unit in problem.units
    )
    bits = np.arange(len(problem.units))[:, None]
    costs = np.full(2 ** len(bits), math.inf)
    for running in running_sets:
        if deadline.passed:
            return None
        try:
            priced = price(alone, (running >> bits) & 1 == 1)
            costs[running] = priced.cost if priced else math.inf
        except (PricingError, UnboundedError):
            costs[running] = -math.inf
    return costs
