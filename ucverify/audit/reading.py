"""The case as the audit reads it: from the raw fields, with none of the helpers that the solvers share."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ucverify.audit.by_period import spread, table
from ucverify.audit.factors import Factors
from ucverify.audit.losses import LossFormula
from ucverify.audit.resources import groups_of, links_of, rows_of_kind
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.network import Bus


class Reading:
    """`bus_of` and `sign` run over the rows of a schedule, and `rows` says where each kind of them lies."""

    def __init__(self, case: Case, factors: Factors | None = None) -> None:
        network = case.network if case.rules.network else None
        self.case, self.hours = case, len(case.demand)
        self.period_hours = spread(case.period_hours, self.hours)
        self.lines = network.lines if network else ()
        self.buses = [bus.name for bus in network.buses] if network else ["system"]
        position = {name: at for at, name in enumerate(self.buses)}
        self.base_mva = network.base_mva if network else 100.0
        self.factors = factors or Factors(case, position, self.lines, self.base_mva)
        self.grid = self.factors.grid
        self.losses = LossFormula(case)
        self.loads = _loads(case, network.buses) if network else np.array([case.demand])
        self.groups = groups_of(case, self.buses, self.loads)
        self.rows = rows_of_kind(self.groups, len(case.units))
        places = [*(unit.bus for unit in case.units), *(bus for each in self.groups for bus in each.buses)]
        self.bus_of = np.array([position[str(bus)] if network else 0 for bus in places])
        self.sign = np.array(
            [1.0] * len(case.units) + [each.sign for each in self.groups for _ in each.names]
        )
        self._far_ends = np.array([position[link.to_bus] for link in links_of(case)], dtype=int)
        self._efficiencies = table(links_of(case), "efficiency", self.hours)

    def at_buses(self, output: Floats) -> Floats:
        """What the rows of a schedule give to each bus."""
        return self._summed(self.sign[:, None] * output, self._efficiencies * output[self.rows["link"]])

    def _summed(self, by_row: Floats, at_far_ends: Floats) -> Floats:
        sums = np.zeros((len(self.buses), by_row.shape[1]))
        np.add.at(sums, self.bus_of, by_row)
        np.add.at(sums, self._far_ends, at_far_ends)
        return sums

    def injections(self, output: Floats) -> Floats:
        """Generation less load, bus by hour."""
        return self.at_buses(output) - self.loads

    def injection_range(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """The least and the most at each bus, when every row lies between these limits."""
        own = np.sort([self.sign[:, None] * low, self.sign[:, None] * high], axis=0)
        far = np.sort([self._efficiencies * each[self.rows["link"]] for each in (low, high)], axis=0)
        least, most = (self._summed(*ends) - self.loads for ends in zip(own, far))
        return least, most

    def by_row(self, by_bus: Floats, hour: int) -> Floats:
        """Turns weights on the buses' injections into weights on the rows."""
        weights = self.sign * by_bus[self.bus_of]
        weights[self.rows["link"]] += self._efficiencies[:, hour] * by_bus[self._far_ends]
        return weights

    def ratings_at_buses(self) -> Floats:
        """The most that the lines of each bus can carry together, as a column."""
        ratings = np.array(
            [
                np.inf
                if self.factors.cuts_off or min(line.overload_cost) < np.inf
                else max(line.limits_mw or (line.limit_mw,))
                for line in self.lines
            ]
        )
        return (abs(self.grid.incidence).T @ ratings)[:, None]

    def island_names(self) -> list[tuple[str, str]]:
        """For each island: its name as an element, and the words that place a message there."""
        firsts = [self.buses[at] for at in np.unique(self.grid.island, return_index=True)[1]]
        return [(bus, f" on the island of bus {bus}") for bus in firsts] if firsts[1:] else [("system", "")]


def _loads(case: Case, buses: tuple[Bus, ...]) -> Floats:
    own = [bus.load_mw + spread(bus.loads_mw or (0.0,), len(case.demand)) for bus in buses]
    shared = np.array(case.demand) - [math.fsum(column) for column in np.transpose(own)]
    shares = math.fsum(bus.load_share for bus in buses) or 1.0
    return np.array([load + shared * (bus.load_share / shares) for load, bus in zip(own, buses)])


_latest: list[Reading] = []


def reading_of(case: Case) -> Reading:
    """Keeps the latest one, since studies audit many schedules on one network."""
    known = _latest[0] if _latest else None
    if known and known.case is case:
        return known
    same_grid = known and (known.case.network, known.case.rules) == (case.network, case.rules)
    reading = Reading(case, known.factors if known and same_grid else None)
    _latest[:] = [reading]
    return reading


@dataclass(frozen=True)
class Operation:
    """A schedule on a case: what every family of constraints is given."""

    reading: Reading
    on: Bools
    output: Floats

    @property
    def case(self) -> Case:
        return self.reading.case

    @cached_property
    def losses(self) -> Floats:
        return self.reading.losses.loss(self.output)

    @cached_property
    def injections(self) -> Floats:
        """A case with losses has a single bus, where they count as load."""
        return self.reading.injections(self.output) - self.losses

    @cached_property
    def flows_and_angles(self) -> tuple[Floats, Floats]:
        return self.reading.factors.flows_and_angles(self.injections)
