"""A unit's fuel cost between its working limits, as segments that are straight or quadratic."""

import numpy as np

from ucverify.model.arrays import Floats
from ucverify.model.curves import Points, convex_curve
from ucverify.model.series import in_periods
from ucverify.model.unit import Unit


def by_period(unit: Unit, name: str, width: int) -> Floats:
    return in_periods(getattr(unit.by_period, name, ()), width, getattr(unit, name))


def segments_of(unit: Unit, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """The cost at `low`, and by segment and hour: the ends, the first slope and the quadratic term."""
    if not unit.cost_points:
        names = ("cost_quadratic", "cost_linear", "cost_fixed")
        curvature, slope, fixed = (by_period(unit, name, len(low)) for name in names)
        cost = (curvature * low + slope) * low + fixed
        return cost, np.array([low, high, slope + 2 * curvature * low, curvature])[:, None]
    stated = unit.by_period.cost_points if unit.by_period else ()
    curves = [convex_curve(each, unit.p_min, unit.p_max) for each in stated] or [unit.cost_curve]
    if len(curves) == 1:
        return _straight_segments(curves[0], low, high)
    costs, segments = np.zeros(len(low)), np.zeros((4, max(map(len, curves)), len(low)))
    for hour, curve in enumerate(curves):
        now = slice(hour, hour + 1)
        costs[now], rows = _straight_segments(curve, low[now], high[now])
        segments[:, : rows.shape[1], now] = rows
    return costs, segments


def _straight_segments(curve: Points, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    mw, costs = np.transpose(curve)[:, :, None]
    slopes = np.diff(costs, axis=0) / np.diff(mw, axis=0) if len(mw) > 1 else np.zeros((1, 1))
    ends = np.vstack([low, np.clip(mw[1:-1], low, high), high])
    cost = (costs[: len(slopes)] + slopes * (low - mw[: len(slopes)])).max(axis=0)
    flat = np.zeros(ends[1:].shape)
    return cost, np.array([ends[:-1], ends[1:], slopes + flat, flat])
