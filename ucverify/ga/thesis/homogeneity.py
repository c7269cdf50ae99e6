"""Readings of the "degree of homogeneity" of 6.2.7, which the thesis does not define.

Each takes the population and its scores, best first, and gives a share from 0 to 1.
"""

from collections import Counter
from collections.abc import Callable

from ucverify.model.arrays import Bools, Floats


def _genes(ranked: Bools, _: Floats) -> float:
    """Of all genes, those that equal the best individual's."""
    return float((ranked == ranked[0]).mean())


def _pairs(ranked: Bools, _: Floats) -> float:
    """Of the genes of two individuals, those that agree, on average over all pairs."""
    size, on = len(ranked), ranked.sum(axis=0)
    return float(1 - (2 * on * (size - on)).mean() / (size * (size - 1)))


def _unanimous(ranked: Bools, _: Floats) -> float:
    """Of the unit-hours, those on which every individual agrees."""
    return float((ranked == ranked[0]).all(axis=0).mean())


def _copies(ranked: Bools, _: Floats) -> float:
    """Of the individuals, the copies of the commonest."""
    return max(Counter(each.tobytes() for each in ranked).values()) / len(ranked)


def _fitness(_: Bools, scores: Floats) -> float:
    """Of the individuals, those with the commonest fitness. (6.2) counts only the broken constraints."""
    fitness = Counter((broken, 0.0 if broken else cost) for broken, cost in scores.tolist())
    return max(fitness.values()) / len(scores)


MEASURES: dict[str, Callable[[Bools, Floats], float]] = {
    "genes": _genes,
    "pairs": _pairs,
    "unanimous": _unanimous,
    "copies": _copies,
    "fitness": _fitness,
}
