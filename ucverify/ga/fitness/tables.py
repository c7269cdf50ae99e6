"""A case as the Evaluator's kernels read it, in working units."""

from typing import NamedTuple

import numpy as np

from ucverify.ga.fitness.dents import dents_of
from ucverify.ga.problem import WorkingProblem
from ucverify.ga.switching import start_costs, unit_times
from ucverify.ipm.by_period import by_period
from ucverify.ipm.compiled.arrays import PowerSystem
from ucverify.ipm.unit_data import stated_range
from ucverify.model.arrays import Floats, Ints, Records
from ucverify.model.case import Case
from ucverify.model.series import in_periods

_CLEAR_BREACH = 100  # times the audit's tolerance


class Tables(NamedTuple):
    system: PowerSystem
    costless: PowerSystem  # the same without any costs, to find the least breach
    merit: Ints  # for each row of the system's `by_period`
    times: Records
    gates: Records  # unit by hour
    start_costs: Floats
    source_low: Floats  # source by hour
    source_high: Floats
    needs: Floats  # demand plus hard reserve, less the most that the sources give
    rooms: Floats  # demand, less the least that they give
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
    fleet, system, sources = problem.fleet, problem.system, problem.sources
    case, (power, money), segments = problem.case, fleet.working_units, system.segments
    clear_breach = _CLEAR_BREACH * case.scale.tolerance / power
    costless = segments.copy()
    costless["constant"] = costless["slope"] = costless["curvature"] = 0.0
    first_prices, last_prices = (
        segments["slope"] + segments["curvature"] * segments[end] for end in ("start", "end")
    )
    sizes = np.maximum(system.generators["p_max"], 1e-9 * fleet.peak)
    return Tables(
        system=system,
        costless=system._replace(segments=costless, pays=False),
        merit=problem.merit_orders(),
        times=unit_times(case, money),
        gates=problem.timetable(clear_breach).gates,
        start_costs=start_costs(case, money),
        source_low=sources.low,
        source_high=sources.high,
        needs=fleet.demand + problem.reserve.hard - sources.high.sum(axis=0),
        rooms=fleet.demand - sources.low.sum(axis=0),
        trusted=_trusted_outputs(problem),
        dents=dents_of(problem),
        full_load_prices=_most_fuel(system) / sizes,
        reserve_in_dispatch=problem.reserve_in_dispatch,
        top_price=2 * float(np.abs([first_prices, last_prices]).max()) + 1,
        usual_price=float(fleet.usual_price),
        least_cost=case.scale.least_cost / money,
        allowed=(case.scale.tolerance + case.scale.round_off) / power,
        clear_breach=clear_breach,
        hour_in_mw=case.scale.power / len(case.units) / power,
    )


def dearest_schedule(case: Case, problem: WorkingProblem, tables: Tables) -> float:
    """No schedule within the working limits costs more, in the case's own money.

    `problem` may leave out the network of `case`.
    """
    system, gates = tables.system, tables.gates
    switching = tables.start_costs.max(axis=(1, 2)) + (
        gates["dearer_start"].max(1) + gates["stop_cost"].max(1)
    )
    running = (_most_fuel(system).sum() + switching.sum()) * case.hours
    missing = (system.tiers["amount"] * system.tiers["price"]).sum()
    prices = by_period((line.overload_cost for line in case.lines), case.hours)
    overloads = (np.where(prices < np.inf, prices, 0.0) * in_periods(case.period_hours, case.hours)).sum()
    return float((running + missing) * problem.money + overloads * _largest_flow(case, problem))


def _largest_flow(case: Case, problem: WorkingProblem) -> float:
    """In MW, and generously. The offset of a limit includes what the loads and phase shifters drive."""
    generators, lines = problem.system.generators, problem.workspace.lines
    given = np.maximum(-generators["p_min"], generators["p_max"]).sum() * np.abs(problem.system.shift).max(
        initial=1
    )
    offsets = np.abs(lines["high"][lines["high"] < np.inf]).max(initial=0.0)
    return (given + offsets) * problem.power + np.abs(case.bus_loads()).sum(axis=0).max()


def _most_fuel(system: PowerSystem) -> Floats:
    """By generator, in any period, and at least 0. A convex cost is highest at an end."""
    segments, most = system.segments, np.zeros(len(system.generators))
    for mw in (segments["start"], segments["end"]):
        fuel = segments["constant"] + mw * (segments["slope"] + 0.5 * segments["curvature"] * mw)
        np.maximum.at(most, segments["owner"], fuel)
    return most


def _trusted_outputs(problem: WorkingProblem) -> Floats:
    """Unless something can take power, the load keeps every output far from a limit that was drawn in."""
    fleet, units = problem.fleet, len(problem.case.units)
    stated = np.array([stated_range(each) for each in problem.case.generators]) / problem.power
    working = np.column_stack([fleet.generators["p_min"], fleet.generators["p_max"]])
    can_be_taken = stated.min() < 0 or problem.sources.takes.any()
    trusted = np.where((working != stated) & can_be_taken, np.abs(working) / 2, np.inf).min(axis=1)
    return np.append(trusted[:units], np.full(len(problem.sources), trusted[units:].min(initial=np.inf)))
