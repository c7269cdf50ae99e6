"""The units as arrays, with finite working limits.

Limits and costs have a column for each hour, or a single one if no unit's change.
"""

import math

import numpy as np

from ucverify.lagrange.segments import by_period, segments_of
from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.model.series import in_periods
from ucverify.model.unit import Unit

NEVER = 1e100  # the cost of what is not allowed; finite, so that differences stay numbers
_LONGEST_COOLING = 72  # hours off beyond which the search takes a start's cost as constant


class Fleet:
    def __init__(self, case: Case, others_give: float, others_take: float) -> None:
        """The two figures are the most MW of everything that is no unit."""
        units, rules = case.units, case.rules
        width = case.hours if len(case.period_hours) > 1 or any(unit.by_period for unit in units) else 1
        self._lengths = in_periods(case.period_hours, width)

        def table(name: str) -> Floats:
            figures = np.repeat(column(name)[:, None], width, axis=1)
            for at, unit in enumerate(units):
                if unit.by_period:
                    figures[at] = by_period(unit, name, width)
            return figures

        def column(name: str) -> Floats:
            return np.array([getattr(unit, name) for unit in units], dtype=float)

        self.hours, self.count, self.slack = case.hours, len(units), case.scale.tolerance
        p_min, p_max = table("p_min"), table("p_max")
        self.low, self.high = _working_limits(case, p_min, p_max, others_give, others_take)
        wanted = max(case.reserve) + sum(max(each.amount_mw) for each in case.reserves)
        self.capacity = np.minimum(p_max, self.high + wanted)
        self.size = np.maximum(np.maximum(self.high, -self.low).max(axis=1), 1e-6 * case.scale.power)
        self.ramp_limited = rules.reserve != "capacity" and rules.ramp != "none"
        self.fall_limited = self.ramp_limited and rules.reserve == "ramp-both"
        self.up, self.down, start_limit, stop_limit = (
            table(name) + (np.inf if rules.ramp == "none" else 0.0)
            for name in ("ramp_up", "ramp_down", "start_limit", "stop_limit")
        )
        at_rest = np.maximum(p_min, 0) if rules.ramp == "above-minimum" else np.zeros(p_min.shape)
        at_rest += np.inf if rules.ramp == "online" else 0.0
        self.first = np.minimum(start_limit, at_rest + self.up)
        stops_from = np.minimum(stop_limit, hour_before(at_rest) + self.down)
        # In a last on-hour: the most output, and the most output plus reserve.
        self.last, self.last_ceiling = hour_after(stops_from), hour_after(stop_limit)
        if self.fall_limited:
            self.last_ceiling = np.maximum(np.maximum(p_min, self.low) + hour_after(self.down), self.last)
        elif rules.reserve == "ramp-up":
            self.last_ceiling = np.full(p_min.shape, np.inf)
        self.was_on, self.must_run = column("initial_hours") > 0, column("must_run") > 0
        self.initial_mw = np.array([unit.initial_mw or 0.0 for unit in units])
        linked = np.ones((self.count, self.hours), dtype=bool)
        linked[:, 0] = self.was_on & np.array([unit.initial_mw is not None for unit in units])
        top = self.capacity if self.ramp_limited else self.high
        self.rise_binds = linked & (self.up < top - hour_before(self.low))
        self.fall_binds = linked & (
            self.down < hour_before(top if self.fall_limited else self.high) - self.low
        )
        if width > 1:  # the initial output need not lie within the limits of the first hour
            self.rise_binds[:, 0], self.fall_binds[:, 0] = (
                linked[:, 0] & np.isfinite([self.up, self.down])[..., 0]
            )
        self.min_up = np.minimum(column("up_hours"), self.hours + 1).astype(int)

        clock = np.arange(self.hours)[:, None]
        self.stop_cost = np.where(self.must_run, NEVER, table("stop_cost").T)
        self.stop_cost_after = hour_after(self.stop_cost.T).T
        self.dearer_start = (table("start_cost") - column("start_cost")[:, None]).T
        self.may_end_first_run = self.was_on & (clock >= column("up_hours") - column("initial_hours"))
        self.may_end_first_run[0] &= ~linked[:, 0] | (self.initial_mw <= stops_from[:, 0] + self.slack)
        self.first_start = np.column_stack(
            [_start_costs(case, unit, clock[:, 0] - unit.initial_hours) for unit in units]
        )
        self.first_start[self.was_on | (self.must_run & (clock > 0))] = NEVER
        restart = np.column_stack([_start_costs(case, unit, clock[:, 0] + 1.0) for unit in units])
        changes = np.flatnonzero((np.diff(restart, axis=0) != 0).any(axis=1))
        memory = min(changes.max(initial=-1) + 2, max(_LONGEST_COOLING, int(column("down_hours").max())))
        self.restart = restart[:memory]  # row k: after k + 1 hours off; the last row serves all longer rests

        # Hour by unit: 1 where it is out, and −1 where it must run.
        self.fixed = np.zeros((self.hours, self.count)) if "fixed-status" in case.features else None
        for at, unit in enumerate(units):
            if self.fixed is not None and unit.by_period and unit.by_period.status:
                self.fixed[:, at] = [0 if on is None else 1 - 2 * on for on in unit.by_period.status]

        curves = [segments_of(unit, low, high) for unit, low, high in zip(units, self.low, self.high)]
        self.cost_at_low = np.array([cost for cost, _ in curves]) * self._lengths
        self.owner = np.repeat(np.arange(self.count), [rows.shape[1] for _, rows in curves])
        self.segments = np.concatenate([rows for _, rows in curves], axis=1)
        self.segments[2:] *= self._lengths

    def full_load_costs(self) -> Floats:
        """Per MWh, over all hours."""
        left, right, slope, curvature = self.segments
        above = ((slope + curvature * (right - left)) * (right - left)).sum(axis=1)
        costs = self.cost_at_low.sum(axis=1) + np.bincount(self.owner, above, self.count)
        return costs / (np.where(self.high > 0, self.high, self.size[:, None]) * self._lengths).sum(axis=1)


def hour_before(table: Floats) -> Floats:
    """The first hour keeps its own figure."""
    return np.hstack([table[:, :1], table[:, :-1]])


def hour_after(table: Floats) -> Floats:
    """The last hour keeps its own figure."""
    return np.hstack([table[:, 1:], table[:, -1:]])


def _working_limits(
    case: Case, p_min: Floats, p_max: Floats, others_give: float, others_take: float
) -> tuple[Floats, Floats]:
    """No unit gives more than the demand and all others can take, nor takes more than they can give."""
    far = 100 * case.scale.power
    takes, gives = np.clip(-p_min.min(axis=1), 0, far), np.clip(p_max.max(axis=1), 0, far)
    low = min(case.demand) - others_give - (gives.sum() - gives)
    high = max(case.demand) + others_take + (takes.sum() - takes)
    return np.clip(low[:, None], p_min, p_max), np.clip(high[:, None], p_min, p_max)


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
