"""What it costs to start and stop a unit, in dollars."""

import math
from typing import Any

import numpy as np

from ucverify.model.arrays import Bools
from ucverify.model.rules import Rules
from ucverify.model.unit import Unit


def startup_price(unit: Unit, rules: Rules, off_hours: int, hour: int | None = None) -> float:
    """Of a start in `hour`, or by the unit's own fields.

    A unit uses one form, and the others' fields are 0, so the forms can be added up.
    """
    price = unit.start_cost if hour is None else _in_hour(unit, "start_cost", hour, unit.start_cost)
    if unit.cooling_hours:
        price -= unit.cooling_cost * math.expm1(-off_hours / unit.cooling_hours)
    grace = max(1, unit.min_down) if rules.cold_start == "after-min-down" else 0
    price += unit.cold_start_cost if off_hours > grace + unit.cold_hours else unit.hot_start_cost
    if unit.start_categories:
        lags, prices = zip(*unit.start_categories)
        price += prices[max(int(np.searchsorted(lags, off_hours, side="right")) - 1, 0)]
    return price


def shutdown_price(unit: Unit, hour: int) -> float:
    """`hour` is the first in which it is off."""
    return _in_hour(unit, "stop_cost", hour, unit.stop_cost)


def fixed_status(unit: Unit, hour: int) -> bool | None:
    """True if it must run, False if it is out, and None if it is free."""
    return unit.must_run or _in_hour(unit, "status", hour, None)


def _in_hour(unit: Unit, field: str, hour: int, otherwise: Any) -> Any:
    series = getattr(unit.by_period, field, ())
    return series[hour if len(series) > 1 else 0] if series else otherwise


def switching_cost(unit: Unit, rules: Rules, row: Bools) -> float:
    """Start-up and shut-down costs of one unit's row; infinite if it breaks a minimum time or a status."""
    state, age, total = unit.initially_on, abs(int(unit.initial_hours)), 0.0
    for hour, running in enumerate(row):
        if unit.by_period and fixed_status(unit, hour) not in (None, running):
            return math.inf
        if running != state:
            if age < (unit.up_hours if state else unit.down_hours):
                return math.inf
            total += shutdown_price(unit, hour) if state else startup_price(unit, rules, age, hour)
            state, age = bool(running), 0
        age += 1
    return math.inf if unit.must_run and not all(row) else total
