"""What the prices on flows, on flows after an outage and on angles add to a bound."""

from typing import NamedTuple

import numpy as np

from ucverify.audit.by_period import table
from ucverify.audit.lines import emergency_limits, normal_limits
from ucverify.audit.priced_hours import ROUND_OFF
from ucverify.audit.reading import Reading
from ucverify.model.arrays import Floats, Ints
from ucverify.model.proof import ProofPrices

_FLOW_ERROR = 1e-9  # relative, of a solve with the network's matrix


class _Outages(NamedTuple):
    """For each price: `line` takes over this `share` of the flow of the `lost` one."""

    lost: Ints
    line: Ints
    hour: Ints
    price: Floats
    share: Floats
    limit: Floats


def network_terms(reading: Reading, prices: ProofPrices) -> tuple[Floats, Floats, Floats]:
    """The price at each bus, the size that its round-off is relative to, and the lines' constant terms."""
    grid = reading.grid
    energy = grid.island_means(prices.energy)
    if not reading.lines:
        return energy, np.abs(energy), np.zeros(0)
    on_flow, flow_size, worth_of_limits = _flow_prices(reading, prices)
    lowest, highest = np.radians([(each.angle_min_deg, each.angle_max_deg) for each in reading.lines]).T
    angle_limit = np.where(prices.angle > 0, highest[:, None], lowest[:, None])
    on_angle = np.where(np.isfinite(angle_limit) & grid.has_angle[:, None], prices.angle, 0.0)
    angle_limit = np.where(on_angle != 0, angle_limit, 0.0)
    congestion = grid.sensitivity(on_flow * (not reading.factors.cuts_off), on_angle)
    if reading.factors.cuts_off:
        for line in np.flatnonzero(on_flow.any(axis=1)).tolist():
            congestion += np.outer(reading.factors.flow_response(line), on_flow[line])

    # Flows and angles are affine in the injections: phase shifters move them when nothing is injected.
    flows, angles = grid.solve(np.zeros((len(reading.buses), 1)))
    constants = [
        on_flow * flows - worth_of_limits - _FLOW_ERROR * (flow_size * np.abs(flows).max() + worth_of_limits),
        on_angle * (angles - angle_limit)
        - _FLOW_ERROR * np.abs(on_angle) * (np.abs(angles).max() + np.abs(angle_limit)),
    ]
    radians_per_mw = (1 / np.abs(grid.susceptance[grid.susceptance != 0])).sum()
    spread = (flow_size + radians_per_mw * np.abs(on_angle)).sum(axis=0) + np.abs(congestion).max(axis=0)
    return energy - congestion, np.abs(energy) + spread * (_FLOW_ERROR / ROUND_OFF), np.array(constants)


def _flow_prices(reading: Reading, prices: ProofPrices) -> tuple[Floats, Floats, Floats]:
    """Line by hour: the whole price on its flow, the size of its parts, and what its limits are paid."""
    rating = np.array([normal_limits(line, reading.hours) for line in reading.lines])
    on_flow, after = np.where(np.isfinite(rating), prices.flow, 0.0), _outages(reading, prices.contingency)
    own, lost = (after.line, after.hour), (after.lost, after.hour)

    # A soft line pays once for the worst of its overloads, so all of its prices share one penalty.
    asked, penalty = np.abs(on_flow), table(reading.lines, "overload_cost", reading.hours)
    np.add.at(asked, own, np.abs(after.price))
    penalty = penalty * reading.period_hours * (1 - ROUND_OFF * (1 + len(after.price)))
    granted = np.where(asked > penalty, penalty / asked, 1.0)
    on_flow, price = on_flow * granted, after.price * granted[own]

    size, worth_of_limits = asked * granted, np.abs(on_flow) * np.where(on_flow != 0, rating, 0.0)
    np.add.at(on_flow, own, price)
    np.add.at(on_flow, lost, price * after.share)
    np.add.at(size, lost, np.abs(price * after.share))
    np.add.at(worth_of_limits, own, np.abs(price) * after.limit)
    return on_flow, size, worth_of_limits


def _outages(reading: Reading, rows: Floats) -> _Outages:
    """Without the rows that name no contingency, no line, no hour or no limit."""
    outages, places = reading.factors.outages, rows[:, :3] - 1
    exists = (places % 1 == 0) & (places >= 0) & (places < [*[len(reading.lines)] * 2, reading.hours])
    rows = rows[exists.all(axis=1) & np.isin(places[:, 0], outages)]
    lost, line, hour = rows[:, :3].T.astype(int) - 1
    if not len(rows):
        return _Outages(lost, line, hour, *np.zeros((3, 0)))
    column = np.zeros(len(reading.lines), dtype=int)
    column[outages] = np.arange(len(outages))
    limit = np.array([emergency_limits(each, reading.hours) for each in reading.lines])[line, hour]
    price, limit = np.where(np.isfinite(limit), [rows[:, 3], limit], 0.0)
    return _Outages(lost, line, hour, price, reading.factors.after_outages[line, column[lost]], limit)
