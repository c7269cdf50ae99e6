"""Solves the MIQP with HiGHS, which has no MIQP solver.

Each MILP, with cuts in place of the quadratic terms, gives a lower bound. Each commitment that it
finds, priced exactly, gives an upper bound and the next cuts.
"""

import math
from typing import Any

import numpy as np

from reference_models.commitment import highs_options, starts
from reference_models.commitment.incumbent import INFEASIBLE, Bound, Incumbent
from reference_models.commitment.master import Master
from reference_models.commitment.milp import Status
from reference_models.working.problem import Problem
from ucverify.model.arrays import Bools, Floats
from ucverify.model.narrowing import Narrowing

_FIRST_GAP = 1e-3
_PRICED_EACH_ROUND = 3
_LARGE = 50_000  # rows


class OuterApproximation:
    def __init__(
        self, problem: Problem, incumbent: Incumbent, gap: float, narrowing: Narrowing | None = None
    ) -> None:
        self._problem, self._incumbent, self._gap = problem, incumbent, gap
        self._deadline = incumbent.deadline
        self._is_narrowed = narrowing is not None
        self._known_bound = narrowing.known_bound if narrowing else -math.inf
        self._master = Master(problem, incumbent, gap, narrowing)
        self._milp = self._master.milp
        self._start: Floats | None = None
        self._given: Floats | None = None
        self._found: list[Floats] = []
        self._milp.highs.cbMipImprovingSolution += self._on_solution
        self._milp.highs.cbMipInterrupt += self._on_poll

    def solve(self, start: Bools | None = None) -> Bound:
        master, milp = self._master, self._milp
        if start is not None and not self._deadline.passed:
            self._try(start)
        if master.may_gain_rows or master.is_wide:
            status = master.cut_the_relaxation()
            if status == Status.kInfeasible:
                return INFEASIBLE
            if master.is_wide and status != Status.kOptimal:
                return self._stopped(status)
        relaxed = milp.solution() if master.lines and milp.highs.getNumRow() > _LARGE else None
        milp.make_integer()
        if relaxed is not None and not self._deadline.passed:
            self._try_rounding(relaxed)
            if self._is_within(self._gap):
                return Bound(master.bound)
        round_gap = max(self._gap, _FIRST_GAP) if master.may_gain_rows else self._gap
        if self._is_narrowed and (best := self._incumbent.best):
            master.cut_around(best)
            milp.prefer(highs_options.after_narrowing(milp.highs.getNumRow()))
            round_gap = self._gap
        return Bound(master.bound) if self._deadline.passed else self._run_rounds(round_gap)

    def _try(self, on: Bools) -> None:
        """It counts only as a solution of the MILP, so it meets every row that HiGHS's own solutions do."""
        variables, values = self._master.model.counts(on)
        self._given = starts.completed(self._milp, self._milp.columns(variables), values, self._deadline)
        if self._given is not None and not self._deadline.passed:
            self._learn_from([self._given])

    def _try_rounding(self, relaxed: Floats) -> None:
        """On a large network HiGHS is slow to find a good schedule, and the LP's is nearly whole."""
        rounded = starts.rounded(self._milp, relaxed, max(self._gap, _FIRST_GAP) / 10, self._deadline)
        if rounded is not None:
            self._learn_from([rounded])
        if self._is_within(2 * self._gap):
            self._milp.prefer(highs_options.FOR_THE_BOUND)
        if not self._is_within(2 * _FIRST_GAP):
            self._given = rounded

    def _run_rounds(self, round_gap: float) -> Bound:
        master, milp = self._master, self._milp
        while True:
            status = self._run_round(round_gap)
            if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):  # its relaxation is bounded
                return INFEASIBLE
            if status not in (Status.kOptimal, Status.kTimeLimit, Status.kInterrupt):
                return self._stopped(status)
            master.bound = max(master.bound, milp.highs.getInfo().mip_dual_bound * self._problem.money)
            found, self._found = [*self._found, milp.solution()], []
            refined = self._learn_from([each for each in reversed(found) if each is not None])
            if self._is_within(self._gap) or status != Status.kOptimal or self._deadline.passed:
                return Bound(master.bound)
            if refined or round_gap > self._gap:
                round_gap = min(round_gap, self._gap)
            elif round_gap > max(self._gap / 100, 1e-12):
                round_gap /= 10
            elif not milp.tighten_tolerances():
                return Bound(master.bound, "the gap stopped closing, at the limit of HiGHS's tolerances")

    def _run_round(self, gap: float) -> Any:
        milp, least_cost = self._milp, self._master.cost_scale(0.0) / self._problem.money
        milp.set_options(mip_rel_gap=0.9 * gap, mip_abs_gap=0.9 * gap * least_cost)
        if self._start is not None and not self._is_narrowed:
            is_poor = self._start is self._given and not self._is_within(_FIRST_GAP)
            milp.set_options(**highs_options.sub_mips(wanted=is_poor))
        if self._start is not None:
            starts.start_from(milp, self._start, self._deadline)
        return milp.run(self._deadline)

    def _stopped(self, status: Any) -> Bound:
        word = self._milp.highs.modelStatusToString(status)
        return Bound(self._master.bound, "" if status == Status.kTimeLimit else f"HiGHS stopped with: {word}")

    def _on_solution(self, event: Any) -> None:
        self._found.append(solution := np.array(event.data_out.mip_solution))
        if (cost := self._master.true_cost(solution, event.data_out.objective_function_value)) is not None:
            self._incumbent.note(cost)

    def _on_poll(self, event: Any) -> None:
        bound = event.data_out.mip_dual_bound * self._problem.money
        is_enough = self._master.lines is not None and self._incumbent.is_within(self._gap, bound)
        event.interrupt(self._deadline.interrupted or is_enough)

    def _learn_from(self, solutions: list[Floats]) -> bool:
        """Prices the first few and cuts at their dispatch. True if the MILP changed."""
        master, incumbent, refined = self._master, self._incumbent, False
        for rank, solution in enumerate(solutions[: _PRICED_EACH_ROUND + 1]):
            if rank and incumbent.best is not None and (self._is_within(self._gap) or self._deadline.passed):
                break
            refined |= master.add_broken_lines(solution)
            model, value = master.model, self._milp.reader(solution)
            priced = incumbent.offer(model.commitment(value), model.segments(value), model.modes(value))
            if priced is not None:
                refined |= master.cut_at(priced)
                if priced is incumbent.best:
                    self._start = solution
            if rank == 0:
                refined |= master.cut_off(solution)
        return refined

    def _is_within(self, gap: float) -> bool:
        return self._incumbent.is_within(gap, max(self._master.bound, self._known_bound))
