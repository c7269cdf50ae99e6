"""What each bus injects, in terms of a matrix's columns.

A pool is one column until it matters where its power goes. Till then each row counts it at the bus that suits
that row best, which is a relaxation, and is exact while the pool is 0.
"""

import numpy as np
from scipy import sparse

from reference_models.commitment.lines.matrix import Matrix
from reference_models.commitment.supply import Supply
from ucverify.model.arrays import Floats, Ints


class Injections:
    def __init__(self, supply: Supply, matrix: Matrix) -> None:
        self._matrix, self._pools, self._loads = matrix, supply.pools, supply.problem.loads
        self._buses = np.array([feed.bus for feed in supply.feeds])
        self._shares = np.array([feed.shares for feed in supply.feeds])
        self._columns = np.array([matrix.columns(feed.variables) for feed in supply.feeds])
        self._totals = [matrix.columns(pool.variables) for pool in self._pools]
        self._parts: dict[tuple[int, int], Ints] = {}  # by pool and hour, a column for each bus

    def of(self, solution: Floats) -> Floats:
        """By bus and hour. A pool that is still whole is spread in proportion to what each bus may take."""
        injections = -self._loads
        np.add.at(injections, self._buses, self._shares * solution[self._columns])
        for at, (pool, totals) in enumerate(zip(self._pools, self._totals)):
            weights = np.where(np.isinf(pool.most), 1.0, pool.most)
            amounts = weights / np.where(weights.any(axis=0), weights.sum(axis=0), 1.0) * solution[totals]
            for hour in range(len(totals)):
                if (at, hour) in self._parts:
                    amounts[:, hour] = values_of(solution, self._parts[at, hour])
            injections[pool.buses] += pool.sign * amounts
        return injections

    def split_pools(self, solution: Floats, hour: int) -> bool:
        """Gives each bus its own column, in the pools that this solution uses. True if there was one."""
        count = len(self._parts)
        for at, (pool, totals) in enumerate(zip(self._pools, self._totals)):
            if (at, hour) not in self._parts and solution[totals[hour]] > 0:
                zeros = np.zeros(len(pool.buses))
                self._parts[at, hour] = parts = self._matrix.add_columns(zeros, zeros, pool.most[:, hour])
                row = np.append(-1.0, zeros + 1), np.append(totals[hour], parts), [0, len(parts) + 1]
                self._matrix.add_rows(sparse.csr_array(row), np.zeros(1), np.zeros(1))
        return len(self._parts) > count

    def at_least(self, factors: Floats, hour: int) -> tuple[Ints, Floats, float]:
        """Columns, their coefficients and a constant, which together never exceed factors·injections."""
        columns, values = [self._columns[:, hour]], [factors[self._buses] * self._shares[:, hour]]
        for at, (pool, totals) in enumerate(zip(self._pools, self._totals)):
            by_bus, may_take = pool.sign * factors[pool.buses], pool.most[:, hour] > 0
            if (at, hour) in self._parts:
                columns.append(self._parts[at, hour][may_take])
                values.append(by_bus[may_take])
            elif may_take.any():
                columns.append(totals[[hour]])
                values.append(by_bus[may_take].min(keepdims=True))
        return np.concatenate(columns), np.concatenate(values), float(-factors @ self._loads[:, hour])


def values_of(solution: Floats, columns: Ints) -> Floats:
    """0 for column −1, and for a column that is newer than the solution."""
    return np.where((columns >= 0) & (columns < len(solution)), solution.take(columns, mode="clip"), 0.0)
