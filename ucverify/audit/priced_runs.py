"""Each unit's cheapest sequence of runs and rests at given prices, by a dynamic program."""

import math

import numpy as np

from ucverify.audit.costs import start_cost
from ucverify.audit.priced_hours import ROUND_OFF, PricedHours
from ucverify.audit.states import whole_hours
from ucverify.model.arrays import Floats, Ints
from ucverify.model.case import Case

_RAMPING_HOURS = 4  # at each end of a run, in which the output is held to what the ramp can reach


def cheapest_plans(case: Case, hours: PricedHours) -> Floats:
    """By unit, rounded down: +∞ for a unit that has no plan, and −∞ or NaN where the prices prove nothing."""
    units, count = case.units, len(case.demand)
    rows, clock = np.arange(len(units)), np.arange(count + 1)
    min_up = np.array([min(whole_hours(unit.min_up), count + 1) for unit in units])
    shortest = np.maximum(min_up, 2)
    middle = hours.least(np.inf, np.inf, follows=True, continues=True)
    head, tail = _ends_of_runs(hours, middle, shortest)
    single = hours.least(
        np.minimum(hours.first, hours.last),
        np.minimum(hours.first, hours.stop_limit),
        follows=False,
        continues=False,
    )
    single[min_up > 1] = np.inf
    total = np.pad(np.cumsum(middle, axis=1), ((0, 0), (1, 0)))
    after_rest, first_start = _start_costs(case)
    stop = np.array([np.inf if unit.must_run else unit.stop_cost for unit in units])
    was_on = np.array([unit.initial_hours > 0 for unit in units])
    owed = np.array([whole_hours(unit.min_up) - unit.initial_hours for unit in units])
    too_high = np.array([unit.initial_mw or 0.0 for unit in units]) > hours.last[:, 0] + case.scale.tolerance

    # stopped[t]: the least cost with t as a first off-hour. begun[t]: of a run begun by t, less `total`.
    stopped = np.where(was_on[:, None] & (clock >= owed[:, None]), total + tail + stop[:, None], np.inf)
    stopped[too_high, 0] = np.inf
    begun, started = np.full((len(units), count + 1), np.inf), np.zeros(len(units))
    for hour in range(count):
        if hour:
            long_run = begun[rows, np.maximum(hour - shortest, -1)] + total[:, hour] + tail[:, hour]
            ended = np.minimum(long_run, started + single[:, hour - 1]) + stop
            stopped[:, hour] = np.minimum(stopped[:, hour], ended)
        restarted = (stopped[:, :hour] + after_rest[:, hour:0:-1]).min(axis=1, initial=np.inf)
        started = np.minimum(first_start[:, hour], restarted)
        begun[:, hour] = np.minimum(begun[:, hour - 1], started + head[:, hour] - total[:, hour])
    ends_on = np.minimum(begun[:, count - 1], np.where(was_on, 0.0, np.inf)) + total[:, count]
    never_on = np.where(was_on | np.isinf(stop), np.inf, 0.0)
    best = np.minimum(np.minimum(ends_on, never_on), stopped[:, :count].min(axis=1))

    parts = (middle, head, tail, single, after_rest, first_start, count * stop[:, None])
    size = sum(np.where(each == np.inf, 0.0, np.abs(each)).sum(axis=1) for each in parts)
    return best - ROUND_OFF * (count + _RAMPING_HOURS) * size


def _ends_of_runs(hours: PricedHours, middle: Floats, shortest: Ints) -> tuple[Floats, Floats]:
    """What the ends add to a run of two hours or more, by its first on-hour and by the first off-hour.

    The two ends share the shortest run between them, so that no hour is counted at both.
    """
    count = middle.shape[1]
    head, tail = np.zeros((len(middle), count)), np.zeros((len(middle), count + 1))
    after_start, before_stop = hours.first, hours.last
    for step in range(min(_RAMPING_HOURS, count, math.ceil(shortest.max() / 2))):
        rising = hours.least(after_start, after_start, follows=step > 0, continues=True)
        falling = hours.least(
            before_stop, np.inf if step else hours.stop_limit, follows=True, continues=step > 0
        )
        head[:, : count - step] += np.where((2 * step < shortest)[:, None], rising - middle, 0)[:, step:]
        tail[:, step + 1 :] += np.where((2 * step + 1 < shortest)[:, None], falling - middle, 0)[
            :, : count - step
        ]
        after_start, before_stop = after_start + hours.up, before_stop + hours.down
    return head, tail


def _start_costs(case: Case) -> tuple[Floats, Floats]:
    """By the hours since a stop, and by the hour of a first start; +∞ where a start is not allowed."""
    count = len(case.demand)
    after_rest, first_start = np.full((2, len(case.units), count), np.inf)
    for at, unit in enumerate(case.units):
        needed, rested = whole_hours(unit.min_down), -int(unit.initial_hours)
        after_rest[at, needed:] = [start_cost(unit, case.rules, off) for off in range(needed, count)]
        if rested > 0:
            for hour in range(max(needed - rested, 0), 1 if unit.must_run else count):
                first_start[at, hour] = start_cost(unit, case.rules, rested + hour)
    return after_rest, first_start
