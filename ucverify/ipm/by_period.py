"""The units' figures as tables of unit by period, with the rules applied, in MW and dollars."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.model.series import Series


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
