"""What the search knows about a case.

A running unit is at a *level*: the limits on its output and reserve that follow from how near it is
to a start or a stop. With levels, an hour's cost depends on that hour alone, and is a
lower bound on its cost under the full ramp constraints.
"""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ucverify.ga.hashing import random_codes
from ucverify.ga.switching import TIMES, start_costs, unit_times
from ucverify.ipm.fleet import FAR, ROUND_OFF, Fleet
from ucverify.model.arrays import Floats, Ints, Records
from ucverify.model.case import Case

REACH = 12  # hours after a start and before a stop that levels tell apart
OFF, FULL = range(2)  # the first two levels; FULL is far from any start or stop
_DEAR = 1e4  # times the usual price
_DROWNS = 100  # times the cost of all other units
LEVELS = 1 + (REACH + 1) ** 2

UNIT = np.dtype(
    [
        *[(name, TIMES[name]) for name in TIMES.names or ()],
        ("can_start", "?"),
        ("can_stop", "?"),
        ("levels", "i8"),
        ("reach", "i8"),  # hours from a switch at which the level is still not FULL
        ("kind", "u8"),  # shared by identical units
    ],
    align=True,
)
CAP = np.dtype([("high", "f8"), ("ceiling", "f8"), ("code", "u8")])
BOX = np.dtype([("low", "f8"), ("high", "f8"), ("ceiling", "f8")])
NEED = np.dtype([("demand", "f8"), ("reserve", "f8"), ("renewable", "f8"), ("code", "u8")])


class Tables(NamedTuple):
    units: Records
    start_costs: Floats
    level_of: Ints  # unit, hours since the start, hours to the stop
    caps: Records  # generator by level
    boxes: Records  # hour by generator: limits that hold at any level
    needs: Records  # by hour
    merit: Ints  # segments by their lowest marginal cost
    reach: int  # the longest of any unit
    hour_cost: float  # $ for an hour at full load with a start
    penalty: float  # $ for each MW by which a constraint is broken
    hour_penalty: float  # $ for each hour in which one is, so that tiny violations do not pay
    # `hour_cost` and `penalty` without the units of last resort, whose prices would drown all others
    usual_hour_cost: float
    usual_penalty: float
    coupled: bool  # whether the hourly costs can fall short of the true ones


def build_tables(fleet: Fleet) -> Tables:
    case, generators, segments = fleet.case, fleet.generators, fleet.segments
    count, money = len(case.units), fleet.working_units.money
    units = np.zeros(count, UNIT)
    units[list(TIMES.names or ())] = unit_times(case, money)
    units["can_start"] = (generators["first_mw"] >= generators["p_min"] - ROUND_OFF)[:count]
    units["can_stop"] = (generators["last_mw"] >= generators["p_min"] - ROUND_OFF)[:count]
    kinds = _kinds(case)
    units["kind"] = random_codes(len(kinds), 1)[kinds[:count]]
    level_of, caps = (
        np.ones((count, REACH + 1, REACH + 1), dtype=np.int16),
        np.zeros((len(generators), LEVELS), CAP),
    )
    caps["code"][:, 1:] = random_codes((len(kinds), LEVELS - 1), 2)[kinds]
    caps["high"][count:, FULL] = np.inf
    boxes = np.zeros((case.hours, len(generators)), BOX)
    for at in range(count):
        _set_levels(generators[at], units[at], level_of[at], caps[at])
        _set_initial_ramp(generators[at], units[at], boxes[:, at])
    boxes["low"][:, count:], boxes["high"][:, count:] = fleet.renewable_low.T, fleet.renewable_high.T
    needs = np.zeros(case.hours, NEED)
    needs["demand"], needs["reserve"], needs["code"] = (
        fleet.demand,
        fleet.reserve,
        random_codes(case.hours, 3),
    )
    needs["renewable"] = boxes["high"][:, count:].sum(axis=1)
    starts = start_costs(case, money)
    switching = starts.max(), units["stop_cost"].max()
    hour_cost, penalty = _cost_scales(fleet, switching, np.inf, np.inf)
    usual_hour_cost, usual_penalty = _cost_scales(
        fleet, switching, _DEAR * fleet.usual_price, FAR * fleet.peak
    )
    if hour_cost < _DROWNS * usual_hour_cost:
        usual_hour_cost, usual_penalty = hour_cost, penalty
    spans = generators["p_max"] - generators["p_min"]
    return Tables(
        units,
        starts,
        level_of,
        caps,
        boxes,
        needs,
        np.argsort(segments["slope"] + segments["curvature"] * segments["start"], kind="stable"),
        int(units["reach"].max()),
        hour_cost,
        penalty,
        hour_cost,
        usual_hour_cost,
        usual_penalty,
        bool(
            fleet.reserve_in_dispatch
            or (np.minimum(generators["ramp_up"], generators["ramp_down"]) < spans).any()
        ),
    )


