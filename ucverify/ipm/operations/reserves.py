"""The reserves that units hold, and the ramps, which their output shares with them."""

from typing import Any

import numpy as np

from ucverify.ipm.by_period import by_period
from ucverify.ipm.operations.program import Program
from ucverify.ipm.operations.units import Units, before
from ucverify.model.arrays import Bools, Floats, Ints
from ucverify.model.case import Case
from ucverify.model.series import in_periods

_NO_ROW = -1


class ReservesAndRamps:
    """States its rows in `program`. The first product is the case's own reserve."""

    def __init__(self, program: Program, case: Case, units: Units, output: Ints) -> None:
        self._program = program
        self._shares_rises, self._shares_falls = (
            case.rules.reserve != "capacity",
            case.rules.reserve == "ramp-both",
        )
        self._state_products(case, units.on)
        holds = np.zeros(output.shape, dtype=bool)
        holds[self._unit, self._hour] = True
        ceilings = self._rows(holds & np.isfinite(units.ceiling), units.ceiling, output)
        self._add_reserve(ceilings)

        top = np.where(holds, units.ceiling, units.high)
        rise = (top if self._shares_rises else units.high) - before(units.low)
        fall = before(top if self._shares_falls else units.high) - units.low
        previous = np.roll(output, 1, axis=1)
        self._rises = self._rows(units.linked & (rise > units.up), units.up, output, previous)
        self._falls = self._rows(units.linked & (fall > units.down), units.down, previous, output)
        if self._shares_rises:
            self._add_reserve(self._rises)
        if self._shares_falls:
            self._add_reserve(np.roll(self._falls, -1, axis=1))

    def _state_products(self, case: Case, on: Bools) -> None:
        program, names = self._program, [unit.name for unit in case.units]
        amounts = by_period([case.reserve, *(each.amount_mw for each in case.reserves)], case.hours)
        if case.rules.reserve == "capacity" and not case.reserves and len(case.rows.names) == len(on):
            amounts[0] = 0.0  # the commitment alone settles it
        givers = [names, *(names if each.units is None else each.units for each in case.reserves)]
        eligible = np.array([np.isin(names, each) for each in givers])
        self._products = np.full(amounts.shape, _NO_ROW)
        self._products[amounts > 0] = program.equal_to(amounts[amounts > 0])
        product, self._unit, self._hour = np.nonzero(eligible[:, :, None] & on & (amounts > 0)[:, None])
        self._held = program.variables(np.zeros(len(product)), np.inf)
        program.put(self._products[product, self._hour], self._held)
        penalty = np.outer(
            [np.inf, *(each.shortfall_cost for each in case.reserves)],
            in_periods(case.period_hours, case.hours),
        )
        soft = np.isfinite(penalty) & (amounts > 0)
        program.put(self._products[soft], program.variables(0.0, np.inf, penalty[soft]))

    def _rows(self, where: Bools, limit: Floats, plus: Ints, minus: Ints | None = None) -> Ints:
        rows = np.full(where.shape, _NO_ROW)
        rows[where] = self._program.at_most(limit[where])
        self._program.put(rows[where], plus[where])
        if minus is not None:
            self._program.put(rows[where], minus[where], -1.0)
        return rows

    def _add_reserve(self, rows: Ints) -> None:
        own = rows[self._unit, self._hour]
        self._program.put(own[own != _NO_ROW], self._held[own != _NO_ROW])

    def multipliers(self, duals: Floats) -> dict[str, Any]:
        products, rises, falls = (
            np.where(rows == _NO_ROW, 0.0, duals[rows]) for rows in (self._products, self._rises, self._falls)
        )
        return {
            "reserve": -products[0],
            "products": -products[1:],
            "ramps": rises * (not self._shares_rises) - falls * (not self._shares_falls),
            "reserve_rises": rises * self._shares_rises,
            "reserve_falls": falls * self._shares_falls,
        }
