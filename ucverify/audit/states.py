"""Which units may run when: minimum up and down times, must-run and a fixed status."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ucverify.audit.ledger import Ledger
from ucverify.audit.reading import Operation
from ucverify.model.arrays import Bools
from ucverify.model.case import Case
from ucverify.model.unit import Unit

FEATURES = {"minimum-times", "must-run", "fixed-status"}


class Switch(NamedTuple):
    """The unit changes state at `hour` (from 0), after `hours_before` in the other state."""

    hour: int
    starts: bool
    hours_before: int


def switches(unit: Unit, on: Bools) -> Iterator[Switch]:
    since = -abs(int(unit.initial_hours))
    for hour in np.flatnonzero(np.diff(on, prepend=unit.initial_hours > 0)).tolist():
        yield Switch(hour, bool(on[hour]), hour - since)
        since = hour


def whole_hours(minimum_time: float) -> int:
    """A minimum time of 0 means 1, and a fraction rounds up."""
    return int(-(-minimum_time // 1)) or 1


def fixed_at(unit: Unit, state: bool, hours: int) -> Bools:
    """The hours in which its status is fixed at this state."""
    status = (unit.by_period.status if unit.by_period else ()) or (None,)
    return np.broadcast_to([each is state for each in status], hours)


def may_be_on(case: Case) -> Bools:
    """Every unit that is not out, from the first hour that its minimum down time allows."""
    waits = [
        0 if unit.initial_hours > 0 else whole_hours(unit.min_down) + unit.initial_hours
        for unit in case.units
    ]
    is_out = np.array([fixed_at(unit, False, len(case.demand)) for unit in case.units])
    return (np.arange(len(case.demand)) >= np.array(waits)[:, None]) & ~is_out


def must_be_on(case: Case) -> Bools:
    held = [
        np.inf
        if unit.must_run
        else (whole_hours(unit.min_up) - unit.initial_hours) * (unit.initial_hours > 0)
        for unit in case.units
    ]
    is_fixed = np.array([fixed_at(unit, True, len(case.demand)) for unit in case.units])
    return (np.arange(len(case.demand)) < np.array(held)[:, None]) | is_fixed


def check(ledger: Ledger, operation: Operation) -> None:
    for unit, on in zip(operation.case.units, operation.on):
        check_unit(ledger, unit, on)


def check_unit(ledger: Ledger, unit: Unit, on: Bools) -> None:
    """Minimum times are judged when a run ends, so one that reaches the end of the horizon passes."""
    for hour, starts, hours_before in switches(unit, on):
        needed = whole_hours(unit.min_down if starts else unit.min_up)
        if hours_before < needed:
            verb, state, kind = ("starts", "off", "down") if starts else ("stops", "on", "up")
            message = (
                f"unit {unit.name} {verb} after {hours_before} h {state}; "
                f"its minimum {kind} time is {needed} h"
            )
            ledger.add(f"min_{kind}", unit.name, hour, needed - hours_before, message)
    if unit.must_run or unit.by_period:
        for hour in np.flatnonzero(~on & (unit.must_run | fixed_at(unit, True, len(on)))).tolist():
            ledger.add("must_run", unit.name, hour, 1, f"unit {unit.name} must run but is off")
        for hour in np.flatnonzero(on & fixed_at(unit, False, len(on))).tolist():
            ledger.add("outage", unit.name, hour, 1, f"unit {unit.name} is out of service but runs")