def _cost_scales(
    fleet: Fleet, switching: tuple[float, float], dearest: float, largest: float
) -> tuple[float, float]:
    """`hour_cost` and `penalty`, without generators of a higher price or a larger minimum than given."""
    generators, segments = fleet.generators, fleet.segments
    slopes = np.abs(segments["slope"] + segments["curvature"] * segments["end"])
    last = segments[generators["end_segment"] - 1]
    full_loads = np.abs(
        last["constant"] + last["end"] * (last["slope"] + 0.5 * last["curvature"] * last["end"])
    )
    counts = (slopes[generators["end_segment"] - 1] <= dearest) & (generators["p_min"] <= largest)
    full_load, spans = full_loads[counts].sum(), (generators["p_max"] - generators["p_min"])[counts].sum()
    top_slope = slopes[counts[segments["owner"]]].max(initial=0.0)
    hour_cost = float(sum(switching, full_load) or 1.0)
    return hour_cost, 200 * float(max(top_slope, full_load / max(spans, 1.0)) or 1.0)


def _kinds(case: Case) -> Ints:
    """For each generator, the first that is identical to it."""
    first: dict[Any, int] = {}
    likenesses = (
        replace(each, name="", bus=each.bus if case.rules.network else None) for each in case.generators
    )
    return np.array([first.setdefault(likeness, at) for at, likeness in enumerate(likenesses)])


def _set_levels(generator: Any, unit: Any, level_of: Ints, caps: Records) -> None:
    p_min, p_max = generator["p_min"], generator["p_max"]

    def trajectory(start: float, ramp: float) -> list[float]:
        return [*(min(p_max, max(start, p_min) + (k * ramp if k else 0)) for k in range(REACH)), p_max]

    rising, falling = (
        trajectory(generator["first_mw"], generator["ramp_up"]),
        trajectory(generator["last_mw"], generator["ramp_down"]),
    )
    ceiling_rising = trajectory(generator["first_ceiling"], generator["reserve_ramp"])
    ceiling_falling = trajectory(generator["last_ceiling"], math.inf)
    levels = {(p_max, p_max): FULL}
    # Beyond the hour at which a trajectory reaches the maximum, the levels repeat.
    rows, columns = (
        1 + max(each.index(p_max) for each in pair)
        for pair in ((rising, ceiling_rising), (falling, ceiling_falling))
    )
    for since, until in np.ndindex(rows, columns):
        limits = (min(rising[since], falling[until]), min(ceiling_rising[since], ceiling_falling[until]))
        level_of[since:, until:] = levels.setdefault(limits, len(levels) + 1)
    for (high, ceiling), level in levels.items():
        caps["high"][level], caps["ceiling"][level] = high, ceiling
    unit["levels"] = len(levels) + 1
    unit["reach"] = max(int((level_of[:, REACH] != FULL).sum()), int((level_of[REACH] != FULL).sum()))


def _set_initial_ramp(generator: Any, unit: Any, boxes: Records) -> None:
    """A unit with an initial output must ramp down before it stops, and is tied to it until it could
    restart.
    """
    boxes["low"], boxes["high"], boxes["ceiling"] = generator["p_min"], generator["p_max"], generator["p_max"]
    initial = generator["initial_mw"]
    if unit["initially_on"] and not unit["can_stop"] and (unit["held"] or not math.isnan(initial)):
        unit["held"] = len(boxes)
    if math.isnan(initial):
        return
    steps = np.arange(1, len(boxes) + 1)
    lowest = np.append(initial, initial - steps * generator["ramp_down"])
    unit["held"] = max(unit["held"], (lowest > generator["last_mw"] + ROUND_OFF).sum())
    tied = steps <= unit["held"] + unit["down"]
    boxes["low"][tied] = np.clip(lowest[1:], generator["p_min"], generator["p_max"])[tied]
    boxes["high"][tied] = np.minimum(generator["p_max"], initial + steps * generator["ramp_up"])[tied]
    boxes["ceiling"][tied] = np.minimum(generator["p_max"], initial + steps * generator["reserve_ramp"])[tied]
