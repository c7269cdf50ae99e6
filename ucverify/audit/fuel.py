"""What a running unit pays an hour for its output."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ucverify.model.arrays import Floats
from ucverify.model.unit import Unit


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


def is_bumpy(unit: Unit) -> bool:
    """Whether its fuel cost is not convex."""
    return _ripples(unit) or dent(unit) > 0
