"""Each unit's cheapest sequence of runs and rests at given prices, by a dynamic program."""

import math

import numpy as np

from ucverify.audit.by_period import of_unit
from ucverify.audit.costs import start_cost
from ucverify.audit.priced_hours import ROUND_OFF, PricedHours, of_next_hour
from ucverify.audit.states import fixed_at, whole_hours
from ucverify.model.arrays import Floats, Ints
from ucverify.model.case import Case

_RAMPING_HOURS = 4  # at each end of a run, in which the output is held to what the ramp can reach


class PricedRuns:
    """Results are rounded down: +∞ where a unit has no plan, and −∞ or NaN where the prices prove nothing."""

    def __init__(self, case: Case, hours: PricedHours) -> None:
        units, count = case.units, len(case.demand)
        min_up = np.array([min(whole_hours(unit.min_up), count + 1) for unit in units])
        self._count, self._shortest = count, np.maximum(min_up, 2)
        middle = hours.least(np.inf, np.inf, follows=True, continues=True)
        self._head, self._tail = _ends_of_runs(hours, middle, self._shortest)
        self._single = hours.least(
            np.minimum(hours.first, of_next_hour(hours.last, np.inf)),
            np.minimum(hours.first, hours.last_ceiling),
            follows=False,
            continues=False,
        )
        self._single[min_up > 1] = np.inf
        self._after_rest, self._first_start = _start_costs(case)
        self._stop = stop = np.array([np.inf if unit.must_run else unit.stop_cost for unit in units])
        dearer_start, dearer_stop = (
            np.array([of_unit(unit, field, count) - getattr(unit, field) for unit in units])
            for field in ("start_cost", "stop_cost")
        )
        self._head += dearer_start
        self._tail[:, :count] += dearer_stop
        self._single += dearer_start + of_next_hour(dearer_stop, 0.0)
        parts = (middle, self._head, self._tail, self._single, self._after_rest, self._first_start)
        self._size = np.sum(
            [
                np.where(each == np.inf, 0.0, np.abs(each)).sum(axis=1)
                for each in (*parts, dearer_start, dearer_stop, count * stop[:, None])
            ],
            axis=0,
        )

        # An hour in the wrong state is fined more than any plan can save. Any fine keeps the bound valid.
        is_out, must_run = (
            np.array([fixed_at(unit, state, count) for unit in units]) for state in (False, True)
        )
        fine = 2 * np.where(np.isfinite(self._size), self._size, 0.0)
        for_running = fine[:, None] * (1.0 * is_out - must_run)
        self._fines_if_off = fine * must_run.sum(axis=1)
        self._size += np.abs(for_running).sum(axis=1)
        self._single += for_running
        self._total = np.pad(np.cumsum(middle + for_running, axis=1), ((0, 0), (1, 0)))
        was_on = np.array([unit.initial_hours > 0 for unit in units])
        owed = np.array([whole_hours(unit.min_up) - unit.initial_hours for unit in units])
        initial = np.array([np.nan if unit.initial_mw is None else unit.initial_mw for unit in units])
        too_high = initial > hours.last[:, 0] + case.scale.tolerance

        # The run that is under way at first, by its first off-hour. In the last column it never ends.
        may_end = was_on[:, None] & (np.arange(count + 1) >= owed[:, None])
        self._first_run = np.where(may_end, self._total + self._tail + stop[:, None], np.inf)
        self._first_run[too_high, 0] = np.inf
        self._first_run[:, count] = np.where(was_on, 0.0, np.inf) + self._total[:, count]
        self._never_on = np.where(was_on | np.isinf(stop), np.inf, 0.0)

    def cheapest(self) -> Floats:
        """By unit."""
        best = np.minimum(self._never_on, self._forwards()[1].min(axis=1)) + self._fines_if_off
        return best - ROUND_OFF * (self._count + _RAMPING_HOURS) * self._size

    def cheapest_through(self) -> Floats:
        """Two tables of unit by hour: the cheapest plan that is then off, and the cheapest that is on."""
        count, (started, stopped) = self._count, self._forwards()
        # What the rest of the plan costs, after a start in that hour, and with that hour as a first off-hour.
        after_start, after_stop = np.zeros_like(started), np.zeros_like(stopped)
        off, on = through = np.full((2, *started.shape), np.inf)
        for hour in reversed(range(count)):
            # Both by the hour in which the state changes again, from the next one to the end of the horizon.
            rests = np.pad(
                self._after_rest[:, 1 : count - hour] + after_start[:, hour + 1 :], ((0, 0), (0, 1))
            )
            runs = self._runs_from(hour) + after_stop[:, hour + 1 :]
            after_stop[:, hour], after_start[:, hour] = rests.min(axis=1), runs.min(axis=1)
            off[:, hour:] = np.minimum(off[:, hour:], stopped[:, hour, None] + _least_from(rests))
            on[:, hour:] = np.minimum(on[:, hour:], started[:, hour, None] + _least_from(runs))
        first_rests = np.column_stack([self._first_start + after_start, self._never_on])
        through = np.minimum(
            through, [_least_from(each[:, 1:]) for each in (first_rests, self._first_run + after_stop)]
        )
        size = self._size[:, None] + np.where(through == np.inf, 0.0, np.abs(through))
        return through + self._fines_if_off[:, None] - ROUND_OFF * (count + _RAMPING_HOURS) * size

    def _forwards(self) -> tuple[Floats, Floats]:
        """The least cost up to a start in each hour, and up to a first off-hour or the end of the horizon."""
        count, total, rows = self._count, self._total, np.arange(len(self._total))
        stopped = self._first_run.copy()
        started, begun = np.full((2, len(rows), count + 1), np.inf)  # begun: by that hour, less `total`
        for hour in range(count):
            if hour:
                long_run = (
                    begun[rows, np.maximum(hour - self._shortest, -1)] + total[:, hour] + self._tail[:, hour]
                )
                ended = np.minimum(long_run, started[:, hour - 1] + self._single[:, hour - 1]) + self._stop
                stopped[:, hour] = np.minimum(stopped[:, hour], ended)
            restarted = (stopped[:, :hour] + self._after_rest[:, hour:0:-1]).min(axis=1, initial=np.inf)
            started[:, hour] = np.minimum(self._first_start[:, hour], restarted)
            begun[:, hour] = np.minimum(
                begun[:, hour - 1], started[:, hour] + self._head[:, hour] - total[:, hour]
            )
        stopped[:, count] = np.minimum(stopped[:, count], begun[:, count - 1] + total[:, count])
        return started[:, :count], stopped

    def _runs_from(self, start: int) -> Floats:
        """The cost of a run by its length, from one hour on. The longest reaches the end, and has no stop."""
        costs = self._head[:, start, None] + (self._total[:, start + 1 :] - self._total[:, start, None])
        lengths = np.arange(1, self._count - start)
        ended = np.where(
            lengths >= self._shortest[:, None], costs[:, :-1] + self._tail[:, start + 1 : -1], np.inf
        )
        ended[:, :1] = self._single[:, start, None]
        costs[:, :-1] = ended + self._stop[:, None]
        return costs


