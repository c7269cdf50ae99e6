"""Solves the MIQP with HiGHS, which has no MIQP solver.

Each MILP, with cuts in place of the quadratic terms, gives a lower bound. Each commitment that it
finds, priced exactly, gives an upper bound and the next cuts.
"""

import math
from typing import Any

from reference_models.commitment import highs_options, starts
from reference_models.commitment.candidates import Candidates
from reference_models.commitment.incumbent import INFEASIBLE, Bound, Incumbent
from reference_models.commitment.master import Master
from reference_models.commitment.milp import Status
from reference_models.working.problem import Problem
from ucverify.model.arrays import Bools, Floats
from ucverify.model.narrowing import Narrowing

_FIRST_GAP = 1e-3
_SMALL, _LARGE = 15_000, 50_000  # rows


class OuterApproximation:
    def __init__(
        self, problem: Problem, incumbent: Incumbent, gap: float, narrowing: Narrowing | None = None
    ) -> None:
        self._problem, self._incumbent, self._gap = problem, incumbent, gap
        self._deadline = incumbent.deadline
        self._is_narrowed = narrowing is not None
        self._master = Master(problem, incumbent, gap, narrowing)
        self._milp = self._master.milp
        known_bound = narrowing.known_bound if narrowing else -math.inf
        self._candidates = Candidates(self._master, incumbent, gap, known_bound)
        self._given: Floats | None = None  # a start that no round of HiGHS found
        self._milp.highs.cbMipInterrupt += self._on_poll

    def solve(self, start: Bools | None = None) -> Bound:
        master, milp, candidates = self._master, self._milp, self._candidates
        if start is not None and not self._deadline.passed:
            self._given = candidates.try_commitment(start)
        tightens = self._is_narrowed and self._is_small and not master.is_wide
        if master.may_gain_rows or master.is_wide or tightens:
            status = master.cut_the_relaxation(with_rounding=tightens)
            if status == Status.kInfeasible:
                return INFEASIBLE
            if master.is_wide and status != Status.kOptimal:
                return self._stopped(status)
        relaxed = milp.solution() if master.lines and milp.highs.getNumRow() > _LARGE else None
        milp.make_integer()
        if relaxed is not None and not self._deadline.passed:
            self._try_rounding(relaxed)
            if candidates.is_over:
                return Bound(master.bound)
        round_gap = max(self._gap, _FIRST_GAP) if master.may_gain_rows else self._gap
        if self._is_narrowed and (best := self._incumbent.best):
            master.cut_around(best)
            milp.prefer(highs_options.after_narrowing(is_small=self._is_small))
            round_gap = self._gap
        if tightens:
            candidates.mend_the_start()
            if candidates.is_over:
                return Bound(master.bound)
        return Bound(master.bound) if self._deadline.passed else self._run_rounds(round_gap)

    @property
    def _is_small(self) -> bool:
        return bool(self._milp.highs.getNumRow() <= _SMALL)

    def _try_rounding(self, relaxed: Floats) -> None:
        """On a large network HiGHS is slow to find a good schedule, and the LP's is nearly whole."""
        rounded = starts.rounded(self._milp, relaxed, max(self._gap, _FIRST_GAP) / 10, self._deadline)
        if rounded is not None:
            self._candidates.learn_from([rounded])
        if self._candidates.is_within(2 * self._gap):
            self._milp.prefer(highs_options.FOR_THE_BOUND)
        if not self._candidates.is_within(2 * _FIRST_GAP):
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
            refined = self._candidates.learn_from_round()
            if self._candidates.is_over or status != Status.kOptimal:
                return Bound(master.bound)
            if refined or round_gap > self._gap:
                round_gap = min(round_gap, self._gap)
            elif round_gap > max(self._gap / 100, 1e-12):
                round_gap /= 10
            elif not milp.tighten_tolerances():
                return Bound(master.bound, "the gap stopped closing, at the limit of HiGHS's tolerances")

    def _run_round(self, gap: float) -> Any:
        milp, start = self._milp, self._candidates.start
        least_cost = self._master.cost_scale(0.0) / self._problem.money
        milp.set_options(mip_rel_gap=0.9 * gap, mip_abs_gap=0.9 * gap * least_cost)
        if start is not None and not self._is_narrowed:
            is_poor = start is self._given and not self._candidates.is_within(_FIRST_GAP)
            milp.set_options(**highs_options.sub_mips(wanted=is_poor))
        if start is not None:
            starts.start_from(milp, start, self._deadline)
        return milp.run(self._deadline)

    def _stopped(self, status: Any) -> Bound:
        word = self._milp.highs.modelStatusToString(status)
        return Bound(self._master.bound, "" if status == Status.kTimeLimit else f"HiGHS stopped with: {word}")

    def _on_poll(self, event: Any) -> None:
        bound = event.data_out.mip_dual_bound * self._problem.money
        is_enough = self._master.lines is not None and self._incumbent.is_within(self._gap, bound)
        event.interrupt(self._deadline.interrupted or is_enough)
