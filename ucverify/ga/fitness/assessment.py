"""The cost or the breach of each individual. The kernels give a verdict only where it is beyond doubt."""

import numpy as np

from ucverify.ga.fitness.blocks import COST_TOLERANCE, Scratch, dispatch_in_blocks
from ucverify.ga.fitness.commitment import load_commitment, missing_capacity, switching
from ucverify.ga.fitness.tables import Tables
from ucverify.ipm.compiled.arrays import PowerSystem, Workspace, fuel_cost
from ucverify.ipm.compiled.box_qp import FEASIBILITY
from ucverify.ipm.compiled.evaluation import evaluate_hour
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
                fuel += summary.fuel
                shortfall += summary.shortfall
            if elastic:
                result.breach = plain_breach + beyond_limits + (shortfall if shortfall < np.inf else 0.0)
                if is_hopeless or (is_optimal and shortfall > tables.clear_breach):
                    result.verdict = INFEASIBLE
            elif is_optimal and shortfall == 0:
                result.cost = fuel + switching_cost
                doubt = _doubt_of_ipm(tables, workspace, scratch) + _doubt_of_dents(tables, workspace)
                is_exact = doubt <= _MOST_DOUBT * max(abs(result.cost), tables.least_cost)
                if is_exact and _largest_excess(tables.system, workspace) <= FEASIBILITY:
                    result.verdict = FEASIBLE
                break


@kernel
def _largest_excess(system: PowerSystem, workspace: Workspace) -> float:
    """Over lines, ramps and reserve. A shortfall leaves out what is negligible, but `dispatch` may not."""
    largest = 0.0
    for hour in range(len(workspace.hours)):
        if len(workspace.flows):
            evaluate_hour(system, workspace, hour, False)
        for k in range(len(workspace.flows)):
            line = workspace.lines[hour, k]
            largest = max(largest, workspace.flows[k] - line.high, line.low - workspace.flows[k])
        missing = workspace.hours[hour].required
        for g in range(len(system.generators)):
            point, generator = workspace.points[hour, g], system.generators[g]
            offer = point.ceiling if generator.thermal else point.output
            if generator.thermal and point.on and hour > 0 and workspace.points[hour - 1, g].on:
                previous = workspace.points[hour - 1, g].output
                offer, rise = min(offer, previous + generator.reserve_ramp), point.output - previous
                largest = max(largest, rise - generator.ramp_up, -rise - generator.ramp_down)
            missing -= offer
        largest = max(largest, missing)
    return largest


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
            above_least = workspace.hours[hour].fuel
            for g in range(workspace.points.shape[1]):
                point = workspace.points[hour, g]
                above_least -= fuel_cost(tables.system, g, point.low) if point.on else 0.0
            size += 1 + abs(above_least)
    return COST_TOLERANCE * size


@kernel
def _doubt_of_dents(tables: Tables, workspace: Workspace) -> float:
    """How far the stated curves may lie off the convex ones, at this optimum or at one that ties with it."""
    doubt = 0.0
    for dent in tables.dents:
        for hour in range(len(workspace.hours)):
            point = workspace.points[hour, dent.unit]
            is_inside = dent.start + _INSIDE < point.output < dent.end - _INSIDE
            ties = abs(point.price - dent.slope) <= _SAME_PRICE * tables.usual_price
            doubt += dent.depth if point.on and (is_inside or ties) else 0.0
    return doubt
