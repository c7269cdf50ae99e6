"""The limits on flows, as they are and after each outage, and the price of passing a soft one."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ucverify.audit.by_period import spread
from ucverify.audit.ledger import Ledger, Tangent, both_ways
from ucverify.audit.reading import Reading
from ucverify.model.arrays import Floats, Ints
from ucverify.model.network import Line
from ucverify.model.words import mw

FEATURES = {"line-limits-by-period", "soft-lines", "contingencies"}

# How a line's flow or angle in an hour depends on the table: cells, their slopes, and load slopes.
Dependence = Callable[[int, int], tuple[Ints, Floats, Floats | float]]


def line_title(line: Line) -> str:
    return f"line {line.name} ({line.from_bus}-{line.to_bus})"


def normal_limits(line: Line, hours: int) -> Floats:
    return spread(line.limits_mw or (line.limit_mw,), hours)


def emergency_limits(line: Line, hours: int) -> Floats:
    return spread(line.emergency_mw, hours) if line.emergency_mw else normal_limits(line, hours)


def check_line_limits(ledger: Ledger, reading: Reading, flows: Floats, dependence: Dependence) -> None:
    """A soft line pays once in a period, for the worst of its overloads."""
    largest = np.abs(flows[reading.factors.outages]).max(axis=1, initial=0.0)
    for at, line in enumerate(reading.lines):
        states = [_Loading(reading, flows, dependence, at)]
        if (stressed := _after_worst_outage(states[0], largest, ledger.near or 0.0)) is not None:
            states.append(stressed)
        price = spread(line.overload_cost, reading.hours) * reading.period_hours
        is_soft = np.isfinite(price)
        for state in states if not is_soft.all() else ():
            excess = np.where(is_soft, -np.inf, state.excess)
            ledger.limit(state.kind, line.name, excess, state.describe, state.tangents)
        if is_soft.any():
            worst = np.where(is_soft, np.max([each.excess for each in states], axis=0), -np.inf)
            ledger.price("overload", line.name, worst, np.where(is_soft, price, 0.0), partial(_all, states))


class _Loading:
    """One line over the hours. `outages` picks one of the contingencies for each hour."""

    def __init__(
        self, reading: Reading, flows: Floats, dependence: Dependence, at: int, outages: Ints | None = None
    ) -> None:
        self.reading, self.flows, self.dependence, self.at = reading, flows, dependence, at
        line, hours = reading.lines[at], reading.hours
        self.kind = "line"
        self._lost: Ints | None = None
        self._flow, self._limit = flows[at], normal_limits(line, hours)
        if outages is not None:
            self.kind, self._lost = "contingency", np.array(reading.factors.outages)[outages]
            self._share = reading.factors.after_outages[at, outages]
            self._flow = flows[at] + self._share * flows[self._lost, np.arange(hours)]
            self._limit = emergency_limits(line, hours)
        self.excess = np.abs(self._flow) - self._limit

    def describe(self, hour: int) -> str:
        lines, size = self.reading.lines, mw(abs(self._flow[hour]))
        title, over, limit = line_title(lines[self.at]), mw(self.excess[hour]), mw(self._limit[hour])
        if self._lost is None:
            return f"{title} carries {size}, {over} over its limit of {limit}"
        return (
            f"after the outage of {line_title(lines[self._lost[hour]])}, {title} would carry {size}, "
            f"{over} over its emergency limit of {limit}"
        )

    def tangents(self, hour: int) -> tuple[Tangent, Tangent]:
        cells, slopes, load_slopes = self.dependence(self.at, hour)
        if self._lost is not None:
            other_cells, other_slopes, other_loads = self.dependence(int(self._lost[hour]), hour)
            cells, where = np.unique(np.append(cells, other_cells), return_inverse=True)
            terms, slopes = np.append(slopes, self._share[hour] * other_slopes), np.zeros(len(cells))
            np.add.at(slopes, where, terms)
            load_slopes = load_slopes + self._share[hour] * other_loads
        flow, limit = self._flow[hour], self._limit[hour]
        return both_ways(flow - limit, -flow - limit, cells, slopes, load_slopes)


def _after_worst_outage(base: _Loading, largest: Floats, near: float) -> _Loading | None:
    """None if no outage brings the line within `near` of its limit. `largest` is each lost line's flow."""
    reading, flow = base.reading, base.flows[base.at]
    if not len(largest):
        return None
    room = (emergency_limits(reading.lines[base.at], reading.hours) - np.abs(flow)).min() - near
    if room == np.inf:
        return None
    shares = reading.factors.after_outages[base.at]
    if not len(risky := np.flatnonzero(np.abs(shares) * largest >= room)):
        return None
    after = flow + shares[risky, None] * base.flows[np.array(reading.factors.outages)[risky]]
    return _Loading(reading, base.flows, base.dependence, base.at, risky[np.abs(after).argmax(axis=0)])


def _all(states: list[_Loading], hour: int) -> list[Tangent]:
    return [tangent for state in states for tangent in state.tangents(hour)]
