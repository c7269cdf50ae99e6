"""Fixes whether each storage charges or discharges, which makes the dispatch convex."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ucverify.ipm.operations.rounds import Priced, Rounds
from ucverify.ipm.operations.storage import figures
from ucverify.model.answers import DEFAULT_GAP, DispatchAnswer
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case

_MOST_TRIES = 60
_CELLS_FOR_BETTER = 2000  # summed over the schedules tried


class Modes(NamedTuple):
    """Tables of (charge, discharge) by storage by period. A rate in neither is still open."""

    running: Bools  # at its minimum or above
    barred: Bools


class ModeSearch:
    def __init__(self, case: Case, rounds: Rounds) -> None:
        self._case, self._rounds = case, rounds
        self._rates = slice(case.rows.charge.start, case.rows.discharge.stop)
        self._least = np.array([figures(case, "min_charge_mw"), figures(case, "min_discharge_mw")])
        self._exclusive = figures(case, "exclusive") > 0

    def dispatch(self, relaxed: Priced, start: Floats | None) -> DispatchAnswer:
        """In the modes of `start`, unless they allow no dispatch."""
        if relaxed.answer.output is None:
            return relaxed.answer
        found = None if start is None else self._solve(self._modes_of(start, relaxed.answer.output))
        if found is None or found.answer.output is None:
            found = self._search(relaxed)
        if found is None:
            message = "no modes of the storage were found that allow a dispatch"
            return DispatchAnswer(status="failed", solver="ipm", message=message)
        if self._is_dearer(found.cost, relaxed.cost):
            return replace(found.answer, status="feasible")
        # Only the relaxation's multipliers are sure to price the other modes too.
        return replace(found.answer, multipliers=relaxed.answer.multipliers)

    def _rates_of(self, output: Floats) -> Floats:
        return output[self._rates].reshape(self._least.shape)

    def _is_smaller(self, rates: Floats) -> Bools:
        """True for one of each two that exclude each other."""
        discharges = rates[1] > rates[0]
        return self._exclusive & np.array([discharges, ~discharges])

    def _modes_of(self, start: Floats, relaxed: Floats) -> Modes:
        """Where `start` is idle, the relaxation chooses among the rates that may be 0."""
        rates = self._rates_of(start)
        used = rates > np.maximum(self._least / 2, self._case.scale.tolerance)
        wanted = np.where(self._least > 0, -1.0, self._rates_of(relaxed))
        barred = self._is_smaller(np.where(used.any(axis=0), rates * used, wanted))
        barred |= (self._least > 0) & ~used
        return Modes(used & ~barred, barred)

    def _solve(self, modes: Modes) -> Priced:
        low, high = self._rounds.table.low.copy(), self._rounds.table.high.copy()
        barred = modes.barred | (self._exclusive & modes.running[::-1])
        low[self._rates] = (self._least * modes.running).reshape(-1, self._case.hours)
        high[self._rates][barred.reshape(-1, self._case.hours)] = 0.0
        return self._rounds.solve(low, high)

    def _search(self, relaxed: Priced) -> Priced | None:
        """Depth first, to a dispatch that keeps to the modes. A small case goes on for a better one."""
        modes, latest = Modes(*np.zeros((2, *self._least.shape), dtype=bool)), relaxed
        waiting: list[tuple[float, Modes]] = []
        best = None
        for tries in range(_MOST_TRIES):
            if latest.answer.output is not None and (best is None or latest.cost < best.cost):
                ways = self._ways_on(modes, self._rates_of(latest.answer.output))
                waiting += [(latest.cost, each) for each in reversed(ways)]
                best = best if ways else latest
            if best is not None:
                is_worth_it = tries * self._rounds.table.low.size < _CELLS_FOR_BETTER
                waiting = [each for each in waiting if is_worth_it and self._is_dearer(best.cost, each[0])]
            if not waiting:
                break
            latest = self._solve(modes := waiting.pop()[1])
        return best

    def _is_dearer(self, cost: float, bound: float) -> bool:
        return cost - bound > DEFAULT_GAP * max(abs(bound), self._case.scale.least_cost)

    def _ways_on(self, modes: Modes, rates: Floats) -> list[Modes]:
        """Every rate that breaks a mode to its nearer side; failing that, one of them to either side."""
        noise = 1e-2 * self._case.scale.tolerance
        both = self._is_smaller(rates) & (rates > noise)
        between = (rates > noise) & (rates < self._least - noise) & ~both.any(axis=0) & ~modes.running
        up, wrong = between & (rates >= self._least / 2), both | between
        if not wrong.any():
            return []

        def fixed(rising: Bools, falling: Bools) -> Modes:
            return Modes(modes.running | rising, modes.barred | falling)

        one = np.arange(wrong.size).reshape(wrong.shape) == np.where(wrong, rates, 0.0).argmax()
        sides = [fixed(one & up, one & ~up), fixed(one & ~up, one & up)]
        return [fixed(up, wrong & ~up), *sides[bool(wrong.sum() == 1) :]]
