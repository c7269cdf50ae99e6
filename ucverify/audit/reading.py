"""The case as the audit reads it: from the raw fields, with none of the helpers that the solvers share."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ucverify.audit.losses import LossFormula
from ucverify.audit.power_flow import PowerFlow
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case


class Reading:
    def __init__(self, case: Case, grid: PowerFlow | None = None) -> None:
        network = case.network if case.rules.network else None
        generators = case.units + case.renewables
        self.case, self.hours = case, len(case.demand)
        self.lines = network.lines if network else ()
        self.buses = [bus.name for bus in network.buses] if network else ["system"]
        position = {name: at for at, name in enumerate(self.buses)}
        self.bus_of = np.array([position[str(each.bus)] if network else 0 for each in generators])
        self.base_mva = network.base_mva if network else 100.0
        self.grid = grid or PowerFlow(case, position, self.lines, self.base_mva)
        self.losses = LossFormula(case)
        self.loads = np.array([case.demand])
        if network:
            shared = np.array(case.demand) - math.fsum(bus.load_mw for bus in network.buses)
            shares = math.fsum(bus.load_share for bus in network.buses) or 1.0
            self.loads = np.array([bus.load_mw + shared * (bus.load_share / shares) for bus in network.buses])

    def at_buses(self, by_generator: Floats) -> Floats:
        sums = np.zeros((len(self.buses), by_generator.shape[1]))
        np.add.at(sums, self.bus_of, by_generator)
        return sums

    def injections(self, output: Floats) -> Floats:
        """Generation less load, bus by hour."""
        return self.at_buses(output) - self.loads

    def ratings_at_buses(self) -> Floats:
        """The most that the lines of each bus can carry together, as a column."""
        ratings = np.array([line.limit_mw for line in self.lines], dtype=float)
        return (abs(self.grid.incidence).T @ ratings)[:, None]

    def island_names(self) -> list[tuple[str, str]]:
        """For each island: its name as an element, and the words that place a message there."""
        firsts = [self.buses[at] for at in np.unique(self.grid.island, return_index=True)[1]]
        return [(bus, f" on the island of bus {bus}") for bus in firsts] if firsts[1:] else [("system", "")]


_latest: list[Reading] = []


def reading_of(case: Case) -> Reading:
    """Keeps the latest one, since studies audit many schedules on one network."""
    known = _latest[0] if _latest else None
    if known and known.case is case:
        return known
    same_grid = known and (known.case.network, known.case.rules) == (case.network, case.rules)
    reading = Reading(case, known.grid if known and same_grid else None)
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
        return self.reading.grid.solve(self.injections)
