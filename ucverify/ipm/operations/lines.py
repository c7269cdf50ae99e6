"""The limits on flows and angles. Few of them bind, so one gets a row only after a dispatch has broken it."""

from collections.abc import Iterator

import numpy as np

from ucverify.ipm.by_period import by_period
from ucverify.ipm.operations.flows import Flows
from ucverify.model.arrays import Floats, Ints
from ucverify.model.case import Case
from ucverify.model.series import in_periods

# A limit is a row (hour, line, state, side). Its state is one of these, or the position of a contingency.
INTACT, ANGLE = -1, -2
_MOST_AT_ONCE = 20_000


class WatchedLimits:
    def __init__(self, case: Case, flows: Flows) -> None:
        self._flows, self._hours, lines = flows, case.hours, case.lines
        normal = [line.limits_mw or (line.limit_mw,) for line in lines]
        self._normal = by_period(normal, case.hours)
        self._emergency = by_period((k.emergency_mw or own for k, own in zip(lines, normal)), case.hours)
        length = in_periods(case.period_hours, case.hours)
        self.overload_cost = by_period((line.overload_cost for line in lines), case.hours) * length
        self._forgiven = case.scale.round_off
        self.watched: Ints = np.zeros((0, 4), dtype=int)

    def bounds(self, limits: Ints) -> Floats:
        """The most that side·flow, or side·v, may be."""
        hour, line, state, side = limits.T
        by_angle = side * self._flows.network.by_angle[(side > 0) * 1, line]
        rating = np.where(state == INTACT, self._normal[line, hour], self._emergency[line, hour])
        return np.where(state == ANGLE, by_angle, rating)

    def values(self, limits: Ints, flows: Floats, v: Floats) -> Floats:
        hour, line, state, side = limits.T
        values, after = np.where(state == ANGLE, v[line, hour], flows[line, hour]), state >= 0
        moved = flows[self._flows.lost[state[after]], hour[after]]
        values[after] += self._flows.shares[line[after], state[after]] * moved
        return side * values

    def factors(self) -> tuple[Floats, Ints]:
        """The shift factors of each line and state that is watched, and which of them each limit has."""
        kinds, kind_of = np.unique(self.watched[:, 1:3], axis=0, return_inverse=True)
        (line, state), flows = kinds.T, self._flows
        factors, after = flows.flow_factors(line), state >= 0
        factors[state == ANGLE] = flows.v_factors(line[state == ANGLE])
        shares = flows.shares[line[after], state[after], None]
        factors[after] += shares * flows.flow_factors(flows.lost[state[after]])
        return np.where(np.abs(factors) < 1e-13, 0.0, factors), kind_of.ravel()

    def watch_broken(self, flows: Floats, v: Floats, overloads: Floats, most: int) -> bool:
        """So many of the worst in each hour, beyond the overloads that are paid for. Says if any is new."""
        limits = np.vstack(list(self._suspects(flows, v)))
        hour, line, state, _ = limits.T
        paid = np.where(state == ANGLE, 0.0, overloads[line, hour])
        excess = self.values(limits, flows, v) - self.bounds(limits) - paid
        known = set(map(tuple, self.watched.tolist()))
        order = np.lexsort((-excess, hour))
        broken = limits[order[excess[order] > self._forgiven]]
        new = broken[[tuple(each) not in known for each in broken.tolist()]]
        rank = np.arange(len(new)) - np.searchsorted(new[:, 0], new[:, 0])
        self.watched = np.vstack([self.watched, new[rank < most]])
        return len(new) > 0

    def _suspects(self, flows: Floats, v: Floats) -> Iterator[Ints]:
        """Of a line's outages, only the worst of each hour."""

        def limits(lines: Ints | int, hours: Ints, state: Ints | int, signed: Floats) -> Ints:
            return np.column_stack(np.broadcast_arrays(hours, lines, state, np.where(signed > 0, 1, -1)))

        lines, hours = np.nonzero(np.abs(flows) > self._normal)
        yield limits(lines, hours, INTACT, flows[lines, hours])
        lowest, highest = self._flows.network.by_angle[:, :, None]
        lines, hours = np.nonzero((v < lowest) | (v > highest))
        yield limits(lines, hours, ANGLE, (v - highest)[lines, hours])
        if len(self._flows.lost):
            shares, lost = self._flows.shares, flows[self._flows.lost]
            moved = (np.abs(shares) * np.abs(lost).max(axis=1)).max(axis=1)
            for line in np.flatnonzero(
                (np.abs(flows) + moved[:, None] > self._emergency).any(axis=1)
            ).tolist():
                after, hours = flows[line] + shares[line, :, None] * lost, np.arange(self._hours)
                worst = np.abs(after).argmax(axis=0)
                yield limits(line, hours, worst, after[worst, hours])

    def watch_all(self) -> bool:
        """For a dispatch that has no optimum to look at. False if they are too many."""
        rated = np.isfinite(self._normal) | np.isfinite(self._emergency)
        lines = np.flatnonzero(rated.any(axis=1) | np.isfinite(self._flows.network.by_angle).any(axis=0))
        axes = (np.arange(self._hours), lines, np.arange(ANGLE, len(self._flows.lost)), np.array([-1, 1]))
        if np.prod([len(each) for each in axes]) > _MOST_AT_ONCE:
            return False
        limits = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 4)
        self.watched = limits[np.isfinite(self.bounds(limits))]
        return True
