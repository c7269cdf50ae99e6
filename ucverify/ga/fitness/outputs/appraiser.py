"""The way in. Nothing here changes after it is built, so threads may share it."""

import math

import numpy as np

from ucverify.ga.fitness.outputs.breaches import Breaches
from ucverify.ga.fitness.outputs.costs import Costs
from ucverify.ga.fitness.outputs.mending import Mender
from ucverify.ga.fitness.outputs.plant import Plant
from ucverify.ga.fitness.outputs.reserves import Reserves
from ucverify.model.arrays import Floats
from ucverify.model.case import Case

_BATCH_CELLS = 30_000  # a batch's arrays stay in the processor's cache
_REPAIR_CELLS = 1_000_000  # a repair takes one hour at a time


class Appraiser:
    def __init__(self, case: Case) -> None:
        self._plant = Plant(case)
        reserves = Reserves(self._plant)
        self._costs, self._breaches = Costs(self._plant), Breaches(self._plant, reserves)
        self._mender = Mender(self._plant, reserves.hard_mw)
        dearest, largest = self._costs.extremes()
        dearest += self._breaches.most_penalty(largest)
        self.above_any_cost = 10.0 ** math.ceil(math.log10(2 * max(dearest, case.scale.money)))
        self._hour_in_mw = case.scale.power / len(case.units)
        self._cells = max(len(case.rows.names), len(case.lines)) * case.hours

    def assess(self, population: Floats) -> tuple[Floats, Floats]:
        """The cost and the violation of each individual."""
        cost, violation = np.zeros((2, len(population)))
        for batch in self._batches(len(population), _BATCH_CELLS):
            mw = population[batch]
            on = self._plant.running(mw[:, : self._plant.generators])
            switching, hours_missed = self._costs.switching(on)
            breach, penalty = self._breaches.judge(mw, on)
            cost[batch] = self._costs.running(mw, on) + switching + penalty
            violation[batch] = breach + hours_missed * self._hour_in_mw
        return cost, violation

    def repaired(self, population: Floats) -> Floats:
        copy, broken = population.copy(), np.flatnonzero(self.assess(population)[1])
        for batch in self._batches(len(broken), _REPAIR_CELLS):
            copy[broken[batch]] = self._mender.mended(population[broken[batch]])
        return copy

    def _batches(self, count: int, cells: int) -> list[slice]:
        size = max(cells // self._cells, 1)
        return [slice(first, first + size) for first in range(0, count, size)]
