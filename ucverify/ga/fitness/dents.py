"""Where a stated cost curve lies off the convex one that the kernels optimise."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ucverify.ga.problem import WorkingProblem
from ucverify.model.arrays import Records
from ucverify.model.curves import Points, convex_curve
from ucverify.model.series import in_periods
from ucverify.model.unit import Unit

_BESIDE = 1e-3  # in working MW

# The stated curve lies up to `depth` off the convex one, which has this `slope` there.
DENT = np.dtype(
    [
        *[(name, "i8") for name in ("unit", "first_hour", "end_hour")],
        *[(name, "f8") for name in ("start", "end", "slope", "depth")],
    ]
)


def dents_of(problem: WorkingProblem) -> Records:
    case, power, found = problem.case, problem.power, []
    worth = in_periods(case.period_hours, case.hours) / problem.money
    for at, unit in enumerate(case.units):
        curves = (unit.by_period and unit.by_period.cost_points) or (unit.cost_points,)
        is_steady = len(curves) == len(case.period_hours) == 1
        for hour in range(1 if is_steady else case.hours):
            hours = (hour, case.hours if is_steady else hour + 1)
            for start, end, slope, depth in _dents(unit, curves[min(hour, len(curves) - 1)], _BESIDE * power):
                found.append(
                    (at, *hours, start / power, end / power, slope * power * worth[hour], depth * worth[hour])
                )
    return np.array(found, DENT)


def _dents(unit: Unit, points: Points, beside: float) -> Iterator[tuple[float, ...]]:
    curve = convex_curve(points, unit.p_min, unit.p_max)
    if set(points) <= set(curve):
        return
    mw, cost = np.transpose(points)
    if len(curve) == 1:
        yield -math.inf, math.inf, 0.0, np.ptp(cost)
    near = 1e-9 * np.abs(mw).max()
    for (start, left), (end, right) in pairwise(curve):
        slope, covered = (right - left) / (end - start), (start - near <= mw) & (mw <= end + near)
        gaps = np.abs(cost - left - slope * (mw - start))[covered]
        if (depth := gaps.max(initial=0.0)) <= 1e-13 * np.abs(cost).max():
            continue
        # Two points at one output make a step, which is off the convex curve at the very end too.
        margin = beside * (np.diff(mw[covered]) <= near).any()
        low, high = start - margin, end + margin
        # Beyond the outer points the two curves part for good.
        if start == curve[0][0] and unit.p_min < start - near:
            low, depth = -math.inf, math.inf
        if end == curve[-1][0] and unit.p_max > end + near:
            high, depth = math.inf, math.inf
        yield low, high, slope, depth
