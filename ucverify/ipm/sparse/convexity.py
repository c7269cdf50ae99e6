"""Admits a Hessian only if it is symmetric and positive semidefinite."""

import numpy as np
import qdldl
from scipy import sparse

from ucverify.ipm.sparse.matrices import Matrix, largest
from ucverify.model.arrays import Floats
from ucverify.model.errors import InputError

# The most negative eigenvalue that passes for round-off, once the Hessian has a unit diagonal.
CONVEXITY_ALLOWANCE = 1e-9
_MOST_DENSE = 120  # coupled variables; up to here a dense factorisation is the quicker one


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
    scale, below = sizes**-0.5, (hessian.indices < hessian.row_of_entries).nonzero()[0]
    row, column = hessian.row_of_entries[below], hessian.indices[below]
    entries = hessian.data[below] * scale[row] * scale[column]
    # A variable without a cross term has its diagonal for a pivot, and is left out.
    coupled = hessian.lengths > (hessian.diagonal != 0)
    diagonal, place = (hessian.diagonal / sizes)[coupled] + CONVEXITY_ALLOWANCE, coupled.cumsum() - 1
    row, column, size = place[row], place[column], len(diagonal)
    try:
        if size <= _MOST_DENSE:
            dense = np.diag(diagonal)
            dense[row, column] = entries
            return bool((np.linalg.cholesky(dense).diagonal() > 0).all())
        each = np.arange(size)
        lower = Matrix.from_entries(
            np.append(entries, diagonal), np.append(row, each), np.append(column, each), size, size
        )
        upper = sparse.csc_matrix((lower.data, lower.indices, lower.starts), (size, size))
        return bool((qdldl.Solver(upper, upper=True).factors()[1] > 0).all())
    except (RuntimeError, np.linalg.LinAlgError):
        return False
