"""A dispatch's Lagrangian: priced constraints, and a problem in one variable for each unit and hour."""

from typing import NamedTuple

import numpy as np

from ucverify.audit.costs import fuel_cost, knots, marginal_cost
from ucverify.model.arrays import Bools, Floats
from ucverify.model.unit import Unit

_PROBES = np.logspace(-9, 0, 10)[:, None]  # MW


class PricedConstraints:
    """Sums multiplier·(value − limit) over the constraints, and keeps the worst residuals."""

    def __init__(self, far: float) -> None:
        self._far = far
        self.penalty = self.complementarity = self.primal = self.stationarity = 0.0

    def add(self, multiplier: Floats, value: Floats, low: Floats | float, high: Floats | float) -> Floats:
        """Returns the multipliers as used: one that points at a limit `far` away is dropped, since
        that distance would magnify its noise.
        """
        limit = np.where(multiplier > 0, high, low)
        used = np.where(np.isfinite(limit) & np.isfinite(value), multiplier, 0.0)
        with np.errstate(invalid="ignore"):
            used = np.where(np.sign(used) * (limit - value) > self._far, 0.0, used)
        products = used * (np.where(used != 0, value, 0.0) - np.where(used != 0, limit, 0.0))
        self.penalty += products.sum()
        self.complementarity = max(self.complementarity, np.abs(products).max(initial=0.0))
        self.require(value, low, high)
        return used

    def require(self, value: Floats, low: Floats | float, high: Floats | float) -> None:
        finite = np.isfinite(value)
        excess = np.abs(value[finite] - np.clip(value, low, high)[finite])
        self.primal = max(self.primal, excess.max(initial=0.0))


class UnitProblem(NamedTuple):
    """min weight·fuel(P) − price·P + kink_price·max(0, kink − P) over low ≤ P ≤ high, by hour."""

    unit: Unit
    weight: float
    price: Floats
    kink: Floats
    kink_price: Floats
    low: Floats
    high: Floats

    def during(self, hours: Bools) -> "UnitProblem":
        return UnitProblem(self.unit, self.weight, *(each[hours] for each in self[2:]))

    def value(self, mw: Floats) -> Floats:
        return (
            self.weight * fuel_cost(self.unit, mw)
            - self.price * mw
            + self.kink_price * np.maximum(0, self.kink - mw)
        )

    def slope(self, mw: Floats) -> Floats:
        return self.weight * marginal_cost(self.unit, mw) - self.price - self.kink_price * (mw < self.kink)

    def minimum(self) -> Floats:
        unit, curvature = self.unit, 2 * self.weight * self.unit.cost_quadratic
        points = [
            self.low,
            self.high,
            self.kink,
            np.zeros_like(self.low),
            *(np.full_like(self.low, mw) for mw in knots(unit)),
        ]
        if curvature:
            points += [
                (price - self.weight * unit.cost_linear) / curvature
                for price in (self.price, self.price + self.kink_price)
            ]
        candidates = np.clip(points, self.low, self.high)
        finite = np.isfinite(candidates)
        lowest = np.where(finite, self.value(np.where(finite, candidates, 0.0)), np.inf).min(axis=0)
        far = np.full_like(self.low, 1e18)
        flat = 1e-14 * np.abs(self.price)  # round-off
        falls_forever = (np.isinf(self.high) & (self.slope(far) < -flat)) | (
            np.isinf(self.low) & (self.slope(-far) > flat)
        )
        return np.where(falls_forever, -np.inf, lowest)

    def stationarity(self, mw: Floats) -> float:
        """The least ε such that, ε MW to either side, a limit is reached or the descent is under ε $/MWh."""
        upward = np.where(mw + _PROBES < self.high, -self.slope(mw + _PROBES), 0.0)
        downward = np.where(mw - _PROBES > self.low, self.slope(mw - _PROBES), 0.0)
        return float(np.maximum(np.maximum(upward, downward), _PROBES).min(axis=0).max(initial=0.0))
