"""Takes the variables that have a safe pivot out of the Newton system before it is factorised.

Where all of them go, what is left is the normal equations, R·D⁻¹·Rᵀ + W.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from ucverify.ipm.sparse.matrices import Matrix, starts_of, sums_by
from ucverify.ipm.sparse.problem import LeanProblem
from ucverify.model.arrays import Bools, Floats, Ints

_LONGEST_COLUMN = 64
_DENSE = 10  # times the mean length of a column
_MOST_PAIRS = 5_000_000  # of entries that share a column; beyond it, only short columns go, to save memory
_SHORT = 12


def condensable(problem: LeanProblem) -> Bools:
    """Variables with a bound or curvature of their own, no cross term, and a short column.

    A column of k entries fills a k × k block. Rows that far outnumber the variables are better taken first.
    """
    lengths, curved = problem.columns.lengths, problem.hessian.diagonal > 0
    has_pivot = curved | np.isfinite(problem.lower) | np.isfinite(problem.upper)
    is_tall = len(problem.limits) > 2 * len(lengths)
    longest = 2 if is_tall else min(_LONGEST_COLUMN, _DENSE * len(problem.rows.data) / len(lengths))
    safe = has_pivot & (problem.hessian.lengths == curved) & (lengths <= longest)
    return (
        safe if np.square(lengths[safe], dtype=float).sum() / 2 <= _MOST_PAIRS else safe & (lengths <= _SHORT)
    )


class Condensation:
    """The Schur complement on the kept variables and the rows. Its pattern is worked out once."""

    def __init__(self, problem: LeanProblem, removed: Bools) -> None:
        columns, hessian, variables = problem.columns, problem.hessian, len(removed)
        is_kept = np.concatenate([~removed, np.ones(len(problem.limits), bool)])
        self._kept, self._kept_variables = is_kept.nonzero()[0], (~removed).nonzero()[0]
        size, place = len(self._kept), is_kept.cumsum() - 1
        owner, row = columns.row_of_entries, columns.indices + len(self._kept_variables)
        goes, lengths = removed[owner], columns.lengths * removed
        values, rows = columns.data[goes], row[goes]
        first, second = _pairs(lengths)
        left, right = hessian.row_of_entries, hessian.indices
        above, stays = (left < right).nonzero()[0], (~goes).nonzero()[0]
        # Each contribution to the upper triangle is numbered by its column, then its row.
        numbers = [
            (rows * size)[second] + rows[first],
            place[right[above]] * size + place[left[above]],
            row[stays] * size + place[owner[stays]],
            np.arange(size) * (size + 1),
        ]
        pattern, position = _distinct(np.concatenate(numbers), size * size)
        column = pattern // max(size, 1)
        starts = starts_of(np.bincount(column, minlength=size))
        self.upper = sparse.csc_matrix(
            (np.zeros(len(pattern)), pattern - column * size, starts), (size, size)
        )
        self.diagonal_at = starts[1:] - 1
        self.meets_kept = np.bincount(row[stays], minlength=size) > 0
        constants = np.concatenate([hessian.data[above], columns.data[stays], np.zeros(size)])
        self._constant = sums_by(position[len(first) :], constants, len(pattern))
        products, pair_starts = (-values)[first] * values[second], starts_of(lengths * (lengths + 1) // 2)
        self._add_products = Matrix(
            products, position[: len(first)], pair_starts, len(pattern)
        ).transposed_adder()
        self._is_removed, self._inverse = (~is_kept).astype(float), np.ones(len(is_kept))
        self._variable_inverse = self._inverse[:variables]
        spreading = _spreading(is_kept, lengths, values, rows)
        self._spread, self._collect = spreading.add_product, spreading.transposed_adder()

    def entries(self, on_variables: Floats, on_rows: Floats) -> tuple[Floats, Floats]:
        """The upper triangle and, apart, its diagonal, when the whole system has this diagonal."""
        np.reciprocal(on_variables, out=self._variable_inverse)
        self._inverse[self._kept_variables] = 1.0
        entries = self._constant.copy()
        self._add_products(self._variable_inverse, entries)
        diagonal = np.concatenate([on_variables[self._kept_variables], on_rows])
        return entries, diagonal + entries[self.diagonal_at]

    def solve(self, solve_condensed: Callable[[Floats], Floats], vector: Floats) -> None:
        """The solution is written over the right side."""
        if len(self._kept) == len(vector):
            vector[:] = solve_condensed(vector)
            return
        condensed = np.zeros(len(self._kept))
        self._collect(self._inverse * vector, condensed)
        vector *= self._is_removed
        self._spread(solve_condensed(condensed), vector)
        vector *= self._inverse


def _spreading(is_kept: Bools, lengths: Ints, values: Floats, rows: Ints) -> Matrix:
    """One row for each unknown: minus its column if it is removed, and a single 1 if it is kept."""
    counts = is_kept.astype(np.intp)
    counts[: len(lengths)] += lengths
    goes, starts = (~is_kept).repeat(counts), starts_of(counts)
    entries, at, ones = np.ones(len(goes)), np.empty(len(goes), np.intp), starts[:-1][is_kept]
    entries[goes], at[goes], at[ones] = -values, rows, np.arange(len(ones))
    return Matrix(entries, at, starts, len(ones))


def _distinct(numbers: Ints, limit: int) -> tuple[Ints, Ints]:
    """The distinct numbers in order, and where each number stands among them."""
    bits = len(numbers).bit_length()
    if limit << bits >= 2**63:
        return np.unique(numbers, return_inverse=True)
    # With its position in its lowest bits, a number needs only a plain sort, which is several times quicker.
    packed = (numbers << bits) | np.arange(len(numbers))
    packed.sort()
    ordered, is_new = packed >> bits, np.ones(len(numbers), bool)
    is_new[1:] = ordered[1:] != ordered[:-1]
    position = np.empty(len(numbers), np.intp)
    position[packed & ((1 << bits) - 1)] = is_new.cumsum() - 1
    return ordered[is_new], position


def _pairs(lengths: Ints) -> tuple[Ints, Ints]:
    """Every first ≤ second within each of the consecutive runs of these lengths."""
    entries = np.arange(lengths.sum())
    partners = lengths.cumsum().repeat(lengths) - entries
    first = entries.repeat(partners)
    return first, np.arange(len(first)) - (partners.cumsum() - partners - entries).repeat(partners)
