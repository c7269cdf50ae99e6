"""How large a case is, so that a tolerance means the same in kW as in GW, and in rupiah as in dollars.

This defines tolerances only. Each witness chooses the units that it solves in by itself.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from ucverify.model.case import Case
    from ucverify.model.unit import Unit


class Scale(NamedTuple):
    power: float  # the peak demand
    money: float  # what the cheapest unit that costs anything spends in an hour near that demand

    @property
    def tolerance(self) -> float:
        """MW that a solver's answer may miss a constraint by: 1e-5 for a peak of 10 to 100,000 MW."""
        return min(max(1e-5, self.power / 1e10), self.power / 1e6)

    @property
    def round_off(self) -> float:
        """MW by which sums that are equal in decimals may differ in floating point."""
        return max(1e-4 * self.tolerance, 1e-12 * self.power)

    @property
    def least_cost(self) -> float:
        """A smaller bound divides a gap as this much, so that a case that costs nothing has a gap too."""
        return 1e-2 * self.money


def scale_of(case: "Case") -> Scale:
    buses = case.network.buses if case.network else ()
    bus_loads = [abs(mw) for bus in buses for mw in (bus.load_mw, *bus.loads_mw)]
    limits = [abs(limit) for unit in case.units for limit in (unit.p_min, unit.p_max)]
    power = max(*map(abs, case.demand), *case.reserve, *bus_loads) or min(
        (limit for limit in limits if 0 < limit < math.inf), default=1.0
    )
    return Scale(power, min(filter(None, (_hourly_cost(unit, power) for unit in case.units)), default=1.0))


def _hourly_cost(unit: "Unit", power: float) -> float:
    mw = min(max(abs(unit.p_min), abs(unit.p_max)), power)
    fuel = (unit.cost_quadratic * mw + abs(unit.cost_linear)) * mw + abs(unit.cost_fixed)
    if unit.cost_points:
        fuel = min(filter(None, (abs(cost) for _, cost in unit.cost_points)), default=0.0)
    categories = (cost for _, cost in unit.start_categories)
    return fuel or max(
        unit.start_cost,
        unit.cooling_cost,
        unit.hot_start_cost,
        unit.cold_start_cost,
        unit.stop_cost,
        *categories,
    )


def forgiven_mw(case: "Case") -> list[float]:
    """What a printed table may miss a constraint by in each hour, beyond what its rounding explains."""
    return [max(min(0.1, 1e-4 * abs(demand)), case.scale.tolerance) for demand in case.demand]
