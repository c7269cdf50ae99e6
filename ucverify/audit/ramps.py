"""How fast a unit may change its output, and what it may produce in a first and a last on-hour."""

import math
from typing import NamedTuple

import numpy as np

from ucverify.audit.ledger import Ledger, Tangent
from ucverify.audit.reading import Operation
from ucverify.model.arrays import Bools, Floats
from ucverify.model.rules import Rules
from ucverify.model.unit import Unit
from ucverify.model.words import mw

FEATURES = {"ramps", "start-and-stop-limits"}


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
    """For each hour: the state and output before it (NaN if not given), and whether a stop follows it."""

    was_on: Bools
    previous_mw: Floats
    stops_next: Bools


def neighbours(unit: Unit, on: Bools, output: Floats) -> Neighbours:
    initial = math.nan if unit.initial_mw is None else unit.initial_mw
    return Neighbours(
        np.append(unit.initial_hours > 0, on[:-1]),
        np.append(initial, output[:-1]),
        on & np.append(~on[1:], False),
    )


class _Situation(NamedTuple):
    """Where it `applies`, now·output + before·(the output of the hour before) is at most `limit`."""

    applies: Bools
    now: float
    before: float
    limit: float
    verb: str
    title: str


def check(ledger: Ledger, operation: Operation) -> None:
    """Each change is reported at the hour that it leads into."""
    for at, (unit, on, output) in enumerate(zip(operation.case.units, operation.on, operation.output)):
        limits = ramp_limits(unit, operation.case.rules)
        was_on, previous, _ = neighbours(unit, on, output)
        was_known = was_on & ~np.isnan(previous)
        for situation in (
            _Situation(on & was_known, 1, -1, limits.up, "rises by", "ramp limit"),
            _Situation(on & was_known, -1, 1, limits.down, "falls by", "ramp limit"),
            _Situation(on & ~was_on, 1, 0, limits.first, "starts at", "limit for a first hour"),
            _Situation(~on & was_known, 0, 1, limits.last, "stops from", "limit for a last hour"),
        ):
            if situation.limit < np.inf:
                amount = situation.now * output + situation.before * np.where(was_known, previous, 0.0)
                _check_situation(ledger, unit.name, at * len(on), situation, amount)


def _check_situation(
    ledger: Ledger, name: str, first_cell: int, situation: _Situation, amount: Floats
) -> None:
    excess = np.where(situation.applies, amount - situation.limit, -np.inf)

    def describe(hour: int) -> str:
        return (
            f"unit {name} {situation.verb} {mw(amount[hour])}, "
            f"{mw(excess[hour])} over its {situation.title} of {mw(situation.limit)}"
        )

    def tangents(hour: int) -> list[Tangent]:
        slopes = np.array([situation.now, situation.before * (hour > 0)], dtype=float)
        cells = first_cell + np.array([hour, hour - 1])
        return [Tangent(excess[hour], cells[slopes != 0], slopes[slopes != 0])]

    ledger.limit("ramp", name, excess, describe, tangents)
