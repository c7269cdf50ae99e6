"""A convex quadratic program, and the means to write one down a block of rows at a time."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ucverify.model.arrays import Bools, Floats, Ints


class Program(NamedTuple):
    """Minimise linear·x + quadratic·x² subject to low ≤ rows·x ≤ high. Every row is in units of power."""

    linear: Floats
    quadratic: Floats
    rows: sparse.csr_array
    low: Floats
    high: Floats
    firm: Bools  # rows that can always be met together, and so never give way

    def violation(self, x: Floats) -> float:
        activity = self.rows @ x
        return float(np.maximum(self.low - activity, activity - self.high).max(initial=0.0))

    def within(self, reach: float) -> "Program":
        """The relaxation without the limits that lie further than `reach` from 0."""
        inequality = self.low < self.high
        return self._replace(
            low=np.where(inequality & (self.low < -reach), -np.inf, self.low),
            high=np.where(inequality & (self.high > reach), np.inf, self.high),
        )

    def largest_limit(self) -> float:
        sizes = np.abs(np.concatenate([self.low, self.high]))
        return float(sizes[np.isfinite(sizes)].max(initial=0.0))


class Point(NamedTuple):
    x: Floats
    duals: Floats | None  # by row, positive where the upper limit binds


class Term(NamedTuple):
    """Adds weights[k]·x[columns[k]] to row into[k] of a block."""

    into: Ints
    columns: Ints
    weights: Any = 1.0


def each(columns: Ints, weights: Any = 1.0) -> Term:
    """One variable in each row."""
    return Term(np.arange(len(columns)), columns, weights)


def product(matrix: sparse.sparray, columns: Ints) -> Term:
    entries = sparse.coo_array(matrix)
    return Term(entries.row, columns[entries.col], entries.data)


class Builder:
    def __init__(self) -> None:
        self._columns = self._rows = 0
        self._terms: list[Term] = []
        self._limits: list[Floats] = []
        self._costs: list[tuple[Ints, Any, Any]] = []
        self.penalties: list[tuple[Ints, Floats]] = []

    def variables(self, count: int) -> Ints:
        self._columns += count
        return np.arange(self._columns - count, self._columns)

    def penalised(self, prices: Floats) -> Ints:
        """Variables for how far soft limits give way. The objective takes their prices from `penalties`."""
        columns = self.variables(len(prices))
        self.require(each(columns), low=np.zeros(len(columns)), firm=True)
        self.penalties.append((columns, prices))
        return columns

    def require(self, *terms: Term, low: Any = -np.inf, high: Any = np.inf, firm: bool = False) -> Ints:
        """low ≤ the sum of the terms ≤ high, where at least one limit is an array. Returns the new rows."""
        self._limits.append(np.array(np.broadcast_arrays(low, high, firm), dtype=float))
        first, self._rows = self._rows, self._rows + self._limits[-1].shape[1]
        self._terms += [
            Term(first + into, columns, np.broadcast_to(weights, len(columns)))
            for into, columns, weights in terms
        ]
        return np.arange(first, self._rows)

    def charge(self, columns: Ints, linear: Any = 0.0, quadratic: Any = 0.0) -> None:
        self._costs.append((columns, linear, quadratic))

    def build(self) -> Program:
        self.require(each(self.variables(1)), low=[0.0], high=[0.0], firm=True)  # in case nothing runs
        linear, quadratic = np.zeros((2, self._columns))
        for columns, slope, curvature in self._costs:
            linear[columns] += slope
            quadratic[columns] += curvature
        into, columns, weights = map(np.concatenate, zip(*self._terms))
        rows = sparse.csr_array((weights, (into, columns)), shape=(self._rows, self._columns))
        rows.eliminate_zeros()
        low, high, firm = np.hstack(self._limits)
        return Program(linear, quadratic, rows, low, high, firm > 0)
