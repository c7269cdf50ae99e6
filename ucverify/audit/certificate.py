"""An optimality certificate for a dispatch, from anybody's multipliers and with no solver.

Balance, line, ramp and reserve constraints go into the Lagrangian. What remains falls apart into one
convex problem in one variable for each generator and hour, with a closed-form minimum. Their sum is a
lower bound whatever the multipliers are: poor ones give a weak bound, never a wrong one.
"""

from typing import NamedTuple

import numpy as np

from ucverify.audit.cost import fuel_cost, marginal_cost
from ucverify.audit.power_flow import bus_injections, power_flow_of
from ucverify.audit.ramps import neighbours, ramp_limits, reserve_ceiling
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.findings import Certificate, relative_gap
from ucverify.model.schedule import FUEL_ONLY, Multipliers, Weights
from ucverify.model.unit import Unit

_PROBES = np.logspace(-9, 0, 10)[:, None]  # MW


class _Tally:
    """Sums multiplier·(value − limit) over the constraints, and keeps the worst residuals."""

    def __init__(self) -> None:
        self.penalty = self.complementarity = self.primal = self.stationarity = 0.0

    def add(self, multiplier: Floats, value: Floats, low: Floats | float, high: Floats | float) -> Floats:
        """Returns the multipliers as used: one that points at an infinite limit is dropped."""
        limit = np.where(multiplier > 0, high, low)
        used = np.where(np.isfinite(limit) & np.isfinite(value), multiplier, 0.0)
        products = used * (np.where(used != 0, value, 0.0) - np.where(used != 0, limit, 0.0))
        self.penalty += products.sum()
        self.complementarity = max(self.complementarity, np.abs(products).max(initial=0.0))
        self.require(value, low, high)
        return used

    def require(self, value: Floats, low: Floats | float, high: Floats | float) -> None:
        finite = np.isfinite(value)
        excess = np.abs(value[finite] - np.clip(value, low, high)[finite])
        self.primal = max(self.primal, excess.max(initial=0.0))


class _Subproblem(NamedTuple):
    """min weight·fuel(P) − price·P + kink_price·max(0, kink − P) over low ≤ P ≤ high, by on-hour."""

    unit: Unit
    weight: float
    price: Floats
    kink: Floats
    kink_price: Floats
    low: Floats
    high: Floats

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
            *(np.full_like(self.low, mw) for mw, _ in unit.cost_curve),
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
        falls_forever = (np.isinf(self.high) & (self.slope(far) < 0)) | (
            np.isinf(self.low) & (self.slope(-far) > 0)
        )
        return np.where(falls_forever, -np.inf, lowest)

    def stationarity(self, mw: Floats) -> float:
        """The least ε such that, ε MW to either side, a limit is reached or the descent is under ε $/MWh."""
        upward = np.where(mw + _PROBES < self.high, -self.slope(mw + _PROBES), 0.0)
        downward = np.where(mw - _PROBES > self.low, self.slope(mw - _PROBES), 0.0)
        return float(np.maximum(np.maximum(upward, downward), _PROBES).min(axis=0).max(initial=0.0))


