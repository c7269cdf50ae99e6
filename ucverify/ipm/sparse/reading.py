"""Reads the arguments of solve_qp, and refuses what is misshapen, NaN or not convex."""

from typing import Any

import numpy as np
from scipy import sparse

from ucverify.ipm.sparse.convexity import convex_hessian
from ucverify.ipm.sparse.matrices import Matrix, largest
from ucverify.ipm.sparse.problem import LeanProblem
from ucverify.model.arrays import Floats
from ucverify.model.errors import InputError

INFINITE = 9e19


def read_problem(P: Any, q: Any, G: Any, h: Any, A: Any, b: Any, lb: Any, ub: Any) -> LeanProblem:
    linear = _vector("q", q, None)
    size = len(linear)
    if size == 0:
        raise InputError("q: is empty, so there is no variable")
    hessian = _matrix("P", P, size) if P is not None else Matrix.empty(size, size)
    if hessian.height != size:
        raise InputError(f"P: has shape {(hessian.height, size)}, where q calls for {(size, size)}")
    equations, targets = _constraints("A", A, "b", b, size, infinite=False)
    inequalities, limits = _constraints("G", G, "h", h, size, infinite=True)
    return LeanProblem(
        convex_hessian(hessian),
        linear,
        equations.above(inequalities),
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
    vector = _real(name, value.toarray() if sparse.issparse(value) else value)
    if vector.ndim != 1:
        vector = np.atleast_1d(vector.squeeze())
    if vector.ndim != 1 or size not in (None, len(vector)):
        raise InputError(
            f"{name}: has shape {vector.shape}, not that of a vector"
            + (f" of length {size}" if size is not None else "")
        )
    if largest(np.abs(vector)) <= INFINITE:
        return vector
    bad = np.isnan(vector) if infinite else ~np.isfinite(vector)
    if bad.any():
        raise InputError(f"{name}: entry {bad.argmax()} is {vector[bad.argmax()]}")
    return np.where(np.abs(vector) > INFINITE, np.copysign(np.inf, vector), vector) if infinite else vector


def _matrix(name: str, value: Any, columns: int) -> Matrix:
    array = _real(name, value)
    if array.ndim < 2:
        array = array.reshape(1, -1) if array.size else np.zeros((0, columns))
    if array.ndim != 2 or array.shape[1] != columns:
        raise InputError(f"{name}: has shape {array.shape}, where q calls for {columns} columns")
    if sparse.issparse(array):
        matrix = _tidy(Matrix.of(array))
    else:
        row, column = array.nonzero()
        matrix = Matrix.from_entries(array[row, column], row, column, *array.shape)
    if not largest(np.abs(matrix.data)) < np.inf:
        at = np.isfinite(matrix.data).argmin()
        raise InputError(
            f"{name}: row {matrix.row_of_entries[at]}, column {matrix.indices[at]} is {matrix.data[at]}"
        )
    return matrix


def _tidy(matrix: Matrix) -> Matrix:
    """Each row in order, without zeros or repeats. The caller's arrays are left alone."""
    places = matrix.row_of_entries * matrix.width + matrix.indices
    if not np.count_nonzero(places[1:] <= places[:-1]) and matrix.data.all():
        return matrix
    copy = matrix.to_scipy().copy()
    copy.sum_duplicates()
    copy.eliminate_zeros()
    return Matrix.of(copy)


def _constraints(
    name: str, matrix: Any, side_name: str, side: Any, size: int, *, infinite: bool
) -> tuple[Matrix, Floats]:
    if (matrix is None) != (side is None):
        raise InputError(f"{name} and {side_name}: give both or neither")
    if matrix is None:
        return Matrix.empty(0, size), np.zeros(0)
    rows = _matrix(name, matrix, size)
    return rows, _vector(side_name, side, rows.height, infinite=infinite)
