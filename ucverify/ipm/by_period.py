"""The units' figures as tables of unit by period, with the rules applied, in MW and dollars."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ucverify.ipm.unit_data import curve_pieces
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.curves import convex_curve
from ucverify.model.series import Series
from ucverify.model.unit import Unit

POLYNOMIAL = ("cost_fixed", "cost_linear", "cost_quadratic")


class UnitLimits(NamedTuple):
    """Named as in `fleet.GENERATOR`. A limit on a change is for the change into its period.

    So `last_mw` and `last_ceiling` limit the period before. No ramp is cut down to `p_max`.
    """

    p_min: Floats
    p_max: Floats
    ramp_up: Floats
    ramp_down: Floats
    first_mw: Floats
    last_mw: Floats
    reserve_ramp: Floats
    first_ceiling: Floats
    last_ceiling: Floats


def by_period(series: Iterable[Series], periods: int) -> Floats:
    """Element by period."""
    stated = list(series)
    table = np.empty((len(stated), periods))
    for row, each in zip(table, stated):
        row[:] = each
    return table


def unit_figures(case: Case, field: str) -> Floats:
    series = (
        (unit.by_period and getattr(unit.by_period, field)) or (getattr(unit, field),) for unit in case.units
    )
    return by_period(series, case.hours)


def in_period(unit: Unit, field: str, period: int) -> Any:
    series = getattr(unit.by_period, field, ())
    return series[min(period, len(series) - 1)] if series else getattr(unit, field)


def pieces_in_period(
    unit: Unit, period: int, low: float, high: float, *, convex: bool
) -> list[tuple[float, ...]]:
    """Of its fuel cost between two outputs, as in `curve_pieces`. `convex` bridges the dents of a curve."""
    if points := in_period(unit, "cost_points", period):
        return curve_pieces(
            unit, convex_curve(points, unit.p_min, unit.p_max) if convex else points, low, high
        )
    fixed, linear, quadratic = (in_period(unit, field, period) for field in POLYNOMIAL)
    return [(low, high, fixed, linear, 2 * quadratic)]


def dearer_starts(case: Case) -> Floats:
    """What each period adds to the cost of a start by the unit's own fields."""
    return unit_figures(case, "start_cost") - [[unit.start_cost] for unit in case.units]


def fixed_status(case: Case) -> tuple[Bools, Bools]:
    """Where each unit must run, and where it is out."""
    must_run, is_out = np.zeros((2, len(case.units), case.hours), bool)
    for at, unit in enumerate(case.units):
        status = (unit.by_period and unit.by_period.status) or (None,)
        must_run[at] = [unit.must_run or each is True for each in status]
        is_out[at] = [each is False for each in status]
    return must_run, is_out


def limits_by_period(case: Case) -> UnitLimits:
    rules, p_min, p_max = case.rules, unit_figures(case, "p_min"), unit_figures(case, "p_max")
    unlimited = np.full(p_min.shape, np.inf)
    up, down, first, stop_limit = (
        unlimited if rules.ramp == "none" else unit_figures(case, field)
        for field in ("ramp_up", "ramp_down", "start_limit", "stop_limit")
    )
    last, least_before = stop_limit, np.hstack([p_min[:, :1], p_min[:, :-1]])
    if rules.ramp == "strict":
        first, last = np.minimum(first, up), np.minimum(last, down)
    elif rules.ramp == "above-minimum":
        first = np.minimum(first, np.maximum(p_min, 0.0) + up)
        last = np.minimum(last, np.maximum(least_before, 0.0) + down)
    with np.errstate(invalid="ignore"):
        reserve = {
            "capacity": (unlimited, unlimited, unlimited),
            "ramp-limited": (up, first, stop_limit),
            "ramp-up": (up, first, unlimited),
            "ramp-both": (up, first, np.fmax(least_before + down, last)),
        }[rules.reserve]
    return UnitLimits(p_min, p_max, up, down, first, last, *reserve)
