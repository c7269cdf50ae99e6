"""Thermal generators."""

import math
from typing import NamedTuple

import numpy as np

from ucverify.formats.ucjl import costs, ramps
from ucverify.formats.ucjl.entries import Entry
from ucverify.formats.ucjl.parameters import Version
from ucverify.model.series import UnitSeries
from ucverify.model.unit import Unit

STATUS, POWER = "Initial status (h)", "Initial power (MW)"
KEYS = ramps.KEYS | {
    "p_min": costs.MW,
    "cost_points": costs.DOLLARS,
    "start_cost": costs.START_COSTS,
    "start_categories": f"{costs.DELAYS}' or '{costs.START_COSTS}",
    "min_up": "Minimum uptime (h)",
    "min_down": "Minimum downtime (h)",
}
_MOST_WHEN_OFF = 1e-3


class Thermal(NamedTuple):
    unit: Unit
    reserve_rule: str


def lacks_initial_state(given: dict[str, object]) -> bool:
    hours = given.get(STATUS)
    return hours is None or (isinstance(hours, float) and hours > 0 and given.get(POWER) is None)


def read_unit(
    entry: Entry, bus: str | None, version: Version, *, gives_reserve: bool, starts_on: bool
) -> Thermal:
    """`starts_on` stands in for an initial status that is missing."""
    periods, curves = entry.source.periods, costs.read_curves(entry)
    low, high = (np.broadcast_to([curve[end][0] for curve in curves], periods) for end in (0, -1))
    min_up, min_down = (_minimum_time(entry, KEYS[name]) for name in ("min_up", "min_down"))
    starts = costs.start_fields(entry, min_down)
    long_ago = max(min_up, min_down, *(delay for delay, _ in starts.get("start_categories", ())))
    before, initial_mw = _initial_state(entry, long_ago if starts_on else -long_ago)
    status = _status(entry)
    may_run, may_rest = (np.array([each is not state for each in status]) for state in (False, True))
    period = np.arange(periods)
    first_switch = max(0, (min_up if before > 0 else min_down) - abs(before))
    may_start = may_run & np.append(before < 0, may_rest[:-1]) & (period >= first_switch)
    may_stop = may_rest & np.append(before > 0, may_run[:-1]) & (period >= first_switch)
    outline = ramps.Outline(low, high, initial_mw, may_start, may_stop, gives_reserve)
    limits = ramps.read_ramps(entry, outline, version)
    p_min, p_max = float(low.min()), float(high.max())
    if initial_mw is not None and not p_min <= initial_mw <= p_max:
        if min(limits.own.values()) == math.inf:
            initial_mw = None
        elif not p_min - 1e-6 <= initial_mw <= p_max + 1e-6:
            entry.remark("The initial power lies outside the limits, and the first ramp counts from it")
            p_min, p_max = min(p_min, initial_mw), max(p_max, initial_mw)
    fuel, fuel_by_period = costs.fuel_fields(curves)
    must_run = not may_rest.any()
    unit = Unit(
        name=entry.name,
        bus=bus,
        p_min=p_min,
        p_max=p_max,
        min_up=min_up,
        min_down=min_down,
        initial_hours=before,
        initial_mw=initial_mw,
        must_run=must_run,
        by_period=UnitSeries(
            p_min=tuple(low) if (low != p_min).any() else (),
            p_max=tuple(high) if (high != p_max).any() else (),
            status=() if must_run else status,
            **fuel_by_period | limits.by_period,
        ),
        **fuel | starts | limits.own,
    )
    return Thermal(unit, limits.reserve_rule)


def _minimum_time(entry: Entry, key: str) -> int:
    if (hours := entry.number(key, 1.0)) < 0:
        entry.refuse(key, f"{hours:g} is negative")
    return max(1, entry.whole_periods(key, hours))


def _initial_state(entry: Entry, otherwise: int) -> tuple[int, float | None]:
    """Periods on or off, and the output of a unit that was on."""
    before = entry.whole_periods(STATUS, entry.number(STATUS)) if STATUS in entry.given else otherwise
    power = entry.number(POWER) if POWER in entry.given else None
    if before == 0:
        entry.refuse(STATUS, "0 is neither on nor off: give hours on as positive, hours off as negative")
    if before < 0 and (power or 0.0) > _MOST_WHEN_OFF:
        entry.refuse(POWER, f"{power:g} MW is given for a unit that is off before period 1")
    return before, power if before > 0 else None


def _status(entry: Entry) -> tuple[bool | None, ...]:
    periods = entry.source.periods
    must_run, fixed = entry.flags("Must run?", False), entry.states("Commitment status")
    pairs = list(zip(must_run * (periods // len(must_run)), fixed * (periods // len(fixed))))
    if (True, False) in pairs:
        period = pairs.index((True, False)) + 1
        entry.refuse("Commitment status", f"is false in period {period}, where 'Must run?' is true")
    if len(set(must_run)) > 1:
        entry.remark("'Must run?' holds in only some periods, which UnitCommitment.jl would refuse")
    return tuple(must or state for must, state in pairs)
