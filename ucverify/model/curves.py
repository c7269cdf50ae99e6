"""Piecewise-linear cost curves."""

import math
from itertools import pairwise

import numpy as np

Points = tuple[tuple[float, float], ...]

# Printed points are rounded, so one may stand this far above the hull, relative to the largest cost.
ROUNDING_ALLOWANCE = 1e-4


def lower_hull(points: Points) -> Points:
    """The lower convex hull of (MW, cost) points that are sorted by MW."""
    hull: list[tuple[float, float]] = []
    round_off = 1e-11 * max((abs(mw) for mw, _ in points), default=0.0)
    for mw, cost in points:
        if hull and mw - hull[-1][0] <= round_off:
            if cost >= hull[-1][1]:
                continue
            mw = hull.pop()[0]
        while len(hull) > 1:
            (left_mw, left_cost), (middle_mw, middle_cost) = hull[-2:]
            if (middle_cost - left_cost) * (mw - left_mw) < (cost - left_cost) * (middle_mw - left_mw):
                break
            hull.pop()
        hull.append((mw, cost))
    return tuple(hull)


def convex_curve(points: Points, p_min: float, p_max: float) -> Points:
    """A convex curve that is nowhere above the stated one, which runs straight on to the unit's limits."""
    hull = lower_hull(points)
    distinct = tuple(dict(points).items())
    if len(hull) < 2 or len(hull) == len(distinct):
        return hull
    before = (_along(distinct[0], distinct[1], p_min),) if -math.inf < p_min < points[0][0] else ()
    after = (_along(distinct[-2], distinct[-1], p_max),) if points[-1][0] < p_max < math.inf else ()
    return lower_hull(before + points + after)


def _along(one: tuple[float, float], other: tuple[float, float], mw: float) -> tuple[float, float]:
    return mw, one[1] + (other[1] - one[1]) / (other[0] - one[0]) * (mw - one[0])


def curve_fault(points: Points) -> str | None:
    """Why these points are no cost curve, if they are not."""
    if not np.isfinite(points).all():
        return "every point must be a finite number"
    if any(right[0] < left[0] for left, right in pairwise(points)):
        return "the points must be in order of increasing MW"
    largest_mw, largest_cost = np.abs(points).max(axis=0)
    for (mw, cost), (next_mw, next_cost) in pairwise(points):
        if next_mw - mw <= 1e-11 * largest_mw and abs(next_cost - cost) > ROUNDING_ALLOWANCE * largest_cost:
            return f"the curve has two costs at {mw:g} MW; it may bend, but not jump"
    return None


def is_convex(points: Points) -> bool:
    """Apart from dents that rounding can leave."""
    if len(points) < 3:
        return True
    mw, cost = np.transpose(points)
    hull_mw, hull_cost = np.transpose(lower_hull(points))
    excess = np.abs(cost - np.interp(mw, hull_mw, hull_cost))
    return bool(excess.max() <= ROUNDING_ALLOWANCE * np.abs(cost).max())
