"""The way in. Nothing here changes after it is built, so threads may share it."""

import numpy as np

from ucverify.ga.fitness.outputs.breaches import Breaches
from ucverify.ga.fitness.outputs.costs import Costs
from ucverify.ga.fitness.outputs.mending import mended
from ucverify.ga.fitness.outputs.plant import Plant
from ucverify.model.arrays import Floats
from ucverify.model.case import Case

_BATCH_CELLS = 30_000  # a batch's arrays stay in the processor's cache
_REPAIR_CELLS = 1_000_000  # a repair takes one hour at a time


class Appraiser:
    def __init__(self, case: Case) -> None:
        self._plant = Plant(case)
        self._costs, self._breaches = Costs(self._plant), Breaches(self._plant)
        self.above_any_cost = self._costs.above_any_cost()
        self._hour_in_mw = case.scale.power / len(case.units)
        self._cells = max(len(case.generators), len(case.lines)) * case.hours

    def assess(self, population: Floats) -> tuple[Floats, Floats]:
        """The cost and the violation of each individual."""
        cost, violation = np.zeros((2, len(population)))
        for batch in self._batches(len(population), _BATCH_CELLS):
            mw = population[batch]
            on = self._plant.running(mw)
            switching, hours_missed = self._costs.switching(on)
            cost[batch] = self._costs.fuel(mw, on) + switching
            violation[batch] = self._breaches.total(mw, on) + hours_missed * self._hour_in_mw
        return cost, violation

    def repaired(self, population: Floats) -> Floats:
        copy, broken = population.copy(), np.flatnonzero(self.assess(population)[1])
        for batch in self._batches(len(broken), _REPAIR_CELLS):
            copy[broken[batch]] = mended(self._plant, population[broken[batch]])
        return copy

    def _batches(self, count: int, cells: int) -> list[slice]:
        size = max(cells // self._cells, 1)
        return [slice(first, first + size) for first in range(0, count, size)]
