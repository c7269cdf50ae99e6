"""One generation: roulette, ring crossover and ring mutation (6.2.4 to 6.2.6)."""

import numpy as np

from ucverify.ga.random_numbers import random_below, uniform
from ucverify.ga.ring import mutate_arc, swap_arcs
from ucverify.ga.thesis.fitness import Evaluator, evaluate
from ucverify.jit.decorators import entry_kernel
from ucverify.model.arrays import Bools, Floats


def spin_roulette(rng: np.random.Generator, ranked: Bools, count: int) -> Bools:
    """Copies of `count` individuals. Slots shrink in equal steps from the best to the worst."""
    slots = np.arange(len(ranked), 0, -1).cumsum()
    return ranked[np.searchsorted(slots, rng.random(count) * slots[-1])]


@entry_kernel
def vary(children: Bools, crossover_rate: float, mutation_rate: float) -> None:
    count, units, hours = children.shape
    longest_arc = max(hours // 2, 1)
    for child in range(0, count - 1, 2):
        if uniform() < crossover_rate:
            one, other = children[child, random_below(units)], children[child + 1, random_below(units)]
            swap_arcs(one, random_below(hours), other, random_below(hours), 1 + random_below(longest_arc))
    for child in range(count):
        if uniform() < mutation_rate:
            mutate_arc(
                children[child, random_below(units)], random_below(hours), 1 + random_below(longest_arc)
            )


@entry_kernel
def score(evaluator: Evaluator, individuals: Bools, scores: Floats, running: Bools) -> None:
    for at in range(len(individuals)):
        scores[at, 0], scores[at, 1] = evaluate(evaluator, individuals[at], running)
