"""Holds the helpers that all solvers share against the audit's own reading of the case.

A helper that loosens the problem shows in the audit of a schedule. One that tightens it would only raise
the bound, and nothing else would notice.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ucverify.audit.fuel import cost_without_ripple, dent
from ucverify.audit.reading import reading_of
from ucverify.audit.states import whole_hours
from ucverify.model.case import Case
from ucverify.model.unit import Unit


def misreadings(case: Case) -> Iterator[str]:
    """What the solvers are told differently from what the case says."""
    reading = reading_of(case)
    if list(case.bus_index) != reading.buses or case.lines != reading.lines:
        yield "the lines and buses in force"
    elif not np.array_equal(case.generator_buses(), reading.bus_of[: len(case.generators)]):
        yield "the generators' buses"
    elif not np.allclose(case.bus_loads(), reading.loads, rtol=1e-12, atol=case.scale.round_off):
        yield "the loads at the buses"
    if case.base_mva != reading.base_mva:
        yield "the MVA base"
    for unit in case.units:
        if (unit.up_hours, unit.down_hours) != (whole_hours(unit.min_up), whole_hours(unit.min_down)):
            yield f"the minimum times of unit {unit.name}"
        if unit.initially_on != (unit.initial_hours > 0):
            yield f"the initial state of unit {unit.name}"
        if unit.cost_points and not _follows_the_points(unit):
            yield f"the cost curve of unit {unit.name}"


def _follows_the_points(unit: Unit) -> bool:
    """The solvers' curve may pass below a dent, but nowhere above the stated one."""
    hull_mw, hull_cost = np.transpose(unit.cost_curve)
    mw = np.array([point[0] for point in unit.cost_points])
    stated = cost_without_ripple(replace(unit, by_period=None), mw)
    below = stated - np.interp(mw, hull_mw, hull_cost)
    noise = 1e-9 * np.abs(stated).max()
    return bool(below.min() >= -noise and below.max() <= solvers_discount(unit) + noise)


def solvers_discount(unit: Unit) -> float:
    """The most dollars an hour by which the convex curve that solvers use may undercut the stated one."""
    if not (depth := dent(unit)):
        return 0.0
    mw = np.array([point[0] for point in unit.cost_points])
    narrowest = np.diff(np.unique(mw)).min(initial=np.inf)
    beyond = max(mw[0] - unit.p_min, unit.p_max - mw[-1], 0.0)
    return depth * (1 + 2 * beyond / narrowest)
