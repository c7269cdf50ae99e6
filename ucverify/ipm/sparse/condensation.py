"""Takes the variables that have a safe pivot out of the Newton system before it is factorised.

Where all of them go, what is left is the normal equations, R·D⁻¹·Rᵀ + W.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from ucverify.ipm.sparse.matrices import lengths_of, row_of_entries, starts_of, times
from ucverify.ipm.sparse.problem import Problem
from ucverify.model.arrays import Bools, Floats, Ints

_LONGEST_COLUMN = 64
_DENSE = 10  # times the mean length of a column
_MOST_PAIRS = 5_000_000  # of entries that share a column; beyond it, only short columns go, to save memory
_SHORT = 12
_MARKS_PER_SORTED = 16  # a table this much longer than a list is still quicker than sorting it


def condensable(problem: Problem) -> Bools:
    """Variables with a bound or curvature of their own, no cross term, and a short column.

    A column of k entries fills a k × k block. Rows that far outnumber the variables are better taken first.
    """
    lengths, curved = lengths_of(problem.columns), problem.curvatures > 0
    has_pivot = curved | np.isfinite(problem.lower) | np.isfinite(problem.upper)
    is_tall = len(problem.limits) > 2 * len(lengths)
    longest = 2 if is_tall else min(_LONGEST_COLUMN, _DENSE * problem.rows.nnz / len(lengths))
    safe = has_pivot & (lengths_of(problem.hessian) == curved) & (lengths <= longest)
    return (
        safe if np.square(lengths[safe], dtype=float).sum() / 2 <= _MOST_PAIRS else safe & (lengths <= _SHORT)
    )


class Condensation:
    """The Schur complement on the kept variables and the rows. Its pattern is worked out once."""

    def __init__(self, problem: Problem, removed: Bools) -> None:
        columns, hessian, variables = problem.columns, problem.hessian, len(removed)
        self._removed = np.concatenate([removed, np.zeros(len(problem.limits), bool)])
        self._kept = np.flatnonzero(~self._removed)
        size, place = len(self._kept), (~self._removed).cumsum() - 1
        owner, row = row_of_entries(columns), place[variables:][columns.indices]
        goes, lengths = removed[owner], lengths_of(columns) * removed
        values, rows = columns.data[goes], row[goes]
        first, second = _pairs(lengths)
        left, right = row_of_entries(hessian), hessian.indices
        above, stays = left < right, ~goes
        # Each contribution to the upper triangle is numbered by its column, then its row.
        numbers = [
            rows[second] * size + rows[first],
            place[right[above]] * size + place[left[above]],
            row[stays] * size + place[owner[stays]],
            np.arange(size) * (size + 1),
        ]
        pattern, position = _distinct(np.concatenate(numbers), size * size)
        starts = pattern.searchsorted(np.arange(size + 1) * size)
        self.upper = sparse.csc_matrix((np.zeros(len(pattern)), pattern % max(size, 1), starts), (size, size))
        self.diagonal_at = starts[1:] - 1
        self.meets_kept = np.bincount(row[stays], minlength=size) > 0
        constants = np.concatenate([hessian.data[above], columns.data[stays], np.zeros(size)])
        self._constant = np.bincount(position[len(first) :], constants, len(pattern))
        self._products = sparse.csc_array(
            (values[first] * values[second], position[: len(first)], starts_of(lengths * (lengths + 1) // 2)),
            (len(pattern), variables),
        )
        self._variables, self._mask = variables, self._removed.astype(float)
        self._inverse = np.ones(len(self._removed))
        self._spread = self._spreading(lengths, values, rows)
        self._collect = self._spread.T

    def _spreading(self, lengths: Ints, values: Floats, rows: Ints) -> sparse.csr_array:
        """One row for each unknown: minus its column if it is removed, and a single 1 if it is kept."""
        counts = (~self._removed).astype(int)
        counts[: len(lengths)] += lengths
        goes = self._removed.repeat(counts)
        entries, at = np.ones(len(goes)), np.empty(len(goes), int)
        entries[goes], at[goes], at[~goes] = -values, rows, np.arange(len(self._kept))
        return sparse.csr_array((entries, at, starts_of(counts)), (len(counts), len(self._kept)))

    def entries(self, diagonal: Floats) -> Floats:
        """Of the upper triangle, when the whole system has this diagonal."""
        np.divide(1.0, diagonal, out=self._inverse, where=self._removed)
        entries = self._constant - times(self._products, self._inverse[: self._variables])
        entries[self.diagonal_at] += diagonal[self._kept]
        return entries

    def solve(self, solve_condensed: Callable[[Floats], Floats], right: Floats) -> Floats:
        if len(self._kept) == len(right):
            return solve_condensed(right)
        kept = solve_condensed(times(self._collect, self._inverse * right))
        return self._inverse * times(self._spread, kept, self._mask * right)


def _distinct(numbers: Ints, limit: int) -> tuple[Ints, Ints]:
    """The distinct numbers in order, and where each number stands among them."""
    if limit > _MARKS_PER_SORTED * len(numbers):
        return np.unique(numbers, return_inverse=True)
    occurs, place = np.zeros(limit, bool), np.empty(limit, np.int32)
    occurs[numbers] = True
    distinct = np.flatnonzero(occurs)
    place[distinct] = np.arange(len(distinct))
    return distinct, place[numbers]


def _pairs(lengths: Ints) -> tuple[Ints, Ints]:
    """Every first ≤ second within each of the consecutive runs of these lengths."""
    entries = np.arange(lengths.sum())
    partners = lengths.cumsum().repeat(lengths) - entries
    first = entries.repeat(partners)
    return first, np.arange(len(first)) - (partners.cumsum() - partners - entries).repeat(partners)
