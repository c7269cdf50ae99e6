"""All that gives or takes power in an operator's model, and the balance of each island."""

from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from reference_models.commitment.block import UnitBlock
from reference_models.commitment.system import SystemRows
from reference_models.working.grid import first_of_each
from reference_models.working.problem import Problem
from ucverify.model.arrays import Floats, Ints


class Feed(NamedTuple):
    """In each hour, the bus gets the share times the variable."""

    bus: int
    variables: list[Any]
    shares: Floats


class Pool(NamedTuple):
    """The shortage, or with a `sign` of −1 the surplus, of a whole island: its buses all pay one price."""

    sign: int
    buses: Ints
    most: Floats  # by bus and hour
    variables: list[Any]


class Supply(SystemRows):
    """`resources` has the variables of each row of `Resources`, up to those of the pools."""

    def __init__(
        self, model: Any, problem: Problem, blocks: list[UnitBlock], buses: list[int], *, elastic: bool
    ) -> None:
        super().__init__(model, problem, blocks, elastic=elastic)
        given, rows, units = problem.resources, problem.case.rows, len(problem.units)
        model.resource = pyo.VarList()
        self._costs: list[Any] = []
        count, ones = rows.shortage.start - units, np.ones(problem.hours)
        self.resources = [self._variables(*each) for each in zip(given.low[:count], given.high, given.price)]
        self.feeds = [Feed(bus, block.extra, ones) for block, bus in zip(blocks, buses)]
        self.feeds += [
            Feed(bus, each.on, each.origin * ones) for each, bus in zip(blocks, buses) if each.origin
        ]
        self.feeds += [
            Feed(bus, self.resources[row], shares)
            for row, bus, shares in zip(given.row, given.bus, given.share)
            if row < count
        ]
        for row in range(rows.links.start, rows.links.stop):
            for taken in self.resources[row - units]:
                self.require(taken <= taken.ub)  # without losses it is in no balance, and would get no column
        self.pools: list[Pool] = []
        for sign, group in ((1, rows.shortage), (-1, rows.surplus)):
            for island in np.unique(problem.grid.island) if group.stop > group.start else ():
                members = np.flatnonzero(problem.grid.island == island)
                most, price = given.high[group.start - units + members], given.price[group.start - units]
                self.pools.append(
                    Pool(sign, members, most, self._variables(0 * ones, most.sum(axis=0), price))
                )
        self.cost = pyo.quicksum(self._costs)

    def _variables(self, low: Floats, high: Floats, prices: Floats) -> list[Any]:
        variables = [self.model.resource.add() for _ in prices]
        for variable, least, most, price in zip(variables, low.tolist(), high.tolist(), prices.tolist()):
            variable.bounds = least, most
            if price:
                self._costs.append(price * variable)
        return variables

    def add_balances(self) -> None:
        problem, island_of = self.problem, self.problem.grid.island
        names, ones = list(problem.case.bus_index), np.ones(problem.hours)
        feeds = self.feeds + [Feed(pool.buses[0], pool.variables, pool.sign * ones) for pool in self.pools]
        for island, first_bus in enumerate(first_of_each(island_of)):
            element = names[first_bus] if island_of.any() else "system"
            here = [(each.variables, each.shares.tolist()) for each in feeds if island_of[each.bus] == island]
            for hour, load in enumerate(problem.loads[island_of == island].sum(axis=0).tolist()):
                supply = pyo.quicksum(shares[hour] * variables[hour] for variables, shares in here)
                gives = self.give("shortage", element, hour) - self.give("surplus", element, hour)
                self.require(supply + self.zero + gives == load)
