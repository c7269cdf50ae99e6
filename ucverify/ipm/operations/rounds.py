"""Solves a dispatch with the rows and variables that have mattered so far, until no other one does."""

from typing import NamedTuple

import numpy as np

from ucverify.ipm.operations.flows import Flows
from ucverify.ipm.operations.lines import WatchedLimits
from ucverify.ipm.operations.network import NetworkRows
from ucverify.ipm.operations.program import Program, Solved
from ucverify.ipm.operations.reserves import ReservesAndRamps
from ucverify.ipm.operations.storage import state_storage
from ucverify.ipm.operations.table import Table
from ucverify.ipm.operations.units import Units
from ucverify.ipm.sparse.iterate import Settings
from ucverify.ipm.sparse.stopping import Stop
from ucverify.model.answers import DispatchAnswer
from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.model.schedule import Multipliers

_AT_FIRST = 16  # limits or buses that are added for each hour; twice as many in every further round
_NO_GAIN = 1e-11  # relative to the largest price


class Priced(NamedTuple):
    """`cost` leaves out a constant, which is the same for all limits on storage."""

    answer: DispatchAnswer
    cost: float = np.inf


class Rounds:
    """Shortage and surplus start at the buses with the most load. The others join when their price calls."""

    def __init__(self, case: Case, units: Units, flows: Flows, settings: Settings) -> None:
        self._case, self._units, self._flows, self._settings = case, units, flows, settings
        self.table, self._limits = Table(case, units), WatchedLimits(case, flows)
        self._closed = np.zeros(self.table.low.shape, dtype=bool)
        island, loads = flows.network.island, self.table.loads.max(axis=1)
        order = np.lexsort((-loads, island))
        rank = np.arange(len(order)) - np.searchsorted(island[order], island[order])
        for slack in (case.rows.shortage, case.rows.surplus):
            if slack.stop > slack.start:
                self._closed[slack.start + order[rank >= _AT_FIRST]] = True
        self._closed &= self.table.high > 0

    def solve(self, low: Floats, high: Floats) -> Priced:
        """Between these limits on the rows of the schedule."""
        most, watches_all = _AT_FIRST, False
        while True:
            solved, network, multipliers = self._solve_once(low, np.where(self._closed, 0.0, high))
            is_ray = solved.values is None
            opened = multipliers is not None and self._open_slacks(multipliers.prices, most, is_ray=is_ray)
            if solved.values is not None:
                output = solved.values[: low.size].reshape(low.shape)
                flows, v = self._flows.at(self.table.injections(output))
                if not (
                    self._limits.watch_broken(flows, v, network.overloads(solved.values), most) or opened
                ):
                    answer = DispatchAnswer(
                        status="optimal",
                        solver="ipm",
                        output=output,
                        flows=flows,
                        multipliers=multipliers,
                        history=solved.history,
                    )
                    return Priced(answer, solved.cost)
            elif solved.stop is Stop.DESCENT_RAY and not watches_all and self._limits.watch_all():
                watches_all = True
            elif multipliers is None and solved.stop is not Stop.DESCENT_RAY and self._closed.any():
                self._closed[:] = False  # which may be all that made it hard
            elif not opened:
                return Priced(_without_optimum(solved, multipliers, watches_all=watches_all))
            most *= 2

    def _solve_once(self, low: Floats, high: Floats) -> tuple[Solved, NetworkRows, Multipliers | None]:
        case, table, program = self._case, self.table, Program()
        cells = program.variables(low, high, table.cost, table.curvature, table.near)
        self._units.state_curves(program, cells[case.rows.units])
        reserves = ReservesAndRamps(program, case, self._units, cells[case.rows.units])
        levels = state_storage(program, case, cells, high)
        network = NetworkRows(program, table, self._flows, self._limits, cells, low < high, low)
        solved = program.solve(self._settings, table.peak, table.usual_price)
        if (duals := solved.duals) is None:
            return solved, network, None
        fields = network.multipliers(duals) | reserves.multipliers(duals)
        return solved, network, Multipliers(**fields, levels=duals[levels])

    def _open_slacks(self, prices: Floats, most: int, *, is_ray: bool) -> bool:
        """So many an hour of those that would lower the cost, or spoil the ray. Says if there is one."""
        if not self._closed.any():
            return False
        table = self.table
        worth = (table.to_buses.T @ prices.ravel()).reshape(table.cost.shape)
        gain = worth - table.cost * (not is_ray)
        calls = self._closed & (gain > _NO_GAIN * np.abs(prices).max())
        order = np.argsort(np.where(calls, -gain * np.minimum(table.high, table.peak), np.inf), axis=0)
        self._closed &= ~(calls & (order.argsort(axis=0) < most))
        return bool(calls.any())


def _without_optimum(solved: Solved, ray: Multipliers | None, *, watches_all: bool) -> DispatchAnswer:
    status, message = "failed", f"the interior-point method failed ({solved.stop.value})"
    if solved.stop is Stop.INFEASIBLE:
        status, message = "infeasible", ""
    elif solved.stop is Stop.DESCENT_RAY and watches_all:
        status, message = "unbounded", ""
    elif solved.stop is Stop.DESCENT_RAY:
        message = "the cost falls without end unless a line stops it, and the lines are too many to try"
    return DispatchAnswer(status=status, solver="ipm", ray=ray, history=solved.history, message=message)
