"""A thermal unit's limits and costs, after the repairs that UnitCommitment.jl makes."""

from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from ucverify.formats.ucjl.entries import Entry
from ucverify.model.curves import Points

MW, DOLLARS = "Production cost curve (MW)", "Production cost curve ($)"
DELAYS, START_COSTS = "Startup delays (h)", "Startup costs ($)"
REPAIRED = "Repaired as UnitCommitment.jl does, "
_FORGIVEN_FALL = 1e-5  # in $/MW, from one segment's slope to the next


def read_curves(entry: Entry) -> list[Points]:
    """One for all periods or one for each, in dollars an hour."""
    outputs, costs = (
        [entry.numbers(key, entry.by_period(key, point)) for point in entry.items(key)]
        for key in (MW, DOLLARS)
    )
    if not outputs or len(outputs) != len(costs):
        entry.refuse(DOLLARS, f"has {len(costs)} points and '{MW}' has {len(outputs)}; give a cost for each")
    rows = np.transpose(np.broadcast_arrays(*outputs, *costs)).tolist()
    stated = [tuple(zip(row[: len(outputs)], row[len(outputs) :])) for row in rows]
    scale = entry.source.periods_an_hour
    curves = {each: tuple((mw, cost * scale) for mw, cost in _convex(entry, each)) for each in set(stated)}
    return [curves[each] for each in stated] if len(curves) > 1 else [*curves.values()]


def _convex(entry: Entry, points: Points) -> Points:
    """A slope that falls takes the one before it, and the later points rise. That is no convex hull."""
    segments: list[tuple[float, float]] = []
    floor, is_changed = -np.inf, False
    for (mw, cost), (next_mw, next_cost) in pairwise(points):
        if next_mw < mw:
            entry.refuse(MW, f"{next_mw:g} follows {mw:g}; the points must be in order of increasing MW")
        if next_mw == mw and next_cost != cost:
            entry.refuse(DOLLARS, f"the curve has two costs at {mw:g} MW; it may bend, but not jump")
        slope = (next_cost - cost) / (next_mw - mw) if next_mw > mw else 0.0
        falls = slope < floor - _FORGIVEN_FALL
        floor = floor if falls else slope
        if next_mw > mw:
            segments.append((next_mw - mw, floor))
            if falls:
                is_changed = True
                entry.remark(REPAIRED + "a slope of the cost curve is raised to the one before it")
    # Where a fall is too small to be repaired, its model fills the cheaper segment first.
    if any(later < slope - 1e-10 * abs(slope) for (_, slope), (_, later) in pairwise(segments)):
        is_changed, segments = True, sorted(segments, key=lambda each: each[1])
    if not is_changed:
        return tuple(dict(points).items())
    *inner, (_, last_cost) = accumulate(
        segments, lambda at, step: (at[0] + step[0], at[1] + step[0] * step[1]), initial=points[0]
    )
    return (*inner, (points[-1][0], last_cost))


def fuel_fields(curves: list[Points]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Those of the unit, and those by period. A straight line needs no curve."""
    if max(map(len, curves)) > 2:
        return {"cost_points": max(curves, key=len)}, {"cost_points": curves} if len(curves) > 1 else {}
    slopes = [(each[-1][1] - each[0][1]) / (each[-1][0] - each[0][0] or 1.0) for each in curves]
    lines = {
        "cost_linear": slopes,
        "cost_fixed": [each[0][1] - slope * each[0][0] for each, slope in zip(curves, slopes)],
    }
    return (
        {name: values[0] for name, values in lines.items()},
        {name: values for name, values in lines.items() if len(set(values)) > 1},
    )


def start_fields(entry: Entry, shortest_stop: int) -> dict[str, Any]:
    hours = entry.numbers(DELAYS, entry.items(DELAYS, [1.0])).tolist()
    stated_costs = entry.numbers(START_COSTS, entry.items(START_COSTS, [0.0])).tolist()
    if not hours or len(hours) != len(stated_costs):
        entry.refuse(START_COSTS, f"has {len(stated_costs)} costs for {len(hours)} delays; give one for each")
    stated_delays = [entry.whole_periods(DELAYS, each) for each in hours]
    delays = list(accumulate(stated_delays, lambda before, delay: max(delay, before + 1)))
    costs = list(accumulate(stated_costs, max))
    if delays != stated_delays:
        entry.remark(REPAIRED + "a start-up delay is raised to one period above the one before it")
    if costs != stated_costs:
        entry.remark(REPAIRED + "a start-up cost is raised to the one before it")
    if costs[0] == costs[-1]:
        return {"start_cost": costs[0]}
    if delays[0] <= shortest_stop:
        return {"start_categories": tuple(zip(delays, costs))}
    entry.remark("As in UnitCommitment.jl, a start before the first delay pays the last start-up cost")
    return {"start_categories": ((shortest_stop, costs[-1]), *zip(delays, costs))}
