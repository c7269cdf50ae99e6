"""What a running unit pays in an hour."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ucverify.model.unit import Unit


class Fuel(NamedTuple):
    """quadratic·P², plus intercept + slope·P of the segment that P is on. `knots` lie between segments."""

    quadratic: float
    intercepts: tuple[float, ...]
    slopes: tuple[float, ...]
    knots: tuple[float, ...] = ()

    def segment(self, power: Any) -> Any:
        """At a knot, the one to its right."""
        return np.searchsorted(self.knots, power, side="right")

    def cost(self, power: Any) -> Any:
        at = self.segment(power)
        return np.take(self.intercepts, at) + (np.take(self.slopes, at) + self.quadratic * power) * power

    def magnitude(self, power: float) -> float:
        """The cost, with no term cancelling another."""
        at = self.segment(power)
        return abs(self.intercepts[at]) + abs(self.slopes[at] * power) + self.quadratic * power**2

    def kinks(self, origin: float) -> list[tuple[int, float, float]]:
        """(side, knot, rise): each adds rise·max(0, side·(P − knot)) to the segment that `origin` is on."""
        return [
            (1 if knot > origin else -1, knot, right - left)
            for knot, (left, right) in zip(self.knots, pairwise(self.slopes))
        ]

    def scaled(self, power: float, money: float) -> "Fuel":
        return Fuel(
            self.quadratic * power**2 / money,
            tuple(intercept / money for intercept in self.intercepts),
            tuple(slope * power / money for slope in self.slopes),
            tuple(knot / power for knot in self.knots),
        )


def fuel_of(unit: Unit) -> Fuel:
    """In MW and dollars."""
    points = unit.cost_curve
    if len(points) < 2:
        return Fuel(unit.cost_quadratic, (points[0][1] if points else unit.cost_fixed,), (unit.cost_linear,))
    slopes = [(right[1] - left[1]) / (right[0] - left[0]) for left, right in pairwise(points)]
    # The end nearer to 0 MW loses the fewer digits.
    anchors = [min(ends, key=lambda point: abs(point[0])) for ends in pairwise(points)]
    intercepts = [cost - slope * mw for (mw, cost), slope in zip(anchors, slopes)]
    return Fuel(0.0, tuple(intercepts), tuple(slopes), tuple(mw for mw, _ in points[1:-1]))
