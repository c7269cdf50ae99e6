"""What each unit may do in each hour, whatever the other units do."""

from typing import NamedTuple

import numpy as np

from ucverify.ga.switching import unit_times
from ucverify.ipm.by_period import dearer_starts, fixed_status, unit_figures
from ucverify.ipm.working_units import WorkingUnits
from ucverify.model.arrays import Bools, Floats, Ints, Records
from ucverify.model.case import Case

# A start or a stop belongs to the first hour of the new state. `dearer_start` is added to a start's cost.
GATE = np.dtype(
    [
        *[(name, "f8") for name in ("dearer_start", "stop_cost")],
        *[(name, "?") for name in ("must_run", "is_out", "can_start", "can_stop")],
    ],
    align=True,
)


class Timetable(NamedTuple):
    """The tables are unit by hour. The limits hold whenever the unit is on."""

    held: Ints  # the hours for which each must stay as it was before hour 1, for its times or its ramps
    gates: Records
    low: Floats
    high: Floats
    ceiling: Floats


def timetable(case: Case, by_period: Records, working: WorkingUnits, tolerance: float) -> Timetable:
    """A unit with an initial output must ramp down before it stops, and is tied to it until it could restart.

    Limits that contradict each other by no more than `tolerance` forbid nothing.
    """
    hours, money, times = np.arange(case.hours), working.money, unit_times(case, working.money)
    units = np.broadcast_to(by_period[:, : len(times)], (case.hours, len(times))).T
    low, high, ceiling = _from_initial_output(units)
    initial = units["initial_mw"][:, :1]

    def can_stop(least: Floats) -> Bools:
        return ~(np.hstack([initial, least[:, :-1]]) > units["last_mw"] + tolerance)

    may_end = can_stop(low) & (hours >= times["held"][:, None])
    first_stop = np.where(may_end.any(axis=1), may_end.argmax(axis=1), case.hours)
    held = np.where(times["initially_on"], np.maximum(first_stop, times["held"]), times["held"])
    is_tied = ~np.isnan(initial) & (hours < (held + times["down"])[:, None])
    low, high, ceiling = (
        np.where(is_tied, tied, units[free])
        for tied, free in ((low, "p_min"), (high, "p_max"), (ceiling, "p_max"))
    )

    gates = np.zeros(units.shape, GATE)
    gates["must_run"], gates["is_out"] = fixed_status(case)
    # An initial output may lie a little outside the limits.
    gates["is_out"] |= low > high + max(tolerance, case.scale.tolerance / working.power / 2)
    low = np.minimum(low, units["p_max"])
    gates["dearer_start"] = dearer_starts(case) / money
    gates["stop_cost"] = unit_figures(case, "stop_cost") / money
    gates["can_start"] = units["p_min"] <= units["first_mw"] + tolerance
    gates["can_stop"] = can_stop(low) & ~(times["initially_on"][:, None] & (hours < held[:, None]))
    return Timetable(held, gates, low, high, ceiling)


def _from_initial_output(units: Records) -> Floats:
    """The least output, the most, and the most of output plus reserve, of a run that began before hour 1."""
    limits = np.empty((3, *units.shape))
    low = high = units["initial_mw"][:, 0]
    for hour, each in enumerate(units.T):
        ceiling = np.fmin(each["p_max"], high + each["reserve_ramp"])
        low, high = (
            np.fmax(each["p_min"], low - each["ramp_down"]),
            np.fmin(each["p_max"], high + each["ramp_up"]),
        )
        limits[:, :, hour] = low, high, ceiling
    return limits
