"""The true cost of a running unit, and straight pieces that lie below it."""

import math
from bisect import bisect_left, bisect_right
from itertools import pairwise

from reference_models.working.fuel import stated_fuel_of
from reference_models.working.problem import Problem
from reference_models.working.thermal import Thermal
from ucverify.model.errors import UnsupportedError

Span = tuple[float, float]
Polyline = list[tuple[float, float]]

_MOST_VALVE_POINTS = 2000


class Curve:
    """In working units. The cost is smooth between two `corners`: the limits, knots and valve points."""

    def __init__(self, problem: Problem, unit: Thermal) -> None:
        stated = unit.stated
        self.fuel = stated_fuel_of(stated).scaled(problem.power, problem.money)
        self.height = abs(stated.valve_e) / problem.money * stated.has_valve_points
        self.frequency = abs(stated.valve_f) * problem.power * stated.has_valve_points
        self._origin = stated.p_min / problem.power if self.height else 0.0
        self.allowed = [(unit.p_min, unit.p_max)]
        for low, high in stated.zones:
            outside = [(-math.inf, low / problem.power), (high / problem.power, math.inf)]
            self.allowed = common(self.allowed, outside)
        if (unit.p_max - unit.p_min) * self.frequency > math.pi * _MOST_VALVE_POINTS:
            raise UnsupportedError(
                f"unit {stated.name} has more than {_MOST_VALVE_POINTS:,} valve points; "
                "valve_f is in radians per MW"
            )
        self.crests = self._at_phase(0.5, unit)
        knots = [knot for knot in self.fuel.knots if unit.p_min < knot < unit.p_max]
        self.corners = sorted({unit.p_min, unit.p_max, *knots, *self._at_phase(0.0, unit)})
        # The square outweighs the ripple's curvature near a valve point, or everywhere.
        share = 2 * self.fuel.quadratic / (self.height * self.frequency**2) if self.height else 1.0
        phase = math.asin(min(share, 1.0)) / math.pi
        self._inflections = (
            sorted(self._at_phase(phase, unit) + self._at_phase(1 - phase, unit)) if 0 < share < 1 else []
        )

    def _at_phase(self, phase: float, unit: Thermal) -> list[float]:
        """The outputs that lie this part of the way from one valve point to the next."""
        if not self.height:
            return []
        period = math.pi / self.frequency
        first, last = (math.floor((limit - self._origin) / period) for limit in (unit.p_min, unit.p_max))
        outputs = (self._origin + (hump + phase) * period for hump in range(first, last + 1))
        return [output for output in outputs if unit.p_min < output < unit.p_max]

    def _sine(self, power: float) -> float:
        return math.sin(self.frequency * (power - self._origin))

    def cost(self, power: float, near: float | None = None) -> float:
        """At a knot, that of the segment to its left or of the one that `near` is on."""
        fuel = self.fuel
        at = bisect_left(fuel.knots, power if near is None else near)
        base = fuel.intercepts[at] + (fuel.slopes[at] + fuel.quadratic * power) * power
        return base + self.height * abs(self._sine(power))

    def slope(self, power: float, near: float) -> float:
        """Of the smooth stretch that `near` is on."""
        swing = math.copysign(self.height * self.frequency, self._sine(near))
        ripple = swing * math.cos(self.frequency * (power - self._origin))
        return self.fuel.slopes[bisect_left(self.fuel.knots, near)] + 2 * self.fuel.quadratic * power + ripple

    def bends_up(self, power: float) -> bool:
        return 2 * self.fuel.quadratic > self.height * self.frequency**2 * abs(self._sine(power))

    def below(self, points: list[float]) -> Polyline:
        """Nowhere above the cost, and equal to it at the sorted `points` and at the corners among them."""
        line = [(points[0], self.cost(points[0]))]
        for left, right in pairwise(sorted({*points, *between(self.corners, points[0], points[-1])})):
            piece = self._convex_below(left, right)
            line[-1] = left, min(line[-1][1], piece[0][1])  # rounding can leave a small jump at a knot
            line += piece[1:]
        return line

    def _convex_below(self, left: float, right: float) -> Polyline:
        """The convex hull of chords where the cost is concave, and of tangents where it is convex."""
        near = (left + right) / 2
        line = [(left, self.cost(left, near))]
        for end in (*between(self._inflections, left, right), right):
            (start, first), last = line[-1], self.cost(end, near)
            if self.bends_up((start + end) / 2):
                leaving, arriving = self.slope(start, near), self.slope(end, near)
                rise = arriving * (end - start) - (last - first)
                if 0 < rise < (arriving - leaving) * (end - start):
                    step = rise / (arriving - leaving)
                    line.append((start + step, first + leaving * step))
            line.append((end, last))
        hull: Polyline = []
        for x, y in line:
            while len(hull) > 1:
                (x0, y0), (x1, y1) = hull[-2:]
                if (y1 - y0) * (x - x0) < (y - y0) * (x1 - x0):
                    break
                hull.pop()
            hull.append((x, y))
        return hull


def between(points: list[float], low: float, high: float) -> list[float]:
    """Those of the sorted points that lie strictly between."""
    return points[bisect_right(points, low) : bisect_left(points, high)]


def common(spans: list[Span], others: list[Span]) -> list[Span]:
    overlaps = ((max(one[0], other[0]), min(one[1], other[1])) for one in spans for other in others)
    return [(low, high) for low, high in overlaps if low <= high]
