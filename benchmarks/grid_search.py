"""Brute force for the cases of `nonconvex_generated`, with no solver and no code of the audit.

The cheapest path through the balanced points of a grid is a feasible schedule. The cheapest path through
the grid's cells, each at its least cost, is a lower bound. The optimum lies between the two.
"""

import math
from collections.abc import Callable
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from benchmarks.grid_cells import ROUND_OFF, Boxes, GridHour
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.unit import Unit

_BOXES_ALONE, _BOXES_LINKED = 30_000, 600  # in an hour; ramps make every pair of boxes count


class Path(NamedTuple):
    cost: float = math.inf
    on: Bools | None = None
    output: Floats | None = None


class Bracket(NamedTuple):
    bound: float  # infinite if the case is infeasible
    best: Path  # costs infinitely much if the grid holds no schedule


def search_grid(case: Case) -> Bracket:
    size = _BOXES_LINKED if _is_linked(case) else _BOXES_ALONE
    grid = cache(lambda hour, running: GridHour(case, hour, running, size))
    cells, points = cache(lambda *key: grid(*key).cells()), cache(lambda *key: grid(*key).points())
    return Bracket(_cheapest(case, cells).cost, _cheapest(case, points))


def _is_linked(case: Case) -> bool:
    return case.hours > 1 and "ramps" in case.features


def _cheapest(case: Case, boxes_of: Callable[[int, tuple[bool, ...]], Boxes]) -> Path:
    rows = [
        [
            (cost, row)
            for row in product((False, True), repeat=case.hours)
            if (cost := _switching_cost(case, unit, row)) < math.inf
        ]
        for unit in case.units
    ]
    least = cache(lambda *key: boxes_of(*key).cost.min(initial=math.inf))
    commitments = []
    for choice in product(*rows):
        switching, columns = sum(cost for cost, _ in choice), list(zip(*(row for _, row in choice)))
        commitments.append((switching + sum(least(*key) for key in enumerate(columns)), switching, columns))
    best = Path()
    for without_ramps, switching, columns in sorted(commitments):
        if without_ramps >= best.cost:
            break
        path = _dispatch(case, np.transpose(columns), [boxes_of(*key) for key in enumerate(columns)])
        if switching + path.cost < best.cost:
            best = path._replace(cost=switching + path.cost)
    return best


def _switching_cost(case: Case, unit: Unit, row: tuple[bool, ...]) -> float:
    """Infinite for a row that the unit cannot follow."""
    state, hours, cost = unit.initial_hours > 0, abs(unit.initial_hours), 0.0
    hot_hours = unit.cold_hours + unit.min_down * (case.rules.cold_start == "after-min-down")
    for on in row:
        if (unit.must_run and not on) or (on != state and hours < (unit.min_up if state else unit.min_down)):
            return math.inf
        if on and not state:
            cost += unit.start_cost + (unit.hot_start_cost if hours <= hot_hours else unit.cold_start_cost)
        cost += unit.stop_cost * (state and not on)
        state, hours = on, hours + 1 if on == state else 1
    return cost


def _dispatch(case: Case, on: Bools, hours: list[Boxes]) -> Path:
    """Dynamic programming over the hours."""
    initial = np.array([[math.nan if unit.initial_mw is None else unit.initial_mw for unit in case.units]])
    before, parents = Boxes(initial, initial, np.zeros(1)), []
    for hour, boxes in enumerate(hours):
        sources = np.arange(len(before.cost)) if _is_linked(case) else before.cost.argmin(keepdims=True)
        follows = _may_follow(case, on, hour, Boxes(*(each[sources] for each in before)), boxes)
        costs = np.where(follows, before.cost[sources, None], math.inf)
        parents.append(sources[costs.argmin(axis=0)])
        before = boxes._replace(cost=boxes.cost + costs.min(axis=0))
    at, columns = before.cost.argmin(), []
    for boxes, parent in zip(hours[::-1], parents[::-1]):
        columns.append(boxes.low[at])
        at = parent[at]
    return Path(float(before.cost.min()), on, np.transpose(columns[::-1]))


def _may_follow(case: Case, on: Bools, hour: int, before: Boxes, now: Boxes) -> Bools:
    """Ramps and reserve, for each box of the hour before (rows) and of this one (columns)."""
    allowed = np.ones((len(before.cost), len(now.cost)), dtype=bool)
    headroom: Floats = np.zeros(1)
    for at, unit in enumerate(case.units):
        up, down, first, last, stop_limit = _ramps(case, unit)
        was_on = on[at, hour - 1] if hour else unit.initial_hours > 0
        if not on[at, hour]:
            if was_on and hour == 0 and (unit.initial_mw or 0.0) > last:
                allowed[:] = False
            continue
        ceiling = np.array(unit.p_max if was_on else min(unit.p_max, first))
        if was_on and (hour or unit.initial_mw is not None):
            ceiling = np.minimum(ceiling, before.high[:, [at]] + up)
            allowed &= now.high[:, at] >= before.low[:, [at]] - down - ROUND_OFF
        if hour + 1 < case.hours and not on[at, hour + 1]:
            ceiling = np.minimum(ceiling, stop_limit)
            allowed &= now.low[:, at] <= last + ROUND_OFF
        allowed &= now.low[:, at] <= ceiling + ROUND_OFF
        if case.rules.reserve == "ramp-limited":
            headroom = headroom + ceiling - now.low[:, at]
    if case.rules.reserve == "capacity":
        capacity = sum(unit.p_max for unit, running in zip(case.units, on[:, hour]) if running)
        headroom = capacity + now.high[:, len(on) :].sum(axis=1) - case.demand[hour]
    return allowed & (headroom >= case.reserve[hour] - ROUND_OFF)


def _ramps(case: Case, unit: Unit) -> tuple[float, ...]:
    """Up, down, the most in a first and a last hour, and the most in a last hour with the reserve."""
    if case.rules.ramp == "none":
        return (math.inf,) * 5
    off = {"online": math.inf, "strict": 0.0, "above-minimum": unit.p_min}[case.rules.ramp]
    first, last = min(unit.start_limit, off + unit.ramp_up), min(unit.stop_limit, off + unit.ramp_down)
    return unit.ramp_up, unit.ramp_down, first, last, unit.stop_limit
