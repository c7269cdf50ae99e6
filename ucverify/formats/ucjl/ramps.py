"""UnitCommitment.jl's ramps on the output above the minimum, as limits under our rule `online`."""

import math
from typing import Any, NamedTuple

import numpy as np

from ucverify.formats.ucjl.costs import REPAIRED
from ucverify.formats.ucjl.entries import Entry
from ucverify.formats.ucjl.parameters import RESERVE_IN_RAMP_DOWN, Version
from ucverify.model.arrays import Bools, Floats

KEYS = {
    "ramp_up": "Ramp up limit (MW)",
    "ramp_down": "Ramp down limit (MW)",
    "start_limit": "Startup limit (MW)",
    "stop_limit": "Shutdown limit (MW)",
}
_UNLIMITED = 1e6
_SAME_MINIMUM = 1e-7


class Outline(NamedTuple):
    """What the ramps of a unit depend on. The arrays have a figure for each period."""

    p_min: Floats
    p_max: Floats
    initial_mw: float | None  # None if it was off, or is not known
    may_start: Bools
    may_stop: Bools
    gives_reserve: bool


class Ramps(NamedTuple):
    """Fields of `Unit` and of `UnitSeries`."""

    own: dict[str, Any]
    by_period: dict[str, Any]
    reserve_rule: str  # the plainest that is exact for this unit


def read_ramps(entry: Entry, unit: Outline, version: Version) -> Ramps:
    up, down, start, stop = _limits(entry, unit)
    low, high = unit.p_min, unit.p_max
    low_before, high_before = np.append(low[0], low[:-1]), np.append(high[0], high[:-1])
    step = np.where(np.abs(low - low_before) < _SAME_MINIMUM, 0.0, low - low_before)
    # Where the minimum changes, later versions limit the whole output, and not across a start or a stop.
    is_whole = (step != 0) & (version >= RESERVE_IN_RAMP_DOWN)
    shift, is_first = np.where(is_whole, 0.0, step), np.arange(len(low)) == 0
    starts = np.where(is_whole | is_first, start, np.minimum(start, low + up))
    stops = np.where(is_whole, stop, np.minimum(stop, low_before + down))
    own = {"ramp_up": up, "ramp_down": down}
    by_period = {"ramp_up": up + shift, "ramp_down": down - shift} if shift.any() else {}
    by_period = {name: limits for name, limits in by_period.items() if own[name] < math.inf}
    stops_from = np.append(unit.initial_mw or 0.0, high[:-1])
    for name, limits, most, applies in (
        ("start_limit", starts, high, unit.may_start),
        ("stop_limit", stops, stops_from, unit.may_stop),
    ):
        own[name] = float(limits[-1])
        if (applies & (np.minimum(limits, most) != np.minimum(own[name], most))).any():
            by_period[name] = limits
    if not unit.gives_reserve:
        return Ramps(own, by_period, "capacity")
    # Before a stop, our rule always lets output plus reserve reach the minimum plus the ramp.
    is_tighter = (low_before <= stop) & (stop < np.minimum(low_before + down, high_before))
    for period in np.flatnonzero(is_whole & unit.may_stop & is_tighter)[:1].tolist():
        entry.refuse(
            KEYS["stop_limit"],
            f"the minimum output changes in period {period + 1}, where UnitCommitment.jl limits the reserve "
            "before a stop in a way that is not supported; take the unit out of the reserves",
        )
    if version >= RESERVE_IN_RAMP_DOWN and (down < high_before - np.minimum(low, low_before))[1:].any():
        return Ramps(own, by_period, "ramp-both")
    rises_from = np.append(high[0] if unit.initial_mw is None else unit.initial_mw, low[:-1])
    is_held = (up + shift < high - rises_from) | (unit.may_start & (starts < high))
    return Ramps(own, by_period, "ramp-up" if is_held.any() else "capacity")


def _limits(entry: Entry, unit: Outline) -> tuple[float, float, float, float]:
    stated = [entry.number(key, _UNLIMITED) for key in KEYS.values()]
    span = max(unit.p_max.max(), unit.initial_mw or 0.0) - min(unit.p_min.min(), 0.0)
    up, down, start, stop = (math.inf if each >= max(_UNLIMITED, span) else each for each in stated)
    if start < unit.p_min.max():
        start = float(unit.p_min.max())
        entry.remark(REPAIRED + "the start-up limit is raised to the minimum output")
    if stop < unit.p_min.min():
        entry.remark("As in UnitCommitment.jl, a shut-down limit below the minimum output forbids a stop")
    if unit.initial_mw is not None and 0 <= up < unit.p_min[0] - unit.initial_mw - 1e-6:
        entry.refuse(
            "Initial power (MW)",
            f"{unit.initial_mw:g} is more than one ramp below the minimum of {unit.p_min[0]:g}, "
            "so UnitCommitment.jl has no schedule, even if the unit stops",
        )
    return up, down, start, stop
