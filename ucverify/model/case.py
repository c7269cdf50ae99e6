"""A unit-commitment problem with the rules in force."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ucverify.model.arrays import Floats, Ints
from ucverify.model.case_faults import faults_of
from ucverify.model.errors import refuse_faults
from ucverify.model.feature_table import features_of
from ucverify.model.losses import Losses
from ucverify.model.network import Line, Network
from ucverify.model.reserves import ReserveProduct
from ucverify.model.resources import FlexibleLoad, Link, Storage
from ucverify.model.rows import Rows, rows_of
from ucverify.model.rules import Rules, changed_rules, fitted_rules
from ucverify.model.scale import Scale, scale_of
from ucverify.model.series import Series, in_periods, make_series
from ucverify.model.unit import Renewable, Unit


@dataclass(frozen=True, kw_only=True)
class Case:
    """Units, and demand and reserve in MW for each period; everything else is optional.

    A period lasts `period_hours`. Costs by the hour and stored energy follow its length; minimum times, ramps
    and all else that is named in hours count in periods.
    """

    name: str = "case"
    units: tuple[Unit, ...]
    demand: tuple[float, ...]
    reserve: tuple[float, ...] = ()
    renewables: tuple[Renewable, ...] = ()
    network: Network | None = None
    losses: Losses | None = None
    period_hours: Series = (1.0,)
    storage: tuple[Storage, ...] = ()
    links: tuple[Link, ...] = ()
    flexible_loads: tuple[FlexibleLoad, ...] = ()
    reserves: tuple[ReserveProduct, ...] = ()
    shortage_cost: Series = (math.inf,)  # $/MWh of load shed at a bus; infinite forbids it
    surplus_cost: Series = (math.inf,)  # $/MWh of generation thrown away there
    rules: Rules = field(default_factory=Rules)
    title: str = ""
    source: str = ""
    notes: tuple[str, ...] = field(default=(), compare=False, repr=False)  # how its files were read

    def __post_init__(self) -> None:
        make_series(self)
        for name in ("units", "renewables", "storage", "links", "flexible_loads", "reserves", "notes"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        object.__setattr__(self, "demand", tuple(map(float, self.demand)))
        object.__setattr__(self, "reserve", tuple(map(float, self.reserve)) or (0.0,) * self.hours)
        object.__setattr__(self, "rules", fitted_rules(self.rules, has_network=self.network is not None))
        refuse_faults(f"case {self.name}", faults_of(self))

    @property
    def hours(self) -> int:
        return len(self.demand)

    def with_rules(self, **rules: Any) -> "Case":
        """The same case under other rules. A value of None leaves that rule as it is."""
        changed = changed_rules(self.rules, rules)
        return (
            self
            if changed == self.rules and type(changed) is type(self.rules)
            else replace(self, rules=changed)
        )

    @cached_property
    def features(self) -> frozenset[str]:
        """The names of the parts of the model that this case uses."""
        return features_of(self)

    @cached_property
    def scale(self) -> Scale:
        return scale_of(self)

    @property
    def generators(self) -> tuple[Unit | Renewable, ...]:
        """The first rows of a schedule: the units, then the renewables."""
        return self.units + self.renewables

    @cached_property
    def rows(self) -> Rows:
        return rows_of(self)

    @property
    def links_in_force(self) -> tuple[Link, ...]:
        """None on a single bus."""
        return self.links if self.network and self.rules.network else ()

    @property
    def lines(self) -> tuple[Line, ...]:
        """The lines in force: none on a single bus."""
        return self.network.lines if self.network and self.rules.network else ()

    @property
    def base_mva(self) -> float:
        return self.network.base_mva if self.network else 100.0

    @cached_property
    def bus_index(self) -> dict[str, int]:
        """The position of each bus in force."""
        if self.network and self.rules.network:
            return {bus.name: position for position, bus in enumerate(self.network.buses)}
        return {"system": 0}

    def generator_buses(self) -> Ints:
        """The position of each generator's bus."""
        return np.array(
            [self.bus_index[str(each.bus)] if self.rules.network else 0 for each in self.generators]
        )

    def bus_loads(self) -> Floats:
        """MW of load, bus by hour."""
        demand = np.array(self.demand)
        if not (self.network and self.rules.network):
            return demand[None, :]
        fixed = np.array(
            [bus.load_mw + in_periods(bus.loads_mw, self.hours, 0.0) for bus in self.network.buses]
        )
        shares = np.array([bus.load_share for bus in self.network.buses], dtype=float)
        return fixed + np.outer(shares / (shares.sum() or 1.0), demand - fixed.sum(axis=0))
