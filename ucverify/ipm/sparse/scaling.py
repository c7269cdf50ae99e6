"""Removes what an interior method cannot hold, equilibrates the rest, and maps results back."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ucverify.ipm.sparse.problem import Problem
from ucverify.model.arrays import Floats, Ints

_RUIZ_PASSES = 6


class Point(NamedTuple):
    """A candidate answer. At the optimum, hessian·x + linear + rowsᵀ·row_duals + bound_duals = 0."""

    x: Floats
    row_duals: Floats
    bound_duals: Floats


class Scaling:
    """`scaled` has no fixed variables and no rows without a limit, and its entries are near 1."""

    def __init__(self, problem: Problem, *, equilibrate: bool = True) -> None:
        self._original = problem
        self._free = problem.lower < problem.upper
        self._kept = np.isfinite(problem.limits)
        self._fixed_x = np.where(self._free, 0.0, problem.lower)
        hessian, rows, linear, limits = problem.hessian, problem.rows, problem.linear, problem.limits
        if not (self._free.all() and self._kept.all()):
            linear = (linear + hessian @ self._fixed_x)[self._free]
            limits = (limits - rows @ self._fixed_x)[self._kept]
            hessian, rows = hessian[self._free][:, self._free], rows[self._kept][:, self._free]
        self._column, self._row = _ruiz(hessian, rows, _RUIZ_PASSES if equilibrate else 0)
        hessian, linear = _rescaled(hessian, self._column, self._column), linear * self._column
        sizes = np.maximum(np.abs(linear), hessian.diagonal())
        self._cost = 1 / sizes[sizes > 0].mean() if equilibrate and sizes.any() else 1.0
        self.scaled = Problem(
            hessian * self._cost,
            linear * self._cost,
            _rescaled(rows, self._row, self._column),
            limits * self._row,
            problem.equalities,
            problem.lower[self._free] / self._column,
            problem.upper[self._free] / self._column,
        )

    def restore(self, point: Point) -> Point:
        original = self._original
        x, row_duals, bound_duals = self._fixed_x.copy(), np.zeros(len(self._kept)), np.zeros(len(self._free))
        x[self._free] = point.x * self._column
        x = np.clip(x, original.lower, original.upper)
        row_duals[self._kept] = point.row_duals * (self._row / self._cost)
        if len(point.x) < len(x):
            bound_duals = -(original.hessian @ x + original.linear + original.columns @ row_duals)
        bound_duals[self._free] = point.bound_duals / (self._column * self._cost)
        return Point(x, row_duals, bound_duals)


def _row_of_entries(matrix: sparse.csr_array) -> Ints:
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def _rescaled(matrix: sparse.csr_array, row: Floats, column: Floats) -> sparse.csr_array:
    data = matrix.data * row[_row_of_entries(matrix)] * column[matrix.indices]
    return sparse.csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)


def _ruiz(hessian: sparse.csr_array, rows: sparse.csr_array, passes: int) -> tuple[Floats, Floats]:
    """Column and row factors that bring the largest entry of each KKT row near 1."""
    size = hessian.shape[0]
    first = np.concatenate([_row_of_entries(hessian), _row_of_entries(rows) + size])
    second = np.concatenate([hessian.indices, rows.indices]).astype(np.intp)
    magnitudes = np.abs(np.concatenate([hessian.data, rows.data]))
    factors = np.ones(size + rows.shape[0])
    for _ in range(passes):
        entries, largest = magnitudes * factors[first] * factors[second], np.zeros(len(factors))
        np.maximum.at(largest, first, entries)
        np.maximum.at(largest, second, entries)
        factors /= np.sqrt(np.where(largest > 0, largest, 1.0))
    factors = np.clip(factors, 1e-6, 1e6)
    return factors[:size], factors[size:]
