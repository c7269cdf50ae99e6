"""Straight pieces that stand for the fuel costs within the rounding of a table, as moves of its cells."""

import numpy as np

from ucverify.audit.costs import resource_prices
from ucverify.audit.fuel import fuel_cost, is_bumpy, knots, valve_points
from ucverify.audit.reading import reading_of
from ucverify.harness.verify.nearby import Moves
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.curves import lower_hull
from ucverify.model.unit import Unit

_CHORDS = 8  # along a curved cost, within the rounding of one cell


def chords_below(case: Case, on: Bools, output: Floats, low: Floats, high: Floats) -> Moves:
    """A convex stand-in that follows a convex cost closely, and passes under the bumps of another."""
    return _chords(case, on, output, low, high, side=1)


def chords_above(case: Case, on: Bools, output: Floats, low: Floats, high: Floats) -> Moves:
    """A concave stand-in that no cost passes, but for `most_above_chords`."""
    return _chords(case, on, output, low, high, side=-1)


def most_above_chords(case: Case, widths: Floats) -> float:
    """A ripple curves by at most e·f², and so rises at most e·f²·h²/8 above a chord of length h."""
    curvatures = np.array([abs(unit.valve_e) * unit.valve_f**2 for unit in case.units])
    return float(curvatures @ ((widths[: len(curvatures)] / _CHORDS) ** 2).sum(axis=1) / 8)


def _chords(case: Case, on: Bools, output: Floats, low: Floats, high: Floats, side: int) -> Moves:
    """The first move of a cell starts at its lowest output; each later one adds a piece from 0."""
    parts, hours, reading = [], np.arange(output.shape[1]), reading_of(case)
    prices = resource_prices(reading)
    for at, (mw, least, most) in enumerate(zip(output, low, high)):
        if at < len(on):
            edges, costs = _samples(case.units[at], mw, least, most, side)
            costs = costs * on[at] * reading.period_hours
        else:
            edges = np.array([least, most])
            costs = edges * prices[at - len(on)]
        widths = np.diff(edges, axis=0)
        start = np.zeros(widths.shape)
        start[0] = least
        kept = (widths > 0) | (start != 0)
        cells = np.broadcast_to(at * len(hours) + hours, widths.shape)
        slopes = np.diff(costs, axis=0) / np.where(widths > 0, widths, 1.0)
        parts.append([each[kept] for each in (cells, start, start + widths, slopes)])
    return Moves(*map(np.concatenate, zip(*parts)))


def _samples(unit: Unit, mw: Floats, low: Floats, high: Floats, side: int) -> tuple[Floats, Floats]:
    """Changes of output in rising order, a column for each hour, and the stand-in's cost at each."""
    if side < 0 and not is_bumpy(unit):
        return np.array([low, high]), fuel_cost(unit, mw + np.array([low, high]))
    kinks = np.append(knots(unit), valve_points(unit, (mw + low).min(), (mw + high).max()))
    edges = np.linspace(low, high, 1 + (_CHORDS if unit.cost_quadratic or is_bumpy(unit) else 1))
    edges = np.sort(np.vstack([edges, np.clip(kinks[:, None] - mw, low, high)]), axis=0)
    costs = fuel_cost(unit, mw + edges)
    for hour in np.flatnonzero(high > low) if is_bumpy(unit) else ():
        hull = np.transpose(lower_hull(tuple(zip(edges[:, hour], side * costs[:, hour]))))
        costs[:, hour] = side * np.interp(edges[:, hour], *hull)
    return edges, costs
