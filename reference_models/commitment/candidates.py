"""Whole solutions of the master problem. Each is priced and cut at, and the best starts the next round."""

from typing import Any

import numpy as np

from reference_models.commitment import starts
from reference_models.commitment.incumbent import Incumbent
from reference_models.commitment.master import Master
from ucverify.model.arrays import Bools, Floats

_PRICED_EACH_ROUND = 3


class Candidates:
    def __init__(self, master: Master, incumbent: Incumbent, gap: float, known_bound: float) -> None:
        self._master, self._incumbent, self._gap, self._known_bound = master, incumbent, gap, known_bound
        self._milp, self._deadline = master.milp, incumbent.deadline
        self.start: Floats | None = None
        self._found: list[Floats] = []
        self._milp.highs.cbMipImprovingSolution += self._on_solution

    def is_within(self, gap: float) -> bool:
        return self._incumbent.is_within(gap, max(self._master.bound, self._known_bound))

    @property
    def is_over(self) -> bool:
        return self.is_within(self._gap) or self._deadline.passed

    def try_commitment(self, on: Bools) -> Floats | None:
        """It counts only as a solution of the MILP, so it meets every row that HiGHS's own solutions do."""
        variables, values = self._master.model.counts(on)
        solution = starts.completed(self._milp, self._milp.columns(variables), values, self._deadline)
        if solution is not None and not self._deadline.passed:
            self.learn_from([solution])
        return solution

    def mend_the_start(self) -> None:
        """Tangents must be at the optimum before the first round, or it takes a second one to prove it."""
        master, start = self._master, self.start
        if start is None or master.relaxed is None or self.is_over:
            return
        mended = starts.mended(
            self._milp, master.on_columns, start, master.relaxed, self._gap, self._deadline
        )
        if mended is not None:
            self.learn_from([mended])
        if self.start is not start and (best := self._incumbent.best):
            master.cut_around(best)

    def learn_from_round(self) -> bool:
        found, self._found = [*self._found, self._milp.solution()], []
        return self.learn_from([each for each in reversed(found) if each is not None])

    def learn_from(self, solutions: list[Floats]) -> bool:
        """Prices the first few and cuts at their dispatch. True if the MILP changed."""
        master, incumbent, refined = self._master, self._incumbent, False
        for rank, solution in enumerate(solutions[: _PRICED_EACH_ROUND + 1]):
            if rank and incumbent.best is not None and self.is_over:
                break
            refined |= master.add_broken_lines(solution)
            model, value = master.model, self._milp.reader(solution)
            priced = incumbent.offer(model.commitment(value), model.segments(value), model.modes(value))
            if priced is not None:
                refined |= master.cut_at(priced)
                if priced is incumbent.best:
                    self.start = solution
            if rank == 0:
                refined |= master.cut_off(solution)
        return refined

    def _on_solution(self, event: Any) -> None:
        self._found.append(solution := np.array(event.data_out.mip_solution))
        if (cost := self._master.true_cost(solution, event.data_out.objective_function_value)) is not None:
            self._incumbent.note(cost)
