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
        columns, hessian = problem.columns, problem.hessian
        self._kept, place = (~removed).nonzero()[0], (~removed).cumsum() - 1
        self.first_row = len(self._kept)
        size = self.first_row + len(problem.limits)
        goes, lengths = removed.repeat(columns.lengths), columns.lengths * removed
        stays, row = ~goes, columns.indices + self.first_row
        gone = Matrix(-columns.data[goes], row[goes], starts_of(lengths), size)
        first, second = _pairs(gone)
        above = (hessian.row_of_entries < hessian.indices).nonzero()[0]
        # Each contribution to the upper triangle is numbered by its column, then its row.
        numbers = [
            (gone.indices * size)[second] + gone.indices[first],
            place[hessian.indices[above]] * size + place[hessian.row_of_entries[above]],
            row[stays] * size + np.arange(self.first_row).repeat(columns.lengths[self._kept]),
            np.arange(size) * (size + 1),
        ]
        pattern, position = _distinct(np.concatenate(numbers), size * size)
        column = pattern // max(size, 1)
        starts = starts_of(np.bincount(column, minlength=size))
        arrays = np.zeros(len(pattern)), (pattern - column * size).astype(np.int32), starts.astype(np.int32)
        self.upper, self.diagonal_at = sparse.csc_matrix(arrays, (size, size)), starts[1:] - 1
        self.meets_kept = np.bincount(columns.indices[stays], minlength=len(problem.limits)) > 0
        constants = np.concatenate([hessian.data[above], columns.data[stays], np.zeros(size)])
        self._constant = sums_by(position[len(first) :], constants, len(pattern))
        values, pair_starts = (-gone.data)[first] * gone.data[second], starts_of(lengths * (lengths + 1) // 2)
        products = Matrix(values, position[: len(first)], pair_starts, len(pattern))
        self._add_products = products.transposed_adder()
        self._spread, self._collect = gone.add_product, gone.transposed_adder()

    def entries(self, on_variables: Floats, on_rows: Floats) -> tuple[Floats, Floats]:
        """The upper triangle and, apart, its diagonal, when the whole system has this diagonal."""
        self._inverse, entries = np.reciprocal(on_variables), self._constant.copy()
        self._add_products(self._inverse, entries)
        return entries, np.concatenate([on_variables[self._kept], on_rows]) + entries[self.diagonal_at]

    def solve(self, solve_condensed: Callable[[Floats], Floats], vector: Floats) -> None:
        """The solution is written over the right side."""
        x, rows = vector[: len(self._inverse)], vector[len(self._inverse) :]
        condensed = np.concatenate([x[self._kept], rows])
        self._collect(self._inverse * x, condensed)
        solution = solve_condensed(condensed)
        self._spread(solution, x)
        x *= self._inverse
        x[self._kept], rows[:] = solution[: self.first_row], solution[self.first_row :]


def _distinct(numbers: Ints, limit: int) -> tuple[Ints, Ints]:
    """The distinct numbers in order, and where each number stands among them. Overwrites `numbers`."""
    bits = len(numbers).bit_length()
    if limit << bits >= 2**63:
        return np.unique(numbers, return_inverse=True)
    # With its position in its lowest bits, a number needs only a plain sort, which is several times quicker.
    numbers <<= bits
    numbers |= np.arange(len(numbers))
    numbers.sort()
    origin, is_new = numbers & ((1 << bits) - 1), np.ones(len(numbers), bool)
    numbers >>= bits
    is_new[1:] = numbers[1:] != numbers[:-1]
    position, ranks = np.empty_like(origin), is_new.cumsum()
    ranks -= 1
    position[origin] = ranks
    return numbers.compress(is_new), position


def _pairs(matrix: Matrix) -> tuple[Ints, Ints]:
    """Every two entries, first ≤ second, that share a row."""
    entries = np.arange(len(matrix.data))
    ends = matrix.starts[1:].repeat(matrix.lengths)
    partners = ends - entries
    first, second = entries.repeat(partners), (ends - partners.cumsum()).repeat(partners)
    second += np.arange(len(first))
    return first, second
