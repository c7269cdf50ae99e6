"""Searches the tables near a given one, with the audit's own constraints as the rows of a linear program.

Rows enter when the audit finds them near a limit, and every answer is audited again.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ucverify.audit.ledger import Constraint
from ucverify.harness.verify.linear_program import LinearProgram
from ucverify.model.arrays import Floats, Ints
from ucverify.model.errors import UndecidedError

Key = tuple[int, int]
_MOST_ROUNDS = 60


class Moves(NamedTuple):
    """A cell changes by the sum of its moves, each between `low` and `high` MW, at `cost` a MW."""

    cells: Ints
    low: Floats
    high: Floats
    cost: Floats


class Allowance(NamedTuple):
    """A constraint may be missed by `free` MW for nothing, and by up to `most` at a cost of 1 a MW."""

    free: float
    most: float


class Found(NamedTuple):
    table: Floats
    constraints: dict[Key, Constraint]  # those near a limit there
    cost: float  # of the moves, and of the soft constraints


class _Row(NamedTuple):
    key: Key
    cells: Ints
    slopes: Floats
    excess: float  # at the given table
    is_local: bool
    price: float  # of a soft constraint; 0 for a hard one


class NearbyTables:
    def __init__(self, table: Floats, audit: Callable[[Floats], list[Constraint]], tolerance: float) -> None:
        self._table, self._audit, self._noise = table, audit, tolerance / 20
        self._unit = 1e4 * tolerance  # of the linear program, in MW
        self._widest = 10 * float(np.abs(table).sum(axis=0).max()) + 1e10 * tolerance  # no excess is larger
        self._rows: list[_Row] = []
        self._known: set[Key] = set()
        self.constraints = {each.key: each for each in audit(table)}

    def best(self, moves: Moves, allowances: Mapping[Key, Allowance]) -> Found:
        """Hard constraints without an allowance must be met. Soft ones add their price to the moves' cost."""
        stale = {row.key for row in self._rows if row.is_local}
        self._rows = [row for row in self._rows if row.key not in stale]
        self._known -= stale
        self._add([each for key, each in self.constraints.items() if key not in self._known], 0 * self._table)
        previous = None
        for _ in range(_MOST_ROUNDS):
            change, cost, allowed = self._solve(moves, allowances)
            constraints = self._audit(self._table + change)
            broken = {
                each.key for each in constraints if each.excess > allowed.get(each.key, 0) + self._noise
            }
            if not broken or (previous is not None and np.array_equal(change, previous)):
                return Found(self._table + change, {each.key: each for each in constraints}, cost)
            self._add(
                [each for each in constraints if each.key in broken or each.key not in self._known], change
            )
            previous = change
        raise UndecidedError(f"the search among the nearby schedules did not end in {_MOST_ROUNDS} rounds")

    def _add(self, constraints: list[Constraint], change: Floats) -> None:
        """A local tangent takes the place of the one before it, as in Newton's method."""
        renewed = {each.key for each in constraints}
        self._rows = [row for row in self._rows if not (row.is_local and row.key in renewed)]
        for constraint in constraints:
            self._known.add(constraint.key)
            self._rows += [
                _Row(
                    constraint.key,
                    each.cells,
                    each.slopes,
                    each.excess - float(each.slopes @ change.flat[each.cells]),
                    each.is_local,
                    constraint.price,
                )
                for each in constraint.tangents
            ]

    def _solve(
        self, moves: Moves, allowances: Mapping[Key, Allowance]
    ) -> tuple[Floats, float, dict[Key, float]]:
        """The change, its cost, and what each constraint with an allowance is missed by at most."""
        prices = {row.key: row.price for row in self._rows if row.price}
        allowances = {**allowances, **{key: Allowance(0.0, self._widest) for key in prices}}
        allowed = {key: each.free for key, each in allowances.items()}
        rows = [row for row in self._rows if allowed.get(row.key, 0.0) < np.inf]
        soft = {
            key: at for at, key in enumerate(k for k, each in allowances.items() if each.most > each.free)
        }
        count, unit = len(moves.cells), self._unit
        by_cell = sparse.csr_array(
            (
                np.concatenate([np.zeros(0), *(row.slopes for row in rows)]),
                np.concatenate([np.zeros(0, dtype=int), *(row.cells for row in rows)]),
                np.cumsum([0, *(len(row.cells) for row in rows)]),
            ),
            shape=(len(rows), self._table.size),
        )
        to_cells = sparse.csr_array(
            (np.ones(count), (moves.cells, np.arange(count))), (self._table.size, count)
        )
        giving = np.array([(at, soft[row.key]) for at, row in enumerate(rows) if row.key in soft], dtype=int)
        gives = sparse.csr_array((-np.ones(len(giving)), giving.reshape(-1, 2).T), (len(rows), len(soft)))
        matrix = sparse.hstack([by_cell @ to_cells, gives], format="csr")
        limits = np.array([allowed.get(row.key, 0.0) - row.excess for row in rows])
        movable = np.diff(matrix.indptr) > 0
        dearest = np.abs(moves.cost).max(initial=0.0) or 1.0
        penalties = np.array([prices.get(key, 0.0) for key in soft])
        x = (
            unit
            * LinearProgram(
                np.append(moves.cost / dearest, np.where(penalties, penalties / dearest, 1.0)),
                matrix[movable],
                limits[movable] / unit,
                np.append(moves.low, np.zeros(len(soft))) / unit,
                np.append(moves.high, [allowances[key].most - allowed[key] for key in soft]) / unit,
            ).minimise()
        )
        for key, at in soft.items():
            allowed[key] += x[count + at]
        return (
            (to_cells @ x[:count]).reshape(self._table.shape),
            float(np.append(moves.cost, penalties) @ x),
            allowed,
        )
