"""First individuals, from Lagrangian relaxation of the demand and the reserve."""

from collections import deque

import numpy as np

from ucverify.ga.memetic.moves import ceiling_at, net_cost
from ucverify.ga.memetic.row_program import best_row
from ucverify.ga.memetic.state import TRIAL, Search, Span
from ucverify.jit.decorators import entry_kernel
from ucverify.model.arrays import Bools, Floats, Ints

_ITERATIONS, _KEPT_ITERATIONS = 150, 40
_ENERGY, _RESERVE = range(2)


@entry_kernel
def solve_unit_subproblems(search: Search, prices: Floats, copies: Ints, on: Bools, supplied: Floats) -> None:
    """Each unit takes its most profitable row, for itself and its identical `copies`.

    Both arrays of floats hold energy, then reserve, by hour.
    """
    system, tables, hours = search.system, search.tables, on.shape[1]
    for unit in range(len(on)):
        if not copies[unit]:
            continue
        for hour in range(hours):
            for level in range(tables.units[unit].levels):
                value = net_cost(system, tables, hour, unit, level, prices[_ENERGY, hour])[0]
                search.scratch.choices[hour, level].value = value - prices[_RESERVE, hour] * ceiling_at(
                    tables, hour, unit, level
                )
        best_row(tables, search.scratch, unit, search.state.cells[TRIAL, :, unit], Span(0, hours), 1.0)
        for hour in range(hours):
            level = search.scratch.stages[hour].level
            on[unit, hour] = level > 0
            supplied[_ENERGY, hour] += (
                copies[unit] * net_cost(system, tables, hour, unit, level, prices[_ENERGY, hour])[1]
            )
            supplied[_RESERVE, hour] += copies[unit] * ceiling_at(tables, hour, unit, level)


def relaxed_commitments(search: Search, price_scale: float) -> Bools:
    """The last commitments of a price search. Together they are close to the convex relaxation."""
    needs, units = search.tables.needs, len(search.tables.units)
    prices = np.stack([needs["price"], np.zeros(len(needs))])
    sources, system = search.tables.boxes[:, units:], search.system
    source_prices = system.segments["slope"][system.by_period["first_segment"][:, units:]]
    momentum, steps = np.zeros_like(prices), np.full_like(prices, 0.03 * price_scale)
    _, firsts, kind = np.unique(search.tables.units["kind"], return_index=True, return_inverse=True)
    copies = np.bincount(firsts[kind], minlength=units)
    commitments: deque[Bools] = deque(maxlen=_KEPT_ITERATIONS)
    for iteration in range(_ITERATIONS):
        on, supplied = np.zeros((units, len(needs)), dtype=bool), np.zeros_like(prices)
        solve_unit_subproblems(search, prices, copies, on, supplied)
        commitments.append(on[firsts[kind]])
        if search.stop[0]:
            break
        supplied += np.where(
            prices.sum(axis=0)[:, None] > source_prices, sources["high"], sources["low"]
        ).sum(1)
        reserve = needs["reserve"] + needs["soft"] * (prices[_RESERVE] < needs["soft_price"])
        missing = np.stack([needs["demand"], needs["demand"] + reserve]) - supplied
        # Each price has its own step, which grows while the imbalance keeps its sign.
        floor = 0.01 * price_scale * (1 - iteration / _ITERATIONS) + 0.002 * price_scale
        steps = np.clip(steps * np.where(missing * momentum > 0, 1.15, 0.7), floor, price_scale)
        momentum = 0.6 * momentum + 0.4 * missing
        size = np.abs(momentum) + 0.01 * np.abs(needs["demand"]).mean() + 1e-9
        prices += steps * momentum / size
        prices[_RESERVE] = np.maximum(prices[_RESERVE], 0.0)
    return np.array(commitments)


def sample_seed(relaxed: Bools, rng: np.random.Generator, *, disturbed: bool) -> Bools:
    """Each unit's row from a random one of the relaxed commitments.

    A `disturbed` seed also has a few units on or off throughout, which local moves would seldom reach.
    """
    units = relaxed.shape[1]
    on = relaxed[rng.integers(len(relaxed), size=units), np.arange(units)]
    for unit in rng.integers(units, size=rng.integers(4) * disturbed):
        on[unit] = rng.random() < 0.6
    return on
