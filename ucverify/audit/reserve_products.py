"""Shares the units' spare MW among several reserves, so that what is missing costs the least."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ucverify.audit.by_period import table
from ucverify.audit.ledger import Ledger, Tangent
from ucverify.audit.reading import Reading
from ucverify.model.arrays import Bools, Floats
from ucverify.model.reserves import ReserveProduct
from ucverify.model.words import mw

FEATURES = {"reserve-products", "reserve-pools"}

# The tangent, in an hour, of so many MW less the spare MW of the chosen units.
Lacking = Callable[[int, float, Bools], list[Tangent]]


def check(ledger: Ledger, reading: Reading, spare: Floats, lacking: Lacking) -> None:
    """`spare` is by unit and hour. The case's own reserve comes first, then the hard products.

    Serving the dearest first is the cheapest, because a later product can move what an earlier one holds to
    other units, but never take it away.
    """
    case, hours = reading.case, reading.hours
    own = ReserveProduct(name="system", amount_mw=case.reserve)
    products = tuple(sorted((own, *case.reserves), key=lambda each: -each.shortfall_cost))
    amounts = table(products, "amount_mw", hours)
    names = [unit.name for unit in case.units]
    eligible = np.array([np.isin(names, names if each.units is None else each.units) for each in products])
    pools, pool_of = np.unique(eligible, axis=1, return_inverse=True)
    supply = np.zeros((pools.shape[1], hours))
    np.add.at(supply, pool_of.ravel(), np.clip(spare, 0.0, amounts.sum(axis=0) + 1e3 * case.scale.power))
    missing, blocked = np.zeros(amounts.shape), np.zeros((hours, len(products), len(products)), dtype=bool)
    for hour in range(hours):
        missing[:, hour], blocked[hour] = _allocate(amounts[:, hour], supply[:, hour], pools)

    def tangents(at: int, hour: int) -> list[Tangent]:
        """Of what the first products lack together: a set of them gets no more than its units give."""
        sets = {tuple(blocked[hour, at]), tuple(np.arange(len(products)) == at)}
        sets.add(tuple(np.arange(len(products)) <= at))
        return [
            tangent
            for chosen in map(np.array, sorted(sets))
            if chosen.any()
            for tangent in lacking(hour, amounts[chosen, hour].sum(), eligible[chosen].any(axis=0))
        ]

    def describe(at: int, hour: int) -> str:
        title = "reserve" if products[at] is own else f"reserve {products[at].name}"
        return (
            f"the running units leave {mw(amounts[at, hour] - missing[at, hour])} of {title}, "
            f"{mw(missing[at, hour])} short of {mw(amounts[at, hour])}"
        )

    costs = [*(each.shortfall_cost for each in products), 0.0]
    for at, product in enumerate(products):
        if math.isinf(costs[at]):
            excess = np.where(amounts[at] > 0, missing[at], -np.inf)
            ledger.limit("reserve", product.name, excess, partial(describe, at), partial(tangents, at))
        else:
            # Each step down in price is paid on all that is missing so far, which is convex in the outputs.
            so_far = missing[np.isfinite(costs[:-1]) & (np.arange(len(products)) <= at)].sum(axis=0)
            step = (costs[at] - costs[at + 1]) * reading.period_hours
            ledger.price("reserve", product.name, so_far, step, partial(tangents, at))


def _allocate(amounts: Floats, supply: Floats, pools: Bools) -> tuple[Floats, Bools]:
    """What each product lacks, and for each, the products so far that have used up all of their pools."""
    held, left, missing = np.zeros(pools.shape), supply.copy(), amounts.copy()
    blocked = np.zeros((len(amounts), len(amounts)), dtype=bool)
    for product in range(len(amounts)):
        blocked[product] = blocked[product - 1] if product else False
        while missing[product] > 0:
            path, reached = _way_to_spare(product, held, left, pools)
            if not path:
                blocked[product] |= reached
                break
            given_up = [(taker, pool) for (_, pool), (taker, _) in zip(path, path[1:])]
            moved = min(missing[product], left[path[-1][1]], *(held[cell] for cell in given_up))
            for cell in path:
                held[cell] += moved
            for cell in given_up:
                held[cell] -= moved
            left[path[-1][1]] -= moved
            missing[product] -= moved
    return missing, blocked


def _way_to_spare(
    product: int, held: Floats, left: Floats, pools: Bools
) -> tuple[list[tuple[int, int]], Bools]:
    """The shortest chain of (product, pool) in which each displaces the next, and the last finds spare."""
    paths: dict[int, list[tuple[int, int]]] = {product: []}
    for taker in (queue := [product]):
        for pool in np.flatnonzero(pools[taker]).tolist():
            path = [*paths[taker], (taker, pool)]
            if left[pool] > 0:
                return path, np.zeros(len(pools), dtype=bool)
            for holder in np.flatnonzero(held[:, pool] > 0).tolist():
                if holder not in paths:
                    paths[holder] = path
                    queue.append(holder)
    return [], np.isin(np.arange(len(pools)), queue)
