"""Removes what an interior method cannot hold, equilibrates the rest, and maps results back."""

from typing import NamedTuple

import numpy as np

from ucverify.ipm.sparse.matrices import Matrix
from ucverify.ipm.sparse.problem import LeanProblem
from ucverify.model.arrays import Floats

_RUIZ_PASSES = 4
_MET = 1e-13  # of the row's terms


class Point(NamedTuple):
    """A candidate answer. At the optimum, hessian·x + linear + rowsᵀ·row_duals + bound_duals = 0."""

    x: Floats
    row_duals: Floats
    bound_duals: Floats


class Scaling:
    """`scaled` has no fixed variables and no rows that cannot bind, and its entries are near 1.

    The stated objective is `constant` + the scaled one / `cost`.
    """

    def __init__(self, problem: LeanProblem, *, equilibrate: bool = True) -> None:
        self._original = problem
        self._free = free = problem.lower < problem.upper
        self._fixed_x = np.where(free, 0.0, problem.lower)
        hessian, rows, linear, limits = problem.hessian, problem.rows, problem.linear, problem.limits
        sizes, self.constant = abs(rows), problem.objective(self._fixed_x)
        self._fixed_terms = sizes @ np.abs(self._fixed_x)
        is_met = np.abs(problem.row_violations(self._fixed_x)) <= _MET * self._fixed_terms
        self._kept = kept = np.isfinite(limits) & ~(is_met & (sizes @ free.astype(float) == 0))
        if not (free.all() and kept.all()):
            linear, limits = (linear + hessian @ self._fixed_x)[free], (limits - rows @ self._fixed_x)[kept]
            hessian, rows = hessian.submatrix(free, free), rows.submatrix(kept, free)
        self._column, self._row, curvatures, entries = _ruiz(hessian, rows, _RUIZ_PASSES * equilibrate)
        costs = np.maximum(np.abs(linear), problem.hessian.diagonal[free] * self._column) * self._column
        self.cost = np.count_nonzero(costs) / costs.sum() if equilibrate and costs.any() else 1.0
        self.scaled = LeanProblem(
            hessian.with_entries(curvatures * self.cost),
            linear * self._column * self.cost,
            rows.with_entries(entries),
            limits * self._row,
            int(np.count_nonzero(kept[: problem.equalities])),
            problem.lower[free] / self._column,
            problem.upper[free] / self._column,
        )

    def floors(self, columns: Floats, rows: Floats) -> tuple[Floats, Floats, Floats]:
        """These sizes of the dual equations and of the rows in scaled terms, and a variable of size 1."""
        rows = (rows + self._fixed_terms)[self._kept]
        return columns[self._free] * self._column * self.cost, rows * self._row, 1 / self._column

    def restore_move(self, x: Floats) -> Floats:
        move = np.zeros(len(self._free))
        move[self._free] = x * self._column
        return move

    def restore_row_duals(self, scaled: Floats) -> Floats:
        row_duals = np.zeros(len(self._kept))
        row_duals[self._kept] = scaled * (self._row / self.cost)
        return row_duals

    def restore(self, point: Point) -> Point:
        original, row_duals = self._original, self.restore_row_duals(point.row_duals)
        x = np.minimum(np.maximum(self._fixed_x + self.restore_move(point.x), original.lower), original.upper)
        bound_duals: Floats = np.zeros(len(x))
        if len(point.x) < len(x):
            bound_duals = -original.gradient(x, row_duals)
        bound_duals[self._free] = point.bound_duals / (self._column * self.cost)
        return Point(x, row_duals, bound_duals)


def _ruiz(hessian: Matrix, rows: Matrix, passes: int) -> tuple[Floats, Floats, Floats, Floats]:
    """Column and row factors that bring the largest entry of each KKT row near 1, and the entries then."""
    size, curved = hessian.height, len(hessian.data)
    first = np.concatenate([hessian.row_of_entries, rows.row_of_entries + size])
    second = np.concatenate([hessian.indices, rows.indices])
    entries = stated = np.concatenate([hessian.data, rows.data])
    factors = np.ones(size + rows.height)
    for _ in range(passes):
        sizes, largest = np.abs(entries), np.zeros(len(factors))
        np.maximum.at(largest, first[curved:], sizes[curved:])  # the Hessian is symmetric
        np.maximum.at(largest, second, sizes)
        largest[largest == 0] = 1.0
        factors = np.minimum(np.maximum(factors / np.sqrt(largest), 1e-6), 1e6)
        entries = stated * factors[first] * factors[second]
    return factors[:size], factors[size:], entries[:curved], entries[curved:]
