"""Shortcuts around SciPy's checks, which on a small problem take longer than the arithmetic."""

from copy import copy

import numpy as np
from scipy import sparse

from ucverify.model.arrays import Bools, Floats, Ints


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
