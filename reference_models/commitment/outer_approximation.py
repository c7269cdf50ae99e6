"""Solves the MIQP with HiGHS, which has no MIQP solver.

Each MILP, with cuts in place of the quadratic terms, gives a lower bound. Each commitment that it
finds, priced exactly, gives an upper bound and the next cuts.
"""

import math
from itertools import count
from typing import Any

import numpy as np

from reference_models.commitment import highs_options
from reference_models.commitment.building import grouped_model
from reference_models.commitment.cuts import PerspectiveCuts
from reference_models.commitment.incumbent import INFEASIBLE, Bound, Incumbent
from reference_models.commitment.limits import is_wide, near_reach
from reference_models.commitment.milp import Milp, Status
from reference_models.commitment.pricing import Priced
from reference_models.working.problem import Problem
from ucverify.model.arrays import Bools, Floats
from ucverify.model.narrowing import Narrowing

_FIRST_GAP = 1e-3
_RELAXED_ROUNDS = 8
_PRICED_EACH_ROUND = 3
_LARGE = 50_000  # rows
_UNBOUNDED = (Status.kUnbounded, Status.kUnboundedOrInfeasible)


class OuterApproximation:
    """`_bound` is in dollars, and the MILP in working units."""

    def __init__(
        self, problem: Problem, incumbent: Incumbent, gap: float, narrowing: Narrowing | None = None
    ) -> None:
        self._problem, self._incumbent, self._gap = problem, incumbent, gap
        self._deadline = incumbent.deadline
        started = self._deadline.seconds_used
        self._model = grouped_model(problem, self._deadline, narrowing)
        self._is_narrowed = narrowing is not None
        self._known_bound = narrowing.known_bound if narrowing else -math.inf
        # Lines may be all that ends a trade between wide units, so then none is withheld.
        self._is_wide = any(is_wide(unit, near_reach(problem)) for unit in problem.units)
        withheld = {} if self._is_wide else self._model.line_of_row
        self._milp = Milp(self._model.model, self._model.linear_cost, withheld)
        self._lines = self._model.line_rows(self._milp)
        self._cuts = PerspectiveCuts(self._model, self._milp)
        # Pricing the last commitment takes about a third as long as building the model did.
        self._deadline.keep_back((self._deadline.seconds_used - started) / 3)
        self._bound = -math.inf
        self._start: Floats | None = None
        self._given: Floats | None = None
        self._found: list[Floats] = []
        self._milp.highs.cbMipImprovingSolution += self._on_solution
        self._milp.highs.cbMipInterrupt += self._on_poll
        if incumbent.best is not None:
            self._cut_at(incumbent.best)

    def solve(self, start: Bools | None = None) -> Bound:
        if start is not None and not self._deadline.passed:
            self._try(start)
        milp, in_rounds = self._milp, bool(len(self._cuts) or self._model.line_of_row or self._lines)
        if in_rounds or self._is_wide:
            status = self._cut_the_relaxation()
            if status == Status.kInfeasible:
                return INFEASIBLE
            if self._is_wide and status != Status.kOptimal:
                return self._stopped(status)
        relaxed = milp.solution() if self._lines and milp.highs.getNumRow() > _LARGE else None
        milp.make_integer()
        if relaxed is not None and not self._deadline.passed:
            self._try_rounding(relaxed)
            if self._is_proven():
                return Bound(self._bound)
        round_gap = max(self._gap, _FIRST_GAP) if in_rounds else self._gap
        if self._is_narrowed and (best := self._incumbent.best):
            self._cuts.add_around(
                self._cuts.points_of_dispatch(best.on, best.output), self._negligible(best.cost)
            )
            milp.prefer(highs_options.after_narrowing(milp.highs.getNumRow()))
            round_gap = self._gap
        if self._deadline.passed:
            return Bound(self._bound)
        while True:
            status = self._run_round(round_gap)
            if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):  # its relaxation is bounded
                return INFEASIBLE
            if status not in (Status.kOptimal, Status.kTimeLimit, Status.kInterrupt):
                return self._stopped(status)
            self._bound = max(self._bound, milp.highs.getInfo().mip_dual_bound * self._problem.money)
            refined = self._learn_from_round()
            if self._is_proven() or status != Status.kOptimal or self._deadline.passed:
                return Bound(self._bound)
            if refined or round_gap > self._gap:
                round_gap = min(round_gap, self._gap)
            elif round_gap > max(self._gap / 100, 1e-12):
                round_gap /= 10
            elif not milp.tighten_tolerances():
                return Bound(self._bound, "the gap stopped closing, at the limit of HiGHS's tolerances")

    def most_output(self, units: list[int]) -> float:
        """A limit on all that these units produce together, in any schedule as cheap as the incumbent."""
        best, milp = self._incumbent.best, self._milp
        self._cut_the_relaxation()
        blocks = [
            block for block, group in zip(self._model.blocks, self._model.groups) if group.members[0] in units
        ]
        most_cost = math.inf if best is None else best.cost + 1e-5 * self._at_least_least_cost(best.cost)
        columns = milp.columns(extra for block in blocks for extra in block.extra)
        milp.maximise_within_cost(columns, most_cost / self._problem.money)
        solved = milp.run(self._deadline, relaxed=True) == Status.kOptimal
        return -milp.highs.getObjectiveValue() if solved else math.inf

    def _try(self, on: Bools) -> None:
        """It counts only as a solution of the MILP, so it meets every row that HiGHS's own solutions do."""
        variables, values = self._model.counts(on)
        self._given = self._milp.completed(self._milp.columns(variables), values, self._deadline)
        if self._given is not None and not self._deadline.passed:
            self._learn_from([self._given])

    def _try_rounding(self, relaxed: Floats) -> None:
        """On a large network HiGHS is slow to find a good schedule, and the LP's is nearly whole."""
        rounded = self._milp.rounded(relaxed, max(self._gap, _FIRST_GAP) / 10, self._deadline)
        if rounded is not None:
            self._learn_from([rounded])
        if self._is_within(2 * self._gap):
            self._milp.prefer(highs_options.FOR_THE_BOUND)
        if not self._is_within(2 * _FIRST_GAP):
            self._given = rounded

    def _run_round(self, gap: float) -> Any:
        milp, least_cost = self._milp, self._at_least_least_cost(0.0) / self._problem.money
        milp.set_options(mip_rel_gap=0.9 * gap, mip_abs_gap=0.9 * gap * least_cost)
        if self._start is not None and not self._is_narrowed:
            is_poor = self._start is self._given and not self._is_within(_FIRST_GAP)
            milp.set_options(**highs_options.sub_mips(wanted=is_poor))
        if self._start is not None:
            milp.start_from(self._start, self._deadline)
        return milp.run(self._deadline)

    def _stopped(self, status: Any) -> Bound:
        word = self._milp.highs.modelStatusToString(status)
        return Bound(self._bound, "" if status == Status.kTimeLimit else f"HiGHS stopped with: {word}")

    def _at_least_least_cost(self, cost: float) -> float:
        return max(abs(cost), self._problem.case.scale.least_cost)

    def _negligible(self, cost: float) -> float:
        """The error of one term, such that all together stay within a twentieth of the gap."""
        allowed = 0.05 * min(self._gap, 1e-5) * self._at_least_least_cost(cost) / self._problem.money
        return max(allowed / max(len(self._cuts), 1), 1e-10)

    def _cut_at(self, priced: Priced) -> bool:
        points = self._cuts.points_of_dispatch(priced.on, priced.output)
        return bool(self._cuts.add(points, self._negligible(priced.cost)))

    def _cut_off(self, solution: Floats) -> bool:
        return bool(self._cuts.add(self._cuts.points_of_solution(solution), self._negligible(self._bound)))

    def _cut_the_relaxation(self) -> Any:
        """Cheap LP rounds put cuts where the outputs will be, and find the lines that bind."""
        for rounds in count(1):
            status, solution = self._milp.run(self._deadline, relaxed=True), self._milp.solution()
            if status in _UNBOUNDED and self._is_wide and self._lines and self._lines.add_more():
                continue
            if status != Status.kOptimal or solution is None or self._deadline.interrupted:
                break
            self._bound = self._milp.highs.getObjectiveValue() * self._problem.money
            added = self._cut_off(solution) | self._milp.add_violated_rows(solution)
            if self._lines and self._lines.add_violated(solution) and not self._deadline.passed:
                continue
            if not added or rounds >= _RELAXED_ROUNDS:
                break
        return status

    def _on_solution(self, event: Any) -> None:
        solution = np.array(event.data_out.mip_solution)
        self._found.append(solution)
        if self._is_wide or len(self._milp.violated_families(solution)):
            return
        if not self._lines or self._lines.are_met(solution):
            cost = event.data_out.objective_function_value + self._cuts.underestimate(solution)
            self._incumbent.note(cost * self._problem.money)

    def _on_poll(self, event: Any) -> None:
        bound = event.data_out.mip_dual_bound * self._problem.money
        is_enough = self._lines is not None and self._incumbent.is_within(self._gap, bound)
        event.interrupt(self._deadline.interrupted or is_enough)

    def _learn_from_round(self) -> bool:
        """Prices the round's last commitments and cuts at their dispatch. True if the MILP changed."""
        final = self._milp.solution()
        solutions, self._found = [*self._found, *([] if final is None else [final])][::-1], []
        return self._learn_from(solutions)

    def _learn_from(self, solutions: list[Floats]) -> bool:
        refined = False
        for rank, solution in enumerate(solutions[: _PRICED_EACH_ROUND + 1]):
            if rank and self._incumbent.best is not None and (self._is_proven() or self._deadline.passed):
                break
            refined |= self._milp.add_violated_rows(solution)
            refined |= bool(self._lines and self._lines.add_violated(solution))
            model, value = self._model, self._milp.reader(solution)
            priced = self._incumbent.offer(model.commitment(value), model.segments(value), model.modes(value))
            if priced is not None:
                refined |= self._cut_at(priced)
                if priced is self._incumbent.best:
                    self._start = solution
            if rank == 0:
                refined |= self._cut_off(solution)
        return refined

    def _is_proven(self) -> bool:
        return self._is_within(self._gap)

    def _is_within(self, gap: float) -> bool:
        return self._incumbent.is_within(gap, max(self._bound, self._known_bound))
