"""Sparse matrices without the checks of SciPy, which on a small problem cost more than the arithmetic."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import sparse

from ucverify.model.arrays import Bools, Floats, Ints

try:  # private to SciPy, and only a way to save time
    from scipy.sparse._sparsetools import coo_tocsr, csc_matvec, csr_matvec, csr_tocsc

    _HAS_KERNELS = True
except ImportError:
    _HAS_KERNELS = False

Adder = Callable[[Floats, Floats], object]


class Matrix:
    """Compressed rows: row i has the entries data[starts[i]:starts[i + 1]], in the columns `indices`.

    `add_product(vector, total)` adds matrix @ vector to `total`. It trusts the lengths of both.
    """

    def __init__(self, data: Floats, indices: Ints, starts: Ints, width: int) -> None:
        self.data, self.indices, self.starts = data, indices, starts
        self.height, self.width = len(starts) - 1, width
        self.add_product: Adder = (
            partial(csr_matvec, self.height, width, starts, indices, data)
            if _HAS_KERNELS
            else _adder(self.to_scipy())
        )

    @classmethod
    def of(cls, matrix: Any) -> "Matrix":
        """From one of SciPy's."""
        by_column = matrix.format == "csc"
        matrix = matrix if by_column else matrix.tocsr()
        indices, starts = np.asarray(matrix.indices, np.intp), np.asarray(matrix.indptr, np.intp)
        data, width = np.asarray(matrix.data, float), matrix.shape[0 if by_column else 1]
        stored = cls(data[: starts[-1]], indices[: starts[-1]], starts, width)
        return stored.transposed if by_column else stored

    @classmethod
    def from_entries(cls, values: Floats, row: Ints, column: Ints, height: int, width: int) -> "Matrix":
        if not _HAS_KERNELS:
            return cls.of(sparse.csr_array((values, (row, column)), (height, width)))
        starts, indices, data = _room_for(len(values), height)
        coo_tocsr(height, width, len(values), row, column, values, starts, indices, data)
        return cls(data, indices, starts, width)

    @classmethod
    def empty(cls, height: int, width: int) -> "Matrix":
        return cls(np.zeros(0), np.zeros(0, np.intp), np.zeros(height + 1, np.intp), width)

    def to_scipy(self) -> sparse.csr_array:
        return sparse.csr_array((self.data, self.indices, self.starts), (self.height, self.width))

    def __matmul__(self, vector: Floats) -> Floats:
        if len(vector) != self.width:
            raise ValueError(f"a vector of length {len(vector)} does not fit {self.width} columns")
        product = np.zeros(self.height)
        self.add_product(vector, product)
        return product

    def __abs__(self) -> "Matrix":
        return self.with_entries(np.abs(self.data))

    def transposed_adder(self) -> Adder:
        """The `add_product` of the transpose, without forming it."""
        if not _HAS_KERNELS:
            return _adder(self.to_scipy().T)
        return partial(csc_matvec, self.width, self.height, self.starts, self.indices, self.data)

    @cached_property
    def transposed(self) -> "Matrix":
        if not _HAS_KERNELS:
            return Matrix.of(self.to_scipy().T.tocsr())
        starts, indices, data = _room_for(len(self.data), self.width)
        csr_tocsc(self.height, self.width, self.starts, self.indices, self.data, starts, indices, data)
        return Matrix(data, indices, starts, self.height)

    @cached_property
    def lengths(self) -> Ints:
        return self.starts[1:] - self.starts[:-1]

    @cached_property
    def row_of_entries(self) -> Ints:
        return np.arange(self.height).repeat(self.lengths)

    @cached_property
    def diagonal(self) -> Floats:
        if not len(self.data):
            return np.zeros(self.height)
        on_it = self.row_of_entries == self.indices
        return sums_by(self.indices[on_it], self.data[on_it], self.height)

    def with_entries(self, entries: Floats) -> "Matrix":
        """A matrix that shares the pattern of this one."""
        return Matrix(entries, self.indices, self.starts, self.width)

    def submatrix(self, rows: Bools, columns: Bools) -> "Matrix":
        stays = (rows[self.row_of_entries] & columns[self.indices]).nonzero()[0]
        starts = stays.searchsorted(self.starts[np.append(rows, True)])
        indices = (columns.cumsum() - 1)[self.indices[stays]]
        return Matrix(self.data[stays], indices, starts, int(np.count_nonzero(columns)))

    def above(self, bottom: "Matrix") -> "Matrix":
        """The rows of both, in new arrays."""
        return Matrix(
            np.concatenate([self.data, bottom.data]),
            np.concatenate([self.indices, bottom.indices]),
            np.concatenate([self.starts[:-1], bottom.starts + len(self.data)]),
            self.width,
        )


def _adder(matrix: Any) -> Adder:
    return lambda vector, total: np.add(total, matrix @ vector, out=total)


def _room_for(entries: int, height: int) -> tuple[Ints, Ints, Floats]:
    return np.empty(height + 1, np.intp), np.empty(entries, np.intp), np.empty(entries)


def starts_of(lengths: Ints) -> Ints:
    starts = np.zeros(len(lengths) + 1, np.intp)
    lengths.cumsum(out=starts[1:])
    return starts


def sums_by(group: Ints, values: Floats, groups: int) -> Floats:
    return np.bincount(group, values, groups).astype(float, copy=False)


def largest(values: Floats) -> float:
    """0 if there are none, and NaN if one is."""
    return values.item(values.argmax()) if len(values) else 0.0


def smallest(values: Floats) -> float:
    return values.item(values.argmin()) if len(values) else 0.0
