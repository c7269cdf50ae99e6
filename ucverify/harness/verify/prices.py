"""The cost of one more MW, also where the multipliers of a dispatch are not unique.

When every unit that could answer is at a limit, a whole range of multipliers proves the dispatch optimal, and
a solver returns any of them. The top of the range is the cost of one more MW, and the bottom what one MW
less would save.
"""

import numpy as np

from ucverify.audit.by_period import spread
from ucverify.audit.reading import Reading, reading_of
from ucverify.harness.verify.valid_multipliers import ValidMultipliers
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.errors import UndecidedError
from ucverify.model.schedule import Weights
from ucverify.results.audited_schedule import AuditedSchedule, Prices


def nodal_prices(case: Case, dispatch: AuditedSchedule, multipliers: Floats, weights: Weights) -> Prices:
    """In $/MWh, where the multipliers are for the whole of a period."""
    reading, prices = reading_of(case), multipliers.copy()
    unique: Bools | None
    try:
        valid = ValidMultipliers(case, dispatch, weights, 10 * case.scale.tolerance)
        unique = valid.unique_prices()
        for bus, hour in np.argwhere(~unique).tolist():
            prices[bus, hour] = valid.highest_price(bus, hour)
    except UndecidedError:
        prices, unique = multipliers, None
    shedding = np.where(reading.loads >= 0, spread(case.shortage_cost, reading.hours), np.inf)
    prices = np.minimum(prices / reading.period_hours, shedding)  # one more MW of load may itself be shed
    return Prices(prices, _energy_part(reading, prices), unique)


def _energy_part(reading: Reading, prices: Floats) -> Floats:
    """Each island's load-weighted mean price. The rest of a nodal price is congestion."""
    grid, load = reading.grid, np.abs(reading.loads)
    weight = np.where(grid.island_means(load) > 0, load, 1.0)
    return grid.island_means(weight * np.where(weight > 0, prices, 0.0)) / grid.island_means(weight)
