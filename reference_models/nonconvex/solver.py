"""Takes a case with valve points, zones, losses or non-convex curves to an answer."""

import math
from collections.abc import Callable

import numpy as np

from reference_models.commitment.deadline import Deadline
from reference_models.commitment.incumbent import INFEASIBLE, Bound, Incumbent
from reference_models.commitment.milp import RefusedError
from reference_models.nonconvex.branching import BreakdownError
from reference_models.nonconvex.fixed import FixedCommitment
from reference_models.nonconvex.free import free_frame
from reference_models.nonconvex.horizon import Horizon
from reference_models.nonconvex.limits import with_working_limits
from reference_models.nonconvex.mesh import Mesh
from reference_models.nonconvex.plant import Plant
from reference_models.nonconvex.search import Search
from reference_models.nonconvex.settling import CommitmentSettler, cost_of_commitment, keep
from reference_models.nonconvex.symmetry import identical_units, ranked_units
from reference_models.working.problem import Problem, problem_of
from ucverify.model.answers import Answer
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case

_SMALLEST_GAP = 1e-12


def solve_globally(case: Case, gap: float, deadline: Deadline, start: Bools | None = None) -> Answer:
    """`start` is a commitment to try first."""
    plant = Plant(with_working_limits(problem_of(case)))
    incumbent = Incumbent(plant.problem, deadline)
    if all(unit.must_run for unit in case.units):
        on = np.ones((len(case.units), case.hours), dtype=bool)
        extra = cost_of_commitment(plant.problem, on)
        bound = INFEASIBLE if math.isinf(extra) else search_dispatch(plant, incumbent, gap, on, extra)
    else:
        bound = _search_commitment(plant, incumbent, gap, start)
    return incumbent.answer(bound, gap)


def search_dispatch(
    plant: Plant, incumbent: Incumbent, gap: float, on: Bools, extra: float, start: Floats | None = None
) -> Bound:
    """`extra` dollars are added to each cost, and `start` is in MW."""
    problem = plant.problem
    fixed = FixedCommitment(plant, on, ranked_units(plant, on, list(range(len(on)))))
    if fixed.contradictory:
        return INFEASIBLE
    horizon = Horizon(fixed, incumbent.deadline, lambda point: keep(incumbent, fixed, point, extra))
    if start is not None:
        horizon.start_from(start / problem.power)
    return _bound(problem, horizon.whole, horizon.close, gap, extra)


def _search_commitment(plant: Plant, incumbent: Incumbent, gap: float, start: Bools | None) -> Bound:
    problem = plant.problem
    always = [at for at, unit in enumerate(problem.units) if unit.stated.must_run]
    chains = ranked_units(plant, np.ones((len(problem.units), problem.hours), dtype=bool), always)
    groups = identical_units(plant, [at for at in range(len(problem.units)) if at not in always])
    frame = free_frame(plant, chains, groups)
    settler = CommitmentSettler(plant, incumbent, frame)
    search = Search(plant, frame, Mesh(plant, chains + groups), settler, incumbent.deadline)
    if start is not None:
        search.offer(settler.dispatched(start))
    return _bound(problem, search, search.close, gap, 0.0)


def _bound(
    problem: Problem, search: Search, close: Callable[[Callable[[], float]], object], gap: float, extra: float
) -> Bound:
    def allowed() -> float:
        size = abs(search.bound * problem.money + extra) if math.isfinite(search.bound) else 0.0
        return 0.99 * max(gap, _SMALLEST_GAP) * max(size, problem.case.scale.least_cost) / problem.money

    trouble = ""
    try:
        close(allowed)
        search.finish()
    except (BreakdownError, RefusedError) as error:
        trouble = str(error)
    return Bound(search.bound * problem.money + extra, trouble)
