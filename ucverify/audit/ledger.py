"""Collects violations and, on request, the constraints near their limits as linear rows."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ucverify.model.arrays import Floats, Ints
from ucverify.model.findings import Penalty, Violation


class Tangent(NamedTuple):
    """When the cells of the table change by Δ, the constraint's excess is at least excess + slopes·Δ.

    Cells count along the rows of the table: generator·hours + hour.
    """

    excess: float
    cells: Ints
    slopes: Floats
    load_slopes: Floats | float = 0.0  # for one more MW of load, by bus
    falling_slopes: Floats | None = None  # at a kink: the slopes for cells that fall
    is_local: bool = False  # of a constraint that is not convex: it holds only near this table


def both_ways(
    above: float, below: float, cells: Ints, slopes: Floats, load_slopes: Floats | float = 0.0
) -> tuple[Tangent, Tangent]:
    """For a linear quantity that is `above` its upper limit and `below` its lower one by so much."""
    return Tangent(above, cells, slopes, load_slopes), Tangent(below, cells, -slopes, -load_slopes)


class Constraint(NamedTuple):
    """One constraint in one hour. `key` is the same in every audit of one commitment."""

    key: tuple[int, int]
    hour: int
    excess: float
    tangents: list[Tangent]
    violation: Violation | None
    price: float = 0.0  # of a soft one: dollars for each MW of excess


class Ledger:
    """With `near`, it keeps in `constraints` those that are within so many MW of a limit, or beyond it.

    Soft ones go to `soft` instead, and what they cost goes to `penalties`.
    """

    def __init__(self, tolerance: float, round_off: float, near: float | None = None) -> None:
        # A residual of exactly the tolerance passes, even when floating point leaves it a hair above.
        self._allowed, self.near = tolerance + round_off, near
        self._violations: list[Violation] = []
        self._count = 0
        self.largest_residual = 0.0
        self.constraints: list[Constraint] = []
        self.soft: list[Constraint] = []
        self.penalties: list[Penalty] = []

    def add(self, kind: str, element: str, hour: int, amount: float, message: str) -> Violation:
        """`hour` counts from 0."""
        self._violations.append(Violation(kind, element, hour + 1, float(amount), message))
        return self._violations[-1]

    def limit(
        self,
        kind: str,
        element: str,
        excess: Floats,
        describe: Callable[[int], str],
        tangents: Callable[[int], Iterable[Tangent]],
        mw_per_amount: float = 1.0,
    ) -> None:
        """`excess` is the MW beyond a limit in each hour, and -inf where none applies. NaN never passes."""
        self._count += 1
        self.largest_residual = max(self.largest_residual, float(excess.max()))
        broken = {
            hour: self.add(kind, element, hour, excess[hour] / mw_per_amount, describe(hour))
            for hour in np.flatnonzero(~(excess <= self._allowed)).tolist()
        }
        for hour, close in self._near_limits(excess, tangents):
            self.constraints.append(
                Constraint((self._count, hour), hour, float(excess[hour]), close, broken.get(hour))
            )

    def price(
        self,
        kind: str,
        element: str,
        excess: Floats,
        price: Floats,
        tangents: Callable[[int], Iterable[Tangent]],
    ) -> None:
        """A soft limit, which costs `price` for each MW of excess in each hour."""
        self._count += 1
        for hour in np.flatnonzero((excess > 0) & (price > 0)).tolist():
            self.penalties.append(
                Penalty(kind, element, hour + 1, float(excess[hour]), float(excess[hour] * price[hour]))
            )
        for hour, close in self._near_limits(excess, tangents):
            self.soft.append(
                Constraint((self._count, hour), hour, float(excess[hour]), close, None, float(price[hour]))
            )

    def _near_limits(
        self, excess: Floats, tangents: Callable[[int], Iterable[Tangent]]
    ) -> Iterator[tuple[int, list[Tangent]]]:
        if self.near is not None:
            for hour in np.flatnonzero(excess > -self.near).tolist():
                yield hour, [each for each in tangents(hour) if each.excess > -self.near]

    def violations(self) -> tuple[Violation, ...]:
        return tuple(sorted(self._violations, key=lambda violation: violation.hour))
