"""From solutions of a frame to schedules in MW and dollars."""

import math

import numpy as np

from reference_models.commitment.incumbent import Incumbent
from reference_models.commitment.pricing import Priced
from reference_models.nonconvex.fixed import FixedCommitment, missing_capacity
from reference_models.nonconvex.frame import Frame
from reference_models.nonconvex.mesh import Mesh
from reference_models.nonconvex.plant import Plant, Point
from reference_models.nonconvex.polish import Polisher
from reference_models.nonconvex.search import Search
from reference_models.working.problem import Problem
from reference_models.working.switching import switching_cost
from ucverify.model.arrays import Bools, Floats

_RUNS = 1e-3  # an LP's commitment is rounded up, which keeps its capacity


def cost_of_commitment(problem: Problem, on: Bools) -> float:
    """Of its starts and stops, in dollars; infinite if no schedule has it."""
    if problem.case.rules.reserve == "capacity":
        short = missing_capacity(problem, on) - problem.renewable_max.sum(axis=0)
        if short.max() > 10 * problem.negligible:
            return math.inf
    return sum(switching_cost(unit.stated, problem.case.rules, row) for unit, row in zip(problem.units, on))


def keep(incumbent: Incumbent, fixed: FixedCommitment, point: Point, extra: float) -> None:
    cost = point.cost * fixed.plant.problem.money + extra
    incumbent.keep_if_better(Priced(cost, fixed.on, fixed.output_mw(point.x), np.zeros(fixed.on.shape)))


class CommitmentSettler:
    """Dispatches a solution's commitment in a frame of its own. Its points hold only `on` and outputs."""

    def __init__(self, plant: Plant, incumbent: Incumbent, frame: Frame) -> None:
        self._plant, self._incumbent = plant, incumbent
        self._on, self._output, self._columns = frame.on, frame.output, len(frame.cost)

    def balanced(self, x: Floats) -> Point | None:
        return self._settled(x, finely=None)

    def improved(self, point: Point, *, finely: bool = False) -> Point:
        return self._settled(point.x, finely=finely) or point

    def dispatched(self, on: Bools) -> Point | None:
        plant, deadline = self._plant, self._incumbent.deadline
        fixed = FixedCommitment(plant, on, [])
        search = Search(plant, fixed.frame, Mesh(plant, []), Polisher(plant, fixed.frame, deadline), deadline)
        search.relax(lambda: 0.0)
        return search.best and self.balanced(self._spread(fixed, search.best.x))

    def _settled(self, x: Floats, *, finely: bool | None) -> Point | None:
        """With None for `finely`, it is only balanced."""
        problem = self._plant.problem
        on = x[self._on].reshape(-1, problem.hours) > _RUNS
        fixed, extra = FixedCommitment(self._plant, on, []), cost_of_commitment(problem, on)
        if fixed.contradictory or math.isinf(extra):
            return None
        polisher = Polisher(self._plant, fixed.frame, self._incumbent.deadline)
        if (point := polisher.nearest(x[self._output][on.ravel()])) is None:
            return None
        point = point if finely is None else polisher.improved(point, finely=finely)
        keep(self._incumbent, fixed, point, extra)
        return Point(point.cost + extra / problem.money, self._spread(fixed, point.x))

    def _spread(self, fixed: FixedCommitment, x: Floats) -> Floats:
        spread = np.zeros(self._columns)
        spread[self._on] = fixed.on.ravel()
        spread[self._output[fixed.on.ravel()]] = x[fixed.frame.output]
        return spread
