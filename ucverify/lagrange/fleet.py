"""The units as arrays, with finite working limits."""

import math

import numpy as np

from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.model.unit import Unit

NEVER = 1e100  # the cost of what is not allowed; finite, so that differences stay numbers
_LONGEST_COOLING = 72  # hours off beyond which the search takes a start's cost as constant


class Fleet:
    def __init__(self, case: Case) -> None:
        units, rules = case.units, case.rules

        def column(name: str) -> Floats:
            return np.array([getattr(unit, name) for unit in units], dtype=float)

        self.hours, self.count, self.slack = case.hours, len(units), case.scale.tolerance
        p_min, p_max = column("p_min"), column("p_max")
        self.low, self.high = _working_limits(case, p_min, p_max)
        self.capacity = np.minimum(p_max, self.high + max(case.reserve))
        self.size = np.maximum(np.maximum(self.high, -self.low), 1e-6 * case.scale.power)
        self.ramp_limited = rules.reserve == "ramp-limited" and rules.ramp != "none"
        self.up, self.down, start_limit, self.stop_limit = (
            column(name) + (np.inf if rules.ramp == "none" else 0.0)
            for name in ("ramp_up", "ramp_down", "start_limit", "stop_limit")
        )
        at_rest = np.maximum(p_min, 0) if rules.ramp == "above-minimum" else np.zeros(self.count)
        at_rest += np.inf if rules.ramp == "online" else 0.0
        self.first = np.minimum(start_limit, at_rest + self.up)
        self.last = np.minimum(self.stop_limit, at_rest + self.down)
        self.was_on, self.must_run = column("initial_hours") > 0, column("must_run") > 0
        self.initial_mw = np.array([unit.initial_mw or 0.0 for unit in units])
        linked = np.ones((self.count, self.hours), dtype=bool)
        linked[:, 0] = self.was_on & np.array([unit.initial_mw is not None for unit in units])
        top = self.capacity if self.ramp_limited else self.high
        self.rise_binds = linked & (self.up < top - self.low)[:, None]
        self.fall_binds = linked & (self.down < self.high - self.low)[:, None]
        self.min_up = np.minimum(column("up_hours"), self.hours + 1).astype(int)

        clock = np.arange(self.hours)[:, None]
        self.stop_cost = np.where(self.must_run, NEVER, column("stop_cost"))
        self.may_end_first_run = self.was_on & (clock >= column("up_hours") - column("initial_hours"))
        self.may_end_first_run[0] &= self.initial_mw <= self.last + self.slack
        self.first_start = np.column_stack(
            [_start_costs(case, unit, clock[:, 0] - unit.initial_hours) for unit in units]
        )
        self.first_start[self.was_on | (self.must_run & (clock > 0))] = NEVER
        restart = np.column_stack([_start_costs(case, unit, clock[:, 0] + 1.0) for unit in units])
        changes = np.flatnonzero((np.diff(restart, axis=0) != 0).any(axis=1))
        memory = min(changes.max(initial=-1) + 2, max(_LONGEST_COOLING, int(column("down_hours").max())))
        self.restart = restart[:memory]  # row k: after k + 1 hours off; the last row serves all longer rests

        curves = [_segments(unit, low, high) for unit, low, high in zip(units, self.low, self.high)]
        self.cost_at_low = np.array([cost for cost, _ in curves])
        self.owner = np.repeat(np.arange(self.count), [len(rows) for _, rows in curves])
        self.segments = np.vstack([rows for _, rows in curves])

    def full_load_costs(self) -> Floats:
        """Per MWh."""
        left, right, slope, curvature = self.segments.T
        above = (slope + curvature * (right - left)) * (right - left)
        costs = self.cost_at_low + np.bincount(self.owner, above, self.count)
        return costs / np.where(self.high > 0, self.high, self.size)


def _working_limits(case: Case, p_min: Floats, p_max: Floats) -> tuple[Floats, Floats]:
    """No unit gives more than the demand and the other units can take, nor takes more than they can give."""
    far = 100 * case.scale.power
    takes, gives = np.clip(-p_min, 0, far), np.clip(p_max, 0, far)
    renewable = sum(max(each.max_mw) for each in case.renewables)
    low = min(case.demand) - renewable - (gives.sum() - gives)
    high = max(case.demand) + (takes.sum() - takes)
    return np.clip(low, p_min, p_max), np.clip(high, p_min, p_max)


def _start_costs(case: Case, unit: Unit, hours_off: Floats) -> Floats:
    if unit.start_categories:
        lags, costs = np.transpose(unit.start_categories)
        cost = costs[np.maximum(np.searchsorted(lags, hours_off, side="right") - 1, 0)]
    elif unit.hot_start_cost or unit.cold_start_cost:
        wait = max(unit.min_down, 1) if case.rules.cold_start == "after-min-down" else 0
        cost = np.where(hours_off <= unit.cold_hours + wait, unit.hot_start_cost, unit.cold_start_cost)
    else:
        cooled = -np.expm1(-np.maximum(hours_off, 0) / (unit.cooling_hours or math.inf))
        cost = unit.start_cost + unit.cooling_cost * cooled
    return np.where(hours_off >= unit.down_hours, cost, NEVER)


def _segments(unit: Unit, low: float, high: float) -> tuple[float, Floats]:
    """The cost at `low`, and rows of: the ends, the slope at the left one, and the quadratic term."""
    if not unit.cost_points:
        curvature, slope = unit.cost_quadratic, unit.cost_linear
        cost = (curvature * low + slope) * low + unit.cost_fixed
        return cost, np.array([[low, high, slope + 2 * curvature * low, curvature]])
    mw, costs = np.transpose(unit.cost_curve)
    slopes = np.diff(costs) / np.diff(mw) if len(mw) > 1 else np.zeros(1)
    ends = np.clip([low, *mw[1:-1], high], low, high)
    cost = (costs[: len(slopes)] + slopes * (low - mw[: len(slopes)])).max()
    return float(cost), np.column_stack([ends[:-1], ends[1:], slopes, 0 * slopes])