def certify(
    case: Case, on: Bools, output: Floats, multipliers: Multipliers, weights: Weights = FUEL_ONLY
) -> Certificate:
    tally = _Tally()
    prices, losses = _network_terms(tally, case, output, multipliers, weights)
    ceilings = [
        reserve_ceiling(unit, case.rules, running, mw) for unit, running, mw in zip(case.units, on, output)
    ]
    reserve = sum(
        np.where(running, np.minimum(*ceiling) - mw, 0.0)
        for running, ceiling, mw in zip(on, ceilings, output)
    )
    reserve_price = -tally.add(
        -np.maximum(multipliers.reserve, 0), np.asarray(reserve), np.array(case.reserve), np.inf
    )

    objective, descent = losses, 0.0
    most = _implied_maximum(case)
    for at, (unit, running, mw) in enumerate(zip(case.units, on, output)):
        ramp_price, low, high = _ramp_terms(tally, case, unit, running, mw, multipliers.ramps[at])
        price = prices[at] - reserve_price - ramp_price + np.append(ramp_price[1:], 0.0)
        # Below the kink, this hour's output limits the reserve that the unit can give in the next.
        fixed, moving = ceilings[at]
        limits_next = np.append(running[1:] & np.isfinite(moving[1:]) & np.isfinite(fixed[1:]), False)
        kink = np.where(limits_next, np.append(fixed[1:], 0.0), 0.0) - np.where(
            limits_next, unit.ramp_up, 0.0
        )
        kink_price = limits_next * np.append(reserve_price[1:], 0.0)
        high = np.where(np.isinf(high), most, high)
        part = _Subproblem(
            unit, weights.fuel, *(each[running] for each in (price, kink, kink_price, low, high))
        )
        tally.require(mw, np.where(running, low, 0.0), np.where(running, high, 0.0))
        tally.stationarity = max(tally.stationarity, part.stationarity(mw[running]))
        objective += weights.fuel * fuel_cost(unit, mw[running]).sum()
        descent += (part.value(mw[running]) - part.minimum()).sum()
    for renewable, price, mw in zip(case.renewables, prices[len(on) :], output[len(on) :]):
        tally.add(price, mw, np.array(renewable.min_mw), np.array(renewable.max_mw))

    lagrangian = objective + tally.penalty - descent
    bound = float(lagrangian) if np.isfinite(lagrangian) else None
    return Certificate(
        objective=float(objective),
        bound=bound,
        gap=relative_gap(float(objective), bound),
        primal_residual=float(tally.primal),
        stationarity=float(tally.stationarity),
        complementarity=float(tally.complementarity),
    )


def _implied_maximum(case: Case) -> Floats:
    """What a unit without a maximum can produce when all others absorb what they can."""
    return np.array(case.demand) - sum(min(unit.p_min, 0.0) for unit in case.units)


def _network_terms(
    tally: _Tally, case: Case, output: Floats, multipliers: Multipliers, weights: Weights
) -> tuple[Floats, float]:
    """The price at each generator that the line multipliers imply, and the weighted losses."""
    grid, injections = power_flow_of(case), bus_injections(case, output)
    flows, angles = grid.solve(injections)
    data = [(line.limit_mw, line.angle_min_deg, line.angle_max_deg, line.r) for line in case.lines]
    limit, angle_min, angle_max, resistance = np.reshape(data, (-1, 4)).T[:, :, None]
    line_price = tally.add(multipliers.lines, flows, -limit, limit)
    free = np.where(grid.has_angle, 0.0, np.inf)[:, None]
    angle_price = tally.add(
        multipliers.angles, angles, np.radians(angle_min) - free, np.radians(angle_max) + free
    )
    # Losses are convex, so their tangent at these flows is a lower bound too.
    loss_slope = 2 * weights.losses * resistance * flows / case.base_mva
    energy = grid.island_means(multipliers.prices)
    prices = energy - grid.sensitivity(line_price + loss_slope, angle_price)
    tally.add(
        -grid.island_sums(energy) / np.bincount(grid.island)[:, None], grid.island_sums(injections), 0.0, 0.0
    )
    tally.stationarity = float(np.abs(prices - multipliers.prices).max())
    return prices[case.generator_buses()], float((loss_slope * flows).sum() / 2)


def _ramp_terms(
    tally: _Tally, case: Case, unit: Unit, on: Bools, mw: Floats, multiplier: Floats
) -> tuple[Floats, Floats, Floats]:
    """The ramp multipliers as used, and the output limits that starts, stops and the initial output set."""
    limits = ramp_limits(unit, case.rules)
    was_on, previous, stops_next = neighbours(unit, on, mw)
    low = np.full(case.hours, float(unit.p_min))
    high = np.minimum(
        np.where(was_on, unit.p_max, min(unit.p_max, limits.first)), np.where(stops_next, limits.last, np.inf)
    )
    if was_on[0] and unit.initial_mw is not None:
        low[0], high[0] = (
            max(low[0], unit.initial_mw - limits.down),
            min(high[0], unit.initial_mw + limits.up),
        )
    linked = on & was_on
    linked[0] = False
    return (
        tally.add(multiplier * linked, np.where(linked, mw - previous, 0.0), -limits.down, limits.up),
        low,
        high,
    )


def energy_prices(case: Case, prices: Floats) -> Floats:
    """The energy part of each nodal price: its island's load-weighted mean. The rest is congestion."""
    grid, load = power_flow_of(case), np.abs(case.bus_loads())
    weight = np.where(grid.island_means(load) > 0, load, 1.0)
    return grid.island_means(weight * prices) / grid.island_means(weight)
