"""The ring operators of sections 6.2.5 and 6.2.6: a unit's hours are read as a circle."""

from ucverify.jit.decorators import kernel
from ucverify.model.arrays import Bools


@kernel
def swap_arcs(one: Bools, one_cut: int, other: Bools, other_cut: int, length: int) -> None:
    """Ring crossover."""
    for step in range(length):
        here, there = (one_cut + step) % len(one), (other_cut + step) % len(one)
        one[here], other[there] = other[there], one[here]


@kernel
def mutate_arc(row: Bools, cut: int, length: int) -> None:
    """Ring mutation: the whole arc takes the state that is in the minority on it; off, if they tie."""
    hours_on = 0
    for step in range(length):
        hours_on += row[(cut + step) % len(row)]
    for step in range(length):
        row[(cut + step) % len(row)] = 2 * hours_on < length
