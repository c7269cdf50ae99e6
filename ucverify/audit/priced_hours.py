"""The least that an on-hour can cost each unit at given prices, rounded down."""

from typing import NamedTuple

import numpy as np

from ucverify.audit.by_period import of_unit, table
from ucverify.audit.fuel import fuel_cost, knots, marginal_cost
from ucverify.audit.output import unit_limits
from ucverify.audit.ramps import ramps_by_period
from ucverify.audit.reading import Reading
from ucverify.audit.resources import links_of
from ucverify.model.arrays import Floats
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


def resource_ranges(reading: Reading) -> tuple[Floats, Floats]:
    """The limits of the rows that follow the units."""
    return np.vstack([each.low for each in reading.groups]), np.vstack([each.high for each in reading.groups])


def output_limits(reading: Reading) -> tuple[Floats, Floats]:
    """Each running unit's limits by hour, narrowed to what the balance of the system leaves it."""
    case, demand = reading.case, reading.loads.sum(axis=0)
    p_min, p_max = unit_limits(case)
    net = np.repeat(reading.sign[:, None], reading.hours, axis=1)
    net[reading.rows["link"]] += table(links_of(case), "efficiency", reading.hours)
    given = net[len(p_min) :] * np.array(resource_ranges(reading))
    gives, takes = (each.max(axis=(0, 2), initial=0.0).sum() * (1 + 1e-9) for each in (given, -given))
    margin = 1e-9 * np.abs(reading.loads).sum(axis=0).max() + case.scale.tolerance
    high = demand.max() + margin + takes + _sums_of_others(np.maximum(-p_min.min(axis=1), 0))
    low = demand.min() - margin - gives - _sums_of_others(np.maximum(p_max.max(axis=1), 0))
    return np.clip(low[:, None], p_min, p_max), np.clip(high[:, None], p_min, p_max)


def of_next_hour(figures: Floats, last: float) -> Floats:
    return np.pad(figures[:, 1:], ((0, 0), (0, 1)), constant_values=last)


def _sums_of_others(sizes: Floats) -> Floats:
    """Rounded up, and with no subtraction, which a wide limit would spoil."""
    before, after = np.cumsum(np.append(0, sizes[:-1])), np.cumsum(np.append(0, sizes[:0:-1]))[::-1]
    return (before + after) * (1 + 1e-9)


def _pieces(unit: Unit, lengths: Floats) -> Floats:
    """By piece and period: the ends, an output, the cost and the slope there, and the quadratic term."""
    joints = knots(unit)
    anchors = np.append(joints, np.nextafter(joints[-1], np.inf) if len(joints) else 0.0)
    left, right, anchors = (
        np.repeat(each[:, None], len(lengths), axis=1)
        for each in (np.append(-np.inf, joints), np.append(joints, np.inf), anchors)
    )
    curvature = np.zeros(anchors.shape) + of_unit(unit, "cost_quadratic", len(lengths))
    hourly = fuel_cost(unit, anchors), marginal_cost(unit, anchors), curvature
    return np.array([left, right, anchors, *(each * lengths for each in hourly)])


class PricedHours:
    """A ramp is priced only between two on-hours, which is where its limit holds.

    `up`, `down`, `first` and `last` are for the change that leads into each hour. `last_ceiling` limits
    output plus reserve in an hour that a stop follows.
    """

    def __init__(self, reading: Reading, prices: UnitPrices) -> None:
        case, count = reading.case, reading.hours
        self._tolerance = case.scale.tolerance
        self._rule = "capacity" if case.rules.ramp == "none" else case.rules.reserve
        limits = np.array([ramps_by_period(unit, case.rules, count) for unit in case.units], dtype=float)
        self.up, self.down, self.first, self.last = limits.swapaxes(0, 1)
        p_min, p_max = unit_limits(case)
        self.last_ceiling = np.full(p_max.shape, np.inf)
        if self._rule == "ramp-limited":
            self.last_ceiling[:, :-1] = [of_unit(unit, "stop_limit", count)[1:] for unit in case.units]
        elif self._rule == "ramp-both":
            self.last_ceiling[:, :-1] = np.fmax(p_min[:, :-1] + self.down[:, 1:], self.last[:, 1:])
        self._low, self._high = output_limits(reading)
        # A unit that could give all the reserves alone is credited with no more.
        wanted = max(case.reserve) + sum(max(each.amount_mw) for each in case.reserves)
        self._capacity = np.minimum(p_max, self._high + wanted)
        before = np.zeros_like(prices.rise)
        before[:, 0] = [
            unit.initial_mw if unit.initial_hours > 0 and unit.initial_mw is not None else np.nan
            for unit in case.units
        ]
        rise = np.where(np.isfinite(self.up + before), prices.rise, 0.0)
        fall = np.where(np.isfinite(self.down + before), prices.fall, 0.0)
        self._prices = prices._replace(rise=rise, fall=fall)
        terms = _times(rise, self.up), _times(fall, self.down), _times(rise - fall, before)
        sizes = np.abs(terms[0]) + np.abs(terms[1]) + _times(rise + fall, np.abs(before))
        self._ramp_credit = sum(terms) + ROUND_OFF * sizes
        varies = case.features & {"costs-by-period", "period-lengths"}
        pieces = [_pieces(unit, reading.period_hours[: count if varies else 1]) for unit in case.units]
        self._owner = np.repeat(np.arange(len(pieces)), [each.shape[1] for each in pieces])
        self._pieces = np.concatenate(pieces, axis=1)

    def least(
        self, output_cap: Floats | float, reserve_cap: Floats | float, *, follows: bool, continues: bool
    ) -> Floats:
        """Unit by hour, for an on-hour that `follows` one, and after which the run `continues`.

        `reserve_cap` limits output plus a ramp-limited reserve. Where the caps leave no output, it is +∞.
        """
        prices = self._prices
        rise, fall = prices.rise * follows, prices.fall * follows
        next_rise, next_fall = (of_next_hour(each, 0.0) * continues for each in prices[3:])
        high = np.minimum(self._high, output_cap)
        capacity, reserve = self._capacity, prices.reserve
        if self._rule != "capacity":
            # Reserve uses up the ramp, so a unit offers it only where it earns more than the ramp's price.
            used = rise + next_fall * (self._rule == "ramp-both")
            capacity, reserve = np.minimum(capacity, reserve_cap), np.maximum(reserve - used, 0.0)
        slope = reserve - prices.energy + (rise - fall) - (next_rise - next_fall)
        size = prices.reserve + prices.energy_size + rise + fall + next_rise + next_fall
        capacity = np.maximum(capacity, self._low)
        credit = _times(reserve, capacity) + ROUND_OFF * _times(prices.reserve, np.abs(capacity))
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
