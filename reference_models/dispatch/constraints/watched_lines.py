"""The network in shift factors: a balance for each island, and a row for each limit that is watched."""

from typing import Any

import numpy as np
from scipy import sparse

from reference_models.dispatch.constraints.output import Outputs
from reference_models.dispatch.program import Builder, Term, product
from reference_models.dispatch.screening import ANGLE, INTACT, Limit
from reference_models.working.grid import Grid
from reference_models.working.problem import Problem
from ucverify.model.arrays import Floats
from ucverify.model.schedule import OutagePrice

_ROUND_OFF = 1e-13  # in a shift factor


class WatchedLines:
    def __init__(self, builder: Builder, problem: Problem, outputs: Outputs, watched: list[Limit]) -> None:
        self._problem, grid, hours, loads = problem, problem.grid, problem.hours, problem.loads.ravel()
        self._limits = line, _, hour, _ = np.array(watched, dtype=int).reshape(-1, 4).T
        into, columns, shares = outputs.supply
        self._supply = sparse.csr_array((shares, (into, columns)), shape=(len(loads), len(outputs.columns)))
        self._place = place = (grid.island[:, None] * hours + np.arange(hours)).ravel()
        demand = np.bincount(place, loads)
        self.balance = builder.require(Term(place[into], columns, shares), low=demand, high=demand)

        factors, room = np.zeros((len(watched), len(grid.island))), np.zeros(len(watched))
        for at, limit in enumerate(watched):
            factors[at], room[at] = _row(grid, limit)
        row, bus = np.nonzero(np.abs(factors) > _ROUND_OFF)
        self._factors = sparse.csr_array(
            (factors[row, bus], (row, bus * hours + hour[row])), shape=(len(watched), len(loads))
        )
        soft = np.flatnonzero(np.isfinite(grid.overload_price[line, hour]) & (self._limits[1] != ANGLE))
        self._soft_cells, shared = np.unique((line * hours + hour)[soft], return_inverse=True)
        self._overloads = builder.penalised(grid.overload_price.ravel()[self._soft_cells])
        self._rows = builder.require(
            product(self._factors @ self._supply, outputs.columns),
            Term(soft, self._overloads[shared], -1.0),
            high=room + self._factors @ loads,
        )

    def injections(self, x: Floats) -> Floats:
        loads = self._problem.loads
        return (self._supply @ x[: self._supply.shape[1]]).reshape(loads.shape) - loads

    def flows_at(self, x: Floats) -> Floats:
        return self._problem.grid.factors.flows(self.injections(x))

    def overloads(self, x: Floats) -> Floats:
        """By line and hour: those that `x` pays for."""
        paid = np.zeros(self._problem.grid.limits.shape)
        paid.flat[self._soft_cells] = x[self._overloads]
        return paid

    def bus_prices(self, duals: Floats) -> Floats:
        prices = -duals[self.balance][self._place] - self._factors.T @ duals[self._rows]
        return prices.reshape(self._problem.loads.shape)

    def limit_prices(self, duals: Floats) -> tuple[Floats, Floats, tuple[OutagePrice, ...]]:
        """Of the flows, of the angles measured as flows, and of the flows after outages."""
        (line, state, hour, side), grid = self._limits, self._problem.grid
        signed, tables = side * duals[self._rows], np.zeros((2, *grid.limits.shape))
        for table, chosen in zip(tables, (state == INTACT, state == ANGLE)):
            np.add.at(table, (line[chosen], hour[chosen]), signed[chosen])
        outages = tuple(
            OutagePrice(int(line[at]), int(grid.factors.outages[state[at]]), int(hour[at]), float(signed[at]))
            for at in np.flatnonzero((state >= 0) & (signed != 0))
        )
        return tables[0], tables[1], outages


def _row(grid: Grid, limit: Limit) -> tuple[Floats, Any]:
    """The weights of the injections, and the most that their sum may be."""
    (line, state, hour, side), factors = limit, grid.factors
    if state == ANGLE:
        most = side * ((grid.angle_max if side > 0 else grid.angle_min)[line] - factors.driven_angles[line])
        return side * factors.angle_factors[line] / grid.radians_per_flow[line], most / grid.radians_per_flow[
            line
        ]
    weights, driven = factors.shift_factors[line], factors.driven[line]
    if state == INTACT:
        return side * weights, grid.limits[line, hour] - side * driven
    share, lost = factors.outage_factors[line, state], factors.outages[state]
    weights, driven = weights + share * factors.shift_factors[lost], driven + share * factors.driven[lost]
    return side * weights, grid.emergency[line, hour] - side * driven
