"""Mixed-integer rounding cuts on the rows that only count running units, such as an hour's capacity.

The LP meets a reserve with a third of a large unit. These cuts say that it takes a whole one, or several
small ones. They follow from the row and from whole numbers alone, so they remove no commitment.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from reference_models.commitment.milp import Milp
from ucverify.model.arrays import Floats, Ints

_WHOLE = 1e-6
_ROW_TOLERANCE = 1e-6  # HiGHS's; a commitment that it lets through must meet the cuts too
_ROUND_OFF = 1e-9  # of a row's size; it gives way by this much before it is rounded
_LEAST_FRACTION = 1e-3
_LARGEST_COEFFICIENT = 1e4
_LEAST_DEPTH = 1e-4
_PARALLEL = 0.9999
_DIVISORS, _CUTS_EACH_ROUND, _ROUNDED_AGAIN = 8, 6, 4


class Inequality(NamedTuple):
    """weights·x ≥ least."""

    weights: Floats
    least: float


class RoundingCuts:
    def __init__(self, milp: Milp, on: Ints) -> None:
        """`on` has the columns that count running units."""
        self._milp, lp, rows = milp, milp.highs.getLp(), milp.rows()
        self._lower, self._upper = np.array(lp.col_lower_), np.array(lp.col_upper_)
        is_fixed, least = self._lower == self._upper, np.array(lp.row_lower_)
        is_count = np.isin(np.arange(lp.num_col_), on) & ~is_fixed
        chosen = (abs(rows) @ ~(is_count | is_fixed) == 0) & (abs(rows) @ is_count > 0) & np.isfinite(least)
        least = least - _ROW_TOLERANCE - rows @ np.where(is_fixed, self._lower, 0.0)
        self._families: list[tuple[Ints, list[Inequality]]] = []  # each row, followed by its cuts
        for row in np.flatnonzero(chosen):
            entries = slice(rows.indptr[row], rows.indptr[row + 1])
            columns, weights = rows.indices[entries], rows.data[entries]
            free = is_count[columns]
            self._families.append((columns[free], [Inequality(weights[free], least[row])]))

    def add_violated(self, solution: Floats) -> bool:
        added: list[tuple[Ints, Inequality]] = []
        for columns, known in self._families:
            x, limits = solution[columns], (self._lower[columns], self._upper[columns])
            binding = [cut for cut in known[1:] if cut.weights @ x < cut.least + _WHOLE]
            found = [roundings(each, x, *limits) for each in (known[0], *binding[-_ROUNDED_AGAIN:])]
            weights, least = map(np.concatenate, zip(*found))
            cuts = _deepest(weights, least, x)
            known += cuts
            added += [(columns, cut) for cut in cuts]
        if added:
            starts = np.cumsum([0, *(len(columns) for columns, _ in added)])
            weights = np.concatenate([cut.weights for _, cut in added])
            rows = sparse.csr_array((weights, np.concatenate([columns for columns, _ in added]), starts))
            self._milp.add_rows(rows, np.array([cut.least for _, cut in added]), np.full(len(added), np.inf))
        return bool(added)


def roundings(row: Inequality, x: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """Weights and right-hand sides that hold for all whole numbers within the limits that meet `row`.

    `x` only guides the choice: of the divisors, and of the variables that are counted down from `upper`.
    """
    weights, fraction = row.weights, np.abs(x - np.rint(x))
    order = np.argsort(-fraction)
    sizes = np.array([*dict.fromkeys(weights[order][(fraction > _WHOLE)[order] & (weights[order] > _WHOLE)])])
    sizes = sizes[:_DIVISORS]
    if not len(sizes):
        return np.empty((0, len(x))), np.empty(0)
    runs, is_large = x > lower + _WHOLE, weights >= sizes[:, None]
    down = np.vstack([2 * x > lower + upper, x > upper - _WHOLE, runs, is_large, is_large & runs])[:, None, :]
    origin, sign = np.where(down, upper, lower), np.where(down, -1.0, 1.0)
    divisors = np.concatenate([sizes, sizes / 2])[:, None]
    least = row.least - _ROUND_OFF * (np.abs(weights) @ upper)
    left, right = sign * weights / divisors, (least - origin @ weights)[..., None] / divisors
    over = right - np.floor(right)
    rounded = sign * (
        np.floor(left) + np.minimum((left - np.floor(left)) / np.maximum(over, _LEAST_FRACTION), 1)
    )
    is_safe = (over[..., 0] >= _LEAST_FRACTION) & (np.abs(rounded).max(axis=2) < _LARGEST_COEFFICIENT)
    return rounded[is_safe], (np.ceil(right[..., 0]) + (rounded * origin).sum(axis=2))[is_safe]


def _deepest(weights: Floats, least: Floats, x: Floats) -> list[Inequality]:
    """The few that `x` is farthest from meeting, and no two alike."""
    length = np.maximum(np.linalg.norm(weights, axis=1), _WHOLE)
    depth, cuts = (least - weights @ x) / length, list[Inequality]()
    while len(cuts) < _CUTS_EACH_ROUND and depth.max(initial=0) > _LEAST_DEPTH:
        best = depth.argmax()
        cuts.append(Inequality(weights[best], least[best]))
        depth[weights @ weights[best] >= _PARALLEL * length * length[best]] = depth[best] = 0
    return cuts
