"""Minimum times and start-up costs, as tables for the kernels."""

import numpy as np

from ucverify.model.arrays import Floats, Records
from ucverify.model.case import Case
from ucverify.model.rules import Rules
from ucverify.model.unit import Unit

RESTART, FIRST_START = range(2)

TIMES = np.dtype(
    [
        ("up", "i8"),
        ("down", "i8"),
        ("held", "i8"),
        ("stop_cost", "f8"),
        ("initially_on", "?"),
        ("must_run", "?"),
    ],
    align=True,
)


def unit_times(case: Case, money: float) -> Records:
    """`held` is the number of hours for which the unit must stay as it was before hour 1."""
    rows = []
    for unit in case.units:
        held = (unit.up_hours if unit.initially_on else unit.down_hours) - abs(unit.initial_hours)
        up, down, held = np.clip(
            np.array([unit.up_hours, unit.down_hours, held], dtype=float), 0, case.hours + 1
        )
        rows.append((up, down, held, unit.stop_cost / money, unit.initially_on, unit.must_run))
    return np.array(rows, TIMES)


def start_costs(case: Case, money: float) -> Floats:
    """In units of `money`. [unit, RESTART, h] is a start after h hours off.

    [unit, FIRST_START, t] is a first start in hour t, off since before hour 1.
    """
    hours = np.arange(case.hours, dtype=float)
    return np.array(
        [
            _start_cost(unit, case.rules, np.stack([hours, hours + abs(unit.initial_hours)])) / money
            for unit in case.units
        ]
    )


def _start_cost(unit: Unit, rules: Rules, off: Floats) -> Floats:
    cost = np.full(
        off.shape, unit.start_categories[0][1] if unit.start_categories else float(unit.start_cost)
    )
    for lag, price in unit.start_categories:
        cost[off >= lag] = price
    if unit.cooling_cost:
        cost += unit.cooling_cost * (1 - np.exp(-off / unit.cooling_hours))
    warm_for = (
        unit.cold_hours if rules.cold_start == "after-shutdown" else unit.cold_hours + max(unit.min_down, 1)
    )
    return cost + np.where(off <= warm_for, unit.hot_start_cost, unit.cold_start_cost)
