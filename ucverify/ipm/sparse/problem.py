"""A convex quadratic program, and the checks that admit one."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ucverify.ipm.sparse.convexity import convex_hessian
from ucverify.ipm.sparse.matrices import stacked, times
from ucverify.model.arrays import Floats
from ucverify.model.errors import InputError

INFINITE = 9e19


@dataclass(frozen=True)
class Problem:
    """min ½xᵀ·hessian·x + linearᵀx  subject to  rows·x = or ≤ limits, and lower ≤ x ≤ upper.

    The first `equalities` rows are equations.
    """

    hessian: sparse.csr_array
    linear: Floats
    rows: sparse.csr_array
    limits: Floats
    equalities: int
    lower: Floats
    upper: Floats

    @cached_property
    def columns(self) -> sparse.csr_array:
        return self.rows.T.tocsr()

    @cached_property
    def curvatures(self) -> Floats:
        return self.hessian.diagonal() if self.hessian.nnz else np.zeros(len(self.linear))

    def objective(self, x: Floats) -> float:
        return float(0.5 * (x @ times(self.hessian, x)) + x @ self.linear)

    def row_violations(self, x: Floats) -> Floats:
        excess = self.rows @ x - self.limits
        excess[self.equalities :] = np.maximum(excess[self.equalities :], 0.0)
        return excess


def read_problem(P: Any, q: Any, G: Any, h: Any, A: Any, b: Any, lb: Any, ub: Any) -> Problem:
    """From the arguments of solve_qp. Refuses what is misshapen, NaN or not convex."""
    linear = _vector("q", q, None)
    size = len(linear)
    if size == 0:
        raise InputError("q: is empty, so there is no variable")
    hessian = _matrix("P", P, size) if P is not None else sparse.csr_array((size, size))
    if hessian.shape[0] != size:
        raise InputError(f"P: has shape {hessian.shape}, where q calls for {(size, size)}")
    equations, targets = _constraints("A", A, "b", b, size, infinite=False)
    inequalities, limits = _constraints("G", G, "h", h, size, infinite=True)
    return Problem(
        convex_hessian(hessian),
        linear,
        stacked(equations, inequalities),
        np.concatenate([targets, limits]),
        len(targets),
        np.full(size, -np.inf) if lb is None else _vector("lb", lb, size, infinite=True),
        np.full(size, np.inf) if ub is None else _vector("ub", ub, size, infinite=True),
    )


def _real(name: str, value: Any) -> Any:
    try:
        array = value if sparse.issparse(value) else np.asarray(value)
        if array.dtype.kind != "c":
            return array.astype(float, copy=False)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name}: is not a rectangular array of real numbers")


def _vector(name: str, value: Any, size: int | None, *, infinite: bool = False) -> Floats:
    vector = np.atleast_1d(np.squeeze(_real(name, value.toarray() if sparse.issparse(value) else value)))
    if vector.ndim != 1 or size not in (None, len(vector)):
        raise InputError(
            f"{name}: has shape {vector.shape}, not that of a vector"
            + (f" of length {size}" if size is not None else "")
        )
    bad = np.isnan(vector) if infinite else ~np.isfinite(vector)
    if bad.any():
        raise InputError(f"{name}: entry {bad.argmax()} is {vector[bad.argmax()]}")
    return np.where(np.abs(vector) > INFINITE, np.copysign(np.inf, vector), vector) if infinite else vector


def _matrix(name: str, value: Any, columns: int) -> sparse.csr_array:
    array = _real(name, value)
    if array.ndim < 2:
        array = array.reshape(1, -1) if array.size else np.zeros((0, columns))
    if array.ndim != 2 or array.shape[1] != columns:
        raise InputError(f"{name}: has shape {array.shape}, where q calls for {columns} columns")
    matrix = sparse.csr_array(array, copy=sparse.issparse(array) and array.format == "csr")
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    if not np.isfinite(matrix.data).all():
        entries, at = matrix.tocoo(), np.isfinite(matrix.data).argmin()
        raise InputError(f"{name}: row {entries.row[at]}, column {entries.col[at]} is {entries.data[at]}")
    return matrix


def _constraints(
    name: str, matrix: Any, side_name: str, side: Any, size: int, *, infinite: bool
) -> tuple[sparse.csr_array, Floats]:
    if (matrix is None) != (side is None):
        raise InputError(f"{name} and {side_name}: give both or neither")
    if matrix is None:
        return sparse.csr_array((0, size)), np.zeros(0)
    rows = _matrix(name, matrix, size)
    return rows, _vector(side_name, side, rows.shape[0], infinite=infinite)
