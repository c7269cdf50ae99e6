"""Several spinning reserves, the case's own among them, which share the units' headroom."""

import math
from typing import Any

import numpy as np
import pyomo.environ as pyo

from reference_models.commitment.supply import Supply
from reference_models.working.products import Product


def add_reserves(system: Supply, first_members: list[int]) -> Any:
    """Returns the penalty. Units that may give the same products form a pool, which is then shared out."""
    problem = system.problem
    own = Product(problem.reserve, np.full(problem.hours, np.inf), np.ones(len(problem.units), dtype=bool))
    products, names = (own, *problem.products), ("system", *(each.name for each in problem.case.reserves))
    pools: dict[tuple[bool, ...], list[Any]] = {}
    for block, member in zip(system.blocks, first_members):
        pools.setdefault(tuple(each.eligible[member] for each in products), []).append(block)
    system.model.reserve = reserve = pyo.VarList(bounds=(0, None))
    penalties = []
    for hour in range(problem.hours):
        held: dict[int, Any] = {at: system.zero for at, each in enumerate(products) if each.amount[hour] > 0}
        for eligible, blocks in pools.items():
            shares = {at: reserve.add() for at in held if eligible[at]}
            headroom = [block.headroom(hour) for block in blocks] if shares else []
            if shares and not any(each is None for each in headroom):
                system.require(sum(shares.values()) <= pyo.quicksum(headroom))
            held |= {at: held[at] + share for at, share in shares.items()}
        for at, total in held.items():
            if math.isinf(price := float(products[at].price[hour])):
                missing = system.give("reserve", names[at], hour)
            else:
                penalties.append(price * (missing := reserve.add()))
            system.require(total + missing >= float(products[at].amount[hour]))
    if not system.elastic:
        _require_capacity(system, products)
    return pyo.quicksum(penalties)


def _require_capacity(system: Supply, products: tuple[Product, ...]) -> None:
    """Implied by the other rows, but solvers draw cover cuts from it."""
    problem, blocks = system.problem, system.blocks
    hard = sum(np.where(np.isinf(each.price), each.amount, 0.0) for each in products)
    for hour, needed in enumerate((problem.demand + hard - problem.resources.supply_range()[1]).tolist()):
        needed -= sum(block.unit.at("p_max", hour) for block in blocks if not block.tied)
        if needed > 0:
            capacity = (block.unit.at("p_max", hour) * block.on[hour] for block in blocks if block.tied)
            system.require(pyo.quicksum(capacity) + system.zero >= needed)
