"""How fast a unit may change its output, and what it may produce in a first and a last on-hour."""

import math
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ucverify.audit.by_period import of_unit
from ucverify.audit.ledger import Ledger, Tangent
from ucverify.audit.reading import Operation
from ucverify.model.arrays import Bools, Floats
from ucverify.model.rules import Rules
from ucverify.model.unit import RAMP_FIELDS, Unit
from ucverify.model.words import mw

FEATURES = {"ramps", "start-and-stop-limits", "ramps-by-period", "start-and-stop-minimums"}

Figure = TypeVar("Figure", float, Floats)


class RampLimits(NamedTuple, Generic[Figure]):
    """MW of rise and fall between two on-hours, and of output in a first and a last on-hour."""

    up: Figure
    down: Figure
    first: Figure
    last: Figure


def ramps_by_period(unit: Unit, rules: Rules, hours: int) -> RampLimits[Floats]:
    """Each is for the change that leads into the hour, so `last` is for the output of the hour before."""
    if rules.ramp == "none":
        return RampLimits(*np.full((4, hours), np.inf))
    up, down, first, last, p_min = (of_unit(unit, field, hours) for field in (*RAMP_FIELDS, "p_min"))
    if rules.ramp == "online":
        return RampLimits(up, down, first, last)
    # The output that an off unit counts as having.
    resting = np.maximum(p_min, 0.0) * (rules.ramp == "above-minimum")
    resting_before = np.append(resting[0], resting[:-1])
    return RampLimits(up, down, np.minimum(first, resting + up), np.minimum(last, resting_before + down))


def ramp_limits(unit: Unit, rules: Rules) -> RampLimits[float]:
    """The loosest of any hour."""
    hours = max(map(len, vars(unit.by_period).values())) if unit.by_period else 1
    return RampLimits(*(float(each.max()) for each in ramps_by_period(unit, rules, hours)))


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
    """Where it `applies`, now·output + before·(the output of the hour before) is at most `limit`.

    With a `sign` of −1 it is at least that.
    """

    applies: Bools
    now: float
    before: float
    limit: Floats
    verb: str
    title: str
    sign: float = 1.0


def check(ledger: Ledger, operation: Operation) -> None:
    """Each change is reported at the hour that it leads into."""
    case, hours = operation.case, operation.reading.hours
    for at, (unit, on, output) in enumerate(zip(case.units, operation.on, operation.output)):
        limits = ramps_by_period(unit, case.rules, hours)
        was_on, previous, _ = neighbours(unit, on, output)
        was_known = was_on & ~np.isnan(previous)
        starts, stops = on & ~was_on, ~on & was_known
        situations = [
            _Situation(on & was_known, 1, -1, limits.up, "rises by", "ramp limit"),
            _Situation(on & was_known, -1, 1, limits.down, "falls by", "ramp limit"),
            _Situation(starts, 1, 0, limits.first, "starts at", "limit for a first hour"),
            _Situation(stops, 0, 1, limits.last, "stops from", "limit for a last hour"),
        ]
        if case.rules.ramp != "none" and (unit.start_minimum or unit.stop_minimum or unit.by_period):
            first, last = (of_unit(unit, field, hours) for field in ("start_minimum", "stop_minimum"))
            situations += [
                _Situation(starts & (first > 0), 1, 0, first, "starts at", "minimum for a first hour", -1),
                _Situation(stops & (last > 0), 0, 1, last, "stops from", "minimum for a last hour", -1),
            ]
        for situation in situations:
            if situation.limit.min() < np.inf:
                amount = situation.now * output + situation.before * np.where(was_known, previous, 0.0)
                _check_situation(ledger, unit.name, at * len(on), situation, amount)


def _check_situation(
    ledger: Ledger, name: str, first_cell: int, situation: _Situation, amount: Floats
) -> None:
    excess = np.where(situation.applies, situation.sign * (amount - situation.limit), -np.inf)

    def describe(hour: int) -> str:
        side = "over" if situation.sign > 0 else "under"
        return (
            f"unit {name} {situation.verb} {mw(amount[hour])}, "
            f"{mw(excess[hour])} {side} its {situation.title} of {mw(situation.limit[hour])}"
        )

    def tangents(hour: int) -> list[Tangent]:
        slopes = situation.sign * np.array([situation.now, situation.before * (hour > 0)], dtype=float)
        cells = first_cell + np.array([hour, hour - 1])
        return [Tangent(excess[hour], cells[slopes != 0], slopes[slopes != 0])]

    ledger.limit("ramp", name, excess, describe, tangents)
