"""A unit-commitment problem with the rules in force."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ucverify.model.arrays import Floats, Ints
from ucverify.model.errors import refuse_faults
from ucverify.model.features import features_of
from ucverify.model.losses import Losses
from ucverify.model.network import Line, Network
from ucverify.model.rules import Rules, changed_rules, fitted_rules
from ucverify.model.scale import Scale, scale_of
from ucverify.model.unit import Renewable, Unit

MAX_HOURS = 8_784
MAX_GENERATORS = 20_000
MAX_GENERATOR_HOURS = 5_000_000


def size_fault(generators: int, hours: int) -> str | None:
    """Why a case of this size is refused, if it is."""
    if hours > MAX_HOURS or generators > MAX_GENERATORS or generators * hours > MAX_GENERATOR_HOURS:
        return (
            f"{generators:,} generators over {hours:,} hours is too large: "
            f"the limits are {MAX_HOURS:,} hours, "
            f"{MAX_GENERATORS:,} generators and {MAX_GENERATOR_HOURS:,} generator-hours"
        )
    return None


@dataclass(frozen=True, kw_only=True)
class Case:
    """Units, hourly demand and reserve in MW, and optionally renewables, and a network or losses."""

    name: str = "case"
    units: tuple[Unit, ...]
    demand: tuple[float, ...]
    reserve: tuple[float, ...] = ()
    renewables: tuple[Renewable, ...] = ()
    network: Network | None = None
    losses: Losses | None = None
    rules: Rules = field(default_factory=Rules)
    title: str = ""
    source: str = ""
    notes: tuple[str, ...] = field(default=(), compare=False, repr=False)  # how its files were read

    def __post_init__(self) -> None:
        object.__setattr__(self, "units", tuple(self.units))
        object.__setattr__(self, "renewables", tuple(self.renewables))
        object.__setattr__(self, "demand", tuple(map(float, self.demand)))
        object.__setattr__(self, "reserve", tuple(map(float, self.reserve)) or (0.0,) * self.hours)
        object.__setattr__(self, "notes", tuple(self.notes))
        object.__setattr__(self, "rules", fitted_rules(self.rules, has_network=self.network is not None))
        refuse_faults(f"case {self.name}", [*self._faults(), *self._network_faults()])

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
        """The rows of a schedule: the units, then the renewables."""
        return self.units + self.renewables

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
        fixed = np.array([bus.load_mw for bus in self.network.buses], dtype=float)
        shares = np.array([bus.load_share for bus in self.network.buses], dtype=float)
        return fixed[:, None] + np.outer(shares / (shares.sum() or 1.0), demand - fixed.sum())

    def _faults(self) -> Iterator[tuple[str, str]]:
        if not self.units:
            yield "units", "there is no unit"
        if not self.demand:
            yield "demand", "there is no hour"
        if fault := size_fault(len(self.generators), self.hours):
            yield "size", fault
        for name, count in Counter(each.name for each in self.generators).items():
            if count > 1:
                yield "units", f"the name '{name}' appears {count} times"
        if len(self.reserve) != self.hours:
            yield "reserve", f"has {len(self.reserve)} hours where the demand has {self.hours}"
        for hour, (demand, reserve) in enumerate(zip(self.demand, self.reserve), 1):
            if not math.isfinite(demand):
                yield "demand", f"{demand} in hour {hour} is not a finite number"
            if not 0 <= reserve < math.inf:
                yield "reserve", f"{reserve} in hour {hour} is negative or not finite"
        for renewable in self.renewables:
            if not len(renewable.min_mw) == len(renewable.max_mw) == self.hours:
                yield "renewables", f"{renewable.name} needs limits for exactly {self.hours} hours"
        if self.losses and len(self.losses.b) != len(self.units):
            yield "losses", f"B has {len(self.losses.b)} rows, but there are {len(self.units)} units"

    def _network_faults(self) -> Iterator[tuple[str, str]]:
        if not (self.network and self.rules.network):
            return
        if self.losses:
            yield "losses", "a loss matrix stands for the network; drop one of them, or give --no-network"
        for each in self.generators:
            if each.bus not in self.bus_index:
                yield "units", f"{each.name} stands at unknown bus {each.bus}"
        fixed = sum(bus.load_mw for bus in self.network.buses)
        shares = sum(bus.load_share for bus in self.network.buses)
        if shares <= 0 and any(abs(demand - fixed) > 0.1 * self.scale.tolerance for demand in self.demand):
            yield "network", "the load shares must have a positive sum"
