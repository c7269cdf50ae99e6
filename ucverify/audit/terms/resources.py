"""The rows that follow the units. Once the energy of storage is priced, each is cheapest at a limit."""

import numpy as np

from ucverify.audit.by_period import table
from ucverify.audit.lagrangian import PricedConstraints
from ucverify.audit.reading import Operation
from ucverify.model.arrays import Floats

_ROUND_OFF = 1e-14  # relative, in a price


def resource_descent(
    priced: PricedConstraints,
    operation: Operation,
    costs: Floats,
    bus_prices: Floats,
    level_prices: Floats | None,
    limits: tuple[Floats, Floats],
) -> float:
    """How far the Lagrangian can fall in these rows, whose `costs` are given. `limits` run over all rows."""
    reading, output, first = operation.reading, operation.output, len(operation.on)
    if first == len(output):
        return 0.0
    slopes = -np.column_stack([reading.by_row(price, hour) for hour, price in enumerate(bus_prices.T)])
    slopes[first:] += costs
    if operation.case.storage and level_prices is not None:
        _price_energy(priced, operation, level_prices, slopes)
    best = np.where(slopes > 0, *limits)
    is_flat = np.isinf(best) & (np.abs(slopes) <= _ROUND_OFF * np.abs(bus_prices[reading.bus_of]))
    least = slopes * np.where(is_flat, output, best)
    if "storage-modes" in operation.case.features:
        # Of two rates that exclude each other, only one can gain.
        rates = np.array([reading.rows["charge"], reading.rows["discharge"]])
        alone = np.minimum(slopes[rates] * limits[1][rates], 0.0).min(axis=0)
        exclusive = table(operation.case.storage, "exclusive", reading.hours) > 0
        least[rates[0]] += exclusive * np.maximum(alone - least[rates].sum(axis=0), 0.0)
    descents = (slopes * output - least)[first:]
    priced.complementarity = max(priced.complementarity, np.abs(descents).max())
    return float(descents.sum())


def _price_energy(priced: PricedConstraints, operation: Operation, prices: Floats, slopes: Floats) -> None:
    """Adds price·(level − what the level before and the flows leave) to `priced`, and its slopes."""
    reading, stores, length = operation.reading, operation.case.storage, operation.reading.period_hours
    rows = [reading.rows[kind] for kind in ("charge", "discharge", "spill", "level")]
    gain, drain, loss, inflow = (
        table(stores, field, reading.hours)
        for field in ("charge_efficiency", "discharge_efficiency", "standing_loss", "inflow_mw")
    )
    charge, discharge, spill, level = (operation.output[each] for each in rows)
    cyclic = np.array([each.cyclic for each in stores])
    before = np.roll(level, 1, axis=1)
    before[:, 0] = np.where(cyclic, before[:, 0], [each.initial_mwh for each in stores])
    stored = length * (gain * charge - discharge / drain + inflow - spill)
    priced.equate(prices, level - (1 - loss) * before - stored)
    carried = prices * (1 - loss)
    carried[:, 0] *= cyclic
    own = (
        -length * gain * prices,
        length / drain * prices,
        length * prices,
        prices - np.roll(carried, -1, 1),
    )
    for each, slope in zip(rows, own):
        slopes[each] += slope
