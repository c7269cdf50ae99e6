"""What a running unit pays in an hour."""

import math
from itertools import cycle, pairwise
from typing import Any, NamedTuple

import numpy as np

from ucverify.model.curves import Points, convex_curve
from ucverify.model.series import UnitSeries, in_periods
from ucverify.model.unit import Unit

_SHALLOW = 1e-9  # of the cost at the dent
_SAME_OUTPUT = 1e-11  # of the curve's largest output
_FAR = 1e6  # times the width of a curve; stands for an infinite limit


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

    def ends(self, segment: int) -> tuple[float, float]:
        knots = (-np.inf, *self.knots, np.inf)
        return knots[segment], knots[segment + 1]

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
    """In MW and dollars. Of a curve with dents, the convex hull below it."""
    if len(unit.cost_curve) < 2:
        fixed = unit.cost_curve[0][1] if unit.cost_curve else unit.cost_fixed
        return Fuel(unit.cost_quadratic, (fixed,), (unit.cost_linear,))
    return _hull(unit, unit.cost_points) if math.isinf(unit.p_max - unit.p_min) else _through(unit.cost_curve)


def fuels_by_period(unit: Unit, hours: int) -> tuple[Fuel, ...]:
    """In MW and dollars an hour. Empty if the unit's own cost holds in every period."""
    series = unit.by_period or UnitSeries()
    if series.cost_points:
        fuels = {points: _hull(unit, points) for points in set(series.cost_points)}
        return tuple(fuels[points] for points in series.cost_points) * (hours // len(series.cost_points))
    names = ("cost_quadratic", "cost_fixed", "cost_linear")
    if not any(getattr(series, name) for name in names):
        return ()
    terms = [in_periods(getattr(series, name), hours, getattr(unit, name)).tolist() for name in names]
    return tuple(Fuel(quadratic, (fixed,), (linear,)) for quadratic, fixed, linear in zip(*terms))


def _hull(unit: Unit, points: Points) -> Fuel:
    """It stays below the curve beyond its last point too."""
    far = _FAR * (points[-1][0] - points[0][0]) if math.isinf(unit.p_max - unit.p_min) else math.inf
    curve = convex_curve(points, max(unit.p_min, -far), min(unit.p_max, far))
    return _through(curve) if len(curve) > 1 else Fuel(0.0, (points[0][1],), (0.0,))


def dented_fuel_of(unit: Unit) -> Fuel | None:
    """The curve as stated, if a point lies above the hull by enough to matter, and the curve has no jump."""
    if len(unit.cost_points) < 3 or unit.cost_points == unit.cost_curve or len(unit.cost_curve) < 2:
        return None
    mw, cost = np.transpose(unit.cost_points)
    negligible = _SHALLOW * np.abs(cost)
    repeated = np.append(False, np.diff(mw) <= _SAME_OUTPUT * np.abs(mw).max())
    jumps = repeated & (np.abs(np.diff(cost, prepend=0.0)) > negligible)
    if jumps.any() or (cost - fuel_of(unit).cost(mw) <= negligible).all():
        return None
    return _through(tuple(point for point, skip in zip(unit.cost_points, repeated) if not skip))


def stated_fuel_of(unit: Unit) -> Fuel:
    """With every dent, and with the small jump that rounding can leave between two points at one output."""
    return _as_stated(unit.cost_points) or fuel_of(unit)


def dents_by_period(unit: Unit, hulls: tuple[Fuel, ...]) -> tuple[Fuel, ...]:
    """The curves by period as stated, if rounding has left a point of one above its hull."""
    curves = unit.by_period.cost_points if unit.by_period else ()
    if all(
        cost - hull.cost(mw) <= _SHALLOW * abs(cost)
        for curve, hull in zip(curves, hulls)
        for mw, cost in curve
    ):
        return ()
    return tuple(_as_stated(curve) or hull for curve, hull in zip(cycle(curves), hulls))


def _as_stated(points: Points) -> Fuel | None:
    same = _SAME_OUTPUT * max((abs(mw) for mw, _ in points), default=0.0)
    ends = [(left, right) for left, right in pairwise(points) if right[0] - left[0] > same]
    if not ends:
        return None
    lines = [_through(pair) for pair in ends]
    return Fuel(
        0.0,
        tuple(line.intercepts[0] for line in lines),
        tuple(line.slopes[0] for line in lines),
        tuple(left[0] for left, _ in ends[1:]),
    )


def _through(points: Points) -> Fuel:
    slopes = [(right[1] - left[1]) / (right[0] - left[0]) for left, right in pairwise(points)]
    # The end nearer to 0 MW loses the fewer digits.
    anchors = [min(ends, key=lambda point: abs(point[0])) for ends in pairwise(points)]
    intercepts = [cost - slope * mw for (mw, cost), slope in zip(anchors, slopes)]
    return Fuel(0.0, tuple(intercepts), tuple(slopes), tuple(mw for mw, _ in points[1:-1]))
