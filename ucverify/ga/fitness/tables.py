"""A case as the Evaluator's kernels read it, in working units."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ucverify.ga.problem import WorkingProblem
from ucverify.ga.switching import start_costs, unit_times
from ucverify.ipm.compiled.arrays import PowerSystem
from ucverify.ipm.fleet import Fleet
from ucverify.ipm.unit_data import stated_range
from ucverify.model.arrays import Floats, Ints, Records

_CLEAR_BREACH = 100  # times the audit's tolerance
_BESIDE = 1e-3  # MW

# Where a stated curve lies up to `depth` off the convex one, which has this `slope` there.
DENT = np.dtype([("unit", "i8"), *[(name, "f8") for name in ("start", "end", "slope", "depth")]])


class Tables(NamedTuple):
    system: PowerSystem
    costless: PowerSystem  # the same without fuel costs, to find the least breach
    merit: Ints  # the segments, by the price at which they begin
    times: Records
    start_costs: Floats
    renewable_low: Floats  # renewable by hour
    renewable_high: Floats
    needs: Floats  # demand plus reserve, less the most that renewables give
    rooms: Floats  # demand, less the least that renewables give
    trusted: Floats  # by generator: beyond this output, a limit that was drawn in might bind
    dents: Records
    full_load_prices: Floats
    reserve_in_dispatch: bool
    top_price: float  # above every marginal cost
    usual_price: float
    least_cost: float
    allowed: float  # MW by which the audit lets a constraint be missed
    clear_breach: float  # MW that no solver's tolerance can excuse
    hour_in_mw: float  # what an hour too short counts as


def tables_of(problem: WorkingProblem) -> Tables:
    fleet, system = problem.fleet, problem.system
    case, (power, money), segments = fleet.case, fleet.working_units, fleet.segments
    costless = segments.copy()
    costless["constant"] = costless["slope"] = costless["curvature"] = 0.0
    first_prices, last_prices = (
        segments["slope"] + segments["curvature"] * segments[end] for end in ("start", "end")
    )
    sizes = np.maximum(fleet.generators["p_max"], 1e-9 * fleet.peak)
    return Tables(
        system=system,
        costless=system._replace(segments=costless),
        merit=np.argsort(first_prices, kind="stable"),
        times=unit_times(case, money),
        start_costs=start_costs(case, money),
        renewable_low=fleet.renewable_low.copy(),
        renewable_high=fleet.renewable_high.copy(),
        needs=fleet.demand + fleet.reserve - fleet.renewable_high.sum(axis=0),
        rooms=fleet.demand - fleet.renewable_low.sum(axis=0),
        trusted=_trusted_outputs(fleet),
        dents=np.array(list(_dents(fleet)), DENT),
        full_load_prices=_most_fuel(fleet) / sizes,
        reserve_in_dispatch=fleet.reserve_in_dispatch,
        top_price=2 * float(np.abs([first_prices, last_prices]).max()) + 1,
        usual_price=float(fleet.usual_price),
        least_cost=case.scale.least_cost / money,
        allowed=(case.scale.tolerance + case.scale.round_off) / power,
        clear_breach=_CLEAR_BREACH * case.scale.tolerance / power,
        hour_in_mw=case.scale.power / len(case.units) / power,
    )


def dearest_schedule(fleet: Fleet, tables: Tables) -> float:
    """No schedule within the working limits costs more, in the case's own money."""
    switching = tables.start_costs.max(axis=(1, 2)) + tables.times["stop_cost"]
    return float(_most_fuel(fleet).sum() + switching.sum()) * fleet.case.hours * fleet.working_units.money


def _most_fuel(fleet: Fleet) -> Floats:
    """By generator, and at least 0. A convex cost is highest at an end."""
    segments, most = fleet.segments, np.zeros(len(fleet.generators))
    for mw in (segments["start"], segments["end"]):
        fuel = segments["constant"] + mw * (segments["slope"] + 0.5 * segments["curvature"] * mw)
        np.maximum.at(most, segments["owner"], fuel)
    return most


def _trusted_outputs(fleet: Fleet) -> Floats:
    """Unless a unit can buy, the load keeps every output far from a limit that was drawn in."""
    stated = np.array([stated_range(each) for each in fleet.case.generators]) / fleet.working_units.power
    working = np.column_stack([fleet.generators["p_min"], fleet.generators["p_max"]])
    return np.where((working != stated) & (stated.min() < 0), np.abs(working) / 2, np.inf).min(axis=1)


def _dents(fleet: Fleet) -> Iterator[tuple[float, ...]]:
    power, money = fleet.working_units
    for at, unit in enumerate(fleet.case.units):
        curve = unit.cost_curve
        if set(unit.cost_points) <= set(curve):
            continue
        mw, cost = np.transpose(unit.cost_points)
        if len(curve) == 1:
            yield at, -math.inf, math.inf, 0.0, np.ptp(cost) / money
        near = 1e-9 * np.abs(mw).max()
        for (start, left), (end, right) in pairwise(curve):
            slope, covered = (right - left) / (end - start), (start - near <= mw) & (mw <= end + near)
            gaps = np.abs(cost - left - slope * (mw - start))[covered]
            if (depth := gaps.max(initial=0.0)) <= 1e-13 * np.abs(cost).max():
                continue
            # Two points at one output make a step, which is off the convex curve at the very end too.
            beside = _BESIDE * (np.diff(mw[covered]) <= near).any()
            low, high = start / power - beside, end / power + beside
            # Beyond the outer points the two curves part for good.
            if start == curve[0][0] and unit.p_min < start - near:
                low, depth = -math.inf, math.inf
            if end == curve[-1][0] and unit.p_max > end + near:
                high, depth = math.inf, math.inf
            yield at, low, high, slope * power / money, depth / money
