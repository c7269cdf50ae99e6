"""A dispatch's Lagrangian: priced constraints, and a problem in one variable for each unit and hour."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ucverify.audit.by_period import of_unit
from ucverify.audit.fuel import cost_without_ripple, fuel_cost, knots, marginal_cost, slope_without_ripple
from ucverify.audit.zones import depth_in_zones
from ucverify.model.arrays import Bools, Floats
from ucverify.model.unit import Unit

_PROBES = np.logspace(-9, 0, 10)[:, None]  # MW
_ZONE_ROUND_OFF = 1e-11  # relative; a limit from a ramp may meet the end of a zone only in decimals

Curve = Callable[[Unit, Floats], Floats]


class PricedConstraints:
    """Sums multiplier·(value − limit) over the constraints, and keeps the worst residuals."""

    def __init__(self, far: float) -> None:
        self.far = far
        self.penalty = self.complementarity = self.primal = self.stationarity = 0.0
        self.for_soft_limits = 0.0  # the part of `penalty` that stands for what their excess costs

    def add(
        self, multiplier: Floats, value: Floats, low: Floats, high: Floats, soft: Bools | bool = False
    ) -> Floats:
        """Returns the multipliers as used: one that points at a limit `far` away is dropped, since
        that distance would magnify its noise.
        """
        limit = np.where(multiplier > 0, high, low)
        used = np.where(np.isfinite(limit) & np.isfinite(value), multiplier, 0.0)
        with np.errstate(invalid="ignore"):
            used = np.where(np.sign(used) * (limit - value) > self.far, 0.0, used)
        self.charge(used * (np.where(used != 0, value, 0.0) - np.where(used != 0, limit, 0.0)), soft)
        self.require(np.where(soft, np.nan, value), low, high)
        return used

    def equate(self, multiplier: Floats, residual: Floats) -> None:
        self.charge(multiplier * residual)
        self.require(residual, 0.0, 0.0)

    def charge(self, products: Floats, soft: Bools | bool = False) -> None:
        paid = np.maximum(products, 0.0) * soft
        self.penalty += products.sum()
        self.for_soft_limits += paid.sum()
        self.complementarity = max(self.complementarity, np.abs(products - paid).max(initial=0.0))

    def require(self, value: Floats, low: Floats | float, high: Floats | float) -> None:
        finite = np.isfinite(value)
        excess = np.abs(value[finite] - np.clip(value, low, high)[finite])
        self.primal = max(self.primal, excess.max(initial=0.0))


def penalty_price(cost: Floats, weight: Floats) -> Floats:
    """The most that the multipliers of a soft limit may be. A hard limit stays hard at any weight."""
    return np.where(np.isfinite(cost), np.nan_to_num(cost, posinf=0.0) * weight, np.inf)


class UnitProblem(NamedTuple):
    """min weight·fuel(P) − price·P + kink_price·max(0, kink − P) − sag·(P − centre)², by hour.

    P lies between `low` and `high`, and in no prohibited zone.
    """

    unit: Unit
    weight: Floats
    price: Floats
    kink: Floats
    kink_price: Floats
    low: Floats
    high: Floats
    sag: Floats
    centre: Floats

    def value(self, mw: Floats, fuel: Curve = fuel_cost) -> Floats:
        return (
            self.weight * fuel(self.unit, mw)
            - self.price * mw
            + self.kink_price * np.maximum(0, self.kink - mw)
            - self.sag * (mw - self.centre) ** 2
        )

    def slope(self, mw: Floats, marginal: Curve = marginal_cost) -> Floats:
        priced = self.price + self.kink_price * (mw < self.kink) + 2 * self.sag * (mw - self.centre)
        return self.weight * marginal(self.unit, mw) - priced

    def minimum(self) -> Floats:
        """A lower limit where there are valve points, since their ripple is left out."""
        unit, hours = self.unit, len(self.price)
        curvature = 2 * (self.weight * of_unit(unit, "cost_quadratic", hours) - self.sag)
        points = [
            self.low,
            self.high,
            self.kink,
            np.zeros_like(self.low),
            *(np.full_like(self.low, mw) for mw in (*knots(unit), *np.ravel(unit.zones))),
        ]
        if (curvature > 0).any():
            linear = self.weight * of_unit(unit, "cost_linear", hours) + 2 * self.sag * self.centre
            points += [
                (price - linear) / np.where(curvature > 0, curvature, np.inf)
                for price in (self.price, self.price + self.kink_price)
            ]
        candidates = np.clip(points, self.low, self.high)
        counts = np.isfinite(candidates)
        candidates = np.where(counts, candidates, 0.0)
        if unit.zones:
            outside = counts & (depth_in_zones(unit, candidates) <= _ZONE_ROUND_OFF * np.abs(candidates))
            counts = np.where(outside.any(axis=0), outside, counts)
        lowest = np.where(counts, self.value(candidates, cost_without_ripple), np.inf).min(axis=0)
        far = np.full_like(self.low, 1e18)
        flat = 1e-14 * np.abs(self.price)  # round-off
        falls_forever = (np.isinf(self.high) & (self.slope(far, slope_without_ripple) < -flat)) | (
            np.isinf(self.low) & (self.slope(-far, slope_without_ripple) > flat)
        )
        return np.where(falls_forever, -np.inf, lowest)

    def stationarity(self, mw: Floats) -> Floats:
        """The least ε such that, ε MW to either side, a limit is reached or the descent is under ε $/MWh."""
        above, below = mw + _PROBES, mw - _PROBES
        may_rise, may_fall = above < self.high, below > self.low
        if self.unit.zones:
            may_rise &= depth_in_zones(self.unit, above) <= 0
            may_fall &= depth_in_zones(self.unit, below) <= 0
        upward, downward = (
            np.where(may_rise, -self.slope(above), 0.0),
            np.where(may_fall, self.slope(below), 0.0),
        )
        return np.maximum(np.maximum(upward, downward), _PROBES).min(axis=0)
