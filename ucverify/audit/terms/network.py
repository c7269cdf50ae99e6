"""Prices the balance of each island, and the limits on flows and angles."""

import numpy as np

from ucverify.audit.by_period import table
from ucverify.audit.lagrangian import PricedConstraints, penalty_price
from ucverify.audit.lines import emergency_limits, normal_limits
from ucverify.audit.reading import Operation
from ucverify.model.arrays import Floats
from ucverify.model.schedule import Multipliers, Weights


def bus_prices(
    priced: PricedConstraints, operation: Operation, multipliers: Multipliers, weights: Weights
) -> tuple[Floats, float]:
    """The price at each bus that the line multipliers imply, and the weighted losses."""
    reading, injections, (flows, angles) = operation.reading, operation.injections, operation.flows_and_angles
    grid = reading.grid
    data = [(line.angle_min_deg, line.angle_max_deg, line.r) for line in reading.lines]
    angle_min, angle_max, resistance = np.reshape(data, (-1, 3)).T[:, :, None]
    free = np.where(grid.has_angle, 0.0, np.inf)[:, None]
    angle_price = priced.add(
        multipliers.angles, angles, np.radians(angle_min) - free, np.radians(angle_max) + free
    )
    # Losses are convex, so their tangent at these flows is a lower bound too.
    loss_slope = 2 * weights.losses * resistance * flows / reading.base_mva
    flow_price = _flow_prices(priced, operation, multipliers, weights.fuel) + loss_slope
    energy = grid.island_means(multipliers.prices)
    if reading.factors.cuts_off:
        congestion = grid.sensitivity(0 * flow_price, angle_price)
        for line in np.flatnonzero(flow_price.any(axis=1)).tolist():
            congestion += np.outer(reading.factors.flow_response(line), flow_price[line])
        energy += grid.island_means(congestion)
    else:
        congestion = grid.sensitivity(flow_price, angle_price)
    prices = energy - congestion
    priced.equate(-grid.island_sums(energy) / np.bincount(grid.island)[:, None], grid.island_sums(injections))
    priced.stationarity = float(np.abs(prices - multipliers.prices).max())
    return prices, float((loss_slope * flows).sum() / 2)


def _flow_prices(
    priced: PricedConstraints, operation: Operation, multipliers: Multipliers, weight: float
) -> Floats:
    """On the flows of the intact network. A soft line's multipliers together are cut to its penalty.

    The price of an outage that the case does not list is dropped.
    """
    reading, flows = operation.reading, operation.flows_and_angles[0]
    lines, hours = reading.lines, reading.hours
    listed = {lost: at for at, lost in enumerate(reading.factors.outages)}
    outages = [
        each
        for each in multipliers.outages
        if each.lost_line in listed and each.line in range(len(lines)) and each.hour in range(hours)
    ]
    line, lost, hour = np.array([each[:3] for each in outages], dtype=int).reshape(-1, 3).T
    given = np.array([each.price for each in outages], dtype=float)
    penalty = penalty_price(table(lines, "overload_cost", hours), weight * reading.period_hours)
    soft, total = np.isfinite(penalty), np.abs(multipliers.lines).astype(float)
    np.add.at(total, (line, hour), np.abs(given))
    kept = np.divide(penalty, total, out=np.ones(total.shape), where=total > penalty)

    limit = np.reshape([normal_limits(each, hours) for each in lines], (-1, hours))
    prices = priced.add(multipliers.lines * kept, flows, -limit, limit, soft)
    if outages:
        share = reading.factors.after_outages[line, [listed[each] for each in lost.tolist()]]
        limit = np.array([emergency_limits(each, hours) for each in lines])[line, hour]
        after = flows[line, hour] + share * flows[lost, hour]
        used = priced.add(given * kept[line, hour], after, -limit, limit, soft[line, hour])
        np.add.at(prices, (line, hour), used)
        np.add.at(prices, (lost, hour), used * share)
    return prices
