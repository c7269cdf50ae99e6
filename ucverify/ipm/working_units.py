"""The units of power and money in which the IPM and the GAs calculate.

Their tolerances are absolute, and suit a case in MW and dollars. Any other case is brought into that range.
The factors are powers of two, so converting changes no digit.
"""

import math
from typing import NamedTuple

import numpy as np

from ucverify.model.arrays import Floats

# A case within these ranges is solved as it stands.
_LEAST_PEAK, _MOST_PEAK = 2.0**3, 2.0**18
_LEAST_PRICE, _MOST_PRICE = 2.0**-8, 2.0**12
_LEAST_HOURLY_COST = 2.0**4
# A large case stays large, or the kernels' tolerances would grow beyond the audit's.
_SMALL_PEAK_TARGET, _LARGE_PEAK_TARGET, _PRICE_TARGET = 2.0**9, 2.0**16, 2.0**5


class WorkingUnits(NamedTuple):
    power: float  # MW
    money: float  # $


def choose_units(peak: float, price: float) -> WorkingUnits:
    """For a peak load in MW and a usual price in $/MWh."""
    power = 1.0
    if not _LEAST_PEAK <= peak <= _MOST_PEAK:
        power = _power_of_two(peak / (_SMALL_PEAK_TARGET if peak < _LEAST_PEAK else _LARGE_PEAK_TARGET))
    if power == 1 and _LEAST_PRICE <= price <= _MOST_PRICE and price * peak >= _LEAST_HOURLY_COST:
        return WorkingUnits(1.0, 1.0)
    return WorkingUnits(power, _power_of_two(price * power / _PRICE_TARGET))


def usual_price(prices: Floats, capacities: Floats, peak: float) -> float:
    """What a priority list pays at half the peak, which a dear unit of last resort does not change.

    If that is nothing, the lowest price that is something; 0 if there is none.
    """
    order = np.argsort(prices)
    marginal = min(int(np.searchsorted(capacities[order].cumsum(), peak / 2)), len(order) - 1)
    paid = prices[order[marginal:]]
    return float(paid[np.argmax(paid > 0)])


def _power_of_two(value: float) -> float:
    return 2.0 ** round(math.log2(value))
