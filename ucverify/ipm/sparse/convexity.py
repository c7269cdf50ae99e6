"""Admits a Hessian only if it is symmetric and positive semidefinite."""

import numpy as np
import qdldl
from scipy import sparse

from ucverify.ipm.sparse.matrices import row_of_entries
from ucverify.model.arrays import Floats
from ucverify.model.errors import InputError

# The most negative eigenvalue that passes for round-off, once the Hessian has a unit diagonal.
CONVEXITY_ALLOWANCE = 1e-9
_CSR_ARRAYS = ("indptr", "indices", "data")


def convex_hessian(hessian: sparse.csr_array) -> sparse.csr_array:
    """The Hessian, made exactly symmetric."""
    diagonal = hessian.diagonal()
    convex = (diagonal >= 0).all()
    if hessian.nnz > np.count_nonzero(diagonal):
        largest = np.abs(hessian.data).max()
        hessian = _symmetric(hessian, 1e-9 * largest)
        convex = convex and _has_positive_pivots(hessian, diagonal, np.maximum(diagonal, 1e-6 * largest))
    if not convex:
        raise InputError("P: is not positive semidefinite, so the problem is not convex")
    return hessian


def _symmetric(hessian: sparse.csr_array, allowance: float) -> sparse.csr_array:
    other = hessian.tocsc()  # its arrays are those of the transpose
    if all(np.array_equal(getattr(hessian, part), getattr(other, part)) for part in _CSR_ARRAYS):
        return hessian
    if np.abs((hessian - other.T).data).max(initial=0.0) > allowance:
        raise InputError("P: is not symmetric; give the whole matrix, not one triangle")
    return (hessian + other.T) / 2


def _has_positive_pivots(hessian: sparse.csr_array, diagonal: Floats, sizes: Floats) -> bool:
    """By Sylvester's law, a matrix is positive definite when its LDLᵀ pivots are positive."""
    row, column, scale, each = row_of_entries(hessian), hessian.indices, sizes**-0.5, np.arange(len(sizes))
    above = row < column
    row, column = row[above], column[above]
    entries = np.append(
        hessian.data[above] * scale[row] * scale[column], diagonal / sizes + CONVEXITY_ALLOWANCE
    )
    upper = sparse.csc_matrix((entries, (np.append(row, each), np.append(column, each))), hessian.shape)
    try:
        return bool((qdldl.Solver(upper, upper=True).factors()[1] > 0).all())
    except RuntimeError:
        return False
