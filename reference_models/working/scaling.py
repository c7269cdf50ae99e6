"""Working units of power and money, because the solvers' tolerances are absolute.

Both are powers of two, so scaling rounds nothing. Both are 1 for an ordinary case in MW and dollars.
"""

import math

import numpy as np

from reference_models.working.fuel import fuel_of, fuels_by_period
from ucverify.model.case import Case

_SMALLEST_PEAK, _LARGEST_TYPICAL_UNIT, _LARGEST_OUTPUT = 2.0**7, 2.0**10, 2.0**20
_SMALLEST_HOURLY_COST, _LARGEST_PRICE = 2.0**9, 2.0**8
_LARGEST_PENALTY = 2.0**24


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
    length, others = float(np.mean(case.period_hours)), _other_prices(case)
    price = length * _typical_price(case, others)
    smallest_load = max(case.scale.power, power * _SMALLEST_PEAK)
    unit = min(max(1.0, price * power / _LARGEST_PRICE), price * smallest_load / _SMALLEST_HOURLY_COST / 2)
    # A penalty that is only there to forbid something must not push the real prices below the tolerances.
    dearest = min(length * max(others, default=0.0) * power / _LARGEST_PENALTY, price * power)
    return power_of_two(max(unit, dearest))


def _other_prices(case: Case) -> list[float]:
    """The size of each price, revenue and penalty that is not a unit's."""
    series = [case.shortage_cost, case.surplus_cost, *{line.overload_cost for line in case.lines}]
    series += [each.cost_linear for each in case.renewables]
    series += [each.cost_linear for each in case.links_in_force]
    series += [each.revenue for each in case.flexible_loads]
    series += [(each.shortfall_cost,) for each in case.reserves]
    series += [s.charge_cost + s.discharge_cost + s.spill_cost + s.level_cost for s in case.storage]
    return [size for each in series if (size := max((abs(p) for p in each if p < math.inf), default=0.0))]


def _typical_price(case: Case, others: list[float]) -> float:
    """The geometric mean over the cheapest units that cover the peak, so that idle dear ones do not count."""
    peak, offers = case.scale.power, []
    for unit in case.units:
        mw = min(max(unit.p_max, -unit.p_min), peak)
        fuels = fuels_by_period(unit, case.hours) or (fuel_of(unit),)
        if mw and (cost := sum(fuel.magnitude(min(unit.p_max, mw)) for fuel in fuels) / len(fuels)):
            offers.append((cost / mw, mw))
    for each in case.renewables:
        if any(each.cost_linear) and any(each.max_mw):
            offers.append((float(np.abs(each.cost_linear).mean()), max(each.max_mw)))
    if not offers:
        return float(np.median(others)) if others else case.scale.money / peak
    prices, sizes = np.transpose(sorted(offers))
    used = np.diff(np.minimum(np.cumsum(sizes), peak), prepend=0.0)
    return float(np.exp(np.average(np.log(prices), weights=used)))
