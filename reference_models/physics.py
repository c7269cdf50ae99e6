"""Start-up costs, ramp rules and line data, as the reference models read them."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ucverify.model.arrays import Bools, Floats, Ints
from ucverify.model.case import Case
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


class Ramps(NamedTuple):
    """In MW.

    `start` and `stop` limit the output of a first and a last on-hour; `stop_total` adds the reserve.
    """

    up: float
    down: float
    start: float
    stop: float
    stop_total: float


def ramps_of(unit: Unit, rules: Rules) -> Ramps:
    if rules.ramp == "none":
        return Ramps(math.inf, math.inf, unit.p_max, unit.p_max, unit.p_max)
    start, stop = [unit.p_max, unit.start_limit], [unit.p_max, unit.stop_limit]
    stop_total = min(stop)
    if rules.ramp != "online":
        origin = 0.0 if rules.ramp == "strict" else max(0.0, unit.p_min)
        start.append(origin + unit.ramp_up)
        stop.append(origin + unit.ramp_down)
    return Ramps(unit.ramp_up, unit.ramp_down, min(start), min(stop), stop_total)


def cost_lines(unit: Unit) -> list[tuple[float, float]]:
    """(intercept, slope) pairs. The fuel cost is their maximum, plus the quadratic term."""
    if not unit.cost_curve:
        return [(unit.cost_fixed, unit.cost_linear)]
    slopes = [(right[1] - left[1]) / (right[0] - left[0]) for left, right in pairwise(unit.cost_curve)] or [
        0.0
    ]
    return [(cost - slope * mw, slope) for (mw, cost), slope in zip(unit.cost_curve, slopes)]


def fuel_total(case: Case, on: Bools, output: Floats) -> float:
    return sum(
        float(
            running
            @ (
                unit.cost_quadratic * mw**2
                + np.max([base + slope * mw for base, slope in cost_lines(unit)], axis=0)
            )
        )
        for unit, running, mw in zip(case.units, on, output)
    )


class Branches(NamedTuple):
    """Angle difference = shift + impedance·flow. The impedance is infinite where no power can flow."""

    incidence: sparse.csr_array  # line by bus
    impedance: Floats  # radians a MW
    shift: Floats
    rating: Floats
    angle_min: Floats
    angle_max: Floats
    island: Ints


def branches_of(case: Case) -> Branches:
    incidence = sparse.dok_array((len(case.lines), len(case.bus_index)))
    impedance, shift = np.empty(len(case.lines)), np.zeros(len(case.lines))
    for at, line in enumerate(case.lines):
        incidence[at, case.bus_index[line.from_bus]], incidence[at, case.bus_index[line.to_bus]] = 1.0, -1.0
        if case.rules.dc_model == "matpower":
            impedance[at], shift[at] = line.x * line.tap, math.radians(line.shift_deg)
        else:
            impedance[at] = line.x + line.r**2 / line.x if line.x else math.inf if line.r else 0.0
    matrix = incidence.tocsr()
    conducting = matrix[np.isfinite(impedance)]
    island = connected_components(conducting.T @ conducting, directed=False)[1]
    spans_islands = matrix @ island != 0
    return Branches(
        matrix,
        impedance / case.base_mva,
        shift,
        np.array([line.limit_mw for line in case.lines], dtype=float),
        np.where(spans_islands, -np.inf, np.radians([line.angle_min_deg for line in case.lines])),
        np.where(spans_islands, np.inf, np.radians([line.angle_max_deg for line in case.lines])),
        island,
    )
