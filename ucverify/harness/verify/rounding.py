"""A printed table stands for every schedule that rounds to it, and passes if one of them is feasible."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ucverify.audit.judge import new_ledger
from ucverify.audit.ledger import Constraint, Ledger
from ucverify.harness.verify.nearby import Allowance, Found, Key, Moves, NearbyTables
from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.model.errors import UndecidedError
from ucverify.model.findings import Violation

ROUNDING_SHARE = 0.002  # of an hour's demand: the most that rounding may explain


class Finding(NamedTuple):
    """`rests_on` is None, "rounding" or "tolerance". `doubt` says why nothing is settled."""

    violations: tuple[Violation, ...] = ()
    rests_on: str | None = None
    doubt: str = ""


@dataclass(frozen=True)
class PrintedTable:
    """`rounding` is in MW by cell, and infinite for a cell whose value was not given."""

    case: Case
    table: Floats
    rounding: Floats
    forgiven: Floats  # by hour, beyond the rounding
    check: Callable[[Ledger, Floats], object]

    @cached_property
    def _most_explained(self) -> Floats:
        return ROUNDING_SHARE * np.abs(self.case.demand)

    @cached_property
    def reach(self) -> Floats:
        """How far each cell may move."""
        anywhere = 10 * (self.case.scale.power + np.abs(self.table).sum(axis=0).max())
        printed = np.minimum(self.rounding, self._most_explained + self.forgiven)
        printed[self.case.rows.level] = self.rounding[self.case.rows.level]  # energy, which serves no demand
        return np.where(np.isinf(self.rounding), anywhere, printed)

    def _audit(self, table: Floats, *, with_rows: bool) -> Ledger:
        near = 2 * self.reach[np.isfinite(self.rounding)].max(initial=0.0) + 1e4 * self.case.scale.tolerance
        ledger = new_ledger(self.case, near=near if with_rows else None)
        self.check(ledger, table)
        return ledger

    @cached_property
    def as_given(self) -> Ledger:
        return self._audit(self.table, with_rows=False)

    @cached_property
    def _nearby(self) -> NearbyTables:
        return NearbyTables(
            self.table,
            lambda table: self._audit(table, with_rows=True).constraints,
            self.case.scale.tolerance,
        )

    @cached_property
    def _priced_nearby(self) -> NearbyTables:
        """With the soft constraints too, which bear on a cost but not on feasibility."""

        def constraints(table: Floats) -> list[Constraint]:
            ledger = self._audit(table, with_rows=True)
            return [*ledger.constraints, *(each for each in ledger.soft if each.price)]

        return NearbyTables(self.table, constraints, self.case.scale.tolerance) if self.soft else self._nearby

    @cached_property
    def soft(self) -> list[Constraint]:
        """Those that the table misses, or may come to miss within its rounding."""
        is_soft = self.case.features & {"soft-lines", "reserve-products"}
        return self._audit(self.table, with_rows=True).soft if is_soft else []

    @property
    def finding(self) -> Finding:
        return self._settled[0]

    def best(self, moves: Moves, *, exactly: bool = False, priced: bool = False) -> Found:
        """Among the tables that meet every constraint `exactly`, or as well as the one behind the pass."""
        nearby = self._priced_nearby if priced else self._nearby
        if exactly:
            return nearby.best(moves, {})
        left = self._settled[1] if self.as_given.violations() else self._nearby.constraints
        return nearby.best(
            moves, {key: Allowance(each.excess, each.excess) for key, each in left.items() if each.excess > 0}
        )

    @cached_property
    def _settled(self) -> tuple[Finding, dict[Key, Constraint]]:
        """The finding, and the constraints of the table that bears it out."""
        if not (violations := self.as_given.violations()):
            return Finding(), {}
        missed = {key: each for key, each in self._nearby.constraints.items() if each.violation}
        doubtful = {
            key: each for key, each in missed.items() if self._beyond_rounding(each) <= self._room(each)
        }
        excusable = {each.violation for each in doubtful.values()}
        certain = tuple(each for each in violations if each not in excusable)
        try:
            left = self._least_missed(doubtful, forgiving=not certain) if doubtful else {}
        except UndecidedError as error:
            if certain or all(each.excess <= self._room(each) for each in doubtful.values()):
                return Finding(certain, None if certain else "tolerance"), self._nearby.constraints
            return Finding(doubt=f"whether rounding explains the residuals is not known: {error}"), {}
        unexplained = [
            doubtful[key] if key in doubtful and not self._is_inferred(doubtful[key]) else each
            for key, each in left.items()
            if each.excess > self._room(each) and (key in doubtful or key not in missed)
        ]
        if found := (*certain, *(each.violation for each in unexplained if each.violation)):
            return Finding(tuple(sorted(found, key=lambda each: each.hour))), left
        tolerance = self.case.scale.tolerance
        if any(each.violation for each in left.values()) or any(
            self._beyond_rounding(each) > tolerance for each in doubtful.values()
        ):
            return Finding(rests_on="tolerance"), left
        is_rounded = ((self.reach > 0) & np.isfinite(self.rounding)).any()
        return Finding(rests_on="rounding" if is_rounded else None), left

    def _room(self, constraint: Constraint) -> float:
        return float(self.forgiven[constraint.hour]) + self.case.scale.round_off

    def _is_inferred(self, constraint: Constraint) -> bool:
        return any(np.isinf(self.rounding.flat[each.cells]).any() for each in constraint.tangents)

    def _beyond_rounding(self, constraint: Constraint) -> float:
        """What remains of the excess when every cell moves in this one constraint's favour."""
        if self._is_inferred(constraint):
            return 0.0
        explained = max(
            (np.abs(each.slopes) @ self.reach.flat[each.cells] for each in constraint.tangents), default=0.0
        )
        return constraint.excess - min(float(explained), float(self._most_explained[constraint.hour]))

    def _least_missed(self, doubtful: dict[Key, Constraint], *, forgiving: bool) -> dict[Key, Constraint]:
        """No move may break a constraint that the table meets, or break one further.

        Otherwise every unit could pass its maximum by the tolerance, and hide a shortage many times as large.
        """
        cells = np.flatnonzero(self.reach)
        if not len(cells):
            return self._nearby.constraints
        moves = Moves(cells, -self.reach.flat[cells], self.reach.flat[cells], np.zeros(len(cells)))
        others = {
            key: Allowance(np.inf, np.inf) if each.violation else Allowance(each.excess, each.excess)
            for key, each in self._nearby.constraints.items()
            if each.excess > 0
        }

        def search(allowance: Callable[[float, float], Allowance]) -> dict[Key, Constraint]:
            own = {
                key: allowance(min(float(self.forgiven[each.hour]), each.excess), each.excess)
                for key, each in doubtful.items()
            }
            return self._nearby.best(moves, others | own).constraints

        def fits(left: dict[Key, Constraint]) -> bool:
            return all(left[key].excess <= self._room(left[key]) for key in doubtful if key in left)

        least = search(lambda _, excess: Allowance(0.0, excess))
        if fits(least):
            return least
        spread = search(Allowance)
        if not (forgiving and fits(spread)):
            return spread
        return search(lambda forgiven, _: Allowance(0.0, forgiven))
