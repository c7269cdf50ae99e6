"""What a schedule costs: fuel, starts, stops, and the rows that follow the units."""

import math
from typing import NamedTuple

import numpy as np

from ucverify.audit.by_period import of_unit
from ucverify.audit.fuel import (
    fuel_cost,
    knots,
    marginal_cost,
    slope_without_ripple,
)
from ucverify.audit.reading import Reading, reading_of
from ucverify.audit.states import switches
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.findings import Penalty
from ucverify.model.rules import Rules
from ucverify.model.unit import Unit

FEATURES = {
    "quadratic-costs",
    "piecewise-costs",
    "start-costs",
    "exponential-starts",
    "hot-and-cold-starts",
    "start-categories",
    "stop-costs",
    "valve-points",
    "non-convex-costs",
    "costs-by-period",
    "period-lengths",
}


def start_cost(unit: Unit, rules: Rules, hours_off: int) -> float:
    """By the unit's own fields, whatever it costs by period."""
    if unit.start_categories:
        reached = [cost for lag, cost in unit.start_categories if lag <= hours_off]
        return reached[-1] if reached else unit.start_categories[0][1]
    if unit.hot_start_cost or unit.cold_start_cost:
        hot_hours = unit.cold_hours + (max(unit.min_down, 1) if rules.cold_start == "after-min-down" else 0)
        return unit.hot_start_cost if hours_off <= hot_hours else unit.cold_start_cost
    if unit.cooling_cost:
        return unit.start_cost + unit.cooling_cost * (1 - math.exp(-hours_off / unit.cooling_hours))
    return unit.start_cost


class HourlyCosts(NamedTuple):
    """A start or a stop is charged in the first hour of the new state."""

    fuel: Floats
    starts: Floats
    stops: Floats


def hourly_costs(case: Case, on: Bools, output: Floats) -> HourlyCosts:
    fuel, starts, stops = np.zeros((3, on.shape[1]))
    for unit, running, mw in zip(case.units, on, output):
        fuel[running] += fuel_cost(unit, mw)[running]
        dearer_start, stop = (
            of_unit(unit, "start_cost", len(mw)) - unit.start_cost,
            of_unit(unit, "stop_cost", len(mw)),
        )
        for hour, is_start, hours_before in switches(unit, running):
            if is_start:
                starts[hour] += start_cost(unit, case.rules, hours_before) + dearer_start[hour]
            else:
                stops[hour] += stop[hour]
    return HourlyCosts(fuel * reading_of(case).period_hours, starts, stops)


def resource_prices(reading: Reading) -> Floats:
    """Dollars for each MW of the rows that follow the units, by hour."""
    return np.vstack([each.price for each in reading.groups]) * reading.period_hours


def resource_costs(reading: Reading, output: Floats) -> tuple[float, list[Penalty]]:
    """What those rows cost, apart from what shedding load and throwing power away are penalised."""
    costs, penalties = [], []
    for group in reading.groups:
        amounts = output[reading.rows[group.kind]]
        paid = amounts * group.price * reading.period_hours
        if group.kind in ("shortage", "surplus"):
            penalties += [
                Penalty(
                    group.kind, group.names[at], hour + 1, float(amounts[at, hour]), float(paid[at, hour])
                )
                for at, hour in np.argwhere(paid != 0).tolist()
            ]
        else:
            costs.append(paid.sum())
    return math.fsum(costs), penalties


def steepest_costs(case: Case, on: Bools, low: Floats, high: Floats) -> Floats:
    """Row by hour: between these outputs, no cost rises or falls by more for each MW."""
    slopes = np.zeros(low.shape)
    for at, unit in enumerate(case.units):
        ends = np.array([low[at], high[at]])
        past_knots = np.clip(np.nextafter(knots(unit), np.inf)[:, None], *ends)
        steepest = np.abs(slope_without_ripple(unit, np.vstack([ends, past_knots]))).max(axis=0)
        slopes[at] = (steepest + abs(unit.valve_e * unit.valve_f)) * on[at]
    return _over_periods(case, slopes, np.abs)


def marginal_costs(case: Case, on: Bools, output: Floats) -> Floats:
    """Row by hour, for the whole length of the period; 0 for units that are off."""
    slopes = np.zeros(output.shape)
    for at, unit in enumerate(case.units):
        slopes[at] = marginal_cost(unit, output[at]) * on[at]
    return _over_periods(case, slopes, np.positive)


def _over_periods(case: Case, hourly: Floats, of_prices: np.ufunc) -> Floats:
    reading = reading_of(case)
    return np.vstack([hourly[: len(case.units)] * reading.period_hours, of_prices(resource_prices(reading))])
