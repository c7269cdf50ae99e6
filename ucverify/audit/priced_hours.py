"""The least that an on-hour can cost each unit at given prices, rounded down."""

import math
from typing import NamedTuple

import numpy as np

from ucverify.audit.costs import fuel_cost, knots, marginal_cost
from ucverify.audit.ramps import ramp_limits
from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.model.unit import Unit

# The relative error of a few dozen operations.
ROUND_OFF = 64 * float(np.finfo(float).eps)


class UnitPrices(NamedTuple):
    """Unit by hour. `energy_size` is the sum of the magnitudes that made up `energy`."""

    energy: Floats
    energy_size: Floats
    reserve: Floats
    rise: Floats
    fall: Floats


def output_limits(case: Case) -> tuple[Floats, Floats]:
    """Columns of each running unit's limits, narrowed to what the balance of the system leaves it."""
    p_min, p_max = np.array([(unit.p_min, unit.p_max) for unit in case.units], dtype=float).T
    renewable = math.fsum(max(each.max_mw) for each in case.renewables)
    margin = 1e-9 * max(map(abs, case.demand)) + case.scale.tolerance
    high = max(case.demand) + margin + _sums_of_others(np.maximum(-p_min, 0))
    low = min(case.demand) - margin - renewable * (1 + 1e-9) - _sums_of_others(np.maximum(p_max, 0))
    return np.clip(low, p_min, p_max)[:, None], np.clip(high, p_min, p_max)[:, None]


def _sums_of_others(sizes: Floats) -> Floats:
    """Rounded up, and with no subtraction, which a wide limit would spoil."""
    before, after = np.cumsum(np.append(0, sizes[:-1])), np.cumsum(np.append(0, sizes[:0:-1]))[::-1]
    return (before + after) * (1 + 1e-9)


def _pieces(unit: Unit) -> Floats:
    """Rows of: the ends, an output, the cost and the slope at that output, and the quadratic term."""
    joints = knots(unit)
    anchors = np.append(joints, np.nextafter(joints[-1], np.inf) if len(joints) else 0.0)
    ends = np.append(-np.inf, joints), np.append(joints, np.inf)
    curvature = np.full(len(anchors), unit.cost_quadratic)
    return np.column_stack(
        [*ends, anchors, fuel_cost(unit, anchors), marginal_cost(unit, anchors), curvature]
    )


class PricedHours:
    """A ramp is priced only between two on-hours, which is where its limit holds."""

    def __init__(self, case: Case, prices: UnitPrices) -> None:
        self._tolerance = case.scale.tolerance
        self._ramp_limited = case.rules.reserve == "ramp-limited" and case.rules.ramp != "none"
        limits = np.array([ramp_limits(unit, case.rules) for unit in case.units], dtype=float)
        self.up, self.down, self.first, self.last = limits.T[:, :, None]
        self.stop_limit = np.array([[unit.stop_limit] for unit in case.units], dtype=float)
        self._low, self._high = output_limits(case)
        # A unit that could give the whole reserve alone is credited with no more.
        self._capacity = np.minimum([[unit.p_max] for unit in case.units], self._high + max(case.reserve))
        before = np.zeros_like(prices.rise)
        before[:, 0] = [
            unit.initial_mw if unit.initial_hours > 0 and unit.initial_mw is not None else np.nan
            for unit in case.units
        ]
        rise = np.where(np.isfinite(self.up + before), prices.rise, 0.0)
        fall = np.where(np.isfinite(self.down + before), prices.fall, 0.0)
        self._prices = prices._replace(rise=rise, fall=fall)
        terms = _times(rise, self.up), _times(fall, self.down), _times(rise - fall, before)
        sizes = terms[0] + terms[1] + _times(rise + fall, np.abs(before))
        self._ramp_credit = sum(terms) + ROUND_OFF * sizes
        pieces = [_pieces(unit) for unit in case.units]
        self._owner = np.repeat(np.arange(len(pieces)), [len(each) for each in pieces])
        self._pieces = np.vstack(pieces).T[:, :, None]

    def least(
        self, output_cap: Floats | float, reserve_cap: Floats | float, *, follows: bool, continues: bool
    ) -> Floats:
        """Unit by hour, for an on-hour that `follows` one, and after which the run `continues`.

        `reserve_cap` limits output plus a ramp-limited reserve. Where the caps leave no output, it is +∞.
        """
        prices = self._prices
        rise, fall = prices.rise * follows, prices.fall * follows
        next_rise, next_fall = (np.pad(each[:, 1:], ((0, 0), (0, 1))) * continues for each in prices[3:])
        high = np.minimum(self._high, output_cap)
        capacity, reserve = self._capacity, prices.reserve
        if self._ramp_limited:
            # Reserve uses up the ramp, so a unit offers it only where it earns more than the ramp's price.
            capacity, reserve = np.minimum(capacity, reserve_cap), np.maximum(reserve - rise, 0.0)
        slope = reserve - prices.energy + (rise - fall) - (next_rise - next_fall)
        size = prices.reserve + prices.energy_size + rise + fall + next_rise + next_fall
        capacity = np.maximum(capacity, self._low)
        credit = _times(reserve, capacity) + ROUND_OFF * _times(reserve, np.abs(capacity))
        value = self._least_fuel(slope, size, np.maximum(high, self._low)) - credit
        return np.where(high < self._low - self._tolerance, np.inf, value - self._ramp_credit * follows)

    def _least_fuel(self, price: Floats, size: Floats, high: Floats) -> Floats:
        """min fuel(P) + price·P, piece by piece, so that the curve need not be convex."""
        left, right, anchor, cost, slope, curvature = self._pieces
        left, right = np.maximum(left, self._low[self._owner]), np.minimum(right, high[self._owner])
        price, size = price[self._owner], size[self._owner]
        level = np.where(curvature > 0, -(slope + price) / np.where(curvature > 0, 2 * curvature, 1), 0.0)
        lowest = np.full(price.shape, np.inf)
        for candidate in (left, right, np.clip(level, left, right)):
            mw = np.where(np.isfinite(candidate), candidate, 0.0)
            bend = curvature * (mw - anchor) ** 2
            value = cost + slope * (mw - anchor) + bend + price * mw
            error = np.abs(cost) + np.abs(slope) * (np.abs(mw) + np.abs(anchor)) + bend + size * np.abs(mw)
            lowest = np.minimum(lowest, np.where(np.isfinite(candidate), value - ROUND_OFF * error, np.inf))
        doubt = ROUND_OFF * (size + np.abs(slope))
        falls = (np.isinf(right) & (slope + price < doubt)) | (np.isinf(left) & (slope + price > -doubt))
        lowest = np.where(left > right, np.inf, np.where(falls & (curvature == 0), -np.inf, lowest))
        return np.minimum.reduceat(lowest, np.flatnonzero(np.diff(self._owner, prepend=-1)))


def _times(price: Floats, amount: Floats) -> Floats:
    """A price of 0 on an infinite or unknown amount is 0."""
    return price * np.where(price != 0, amount, 0.0)
