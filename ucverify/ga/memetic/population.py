"""The population, and crossover between its members."""

import math
from typing import NamedTuple

import numpy as np

from ucverify.model.arrays import Bools, Floats, Ints


class Individual(NamedTuple):
    """`cost` includes penalties when not `feasible`."""

    on: Bools
    output: Floats
    cost: float
    feasible: bool

    @property
    def rank(self) -> tuple[bool, float]:
        return not self.feasible, self.cost

    def ties(self, other: "Individual") -> bool:
        """Equal but for the accuracy of the dispatch."""
        return self.feasible == other.feasible and math.isclose(
            self.cost, other.cost, rel_tol=1e-8 if self.feasible else 1e-4
        )

    def beats(self, other: "Individual") -> bool:
        return self.rank < other.rank and not self.ties(other)


class Population:
    def __init__(self, kinds: Ints, size: int) -> None:
        self._kinds, self._size = kinds, size
        self.members: list[Individual] = []

    def _aligned(self, on: Bools) -> Bools:
        """Identical units in a standard order, so that equal commitments look equal and parents line up."""
        aligned = np.empty_like(on)
        aligned[np.argsort(self._kinds, kind="stable")] = on[
            np.lexsort((*on.T[::-1], on.sum(axis=1), self._kinds))
        ]
        return aligned

    def admit(self, child: Individual) -> None:
        """A full population drops its worst member; a duplicate only ever replaces its duplicate."""
        pattern = self._aligned(child.on)
        duplicates = [member for member in self.members if (self._aligned(member.on) == pattern).all()]
        others = [
            member for member in self.members if all(member is not duplicate for duplicate in duplicates)
        ]
        self.members = sorted(
            [*others, min([*duplicates, child], key=lambda each: each.rank)], key=lambda each: each.rank
        )[: self._size]

    def homogeneity(self) -> float:
        """The share of hours in which the other members commit just what the best one does."""
        best, *others = (self._aligned(member.on) for member in self.members)
        return float(np.mean([(other == best).all(axis=0) for other in others])) if others else 1.0

    def has(self, on: Bools) -> bool:
        pattern = self._aligned(on)
        return any((self._aligned(member.on) == pattern).all() for member in self.members)

    def parents(self, rng: np.random.Generator) -> tuple[Bools, Bools]:
        """Two commitments by roulette, the better one first."""
        slots = np.arange(len(self.members), 0, -1.0)
        chosen = rng.choice(len(slots), 2, replace=len(slots) < 2, p=slots / slots.sum())
        first, second = (self._aligned(self.members[at].on) for at in sorted(chosen))
        return first, second

    def breed(self, rng: np.random.Generator, *, ring: bool) -> Bools:
        """Ring crossover takes an arc of hours from the second parent; the classical one cuts the genes
        once.
        """
        first, second = self.parents(rng)
        if not ring:
            return np.where(
                np.arange(first.size).reshape(first.shape) < rng.integers(first.size), first, second
            )
        hours = first.shape[1]
        return np.where(
            (np.arange(hours) - rng.integers(hours)) % hours <= rng.integers(max(hours // 2, 1)),
            second,
            first,
        )
