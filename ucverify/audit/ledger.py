"""Collects violations, and remembers the largest residual that the tolerance forgave."""

from collections.abc import Callable

import numpy as np

from ucverify.model.arrays import Floats
from ucverify.model.findings import Violation

# A residual of exactly the tolerance passes, even when floating point leaves it a hair above.
_ROUND_OFF = 1e-9


def mw(value: float) -> str:
    return f"{value + 0.0:,.2f} MW" if abs(value) >= 0.01 or value == 0 else f"{value:.2g} MW"


class Ledger:
    def __init__(self, tolerance: float) -> None:
        self.tolerance = tolerance
        self.largest_residual = 0.0
        self._violations: list[Violation] = []

    def add(self, kind: str, element: str, hour: int, amount: float, message: str) -> None:
        """`hour` counts from 0."""
        self._violations.append(Violation(kind, element, hour + 1, float(amount), message))

    def limit(self, kind: str, element: str, excess: Floats, describe: Callable[[int], str]) -> None:
        """`excess` is the MW beyond a limit in each hour. NaN never passes."""
        self.largest_residual = max(self.largest_residual, float(excess.max()))
        for hour in np.flatnonzero(~(excess <= self.tolerance + _ROUND_OFF)).tolist():
            self.add(kind, element, hour, excess[hour], describe(hour))

    def violations(self) -> tuple[Violation, ...]:
        return tuple(sorted(self._violations, key=lambda violation: violation.hour))
