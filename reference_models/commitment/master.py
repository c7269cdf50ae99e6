"""The master problem: a MILP that relaxes the MIQP, and gains rows wherever a solution shows it too loose."""

import math
from itertools import count
from typing import Any

from reference_models.commitment.building import grouped_model
from reference_models.commitment.cuts import PerspectiveCuts
from reference_models.commitment.incumbent import Incumbent
from reference_models.commitment.limits import is_wide, near_reach
from reference_models.commitment.milp import Milp, Status
from reference_models.commitment.pricing import Priced
from reference_models.commitment.rounding_cuts import RoundingCuts
from reference_models.working.problem import Problem
from ucverify.model.arrays import Floats, Ints
from ucverify.model.narrowing import Narrowing

_RELAXED_ROUNDS = 8
_UNBOUNDED = (Status.kUnbounded, Status.kUnboundedOrInfeasible)


class Master:
    """`bound` is in dollars, and the MILP in working units. A method that adds rows says whether it did."""

    def __init__(
        self, problem: Problem, incumbent: Incumbent, gap: float, narrowing: Narrowing | None = None
    ) -> None:
        self.problem, self._gap, self._deadline = problem, gap, incumbent.deadline
        started = self._deadline.seconds_used
        self.model = grouped_model(problem, self._deadline, narrowing)
        # Lines may be all that ends a trade between wide units, so then none is withheld.
        self.is_wide = any(is_wide(unit, near_reach(problem)) for unit in problem.units)
        withheld = {} if self.is_wide else self.model.line_of_row
        self.milp = Milp(self.model.model, self.model.linear_cost, withheld)
        self.lines = self.model.line_rows(self.milp)
        self._cuts = PerspectiveCuts(self.model, self.milp)
        # Pricing the last commitment takes about a third as long as building the model did.
        self._deadline.keep_back((self._deadline.seconds_used - started) / 3)
        self.bound = -math.inf
        self.relaxed: Floats | None = None  # the last solution of the LP
        if incumbent.best is not None:
            self.cut_at(incumbent.best)

    @property
    def may_gain_rows(self) -> bool:
        return bool(len(self._cuts) or self.model.line_of_row or self.lines)

    @property
    def on_columns(self) -> Ints:
        return self.milp.columns(on for block in self.model.blocks for on in block.on)

    def cost_scale(self, cost: float) -> float:
        """What a relative gap is a share of."""
        return max(abs(cost), self.problem.case.scale.least_cost)

    def true_cost(self, solution: Floats, objective: float) -> float | None:
        """In dollars. None unless the solution is known to meet the rows that are left out too."""
        if self.is_wide or len(self.milp.violated_families(solution)):
            return None
        if self.lines and not self.lines.are_met(solution):
            return None
        return (objective + self._cuts.underestimate(solution)) * self.problem.money

    def cut_at(self, priced: Priced) -> bool:
        points = self._cuts.points_of_dispatch(priced.on, priced.output)
        return bool(self._cuts.add(points, self._negligible(priced.cost)))

    def cut_around(self, priced: Priced) -> None:
        points = self._cuts.points_of_dispatch(priced.on, priced.output)
        self._cuts.add_around(points, self._negligible(priced.cost))

    def cut_off(self, solution: Floats) -> bool:
        return bool(self._cuts.add(self._cuts.points_of_solution(solution), self._negligible(self.bound)))

    def add_broken_lines(self, solution: Floats) -> bool:
        return self.milp.add_violated_rows(solution) | bool(self.lines and self.lines.add_violated(solution))

    def cut_the_relaxation(self, *, with_rounding: bool = False) -> Any:
        """Cheap LP rounds put cuts where the outputs will be, and find the lines that bind."""
        rounding = RoundingCuts(self.milp, self.on_columns) if with_rounding else None
        for rounds in count(1):
            status, solution = self.milp.run(self._deadline, relaxed=True), self.milp.solution()
            if status in _UNBOUNDED and self.is_wide and self.lines and self.lines.add_more():
                continue
            if status != Status.kOptimal or solution is None or self._deadline.interrupted:
                break
            self.bound, self.relaxed = self.milp.highs.getObjectiveValue() * self.problem.money, solution
            added = self.cut_off(solution) | self.milp.add_violated_rows(solution)
            added |= bool(rounding and rounding.add_violated(solution))
            if self.lines and self.lines.add_violated(solution) and not self._deadline.passed:
                continue
            if not added or rounds >= _RELAXED_ROUNDS:
                break
        return status

    def _negligible(self, cost: float) -> float:
        """The error of one term, such that all together stay within a twentieth of the gap."""
        allowed = 0.05 * min(self._gap, 1e-5) * self.cost_scale(cost) / self.problem.money
        return max(allowed / max(len(self._cuts), 1), 1e-10)
