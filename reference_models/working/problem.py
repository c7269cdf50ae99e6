"""A whole case in working units."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from reference_models.working.grid import Grid
from reference_models.working.products import Product, products_of
from reference_models.working.resources import Resources, Stores, resources_of, stores_of
from reference_models.working.scaling import money_unit, power_unit
from reference_models.working.thermal import Thermal, thermal_of
from ucverify.model.arrays import Floats, Ints
from ucverify.model.case import Case
from ucverify.model.series import in_periods


@dataclass(frozen=True, kw_only=True)
class Problem:
    """Tables have the hour last. `case` is for names and rules: its figures are not in working units."""

    case: Case
    power: float  # MW in one working unit
    money: float  # dollars in one working unit
    units: tuple[Thermal, ...]
    buses: Ints  # of the units, then of the renewables
    renewable_min: Floats
    renewable_max: Floats
    loads: Floats  # by bus
    demand: Floats
    reserve: Floats
    grid: Grid
    lengths: Floats  # of the periods, in hours; a `Fuel` is by the hour, and every other price by the period
    resources: Resources
    stores: Stores
    products: tuple[Product, ...]

    @property
    def hours(self) -> int:
        return len(self.demand)

    @property
    def peak(self) -> float:
        """The largest demand, reserve or fixed load."""
        return self.case.scale.power / self.power

    @property
    def tolerance(self) -> float:
        """What the audit lets a constraint be missed by."""
        return self.case.scale.tolerance / self.power

    @property
    def negligible(self) -> float:
        """A constraint missed by no more counts as met. It is above round-off and far below the tolerance."""
        return self.tolerance / 100

    @property
    def holds_reserve(self) -> bool:
        """Whether each unit's reserve needs a variable."""
        return bool(self.products) or (self.case.rules.reserve != "capacity" and bool(self.reserve.any()))

    @property
    def ramps_limit_reserve(self) -> bool:
        """Whether output plus reserve must obey the ramp up and the limits of a first and a last on-hour."""
        return self.case.rules.reserve != "capacity"

    def by_unit(self, field: str) -> Floats:
        """A field of `Thermal`, by unit and hour."""
        table = np.zeros((len(self.units), self.hours))
        for row, unit in zip(table, self.units):
            row[:] = unit.by_period.get(field, getattr(unit, field))
        return table

    def with_units(self, units: Iterable[Thermal]) -> "Problem":
        return replace(self, units=tuple(units))

    def only_hours(self, first: int, end: int) -> "Problem":
        """What storage holds before them is left open, unless it is the case's initial level."""
        only = slice(first, end)
        series = ("renewable_min", "renewable_max", "loads", "demand", "reserve", "lengths")
        return replace(
            self,
            units=tuple(unit.only_hours(only) for unit in self.units),
            grid=self.grid.only_hours(only),
            resources=self.resources.only_hours(only),
            stores=self.stores.only_hours(first, end, self.resources),
            products=tuple(each.only_hours(only) for each in self.products),
            **{name: getattr(self, name)[..., only] for name in series},
        )


def problem_of(case: Case, largest_mw: float = 0.0) -> Problem:
    """`largest_mw` is the largest output to expect, if that is far above the demand."""
    power = power_unit(case, largest_mw)
    money = money_unit(case, power)
    return Problem(
        case=case,
        power=power,
        money=money,
        units=tuple(thermal_of(unit, case.rules, power, money, case.hours) for unit in case.units),
        buses=case.generator_buses(),
        renewable_min=np.reshape([each.min_mw for each in case.renewables], (-1, case.hours)) / power,
        renewable_max=np.reshape([each.max_mw for each in case.renewables], (-1, case.hours)) / power,
        loads=case.bus_loads() / power,
        demand=np.array(case.demand) / power,
        reserve=np.array(case.reserve) / power,
        grid=Grid(case, power, money),
        lengths=in_periods(case.period_hours, case.hours),
        resources=resources_of(case, power, money),
        stores=stores_of(case, power),
        products=products_of(case, power, money),
    )
