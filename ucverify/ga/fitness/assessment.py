"""The cost or the breach of each individual. The kernels give a verdict only where it is beyond doubt."""

import numpy as np

from ucverify.ga.fitness.blocks import COST_TOLERANCE, Scratch, dispatch_in_blocks
from ucverify.ga.fitness.commitment import load_commitment, missing_capacity, switching
from ucverify.ga.fitness.tables import Tables
from ucverify.ipm.compiled.arrays import PowerSystem, Workspace, generators_in
from ucverify.ipm.compiled.box_qp import FEASIBILITY
from ucverify.ipm.compiled.evaluation import NEGLIGIBLE, evaluate_hour
from ucverify.ipm.compiled.window import fuel_at_rest
from ucverify.jit.decorators import entry_kernel, kernel
from ucverify.model.arrays import Bools, Records

FEASIBLE, INFEASIBLE, UNSETTLED = range(3)
ASSESSMENT = np.dtype([("verdict", "i8"), ("cost", "f8"), ("breach", "f8")])

_MOST_DOUBT = 2e-8  # of the cost
_INSIDE = 1e-7  # MW
_SAME_PRICE = 1e-6  # of the usual price


@entry_kernel
def assess(
    tables: Tables, workspace: Workspace, scratch: Scratch, population: Bools, results: Records
) -> None:
    for at in range(len(population)):
        on, result = population[at], results[at]
        switching_cost, hours_missed = switching(tables, on)
        beyond_limits = load_commitment(tables, workspace, on)
        plain_breach = hours_missed * tables.hour_in_mw + missing_capacity(tables, workspace)
        is_hopeless = plain_breach > 0 or beyond_limits > tables.clear_breach
        result.verdict, result.cost, result.breach = UNSETTLED, np.nan, 0.0
        for elastic in (False, True):
            if not elastic and (is_hopeless or beyond_limits > 0):
                continue
            converged = dispatch_in_blocks(tables, workspace, scratch, elastic)
            is_optimal = converged and _clear_of_working_limits(tables, workspace)
            fuel = shortfall = 0.0
            for summary in workspace.hours:
                fuel += summary.fuel + summary.reserve_cost
                shortfall += summary.shortfall
            if elastic:
                result.breach = plain_breach + beyond_limits + (shortfall if shortfall < np.inf else 0.0)
                if is_hopeless or (is_optimal and shortfall > tables.clear_breach):
                    result.verdict = INFEASIBLE
            elif is_optimal and shortfall == 0:
                result.cost = fuel + switching_cost
                doubt = _doubt_of_ipm(tables, workspace, scratch) + _doubt_of_dents(tables, workspace)
                excess, slight = _overlooked(tables.system, workspace)
                is_exact = doubt + slight <= _MOST_DOUBT * max(abs(result.cost), tables.least_cost)
                if is_exact and excess <= FEASIBILITY:
                    result.verdict = FEASIBLE
                break


@kernel
def _overlooked(system: PowerSystem, workspace: Workspace) -> tuple[float, float]:
    """The kernels let a negligible excess stand, but `dispatch` may not.

    Returns the largest over hard lines, ramps and reserve, and what is paid for those over soft ones.
    """
    largest = paid = 0.0
    for hour in range(len(workspace.hours)):
        evaluate_hour(system, workspace, hour, True)
        for k in range(len(workspace.flows)):
            line = workspace.lines[hour, k]
            excess = max(workspace.flows[k] - line.high, line.low - workspace.flows[k])
            if line.overload_price == np.inf:
                largest = max(largest, excess)
            elif 0 < excess <= NEGLIGIBLE:
                paid += line.overload_price * excess
        generators, missing = generators_in(system.by_period, hour), workspace.hours[hour].reserve_missing
        for g in range(len(generators) * (hour > 0)):
            point, before, generator = workspace.points[hour, g], workspace.points[hour - 1, g], generators[g]
            if point.on and before.on:
                rise = point.output - before.output
                largest = max(largest, rise - generator.ramp_up, -rise - generator.ramp_down)
        for tier in system.tiers[hour]:
            paid += tier.price * missing if 0 < missing <= NEGLIGIBLE else 0.0
            missing -= tier.amount
        largest = max(largest, missing)
    return largest, paid


@kernel
def _clear_of_working_limits(tables: Tables, workspace: Workspace) -> bool:
    """The problem is convex, so an optimum that touches none of them is the stated problem's too."""
    for g in range(len(tables.trusted)):
        for hour in range(len(workspace.hours) if tables.trusted[g] < np.inf else 0):
            if not abs(workspace.points[hour, g].output) <= tables.trusted[g]:
                return False
    return True


@kernel
def _doubt_of_ipm(tables: Tables, workspace: Workspace, scratch: Scratch) -> float:
    """Its tolerance is relative to the fuel above the least outputs, which can dwarf the cost itself."""
    size = 0.0
    for hour in range(len(workspace.hours)):
        if scratch.marks[hour].iterated:
            summary = workspace.hours[hour]
            size += (
                1 + abs(summary.fuel - fuel_at_rest(tables.system, workspace, hour)) + summary.reserve_cost
            )
    return COST_TOLERANCE * size


@kernel
def _doubt_of_dents(tables: Tables, workspace: Workspace) -> float:
    """How far the stated curves may lie off the convex ones, at this optimum or at one that ties with it."""
    doubt = 0.0
    for dent in tables.dents:
        for hour in range(dent.first_hour, dent.end_hour):
            point = workspace.points[hour, dent.unit]
            is_inside = dent.start + _INSIDE < point.output < dent.end - _INSIDE
            ties = abs(point.price - dent.slope) <= _SAME_PRICE * tables.usual_price
            doubt += dent.depth if point.on and (is_inside or ties) else 0.0
    return doubt
