"""Finite output limits near the size of a case, for a search over all its commitments."""

import numpy as np

from ucverify.ipm.by_period import unit_figures
from ucverify.ipm.fleet import FAR, Fleet
from ucverify.ipm.kirchhoff import Kirchhoff
from ucverify.ipm.sparse.iterate import Settings
from ucverify.ipm.sparse_dispatch import dispatch_horizon
from ucverify.ipm.unit_data import curve_pieces, stated_range
from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.model.schedule import FUEL_ONLY
from ucverify.model.series import in_periods

# Twice for demand plus reserve, so that a unit cut back still covers the reserve alone; twice to spare.
_HEADROOM = 4


def working_fleet(case: Case) -> Fleet | None:
    """The fleet with its far limits drawn in. None if unlimited units can make a profit without end."""
    fleet = Fleet(case)
    ranges, size = (
        np.array([stated_range(each) for each in case.generators]),
        fleet.peak * fleet.working_units.power,
    )
    if np.abs(ranges).max() <= FAR * size:
        return fleet
    if ranges.min() < 0:  # otherwise the load alone limits every output
        traded = _traded(case, ranges, FAR * size)
        if traded is None:
            return None
        size += traded + np.abs(np.clip(0.0, *ranges.T)).sum()
    size += max(abs(unit.initial_mw or 0.0) for unit in case.units)
    size += max((max(each.min_mw) for each in case.renewables), default=0.0)
    size += sum(max(each.max_mw) for each in case.flexible_loads)
    size += sum(max(each.amount_mw) for each in case.reserves)
    series = [unit.by_period for unit in case.units if unit.by_period]
    size += max((max([0.0, *each.p_min, *np.negative(each.p_max)]) for each in series), default=0.0)
    size += _worth_throwing_away(case)
    if size == np.inf:
        return None
    low = np.maximum(ranges[:, 0], -_HEADROOM * size)
    return Fleet(case, np.column_stack([low, np.clip(_HEADROOM * size, low, ranges[:, 1])]))


def _worth_throwing_away(case: Case) -> float:
    """The most MW up to which some generator is paid more than a surplus costs."""
    surplus_cost, most = in_periods(case.surplus_cost, case.hours), 0.0
    if surplus_cost.min() == np.inf:
        return most
    for each in case.renewables:
        pays = in_periods(each.cost_linear, case.hours) < -surplus_cost
        most = max(most, np.max(each.max_mw, where=pays, initial=0.0))
    tables = (unit_figures(case, field) for field in ("p_max", "cost_linear", "cost_quadratic"))
    for unit, p_max, linear, quadratic in zip(case.units, *tables):
        with np.errstate(divide="ignore", invalid="ignore"):
            reach = np.where(linear < -surplus_cost, (-surplus_cost - linear) / (2 * quadratic), 0.0)
        for points in (unit.by_period and unit.by_period.cost_points) or (unit.cost_points,):
            for _, end, _, slope, _ in curve_pieces(unit, points, unit.p_min, unit.p_max) if points else ():
                reach = np.where(slope < -surplus_cost, np.maximum(reach, end), reach)
        most = max(most, np.minimum(reach, p_max).max())
    return float(most)


def _traded(case: Case, ranges: Floats, far: float) -> float | None:
    """The most MW that change hands in an hour if every unit runs, and those that could stop may idle."""
    optional = np.array([not unit.must_run for unit in case.units] + [False] * len(case.renewables))
    relaxed = Fleet(case, np.column_stack([np.where(optional, 0.0, ranges[:, 0]), ranges[:, 1]]))
    relaxed.reserve_in_dispatch = False
    # A unit can escape its ramps by stopping. Those of a wide unit stay, since they may be what ends a trade.
    for field in ("ramp_up", "ramp_down"):
        relaxed.generators[field][optional & (ranges[:, 1] <= far)] = np.inf
    waits = [0 if unit.initially_on else unit.down_hours + unit.initial_hours for unit in case.units]
    limits = relaxed.limits(np.arange(case.hours) >= np.array(waits)[:, None])
    network = Kirchhoff(case, relaxed.working_units.power)
    answer = dispatch_horizon(relaxed, network, limits, FUEL_ONLY, Settings())
    if answer.status == "unbounded":
        return None
    return 0.0 if answer.output is None else float(np.abs(answer.output).sum(axis=0).max())
