"""Admits a Hessian only if it is symmetric and positive semidefinite."""

import numpy as np
import qdldl
from scipy import sparse

from ucverify.ipm.sparse.matrices import Matrix, largest
from ucverify.model.arrays import Floats
from ucverify.model.errors import InputError

# The most negative eigenvalue that passes for round-off, once the Hessian has a unit diagonal.
CONVEXITY_ALLOWANCE = 1e-9


def convex_hessian(hessian: Matrix) -> Matrix:
    """The Hessian, made exactly symmetric."""
    diagonal = hessian.diagonal
    convex = largest(-diagonal) <= 0
    if len(hessian.data) > np.count_nonzero(diagonal):
        size = largest(np.abs(hessian.data))
        hessian = _symmetric(hessian, 1e-9 * size)
        convex = convex and _has_positive_pivots(hessian, np.maximum(diagonal, 1e-6 * size))
    if not convex:
        raise InputError("P: is not positive semidefinite, so the problem is not convex")
    return hessian


def _symmetric(hessian: Matrix, allowance: float) -> Matrix:
    other = hessian.transposed
    is_mirrored = (hessian.indices == other.indices) & (hessian.data == other.data)
    if is_mirrored.all() and (hessian.starts == other.starts).all():
        return hessian
    stated = hessian.to_scipy()
    if largest(np.abs((stated - stated.T).data)) > allowance:
        raise InputError("P: is not symmetric; give the whole matrix, not one triangle")
    return Matrix.of((stated + stated.T) / 2)


def _has_positive_pivots(hessian: Matrix, sizes: Floats) -> bool:
    """By Sylvester's law, a matrix is positive definite when its LDLᵀ pivots are positive."""
    scale, each = sizes**-0.5, np.arange(len(sizes))
    below = (hessian.indices < hessian.row_of_entries).nonzero()[0]
    row, column = hessian.row_of_entries[below], hessian.indices[below]
    entries = hessian.data[below] * scale[row] * scale[column], hessian.diagonal / sizes + CONVEXITY_ALLOWANCE
    lower = Matrix.from_entries(
        np.concatenate(entries), np.concatenate([row, each]), np.concatenate([column, each]), *2 * [len(each)]
    )
    upper = sparse.csc_matrix((lower.data, lower.indices, lower.starts), (len(each), len(each)))
    try:
        return bool((qdldl.Solver(upper, upper=True).factors()[1] > 0).all())
    except RuntimeError:
        return False
