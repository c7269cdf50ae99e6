"""What it costs to start and stop a unit, in dollars."""

import math

import numpy as np

from ucverify.model.arrays import Bools
from ucverify.model.rules import Rules
from ucverify.model.unit import Unit


def startup_price(unit: Unit, rules: Rules, off_hours: int) -> float:
    """A unit uses one form, and the others' fields are 0, so the forms can be added up."""
    price = unit.start_cost
    if unit.cooling_hours:
        price -= unit.cooling_cost * math.expm1(-off_hours / unit.cooling_hours)
    grace = max(1, unit.min_down) if rules.cold_start == "after-min-down" else 0
    price += unit.cold_start_cost if off_hours > grace + unit.cold_hours else unit.hot_start_cost
    if unit.start_categories:
        lags, prices = zip(*unit.start_categories)
        price += prices[max(int(np.searchsorted(lags, off_hours, side="right")) - 1, 0)]
    return price


def switching_cost(unit: Unit, rules: Rules, row: Bools) -> float:
    """Start-up and shut-down costs of one unit's row; infinite if it breaks a minimum time or must run."""
    state, age, total = unit.initially_on, abs(int(unit.initial_hours)), 0.0
    for running in row:
        if running != state:
            if age < (unit.up_hours if state else unit.down_hours):
                return math.inf
            total += unit.stop_cost if state else startup_price(unit, rules, age)
            state, age = bool(running), 0
        age += 1
    return math.inf if unit.must_run and not all(row) else total
