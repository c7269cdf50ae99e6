"""The search for large cases and slow ramps: two breeders take turns of equal work on one population.

They meet only between turns, so the answer is the same whether they run side by side or one after the other.
"""

from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from copy import copy
from functools import partial

import numpy as np

from ucverify.ga.adaptation import MutationRate
from ucverify.ga.control import Control
from ucverify.ga.cores import free_cores
from ucverify.ga.memetic import parameters
from ucverify.ga.memetic.breeder import Breeder
from ucverify.ga.memetic.offspring import OffspringBuilder
from ucverify.ga.memetic.parameters import Switches
from ucverify.ga.memetic.population import Individual, Population
from ucverify.ga.memetic.state import Search
from ucverify.ga.problem import WorkingProblem


def suits_market(search: Search) -> bool:
    """Whether single moves are too many, or need too long a dispatch each."""
    units, hours = search.system.generators[: len(search.tables.units)], len(search.tables.needs)
    spans = units["p_max"] - units["p_min"]
    is_slow = spans > parameters.SLOW_RAMP_HOURS * np.minimum(units["ramp_up"], units["ramp_down"])
    has_slow_ramps = hours > 2 * parameters.SLOW_RAMP_HOURS and spans[is_slow].sum() > spans.sum() / 2
    return len(units) * hours >= (parameters.SLOW_MARKET_GENES if has_slow_ramps else parameters.MARKET_GENES)


class MarketEvolution:
    def __init__(
        self,
        problem: WorkingProblem,
        builder: OffspringBuilder,
        switches: Switches,
        control: Control,
        rate: MutationRate,
    ) -> None:
        self._control, self._switches, self._rate, self._money = control, switches, rate, problem.money
        self._breeders = [
            Breeder(problem, builder, rng, ring=switches.ring)
            for rng in control.rng.spawn(parameters.BREEDERS)
        ]
        self._kinds = builder.search.tables.units["kind"]
        self._genes = len(self._kinds) * problem.case.hours
        self._best: Individual | None = None
        self.generation = 0

    def warm_up(self) -> None:
        self._breeders[0].auction.warm_up()

    def run(self) -> Individual | None:
        """The best feasible individual. Gives up if the first epoch has none."""
        with ThreadPoolExecutor(min(free_cores(), len(self._breeders))) as pool:
            population, confirmations = self._epoch(pool), 0
            while self._best and confirmations < parameters.MARKET_CONFIRMATIONS and not self._must_end():
                incumbent, population = self._best, self._epoch(pool)
                if population.members and population.members[0].ties(incumbent):
                    confirmations += 1
                    continue
                population.admit(incumbent)
                self._evolve(pool, population)
                confirmations *= not self._best.beats(incumbent)
        return self._best

    def _must_end(self) -> bool:
        work = sum(breeder.work for breeder in self._breeders)
        return bool(self._control.stop[0]) or work > parameters.market_budget(self._genes)

    def _epoch(self, pool: Executor) -> Population:
        population = Population(self._kinds, parameters.MARKET_POPULATION)
        for _ in range(parameters.MARKET_POPULATION // len(self._breeders)):
            if not self._must_end():
                self._turn(pool, population, Breeder.seed)
        self._evolve(pool, population)
        return population

    def _evolve(self, pool: Executor, population: Population) -> None:
        stalled, work = 0, parameters.TURN_WORK * self._genes
        while population.members and stalled < parameters.STALLED_GENERATIONS and not self._must_end():
            best_before = population.members[0]
            self._rate.advance(population.homogeneity() if self._switches.adaptive else None)
            breed = partial(
                Breeder.breed, parents=copy(population), work=work, mutation_rate=self._rate.value
            )
            self._turn(pool, population, breed)
            stalled = 0 if population.members[0].beats(best_before) else stalled + 1

    def _turn(
        self, pool: Executor, population: Population, task: Callable[[Breeder], list[Individual]]
    ) -> None:
        for children in pool.map(task, self._breeders):
            self.generation += 1
            for child in children:
                population.admit(child)
                if child.feasible and (self._best is None or child.cost < self._best.cost):
                    self._best = child
            cost = self._best.cost * self._money if self._best else None
            self._control.record(self.generation, cost, self._rate.value)
