"""Piecewise-linear cost curves."""

from itertools import pairwise

import numpy as np

Points = tuple[tuple[float, float], ...]

# Printed points are rounded, so one may stand this far above the hull, relative to the largest cost.
ROUNDING_ALLOWANCE = 1e-4


def lower_hull(points: Points) -> Points:
    """The lower convex hull of (MW, cost) points that are sorted by MW."""
    hull: list[tuple[float, float]] = []
    for mw, cost in points:
        if hull and mw - hull[-1][0] < 1e-9:
            continue
        while len(hull) > 1:
            (left_mw, left_cost), (middle_mw, middle_cost) = hull[-2:]
            if (middle_cost - left_cost) * (mw - left_mw) < (cost - left_cost) * (middle_mw - left_mw):
                break
            hull.pop()
        hull.append((mw, cost))
    return tuple(hull)


def curve_fault(points: Points) -> str | None:
    """Why these points are no convex cost curve, if they are not."""
    if not np.isfinite(points).all():
        return "every point must be a finite number"
    if any(right[0] < left[0] for left, right in pairwise(points)):
        return "the points must be in order of increasing MW"
    mw, cost = np.transpose(points)
    hull_mw, hull_cost = np.transpose(lower_hull(points))
    excess = np.abs(cost - np.interp(mw, hull_mw, hull_cost))
    if excess.max() > ROUNDING_ALLOWANCE * np.abs(cost).max():
        return f"the curve is not convex: its slope falls at {mw[excess.argmax()]:g} MW"
    return None
