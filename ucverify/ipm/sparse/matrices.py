"""Shortcuts around the checks of SciPy and NumPy, which on a small problem cost more than the arithmetic."""

from copy import copy

import numpy as np
from scipy import sparse

from ucverify.model.arrays import Bools, Floats, Ints

try:  # private to SciPy, and only a way to save time
    from scipy.sparse._sparsetools import csc_matvec, csr_matvec

    _KERNELS = {"csr": csr_matvec, "csc": csc_matvec}
except ImportError:
    _KERNELS = {}


def times(matrix: sparse.csr_array | sparse.csc_array, vector: Floats, plus: Floats | None = None) -> Floats:
    """matrix @ vector + plus, written over `plus`."""
    shape, kernel = matrix.shape, _KERNELS.get(matrix.format)
    result = np.zeros(shape[0]) if plus is None else plus
    if kernel and shape == (len(result), len(vector)):
        kernel(*shape, matrix.indptr, matrix.indices, matrix.data, vector, result)
    else:
        result += matrix @ vector
    return result


def largest(values: Floats) -> float:
    """0 if there are none, and NaN if one is."""
    return values.item(values.argmax()) if len(values) else 0.0


def lengths_of(matrix: sparse.csr_array) -> Ints:
    return matrix.indptr[1:] - matrix.indptr[:-1]


def starts_of(lengths: Ints) -> Ints:
    return np.concatenate([[0], lengths.cumsum()])


def row_of_entries(matrix: sparse.csr_array) -> Ints:
    return np.arange(matrix.shape[0]).repeat(lengths_of(matrix))


def with_entries(matrix: sparse.csr_array, entries: Floats) -> sparse.csr_array:
    """A matrix that shares the pattern of this one."""
    twin = copy(matrix)
    twin.data = entries
    return twin


def magnitudes(matrix: sparse.csr_array) -> sparse.csr_array:
    return with_entries(matrix, np.abs(matrix.data))


def submatrix(matrix: sparse.csr_array, rows: Bools, columns: Bools) -> sparse.csr_array:
    stays = rows.repeat(lengths_of(matrix)) & columns[matrix.indices]
    starts = starts_of(stays)[matrix.indptr[np.append(rows, True)]]
    shape = len(starts) - 1, np.count_nonzero(columns)
    return sparse.csr_array(
        (matrix.data[stays], (columns.cumsum() - 1)[matrix.indices[stays]], starts), shape
    )


def stacked(top: sparse.csr_array, bottom: sparse.csr_array) -> sparse.csr_array:
    if not (top.shape[0] and bottom.shape[0]):
        return top if top.shape[0] else bottom
    starts = starts_of(np.concatenate([lengths_of(top), lengths_of(bottom)]))
    arrays = np.concatenate([top.data, bottom.data]), np.concatenate([top.indices, bottom.indices]), starts
    return sparse.csr_array(arrays, (len(starts) - 1, top.shape[1]))
