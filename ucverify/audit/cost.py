"""Fuel, start-up and shut-down costs."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ucverify.model.arrays import Bools, Floats
from ucverify.model.rules import Rules
from ucverify.model.unit import Unit


class Switch(NamedTuple):
    """The unit changes state at `hour` (from 0), after `hours_before` in the other state."""

    hour: int
    starts: bool
    hours_before: int


def switches(unit: Unit, on: Bools) -> Iterator[Switch]:
    since = -abs(int(unit.initial_hours))
    for hour in np.flatnonzero(np.diff(on, prepend=unit.initially_on)).tolist():
        yield Switch(hour, bool(on[hour]), hour - since)
        since = hour


def fuel_cost(unit: Unit, mw: Floats) -> Floats:
    """Dollars per hour when on. A piecewise curve goes on straight beyond its end points."""
    if not unit.cost_points:
        return (unit.cost_quadratic * mw + unit.cost_linear) * mw + unit.cost_fixed
    knots, costs = np.transpose(unit.cost_curve)
    piece = np.clip(np.searchsorted(knots, mw) - 1, 0, max(len(knots) - 2, 0))
    return costs[piece] + marginal_cost(unit, mw) * (mw - knots[piece])


def marginal_cost(unit: Unit, mw: Floats) -> Floats:
    """The slope of the fuel cost, from the left at a knot."""
    if len(unit.cost_curve) < 2:
        return 2 * unit.cost_quadratic * mw + unit.cost_linear
    knots, costs = np.transpose(unit.cost_curve)
    return (np.diff(costs) / np.diff(knots))[np.searchsorted(knots[1:-1], mw)]


def start_cost(unit: Unit, rules: Rules, hours_off: int) -> float:
    if unit.start_categories:
        reached = [cost for lag, cost in unit.start_categories if lag <= hours_off]
        return reached[-1] if reached else unit.start_categories[0][1]
    if unit.hot_start_cost or unit.cold_start_cost:
        hot_hours = unit.cold_hours + (max(unit.min_down, 1) if rules.cold_start == "after-min-down" else 0)
        return unit.hot_start_cost if hours_off <= hot_hours else unit.cold_start_cost
    if unit.cooling_cost:
        return unit.start_cost + unit.cooling_cost * (1 - math.exp(-hours_off / unit.cooling_hours))
    return unit.start_cost
