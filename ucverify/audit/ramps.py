"""What the ramp and reserve rules allow a unit."""

import math
from typing import NamedTuple

import numpy as np

from ucverify.model.arrays import Bools, Floats
from ucverify.model.rules import Rules
from ucverify.model.unit import Unit


class RampLimits(NamedTuple):
    """MW of rise and fall between two on-hours, and of output in a first and a last on-hour."""

    up: float
    down: float
    first: float
    last: float


def ramp_limits(unit: Unit, rules: Rules) -> RampLimits:
    if rules.ramp == "none":
        return RampLimits(math.inf, math.inf, math.inf, math.inf)
    # The output that an off unit counts as having.
    resting = {"online": math.inf, "strict": 0.0, "above-minimum": max(unit.p_min, 0.0)}[rules.ramp]
    return RampLimits(
        unit.ramp_up,
        unit.ramp_down,
        min(unit.start_limit, resting + unit.ramp_up),
        min(unit.stop_limit, resting + unit.ramp_down),
    )


class Neighbours(NamedTuple):
    """For each hour: the state and output before it (NaN if not given), and whether the unit stops after
    it.
    """

    was_on: Bools
    previous_mw: Floats
    stops_next: Bools


def neighbours(unit: Unit, on: Bools, mw: Floats) -> Neighbours:
    initial = math.nan if unit.initial_mw is None else unit.initial_mw
    return Neighbours(
        np.append(unit.initially_on, on[:-1]), np.append(initial, mw[:-1]), on & np.append(~on[1:], False)
    )


def reserve_ceiling(unit: Unit, rules: Rules, on: Bools, mw: Floats) -> tuple[Floats, Floats]:
    """Two limits on output plus reserve: one from the commitment, one from the hour before's output."""
    fixed, moving = np.full(len(on), float(unit.p_max)), np.full(len(on), np.inf)
    if rules.reserve == "ramp-limited" and rules.ramp != "none":
        was_on, previous_mw, stops_next = neighbours(unit, on, mw)
        fixed[~was_on] = min(unit.p_max, ramp_limits(unit, rules).first)
        fixed[stops_next] = np.minimum(fixed[stops_next], unit.stop_limit)
        linked = was_on & ~np.isnan(previous_mw)
        moving[linked] = previous_mw[linked] + unit.ramp_up
    return fixed, moving
