"""What the reserves, and the rows of a schedule that follow the units, add to a bound."""

import numpy as np

from ucverify.audit.by_period import table
from ucverify.audit.costs import resource_prices
from ucverify.audit.output import unit_limits
from ucverify.audit.priced_hours import ROUND_OFF, resource_ranges
from ucverify.audit.reading import Reading
from ucverify.audit.resources import links_of
from ucverify.model.arrays import Floats
from ucverify.model.proof import ProofPrices


def reserve_terms(reading: Reading, prices: ProofPrices) -> tuple[Floats, Floats]:
    """What a spare MW earns each unit, at the dearest reserve that it may give, and the constant terms."""
    case, names = reading.case, [unit.name for unit in reading.case.units]
    penalties = np.outer([each.shortfall_cost for each in case.reserves], reading.period_hours)
    products, worth = np.minimum(prices.products, penalties), prices.reserve
    for product, price in zip(case.reserves, products):
        eligible = np.isin(names, names if product.units is None else product.units)
        worth = np.maximum(worth, np.outer(eligible, price))
    amounts = table(case.reserves, "amount_mw", reading.hours)
    return worth, np.vstack([prices.reserve * np.array(case.reserve), products * amounts])


def resource_terms(reading: Reading, nodal: Floats, nodal_size: Floats, stored: Floats) -> Floats:
    """Each cell has a linear cost at these prices, so it is cheapest at one of its limits."""
    units, links = len(reading.case.units), links_of(reading.case)
    sign, cost = reading.sign[:, None], np.pad(resource_prices(reading), ((units, 0), (0, 0)))
    slope, size = (
        cost - sign * nodal[reading.bus_of],
        np.abs(cost) + np.abs(sign) * nodal_size[reading.bus_of],
    )

    def add(kind: str, term: Floats, magnitude: Floats) -> None:
        slope[reading.rows[kind]] += term
        size[reading.rows[kind]] += np.abs(magnitude)

    far_ends = [reading.buses.index(link.to_bus) for link in links]
    efficiency = table(links, "efficiency", reading.hours)
    add("link", -efficiency * nodal[far_ends], efficiency * nodal_size[far_ends])
    slopes, constants = _stored_energy(reading, stored)
    for kind, term in slopes:
        add(kind, term, term)
    low, high = resource_ranges(reading)
    # No more can be thrown away than everything together can give.
    surplus = reading.rows["surplus"] - units
    high[surplus] = np.minimum(high[surplus], _most_left_over(reading, low, high))
    slope, error = slope[units:], ROUND_OFF * size[units:]
    at_ends = [
        np.where(np.isinf(end) & (slope >= error), np.inf, slope * end - error * np.abs(end))
        for end in (low, high)
    ]
    return np.vstack([np.minimum(*at_ends), constants])


def _most_left_over(reading: Reading, low: Floats, high: Floats) -> Floats:
    p_max = np.maximum(unit_limits(reading.case)[1], 0.0)
    most = reading.injection_range(np.vstack([np.zeros(p_max.shape), low]), np.vstack([p_max, high]))[1]
    margin = 1e-9 * (np.abs(most) + np.abs(reading.loads)).sum(axis=0) + reading.case.scale.tolerance
    return np.maximum(most.sum(axis=0), 0.0) + margin


def _stored_energy(reading: Reading, price: Floats) -> tuple[list[tuple[str, Floats]], Floats]:
    """The slopes and constants of price·(the level − what the level before and the flows leave)."""
    storage, hourly = reading.case.storage, price * reading.period_hours

    def figures(field: str) -> Floats:
        return table(storage, field, reading.hours)

    carried, initial = price * (1 - figures("standing_loss")), np.zeros(price.shape)
    for at, each in enumerate(storage):
        if not each.cyclic:
            initial[at, 0], carried[at, 0] = carried[at, 0] * each.initial_mwh, 0.0
    slopes = [
        ("charge", -hourly * figures("charge_efficiency")),
        ("discharge", hourly / figures("discharge_efficiency")),
        ("spill", hourly),
        ("level", price),
        ("level", -np.roll(carried, -1, axis=1)),
    ]
    return slopes, -np.vstack([initial, hourly * figures("inflow_mw")])
