"""Makes children with the market. A breeder has its own memory and random numbers, and so its own thread."""

from collections.abc import Callable
from copy import copy

import numpy as np

from ucverify.ga.market.auction import Auction
from ucverify.ga.market.state import new_market
from ucverify.ga.memetic.offspring import OffspringBuilder
from ucverify.ga.memetic.population import Individual, Population
from ucverify.ga.memetic.state import work_done
from ucverify.ga.problem import WorkingProblem
from ucverify.ga.random_numbers import seed_kernels
from ucverify.model.arrays import Bools, Floats

_SEED_ROUNDS, _CHILD_ROUNDS = 120, 60
_POLISHING_WORK = 1.2e5  # for each gene
_LEAST_WORK = 200_000  # for a child, even one that needs no dispatch


class Breeder:
    def __init__(
        self, problem: WorkingProblem, builder: OffspringBuilder, rng: np.random.Generator, *, ring: bool
    ) -> None:
        self._rng, self._ring, self._builder = rng, ring, builder.twin(rng)
        self._stop = builder.search.stop
        self.auction = Auction(new_market(problem, builder.search.tables, self._stop), builder.price_scale)
        operators = (
            self._cross,
            self._polish,
            self._reopen_hours,
            self._reopen_units,
            self._reopen_differences,
        )
        self._spent: dict[Callable[[Population], Individual | None], int] = dict.fromkeys(operators, 0)
        self._prices: Floats | None = None
        self._mutation_rate = 0.0

    @property
    def work(self) -> int:
        return work_done(self._builder.search) + int(self.auction.market.work[0])

    def seed(self) -> list[Individual]:
        """A starting individual, unless the search is stopped or some unit has no allowed row."""
        self._seed_this_thread()
        child = self._auctioned(0.03 * 5 ** self._rng.random(), _SEED_ROUNDS, None)
        return [child] if child else []

    def breed(self, parents: Population, work: float, mutation_rate: float) -> list[Individual]:
        """A copy of the population after so much work. Every operator gets an equal share in the long run."""
        self._seed_this_thread()
        population, until, self._mutation_rate = copy(parents), self.work + work, mutation_rate
        while (before := self.work) < until and not self._stop[0]:
            operator = min(self._spent, key=self._spent.__getitem__)
            if child := operator(population):
                population.admit(child)
            self.auction.market.work[0] += _LEAST_WORK
            self._spent[operator] += self.work - before
        return population.members

    def _seed_this_thread(self) -> None:
        seed_kernels(int(self._rng.integers(2**32)))

    def _cross(self, population: Population) -> Individual | None:
        on = population.breed(self._rng, ring=self._ring)
        return None if population.has(on) else self._builder.load(on)

    def _polish(self, population: Population) -> Individual | None:
        is_crossed = self._rng.random() < 0.5
        on = population.breed(self._rng, ring=self._ring) if is_crossed else population.parents(self._rng)[0]
        return self._builder.polish(on, self._mutation_rate, _POLISHING_WORK * on.size)

    def _reopen_hours(self, population: Population) -> Individual | None:
        on = population.parents(self._rng)[0]
        hours = on.shape[1]
        length = 4 + int(self._rng.integers(np.clip(hours // 2 - 4, 1, 24)))
        since_first = np.arange(hours) - self._rng.integers(hours) + length // 2
        return self._reopened(on, np.broadcast_to((since_first >= 0) & (since_first < length), on.shape))

    def _reopen_units(self, population: Population) -> Individual | None:
        on = population.parents(self._rng)[0]
        return self._reopened(on, self._some_rows(on, self._rng.uniform(0.1, 0.5)))

    def _reopen_differences(self, population: Population) -> Individual | None:
        on, other = population.parents(self._rng)
        return self._reopened(on, (on != other) | self._some_rows(on, 0.1))

    def _some_rows(self, on: Bools, share: float) -> Bools:
        return np.broadcast_to(self._rng.random((len(on), 1)) < share, on.shape)

    def _reopened(self, on: Bools, is_free: Bools) -> Individual | None:
        return self._auctioned(0.05 * 20 ** self._rng.random(), _CHILD_ROUNDS, (on, is_free))

    def _auctioned(
        self, stiffness: float, rounds: int, parent: tuple[Bools, Bools] | None
    ) -> Individual | None:
        if self._prices is None:
            self._prices = self.auction.settled_prices(self._builder.search.tables.needs["price"])
        child = None
        for on in self.auction.commitments(self._prices, stiffness, rounds, parent):
            if self._stop[0]:
                break
            child = self._builder.load(on)
            if child is None or child.feasible:
                break
        return child
