"""Which totals the generators can reach in an hour, when zones cut their ranges into pieces."""

from collections.abc import Iterator

import numpy as np

from ucverify.audit.ramps import ramp_limits
from ucverify.audit.zones import joined_zones
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.findings import Violation
from ucverify.model.unit import Unit
from ucverify.model.words import mw

Ranges = list[tuple[float, float]]

_MOST_RANGES = 2000  # beyond this, the search for a gap gives up


def narrowed(case: Case, must: Bools, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """What the ramps leave of these limits from the initial output, and the zones of their ends."""
    low, high, slack = low.copy(), high.copy(), case.scale.round_off
    for at, (unit, running) in enumerate(zip(case.units, must)):
        if unit.initial_hours > 0 and unit.initial_mw is not None:
            limits, hours = ramp_limits(unit, case.rules), np.arange(1, 1 + np.cumprod(running).sum())
            first = slice(len(hours))
            low[at, first] = np.maximum(low[at, first], unit.initial_mw - hours * limits.down)
            high[at, first] = np.minimum(high[at, first], unit.initial_mw + hours * limits.up)
        for start, end in joined_zones(unit):
            low[at, running & (start + slack < low[at]) & (low[at] < end)] = end
            high[at, running & (start < high[at]) & (high[at] < end - slack)] = start
    return low, high


def zone_faults(case: Case, must: Bools, low: Floats, high: Floats) -> Iterator[Violation]:
    """Takes narrowed limits. Losses move the total that is needed, so with them no gap is looked for."""
    tolerance = case.scale.tolerance
    for hour in range(case.hours):
        stuck = np.flatnonzero(low[: len(must), hour] > high[: len(must), hour] + tolerance).tolist()
        for at in stuck:
            name = case.units[at].name
            message = f"unit {name} must run, but every output that it can reach is in a prohibited zone"
            yield Violation("zone", name, hour + 1, float(low[at, hour] - high[at, hour]), message)
        if stuck or case.losses:
            continue
        totals, demand = _totals(case, must[:, hour], low[:, hour], high[:, hour]), case.demand[hour]
        for (_, below), (above, _) in zip(totals, totals[1:]):
            if (amount := min(demand - below, above - demand)) > tolerance:
                message = (
                    f"outside their prohibited zones, the units can produce nothing between {mw(below)} "
                    f"and {mw(above)}, and the demand is {mw(demand)}"
                )
                yield Violation("zone", "system", hour + 1, amount, message)


def _totals(case: Case, must: Bools, low: Floats, high: Floats) -> Ranges:
    pieces = [
        _allowed(unit, max(least, unit.p_min), most) + [(0.0, 0.0)] * (not running)
        for unit, running, least, most in zip(case.units, must, low, high)
    ]
    totals = [(float(low[len(must) :].sum()), float(high[len(must) :].sum()))]
    for own in sorted(pieces, key=len):
        totals = _joined([(start + least, end + most) for start, end in totals for least, most in own])
        if len(totals) > _MOST_RANGES:
            return []
    return totals


def _allowed(unit: Unit, low: float, high: float) -> Ranges:
    ends = [-np.inf, *np.ravel(joined_zones(unit)), np.inf]
    ranges = [(max(start, low), min(end, high)) for start, end in zip(ends[::2], ends[1::2])]
    return [(min(start, end), max(start, end)) for start, end in ranges if start <= end + 1e-11 * abs(end)]


def _joined(ranges: Ranges) -> Ranges:
    joined: Ranges = []
    for start, end in sorted(ranges):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return joined
