"""Working units of power and money, because the solvers' tolerances are absolute.

Both are powers of two, so scaling rounds nothing. Both are 1 for an ordinary case in MW and dollars.
"""

import math

import numpy as np

from reference_models.working.fuel import fuel_of
from ucverify.model.case import Case

_SMALLEST_PEAK, _LARGEST_TYPICAL_UNIT, _LARGEST_OUTPUT = 2.0**7, 2.0**10, 2.0**20
_SMALLEST_HOURLY_COST, _LARGEST_PRICE = 2.0**9, 2.0**8


def power_of_two(size: float) -> float:
    """The least one that is not below `size`."""
    return 2.0 ** math.ceil(math.log2(size))


def power_unit(case: Case, largest_mw: float) -> float:
    """MW in one working unit. `largest_mw` matters when units trade far more than the demand."""
    peak = case.scale.power
    typical = np.median([min(max(unit.p_max, -unit.p_min), peak) for unit in case.units])
    unit = min(max(1.0, typical / _LARGEST_TYPICAL_UNIT), peak / _SMALLEST_PEAK / 2)
    return power_of_two(max(unit, largest_mw / _LARGEST_OUTPUT))


def money_unit(case: Case, power: float) -> float:
    """Dollars in one working unit."""
    price = _typical_price(case)
    smallest_load = max(case.scale.power, power * _SMALLEST_PEAK)
    return power_of_two(
        min(max(1.0, price * power / _LARGEST_PRICE), price * smallest_load / _SMALLEST_HOURLY_COST / 2)
    )


def _typical_price(case: Case) -> float:
    """The geometric mean over the cheapest units that cover the peak, so that idle dear ones do not count."""
    peak, offers = case.scale.power, []
    for unit in case.units:
        mw = min(max(unit.p_max, -unit.p_min), peak)
        if mw and (cost := fuel_of(unit).magnitude(min(unit.p_max, mw))):
            offers.append((cost / mw, mw))
    if not offers:
        return case.scale.money / peak
    prices, sizes = np.transpose(sorted(offers))
    used = np.diff(np.minimum(np.cumsum(sizes), peak), prepend=0.0)
    return float(np.exp(np.average(np.log(prices), weights=used)))
