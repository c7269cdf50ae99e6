"""Closes the gap of one frame: each relaxation gives a bound, a true solution and the next points."""

import math
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from reference_models.commitment.deadline import Deadline
from reference_models.nonconvex.branching import NO_HEURISTICS, PLAIN_BRANCHING, BreakdownError, branch
from reference_models.nonconvex.curve import common
from reference_models.nonconvex.frame import Frame
from reference_models.nonconvex.linear import Status
from reference_models.nonconvex.mesh import Mesh
from reference_models.nonconvex.plant import Plant, Point
from reference_models.nonconvex.relaxation import Relaxation
from ucverify.model.arrays import Floats

_RELAXED_ROUNDS = 6
_LEARNT_FROM = 3  # solutions of a round
_FIRST_GAP = 1e-3
_EDGE = 1e-9  # by which round-off may have misplaced a limit
_TIGHT = {"mip_feasibility_tolerance": 1e-9, "primal_feasibility_tolerance": 1e-9}
_FEW_BINARIES = 100


class Settler(Protocol):
    def balanced(self, x: Floats) -> Point | None:
        """A true solution near one of the relaxation."""

    def improved(self, point: Point, *, finely: bool = False) -> Point:
        """One that is no worse."""


class Search:
    """In working units. `bound` is infinite once it is proven that the frame has no solution."""

    def __init__(
        self,
        plant: Plant,
        frame: Frame,
        mesh: Mesh,
        settler: Settler,
        deadline: Deadline,
        on_better: Callable[[Point], None] = lambda _: None,
    ) -> None:
        self.frame, self._plant, self._mesh, self._settler = frame, plant, mesh, settler
        self._deadline, self._on_better = deadline, on_better
        self.best: Point | None = None
        self.bound = -math.inf
        self.work = 0
        self.prices = np.zeros(len(frame.low))  # of the frame's rows, in the last LP
        self._spans = [
            common(plant.curves[unit].allowed, [(low - _EDGE, high + _EDGE)])
            for unit, (low, high) in zip(frame.unit, frame.reach.tolist())
        ]
        self._cutoff = math.inf  # no solution outside the spans costs less
        self._fineness = 1.0
        self._tolerances: dict[str, float] = {}

    @property
    def gap(self) -> float:
        if self.best is None:
            return 0.0 if self.bound == math.inf else math.inf
        return self.best.cost - self.bound

    def offer(self, point: Point | None) -> None:
        if point is not None and (self.best is None or point.cost < self.best.cost):
            self.best = point
            self._on_better(point)

    def settle(self, x: Floats) -> Point | None:
        point = self._settler.balanced(x)
        self.offer(point)
        if point is not None:
            self.offer(point := self._settler.improved(point))
        return point

    def close(self, allowed: Callable[[], float], **limits: int) -> None:
        """Until the gap is within `allowed`, time runs out, or a round meets one of HiGHS's `limits`."""
        while self.gap > allowed() and not self._deadline.passed:
            relaxation = self.relax(allowed)
            if (
                self.gap <= allowed()
                or self._deadline.passed
                or not self._branch(relaxation, allowed(), **limits)
            ):
                return

    def finish(self) -> None:
        """Takes the best point to its local optimum, closer than the gap asks for."""
        if self.best is not None and not self._deadline.passed:
            self.offer(self._settler.improved(self.best, finely=True))

    def relax(self, allowed: Callable[[], float]) -> Relaxation:
        """Cheap LP rounds put tangents where the outputs will be, and rule outputs out by their prices."""
        relaxation = Relaxation(self._plant, self.frame, self._mesh, self._spans)
        for _ in range(_RELAXED_ROUNDS):
            highs = self._load(relaxation, integer=False)
            highs.run()
            if highs.getModelStatus() != Status.kOptimal or self._deadline.passed:
                break
            value, solution = highs.getObjectiveValue(), highs.getSolution()
            self.raise_bound(value)
            x, duals = np.array(solution.col_value), np.array(solution.row_dual)
            self.prices = duals[: len(self.prices)]
            if self.best is None:
                self.settle(x)
            if self.gap <= allowed():
                break
            negligible = max(allowed(), min(self.gap, _FIRST_GAP * abs(value)) / 10) / 10
            changed = relaxation.refine(x, negligible, binaries=False)
            if self.best is not None:
                self._cutoff = min(self._cutoff, self.best.cost)
                before = self._extent()
                slack = self._cutoff - value + allowed() / 10
                self._spans = relaxation.spans_within(duals, slack)
                changed |= self._extent() < 0.9 * before
            relaxation = Relaxation(self._plant, self.frame, self._mesh, self._spans)
            if not changed:
                break
        return relaxation

    def _extent(self) -> float:
        return sum(high - low for spans in self._spans for low, high in spans)

    def raise_bound(self, value: float) -> None:
        self.bound = max(self.bound, float(min(value, self._cutoff)))

    def _load(self, relaxation: Relaxation, *, integer: bool, **options: Any) -> Any:
        seconds = max(self._deadline.seconds_left, 0.01)
        return relaxation.linear.load(integer=integer, time_limit=seconds, **self._tolerances, **options)

    def _branch(self, relaxation: Relaxation, allowed: float, **limits: int) -> bool:
        """One MILP. False if it was cut short."""
        cutoff = math.inf if self.best is None else self.best.cost - allowed / 2
        first_gap = _FIRST_GAP * abs(self.bound) if math.isfinite(self.bound) else 0.0
        options: dict[str, Any] = {}
        if is_milp := bool(relaxation.linear.integers):
            round_gap = self._fineness * max(allowed / 4, min(self.gap / 10, first_gap))
            options = {"objective_bound": cutoff, "mip_rel_gap": 0.0, "mip_abs_gap": round_gap, **limits}
            options |= self._shortcuts(len(relaxation.linear.integers), first_gap)
        highs = self._load(relaxation, integer=True, **options)
        bound, solutions, finished, work = branch(
            highs, self._deadline, lambda x: self.offer(self._settler.balanced(x)), is_milp=is_milp
        )
        self.work += work
        self.raise_bound(min(bound, cutoff))
        gap = self.gap
        refined = self._learn(relaxation, solutions[:_LEARNT_FROM], self._fineness * allowed / 10)
        if solutions and (finished or self.best is None) and not refined and self.gap >= gap > allowed:
            self._sharpen()
        return finished

    def _shortcuts(self, binaries: int, first_gap: float) -> dict[str, Any]:
        """What HiGHS does by default pays only while it has a large commitment to choose, or no solution."""
        if binaries <= _FEW_BINARIES or (self.best is not None and not len(self.frame.integers)):
            return NO_HEURISTICS | PLAIN_BRANCHING
        return NO_HEURISTICS if self.gap <= first_gap else {}

    def _learn(self, relaxation: Relaxation, solutions: list[Floats], negligible: float) -> bool:
        refined = False
        for x in solutions:
            refined |= relaxation.refine(x, negligible)
            if (x is solutions[0] or not self._deadline.passed) and (point := self.settle(x)) is not None:
                refined |= relaxation.touch(point.x, negligible)
        return refined

    def _sharpen(self) -> None:
        """After a round that taught nothing."""
        if self._fineness < 1e-7:
            raise BreakdownError("the gap stopped closing, at the limit of HiGHS's tolerances")
        if self._fineness < 1e-1:
            self._tolerances = _TIGHT
        self._fineness /= 30
