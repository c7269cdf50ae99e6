"""How near each flow and each limited angle is to its limits, as it is and after the worst outage."""

from typing import NamedTuple

import numpy as np

from reference_models.working.problem import Problem
from ucverify.model.arrays import Floats, Ints

NO_OUTAGE = -1


class Limit(NamedTuple):
    """sign·(a quantity, after an outage) has a maximum in this hour."""

    quantity: int
    outage: int
    hour: int
    sign: int


class Stress(NamedTuple):
    """By quantity and hour, for the limit that is passed by most or is the nearest."""

    excess: Floats
    outage: Ints
    sign: Ints

    def limit(self, quantity: int, hour: int) -> Limit:
        return Limit(quantity, int(self.outage[quantity, hour]), hour, int(self.sign[quantity, hour]))


class Loading:
    """The quantities are each line's flow, then each limited angle as the flow that it takes."""

    def __init__(self, problem: Problem) -> None:
        self._grid = grid = problem.grid
        self._factors, self._driven = grid.factors.shift_factors, grid.factors.driven
        self._low, self._high, self.price = -grid.limits, grid.limits, grid.overload_price
        angled = np.flatnonzero(np.isfinite(grid.angle_min) | np.isfinite(grid.angle_max))
        self.line = np.append(np.arange(len(grid.limits)), angled)
        if len(angled):
            buses, radians = len(grid.island), grid.radians_per_flow[angled, None]
            angles = (
                grid.respond(np.eye(buses, buses + 1), np.eye(1, buses + 1, buses)[0])[1][angled] / radians
            )
            self._factors = np.vstack([self._factors, angles[:, :-1]])
            self._driven = np.append(self._driven, angles[:, -1])
            low, high = (
                np.tile(each[angled, None] / radians, problem.hours)
                for each in (grid.angle_min, grid.angle_max)
            )
            self._low, self._high = np.vstack([self._low, low]), np.vstack([self._high, high])
            self.price = np.vstack([self.price, np.full(low.shape, np.inf)])
        size = np.maximum(self._high - self._low, 0.0) / 2
        self.size = np.where(np.isfinite(size), size, 0.0)

    def stress(self, injections: Floats, near: float) -> Stress:
        """Outages that leave a line more than the share `near` of its size below its limit may be missed."""
        values = self._factors @ injections + self._driven[:, None]
        above, below = values - self._high, self._low - values
        stress = Stress(
            np.maximum(above, below), np.full(values.shape, NO_OUTAGE), np.where(above > below, 1, -1)
        )
        grid, hours = self._grid, np.arange(values.shape[1])
        if not len(grid.factors.outages):
            return stress
        lost = values[grid.factors.outages]
        largest, lines = np.abs(lost).max(axis=1), len(grid.limits)
        room = (grid.emergency - np.abs(values[:lines]) - near * self.size[:lines]).min(axis=1)
        for line in np.flatnonzero(np.isfinite(room)):
            shares = grid.factors.outage_factors[line]
            if len(risky := np.flatnonzero(np.abs(shares) * largest >= room[line])):
                after = values[line] + shares[risky, None] * lost[risky]
                worst = np.abs(after).argmax(axis=0)
                flow = after[worst, hours]
                found = np.abs(flow) - grid.emergency[line], risky[worst], np.where(flow > 0, 1, -1)
                is_worse = found[0] > stress.excess[line]
                for table, row in zip(stress, found):
                    table[line, is_worse] = row[is_worse]
        return stress

    def inequality(self, limit: Limit) -> tuple[Floats, float]:
        """factors·(the injections by bus) ≤ most"""
        quantity, outage, hour, sign = limit
        factors, driven = self._factors[quantity], self._driven[quantity]
        most = self._high[quantity, hour] if sign > 0 else -self._low[quantity, hour]
        if outage != NO_OUTAGE:
            lost, share = (
                self._grid.factors.outages[outage],
                self._grid.factors.outage_factors[quantity, outage],
            )
            factors, driven = factors + share * self._factors[lost], driven + share * self._driven[lost]
            most = self._grid.emergency[quantity, hour]
        return sign * factors, float(most - sign * driven)

    def every_limit(self, *, after_outages: bool) -> list[Limit]:
        sides = (self._grid.emergency,) * 2 if after_outages else (self._high, self._low)
        return [
            Limit(quantity, outage, hour, sign)
            for sign, side in zip((1, -1), sides)
            for quantity, hour in np.argwhere(np.isfinite(side)).tolist()
            for outage in (range(len(self._grid.factors.outages)) if after_outages else (NO_OUTAGE,))
        ]
