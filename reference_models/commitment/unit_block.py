"""One unit, or a group of identical ones, in three binaries: on, start and stop.

`extra` is the output above the minimum, and `reach` is that plus the reserve. The inequalities are the
tight ones surveyed by Knueven, Ostrowski and Watson.
"""

import math
from itertools import pairwise
from typing import Any

import pyomo.environ as pyo

from reference_models.physics import cost_lines, ramps_of, startup_price
from ucverify.model.rules import Rules
from ucverify.model.unit import Unit


class UnitBlock:
    def __init__(
        self, block: Any, unit: Unit, count: int, rules: Rules, hours: int, *, holds_reserve: bool
    ) -> None:
        self.unit, self.count, self._block, self._hours = unit, count, block, range(hours)
        self.span = unit.p_max - unit.p_min
        ramps = ramps_of(unit, rules)
        self._up, self._down = min(ramps.up, self.span), min(ramps.down, self.span)
        self._first, self._last, self._last_reach = (limit - unit.p_min for limit in ramps[2:])
        block.rows = pyo.ConstraintList()
        self._require = block.rows.add
        self.on, self.start, self.stop = (
            self._variables(name, count, pyo.Integers) for name in ("on", "start", "stop")
        )
        self.extra = self._variables("extra", count * self.span)
        self.reach = self._variables("reach", count * self.span) if holds_reserve else self.extra
        self._add_states()
        self._add_output_limits()
        self._add_ramps()
        self.linear_cost = self._fuel() + self._start_up_cost(rules) + unit.stop_cost * sum(self.stop)

    def output(self, hour: int) -> Any:
        return self.unit.p_min * self.on[hour] + self.extra[hour]

    def _variables(self, name: str, upper: float | None, domain: Any = pyo.Reals) -> list[Any]:
        self._block.add_component(name, pyo.Var(self._hours, domain=domain, bounds=(0, upper)))
        return list(self._block.component(name).values())

    def _add_states(self) -> None:
        unit, on, start, stop = self.unit, self.on, self.start, self.stop
        held = (unit.up_hours if unit.initially_on else unit.down_hours) - abs(unit.initial_hours)
        for hour in self._hours:
            before = on[hour - 1] if hour else self.count * unit.initially_on
            self._require(on[hour] - before == start[hour] - stop[hour])
            self._require(sum(start[max(0, hour + 1 - unit.up_hours) : hour + 1]) <= on[hour])
            self._require(sum(stop[max(0, hour + 1 - unit.down_hours) : hour + 1]) + on[hour] <= self.count)
            if self._first < -1e-9 or (hour < held and not unit.initially_on):
                start[hour].setub(0)
            free_to_stop = hour == 0 and unit.initial_mw is None
            if (self._last < -1e-9 and not free_to_stop) or (hour < held and unit.initially_on):
                stop[hour].setub(0)
            if unit.must_run:
                on[hour].setlb(self.count)

    def _cap(
        self, variable: Any, hour: int, width: float, after_start: list[float], before_stop: list[float]
    ) -> None:
        """variable ≤ width·on, less the given MW in the k-th hour after a start and the k-th before a stop.

        Deductions can share an inequality as long as the minimum up time keeps them from coinciding.
        """
        up_hours = self.unit.up_hours
        starts = [
            (mw, self.start[hour - k])
            for k, mw in enumerate(after_start[: min(up_hours, hour + 1)])
            if mw > 0
        ]
        stops = [
            (mw, self.stop[hour + 1 + k])
            for k, mw in enumerate(before_stop[: min(up_hours, len(self._hours) - hour - 1)])
            if mw > 0
        ]
        if len(starts) + len(stops) <= up_hours:
            versions = [starts + stops]
        elif up_hours == 1:
            (first, start), (last, stop) = starts[0], stops[0]
            versions = [
                [(first, start), (max(last - first, 0), stop)],
                [(last, stop), (max(first - last, 0), start)],
            ]
        else:
            versions = [starts + stops[: up_hours - len(starts)], stops + starts[: up_hours - len(stops)]]
        for deductions in versions:
            self._require(
                variable <= width * self.on[hour] - sum(mw * switch for mw, switch in deductions if mw)
            )

    def _trajectory(self, limit: float, ramp: float, floor: float, width: float) -> list[float]:
        """How much of the band from `floor` up is out of reach, hour by hour from a start or a stop."""
        hours = min(self.unit.up_hours, len(self._hours))
        return [min(floor + width - max(limit, 0) - k * ramp, width) for k in range(hours)]

    def _add_output_limits(self) -> None:
        rising, falling = (
            self._trajectory(self._first, self._up, 0, self.span),
            self._trajectory(self._last, self._down, 0, self.span),
        )
        separate = self.reach is not self.extra
        for hour in self._hours:
            if separate:
                self._require(self.extra[hour] <= self.reach[hour])
                self._cap(self.reach[hour], hour, self.span, rising, [self.span - max(self._last_reach, 0)])
            if not separate or self._last < self._last_reach or any(mw > 0 for mw in falling[1:]):
                self._cap(self.extra[hour], hour, self.span, rising, falling)

    def _add_ramps(self) -> None:
        unit = self.unit
        initial = (
            unit.initial_mw - unit.p_min
            if unit.initially_on and unit.initial_mw is not None and self.count == 1
            else None
        )
        for hour in self._hours:
            before = self.extra[hour - 1] if hour else initial
            if before is None:
                continue
            stays = self.on[hour] - self.start[hour]
            if self._up < self.span:
                self._require(
                    self.reach[hour] - before <= self._up * stays + max(self._first, 0) * self.start[hour]
                )
            if self._down < self.span:
                self._require(
                    before - self.extra[hour] <= self._down * stays + max(self._last, 0) * self.stop[hour]
                )
        if initial is not None and initial > self._last + 1e-9:
            self.stop[0].setub(0)

    def _fuel(self) -> Any:
        """All but cost_quadratic·extra², which the caller adds."""
        unit, lines = self.unit, cost_lines(self.unit)
        at_minimum = unit.cost_quadratic * unit.p_min**2 + max(
            base + slope * unit.p_min for base, slope in lines
        )
        cost = at_minimum * sum(self.on)
        if len(lines) == 1:
            return cost + (lines[0][1] + 2 * unit.cost_quadratic * unit.p_min) * sum(self.extra)
        knots = [
            0.0,
            *(min(max(mw - unit.p_min, 0), self.span) for mw, _ in unit.cost_curve[1:-1]),
            self.span,
        ]
        pieces = []
        for at, ((floor, top), (_, slope)) in enumerate(zip(pairwise(knots), lines)):
            pieces.append(self._variables(f"piece{at}", self.count * (top - floor)))
            cost += slope * sum(pieces[-1])
            rising, falling = (
                self._trajectory(self._first, self._up, floor, top - floor),
                self._trajectory(self._last, self._down, floor, top - floor),
            )
            for hour in self._hours:
                self._cap(pieces[-1][hour], hour, top - floor, rising, falling)
        for hour in self._hours:
            self._require(self.extra[hour] == sum(piece[hour] for piece in pieces))
        return cost

    def _start_up_cost(self, rules: Rules) -> Any:
        """Every start pays the cold price, corrected along an arc from the stop before it if that was
        recent.
        """
        unit, hours = self.unit, len(self._hours)
        stops: dict[int, Any] = dict(enumerate(self.stop)) | (
            {} if unit.initially_on else {int(unit.initial_hours): self.count}
        )
        waited = 0 if unit.initially_on else -int(unit.initial_hours)
        lengths = {each for each in (*self._hours, *range(waited, waited + hours)) if each >= unit.down_hours}
        prices = {length: startup_price(unit, rules, length) for length in lengths}
        cold = prices[max(prices)] if prices else 0.0
        cold_after = max((length + 1 for length, price in prices.items() if price != cold), default=0)
        arcs = [
            (stop, start)
            for stop in stops
            for start in range(max(stop + unit.down_hours, 0), min(stop + cold_after, hours))
        ]
        if not arcs:
            return cold * sum(self.start)
        self._block.arc = pyo.Var(arcs, bounds=(0, self.count))
        leaving: dict[int, Any] = dict.fromkeys(stops, 0)
        arriving: dict[int, Any] = dict.fromkeys(self._hours, 0)
        for (stop, start), arc in self._block.arc.items():
            leaving[stop] += arc
            arriving[start] += arc
        for stop in sorted({stop for stop, _ in arcs}):
            self._require(leaving[stop] <= stops[stop])
        for start in sorted({start for _, start in arcs}):
            self._require(arriving[start] <= self.start[start])
        if self.count > 1 or max(prices.values()) > cold:
            # Here the cheapest matching need not be a real one, so a cold start must find a cold unit.
            pool = self._variables("cold_units", math.inf)
            for hour in self._hours:
                cooled = [stop for stop in stops if max(stop + cold_after, 0) == hour]
                inflow = sum(stops[stop] - leaving[stop] for stop in cooled) + (pool[hour - 1] if hour else 0)
                self._require(pool[hour] == inflow - self.start[hour] + arriving[hour])
        return cold * sum(self.start) + sum(
            (prices[start - stop] - cold) * arc for (stop, start), arc in self._block.arc.items()
        )