def _least_from(table: Floats) -> Floats:
    """The least of each column and those after it."""
    return np.minimum.accumulate(table[:, ::-1], axis=1)[:, ::-1]


def _ends_of_runs(hours: PricedHours, middle: Floats, shortest: Ints) -> tuple[Floats, Floats]:
    """What the ends add to a run of two hours or more, by its first on-hour and by the first off-hour.

    The two ends share the shortest run between them, so that no hour is counted at both.
    """
    count = middle.shape[1]
    head, tail = np.zeros((len(middle), count)), np.zeros((len(middle), count + 1))
    after_start, before_stop = hours.first, of_next_hour(hours.last, np.inf)
    for step in range(min(_RAMPING_HOURS, count, math.ceil(shortest.max() / 2))):
        rising = hours.least(after_start, after_start, follows=step > 0, continues=True)
        falling = hours.least(
            before_stop, np.inf if step else hours.last_ceiling, follows=True, continues=step > 0
        )
        head[:, : count - step] += np.where((2 * step < shortest)[:, None], rising - middle, 0)[:, step:]
        tail[:, step + 1 :] += np.where((2 * step + 1 < shortest)[:, None], falling - middle, 0)[
            :, : count - step
        ]
        after_start = np.pad(after_start[:, :-1], ((0, 0), (1, 0)), constant_values=np.inf) + hours.up
        before_stop = of_next_hour(before_stop, np.inf) + of_next_hour(hours.down, np.inf)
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
