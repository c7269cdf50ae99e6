"""Fuel, start-up and shut-down costs."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ucverify.audit.by_period import of_unit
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


class _Segments(NamedTuple):
    """The straight pieces of a curve, each by its left end."""

    mw: Floats
    cost: Floats
    slope: Floats


@lru_cache(maxsize=4096)
def _segments(points: tuple[tuple[float, float], ...]) -> _Segments:
    """Two points at one output, to round-off, have no piece between them."""
    mw, cost = np.transpose(points)
    wide = np.flatnonzero(np.diff(mw) > 1e-11 * np.abs(mw).max())
    if not len(wide):
        return _Segments(mw[:1], cost[:1], np.zeros(1))
    return _Segments(mw[wide], cost[wide], np.diff(cost)[wide] / np.diff(mw)[wide])


def knots(unit: Unit) -> Floats:
    """The outputs at which the slope of a piecewise cost jumps."""
    curves = (unit.by_period.cost_points if unit.by_period else ()) or (unit.cost_points,)
    return np.unique(np.concatenate([_segments(curve).mw[1:] if curve else [] for curve in curves]))


def fuel_cost(unit: Unit, mw: Floats) -> Floats:
    """Dollars per hour when on. If its costs change by period, the last axis of `mw` is the period."""
    base = cost_without_ripple(unit, mw)
    return base + np.abs(unit.valve_e * np.sin(_valve_angle(unit, mw))) if _ripples(unit) else base


def marginal_cost(unit: Unit, mw: Floats) -> Floats:
    """The slope of the fuel cost, from the left at a knot."""
    base = slope_without_ripple(unit, mw)
    if not _ripples(unit):
        return base
    past_valve_point = np.pi - np.mod(-_valve_angle(unit, mw), np.pi)
    return base + abs(unit.valve_e * unit.valve_f) * np.cos(past_valve_point)


def _ripples(unit: Unit) -> bool:
    return unit.valve_e != 0 and unit.valve_f != 0


def _valve_angle(unit: Unit, mw: Floats) -> Floats:
    return abs(unit.valve_f) * (mw - unit.p_min)


def valve_points(unit: Unit, low: float, high: float) -> Floats:
    """The outputs between these two at which the ripple is 0."""
    if not _ripples(unit):
        return np.zeros(0)
    period = np.pi / abs(unit.valve_f)
    first, last = math.ceil((low - unit.p_min) / period), math.floor((high - unit.p_min) / period)
    return unit.p_min + period * np.arange(first, last + 1)


def cost_without_ripple(unit: Unit, mw: Floats) -> Floats:
    """A curve runs through its points as stated, and straight on beyond them."""
    if not unit.cost_points:
        quadratic, linear, fixed = _coefficients(unit)
        return (quadratic * mw + linear) * mw + fixed
    start, cost, slope = _piece_at(unit, mw)
    return cost + slope * (mw - start)


def slope_without_ripple(unit: Unit, mw: Floats) -> Floats:
    if not unit.cost_points:
        quadratic, linear, _ = _coefficients(unit)
        return 2 * quadratic * mw + linear
    return _piece_at(unit, mw).slope


def _coefficients(unit: Unit) -> list[Floats | float]:
    names = ("cost_quadratic", "cost_linear", "cost_fixed")
    if unit.by_period is None:
        return [getattr(unit, name) for name in names]
    return [np.array(getattr(unit.by_period, name) or getattr(unit, name)) for name in names]


def _piece_at(unit: Unit, mw: Floats) -> _Segments:
    def on_curve(curve: tuple[tuple[float, float], ...], outputs: Floats) -> list[Floats]:
        segments = _segments(curve)
        return [each[np.searchsorted(segments.mw[1:], outputs)] for each in segments]

    curves = (unit.by_period.cost_points if unit.by_period else ()) or (unit.cost_points,)
    if len(curves) == 1:
        return _Segments(*on_curve(curves[0], mw))
    return _Segments(*np.stack([on_curve(curve, mw[..., at]) for at, curve in enumerate(curves)], axis=-1))


def dent(unit: Unit) -> float:
    """The most by which a stated point lies above a chord between two others: 0 on a convex curve."""
    if len(unit.cost_points) < 3:
        return 0.0
    mw, cost = np.transpose(unit.cost_points)
    if (np.diff(_segments(unit.cost_points).slope) >= 0).all() and (np.diff(mw) > 0).all():
        return 0.0
    deepest = 0.0
    for at in range(1, len(mw) - 1):
        left, right = mw[at] - mw[: at + 1, None], mw[at:] - mw[at]
        chords = (cost[: at + 1, None] * right + cost[at:] * left) / np.where(
            left + right, left + right, np.nan
        )
        deepest = max(deepest, np.nanmax(cost[at] - chords, initial=0.0))
    return float(deepest)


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


def is_bumpy(unit: Unit) -> bool:
    """Whether its fuel cost is not convex."""
    return _ripples(unit) or dent(unit) > 0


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
