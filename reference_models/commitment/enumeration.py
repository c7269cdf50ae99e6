"""The `enumeration` solver: every commitment of a tiny case, as a check on the exact model."""

import itertools
import math

import numpy as np

from reference_models.commitment.deadline import Deadline
from reference_models.commitment.incumbent import INFEASIBLE, Bound, Incumbent
from reference_models.commitment.mode_choices import ways_to_obey, without_modes
from reference_models.commitment.pricing import PricingError, UnboundedError, price
from reference_models.dispatch.constraints.states import Segments
from reference_models.working.problem import Problem, problem_of
from reference_models.working.switching import switching_cost
from ucverify.model.answers import DEFAULT_GAP, Answer
from ucverify.model.arrays import Bools, Floats, Ints
from ucverify.model.case import Case
from ucverify.model.errors import UnsupportedError
from ucverify.model.features import FIRST_RELEASE, OPERATIONS, supports

MOST_UNITS, MOST_HOURS, MOST_COMMITMENTS = 8, 14, 2_000_000
_TIE = 1e-12  # commitments this close to the best are not priced


@supports(FIRST_RELEASE | OPERATIONS)
def solve(case: Case, *, time_limit: float | None = None) -> Answer:
    """Commitments are priced in order of their cost without ramps, until that exceeds the best found."""
    incumbent = Incumbent(problem_of(case), Deadline(time_limit))
    try:
        return incumbent.answer(_search(incumbent), DEFAULT_GAP)
    except UnboundedError:
        return Answer(status="unbounded")


def _search(incumbent: Incumbent) -> Bound:
    problem, deadline = without_modes(incumbent.problem), incumbent.deadline
    patterns, choices, relaxed = _commitments(problem.case)
    hourly = []
    for hour in range(problem.hours):
        running_sets = _as_bits(patterns[choices, hour])
        costs = _hourly_costs(problem, hour, np.unique(running_sets), deadline)
        if costs is None:
            return Bound()
        hourly.append(costs)
        possible = costs[running_sets] < math.inf
        choices, relaxed = choices[:, possible], relaxed[possible] + costs[running_sets[possible]]

    bound, beginnings = INFEASIBLE, _Beginnings(problem, np.array(hourly))
    for rank, candidate in enumerate(np.argsort(relaxed, kind="stable")):
        least = float(relaxed[candidate])
        if incumbent.is_within(_TIE, least) or deadline.passed:
            return min(bound, Bound(least))
        on = patterns[choices[:, candidate]]
        for hours in range(1, problem.hours if rank else 0):
            with_ramps = least + beginnings.cost_of_ramps(on[:, :hours])
            if with_ramps == math.inf or incumbent.is_within(_TIE, with_ramps):
                bound = min(bound, Bound(with_ramps))
                break
        else:
            bound = min(bound, _least_cost(incumbent, problem, on, {}, least))
    return bound


class _Beginnings:
    """Many commitments share their first hours, so what ramps add to those is priced once."""

    def __init__(self, problem: Problem, hourly_costs: Floats) -> None:
        self._problem, self._hourly_costs = problem, hourly_costs
        self._known: dict[bytes, float] = {}

    def cost_of_ramps(self, on: Bools) -> float:
        if (key := on.tobytes()) not in self._known:
            self._known[key] = self._price(on)
        return self._known[key]

    def _price(self, on: Bools) -> float:
        case, hours = self._problem.case, on.shape[1]
        without = float(self._hourly_costs[np.arange(hours), _as_bits(on)].sum())
        without += sum(switching_cost(unit, case.rules, row) for unit, row in zip(case.units, on))
        if math.isinf(without):
            return 0.0
        try:
            priced = price(self._problem.only_hours(0, hours), on)
        except (PricingError, UnboundedError):
            return 0.0
        return max(priced.least_cost - without, 0.0) if priced else math.inf


def _as_bits(on: Bools) -> Ints:
    """For each column, its running units as the bits of a number."""
    return (1 << np.arange(len(on))) @ on


def _least_cost(incumbent: Incumbent, problem: Problem, on: Bools, segments: Segments, known: float) -> Bound:
    """Of one commitment, which costs at least `known`.

    A storage that breaks the rule of its modes tries both ways to obey it.
    An output in a dent tries each segment in turn.
    """
    try:
        priced = price(problem, on, segments)
    except PricingError as error:
        return Bound(known, str(error))
    if priced is None:
        return INFEASIBLE
    least = priced.least_cost
    if ways := ways_to_obey(incumbent.problem.stores, problem, priced.output):
        if incumbent.is_within(_TIE, least) or incumbent.deadline.passed:
            return Bound(least)
        return min(_least_cost(incumbent, way, on, segments, least) for way in ways)
    incumbent.keep_if_better(priced)
    at, hour = divmod(int(priced.dents.argmax()), on.shape[1])
    curve = incumbent.problem.units[at].dented
    if not curve or priced.dents.max() <= 0 or incumbent.is_within(_TIE, least) or incumbent.deadline.passed:
        return Bound(least)
    return min(
        _least_cost(incumbent, problem, on, {**segments, (at, hour): segment}, least)
        for segment in range(len(curve.slopes))
    )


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
    alone = problem.only_hours(hour, hour + 1)
    alone = alone.with_units(unit.without_ramps(must_run=unit.stated.must_run) for unit in alone.units)
    bits = np.arange(len(problem.units))[:, None]
    costs = np.full(2 ** len(bits), math.inf)
    for running in running_sets:
        if deadline.passed:
            return None
        try:
            priced = price(alone, (running >> bits) & 1 == 1)
            costs[running] = priced.least_cost if priced else math.inf
        except (PricingError, UnboundedError):
            costs[running] = -math.inf
    return costs
