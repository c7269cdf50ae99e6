"""What the search knows about a case."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ucverify.ga.hashing import random_codes
from ucverify.ga.memetic.levels import FULL, REACH, build_levels
from ucverify.ga.memetic.needs import build_needs
from ucverify.ga.memetic.scales import cost_scales
from ucverify.ga.problem import WorkingProblem
from ucverify.ga.switching import TIMES, start_costs, unit_times
from ucverify.ipm.fleet import ROUND_OFF
from ucverify.model.arrays import Floats, Ints, Records

UNIT = np.dtype(
    [
        *[(name, TIMES[name]) for name in TIMES.names or ()],
        ("gives_reserve", "?"),
        ("levels", "i8"),
        ("reach", "i8"),  # hours from a switch at which the level is still not FULL
        ("kind", "u8"),  # shared by identical units
    ],
    align=True,
)
BOX = np.dtype(
    [
        *[(name, "f8") for name in ("low", "high", "ceiling")],
        # Its row of `caps`, and its cost segments. Unsigned, which spares a test of each index.
        *[(name, "u8") for name in ("caps", "first_segment", "last_segment")],
    ]
)


class Tables(NamedTuple):
    units: Records
    gates: Records  # unit by hour
    start_costs: Floats
    level_of: Ints  # unit, hours since the start, hours to the stop
    caps: Records  # by level, in the row that a box names
    boxes: Records  # hour by generator: limits that hold at any level
    needs: Records  # by hour
    merit: Ints  # for each row of the system's `by_period`
    reach: int  # the longest of any unit
    hour_cost: float  # $ for an hour at full load with a start
    penalty: float  # $ for each MW by which a constraint is broken
    hour_penalty: float  # $ for each hour in which one is, so that tiny violations do not pay
    # `hour_cost` and `penalty` without the units of last resort, whose prices would drown all others
    usual_hour_cost: float
    usual_penalty: float
    coupled: bool  # whether the hourly costs can fall short of the true ones


def build_tables(problem: WorkingProblem) -> Tables:
    case, generators, periods = problem.case, problem.system.generators, problem.system.by_period
    count, kinds, timetable = len(case.units), _kinds(problem), problem.timetable(ROUND_OFF)
    level_of, caps, cap_rows = build_levels(problem.system, count, case.hours, kinds)
    units = np.zeros(count, UNIT)
    units[list(TIMES.names or ())] = unit_times(case, problem.money)
    units["held"], units["gives_reserve"] = timetable.held, problem.reserve.givers
    units["kind"], units["levels"] = random_codes(len(kinds), 1)[kinds[:count]], level_of.max(axis=(1, 2)) + 1
    is_limited = level_of != FULL
    units["reach"] = np.maximum(is_limited[:, :, REACH].sum(axis=1), is_limited[:, REACH].sum(axis=1))
    boxes = np.zeros((case.hours, len(generators)), BOX)
    boxes["low"] = np.vstack([timetable.low, problem.sources.low]).T
    boxes["high"] = np.vstack([timetable.high, problem.sources.high]).T
    boxes["ceiling"][:, :count], boxes["caps"] = timetable.ceiling.T, cap_rows
    boxes["first_segment"], boxes["last_segment"] = periods["first_segment"], periods["end_segment"] - 1
    starts, gates = start_costs(case, problem.money), timetable.gates
    whole, usual = cost_scales(problem, starts.max() + gates["dearer_start"].max() + gates["stop_cost"].max())
    has_ramps = (
        np.minimum(periods["ramp_up"], periods["ramp_down"]) < generators["p_max"] - generators["p_min"]
    )
    return Tables(
        units,
        gates,
        starts,
        level_of,
        caps,
        boxes,
        build_needs(problem),
        problem.merit_orders(),
        int(units["reach"].max()),
        *whole,
        whole.hour_cost,
        *usual,
        bool(problem.reserve_in_dispatch or has_ramps.any()),
    )


def _kinds(problem: WorkingProblem) -> Ints:
    """For each generator, the first that is identical to it."""
    case, first = problem.case, dict[Any, int]()
    likenesses = [
        (replace(unit, name="", bus=unit.bus if case.rules.network else None), gives)
        for unit, gives in zip(case.units, problem.reserve.givers.tolist())
    ]
    kinds = [first.setdefault(likeness, at) for at, likeness in enumerate(likenesses)]
    return np.append(kinds, len(kinds) + np.arange(len(problem.sources)))
