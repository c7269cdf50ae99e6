"""Keeps noise in a price, times a limit of 1e9 MW or none, from spoiling the bound."""

import numpy as np

from ucverify.audit.lagrangian import UnitProblem
from ucverify.audit.output import output_range
from ucverify.audit.reading import Reading
from ucverify.model.arrays import Bools, Floats, Ints


def implied_limits(reading: Reading, on: Bools) -> tuple[Floats, Floats]:
    """What the balance of its island and the lines of its bus leave each row that acts on one bus."""
    low, high = output_range(reading.case, on, on)
    if reading.case.losses:
        return low, high
    is_link = np.zeros((len(low), 1), dtype=bool)
    is_link[reading.rows["link"]] = True
    rest_low = rest_high = -reading.loads
    if is_link.any():
        rest_low, rest_high = reading.injection_range(*np.where(is_link, [low, high], 0.0))
    sign = reading.sign[:, None] * ~is_link
    gives_low, gives_high = np.sort([sign * low, sign * high], axis=0)
    grid, ratings, bus = reading.grid, reading.ratings_at_buses(), reading.bus_of

    def most_of(rest: Floats, own: Floats) -> Floats:
        on_island = _left_over(-grid.island_sums(rest), grid.island[bus], own)
        return np.minimum(on_island, _left_over(ratings - rest, bus, own))

    most = most_of(rest_low, gives_low)
    least = np.minimum(-most_of(-rest_high, -gives_high), most)
    least, most = np.where(sign > 0, least, -most), np.where(sign > 0, most, -least)
    return np.where(sign, np.clip(least, low, high), low), np.where(sign, np.clip(most, low, high), high)


def _left_over(total: Floats, group: Ints, low: Floats) -> Floats:
    """For each row: its group's total less the others' lower limits, rounded up."""
    unlimited = np.isinf(low)
    finite = np.where(unlimited, 0.0, low)
    sums = np.zeros((3, *total.shape))
    for summed, terms in zip(sums, (finite, np.abs(finite), unlimited)):
        np.add.at(summed, group, terms)
    together, size, count = sums[:, group]
    rest = total[group] - (together - finite) + 1e-13 * (size + np.abs(total[group]))
    return np.where(count > unlimited, np.inf, rest)


def price_nudge(
    reading: Reading, problems: list[UnitProblem], on: Bools, least_by_bus: Floats, far: float
) -> Floats:
    """The least change in each island's price that keeps every unit away from its far limits.

    `least_by_bus` is a further lower limit on that change.
    """
    island_of = reading.grid.island
    lowest, highest = np.multiply.outer([-np.inf, np.inf], np.ones((island_of.max() + 1, reading.hours)))
    np.maximum.at(lowest, island_of, least_by_bus)
    for problem, running, island in zip(problems, on, island_of[reading.bus_of]):
        if max(problem.high.max(), -problem.low.min()) > far:
            reach = np.full(len(running), far)
            rises = np.where(running & (problem.high > far), problem.slope(reach), np.inf)
            falls = np.where(running & (problem.low < -far), problem.slope(-reach), -np.inf)
            lowest[island], highest[island] = (
                np.maximum(lowest[island], falls),
                np.minimum(highest[island], rises),
            )
    return np.clip(0.0, lowest, highest)
