"""The cost of the trial over a span of hours, with ramps, given the accepted outputs on either side."""

import numpy as np

from ucverify.ga.hashing import scramble
from ucverify.ga.memetic.hourly import DISPATCH_TOLERANCE, load_points, penalised
from ucverify.ga.memetic.levels import FULL
from ucverify.ga.memetic.needs import reserve_missing
from ucverify.ga.memetic.state import COUPLED, TRIAL, Search, Span
from ucverify.ipm.compiled.assembly import Window, affected_hours
from ucverify.ipm.compiled.box_qp import ABOVE_CUTOFF
from ucverify.ipm.compiled.evaluation import evaluate_hour
from ucverify.ipm.compiled.window import solve_window
from ucverify.jit.decorators import inlined_kernel, kernel, small_kernel

_BEYOND_LEVELS, _STEPS_PER_MW = 1000, 20  # how an output enters a key


@small_kernel
def affected(search: Search, span: Span) -> Span:
    """The hours beside the span keep their outputs, but their ramps and reserve may depend on the span."""
    first, end = affected_hours(
        search.system, search.workspace, Window(span.first, span.end, search.tables.coupled, 0.0)
    )
    return Span(first, end)


@small_kernel
def _read(search: Search, span: Span) -> Span:
    """The hours whose outputs the costs of the affected ones depend on."""
    first, end = affected(search, span)
    return Span(max(first - 1, 0), min(end + search.system.looks_ahead, len(search.tables.needs)))


@small_kernel
def reserve_penalty(search: Search, hour: int) -> float:
    summary = search.state.hours[TRIAL, hour]
    return penalised(
        search.tables, reserve_missing(search.tables.needs[hour], summary.ceiling, summary.floor)
    )


@inlined_kernel
def coupled_cost(search: Search, span: Span, cutoff: float) -> float:
    """Of the affected hours, penalties included; infinite once it is proven above `cutoff`.

    The dispatch is left in the workspace. The coupled IPM runs only if the hourly outputs break a ramp
    or lack reserve.
    """
    system, workspace, state = search.system, search.workspace, search.state
    (first, end), read = affected(search, span), _read(search, span)
    for hour in range(read.first, read.end):
        cells, points = (
            state.cells[TRIAL if span.first <= hour < span.end else COUPLED, hour],
            workspace.points[hour],
        )
        load_points(search.tables, cells, points, hour)
        for g in range(len(points)):
            points[g].output, points[g].price = cells[g].output, cells[g].price
        workspace.hours[hour].reserve_price = 0.0
    shortfall = reserve_cost = outside_the_ipm = 0.0
    for hour in range(first, end):
        evaluate_hour(system, workspace, hour, search.tables.coupled)
        workspace.hours[hour].work += 40 * len(system.generators) + system.shift.size
        shortfall += workspace.hours[hour].shortfall
        reserve_cost += workspace.hours[hour].reserve_cost
        is_beside = not span.first <= hour < span.end
        outside_the_ipm += reserve_penalty(search, hour) + workspace.hours[hour].fuel * is_beside
    if (shortfall > 0 or reserve_cost > 0) and search.tables.coupled:
        window = Window(span.first, span.end, True, search.tables.penalty)
        if (
            solve_window(system, workspace, window, DISPATCH_TOLERANCE, cutoff - outside_the_ipm)
            == ABOVE_CUTOFF
        ):
            return np.inf
    total = 0.0
    for hour in range(first, end):
        total += (
            workspace.hours[hour].fuel
            + workspace.hours[hour].reserve_cost
            + penalised(search.tables, workspace.hours[hour].shortfall)
            + reserve_penalty(search, hour)
        )
    return total


@kernel
def accept_dispatch(search: Search, span: Span) -> None:
    """Makes the dispatch that `coupled_cost` left in the workspace the COUPLED version."""
    first, end = affected(search, span)
    for hour in range(first, end):
        summary, solved = search.state.hours[COUPLED, hour], search.workspace.hours[hour]
        penalty, for_reserve = penalised(search.tables, solved.shortfall), reserve_penalty(search, hour)
        summary.cost, summary.broken = (
            solved.fuel + solved.reserve_cost + penalty + for_reserve,
            int(penalty > 0) + int(for_reserve > 0),
        )
        if span.first <= hour < span.end:
            summary.reserve_price = solved.reserve_price
            for g in range(search.workspace.points.shape[1]):
                cell, point = search.state.cells[COUPLED, hour, g], search.workspace.points[hour, g]
                cell.level, cell.output, cell.price = (
                    search.state.cells[TRIAL, hour, g].level,
                    point.output,
                    point.price,
                )


@kernel
def span_key(search: Search, span: Span) -> np.uint64:
    """Tells apart all that `coupled_cost` depends on: each unit's levels, and the outputs on either side."""
    cells, needs = search.state.cells, search.tables.needs
    key, read = np.uint64(0), _read(search, span)
    for g in range(cells.shape[2]):
        own = search.tables.caps[g, FULL].code
        for hour in range(read.first, read.end):
            inside = span.first <= hour < span.end
            feature = (
                cells[TRIAL, hour, g].level
                if inside
                else _BEYOND_LEVELS + int(_STEPS_PER_MW * cells[COUPLED, hour, g].output)
            )
            own += needs[hour].code * np.uint64(feature + 1)
        key += scramble(own)
    return key
