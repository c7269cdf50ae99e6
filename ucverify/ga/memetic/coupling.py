"""The true cost of the trial over a span of hours, with ramps, given the kept outputs on either side."""

import numpy as np

from ucverify.ga.hashing import scramble
from ucverify.ga.memetic.hourly import DISPATCH_TOLERANCE, load_slots, penalised, reserve_missing
from ucverify.ga.memetic.state import TRIAL, TRUE, Search, Span
from ucverify.ipm.compiled.assembly import Window
from ucverify.ipm.compiled.box_qp import ABOVE_CUTOFF
from ucverify.ipm.compiled.inspection import inspect
from ucverify.ipm.compiled.window import solve_window
from ucverify.jit.decorators import inlined_kernel, kernel, small_kernel


@small_kernel
def affected_end(search: Search, span: Span) -> int:
    """The hour after the span keeps its outputs, but its ramps and reserve depend on the span."""
    return min(span.end + search.tables.coupled, len(search.tables.needs))


@small_kernel
def reserve_penalty(search: Search, hour: int) -> float:
    summary = search.state.hours[TRIAL, hour]
    return penalised(
        search.tables, reserve_missing(search.tables.needs[hour], summary.ceiling, summary.floor)
    )


@inlined_kernel
def true_cost(search: Search, span: Span, cutoff: float) -> float:
    """Of the affected hours, penalties included; infinite once it is proven above `cutoff`.

    The dispatch is left on the board. The coupled IPM runs only if the hourly outputs break a ramp.
    """
    plant, board, state = search.plant, search.board, search.state
    end = affected_end(search, span)
    for hour in range(max(span.first - 1, 0), end):
        cells, slots = state.cells[TRIAL if span.first <= hour < span.end else TRUE, hour], board.slots[hour]
        load_slots(search.tables, cells, slots, hour)
        for g in range(len(slots)):
            slots[g].output, slots[g].price = cells[g].output, cells[g].price
        board.hours[hour].reserve_price = 0.0
    shortfall = outside_the_ipm = 0.0
    for hour in range(span.first, end):
        inspect(plant, board, hour, search.tables.coupled)
        board.hours[hour].work += 40 * len(plant.generators) + plant.shift.size
        shortfall += board.hours[hour].shortfall
        outside_the_ipm += reserve_penalty(search, hour) + board.hours[hour].fuel * (hour == span.end)
    if shortfall > 0 and search.tables.coupled:
        window = Window(span.first, span.end, True, search.tables.penalty)
        if solve_window(plant, board, window, DISPATCH_TOLERANCE, cutoff - outside_the_ipm) == ABOVE_CUTOFF:
            return np.inf
    total = 0.0
    for hour in range(span.first, end):
        total += (
            board.hours[hour].fuel
            + penalised(search.tables, board.hours[hour].shortfall)
            + reserve_penalty(search, hour)
        )
    return total


@kernel
def keep_dispatch(search: Search, span: Span) -> None:
    """Makes the dispatch that `true_cost` left on the board the true version."""
    for hour in range(span.first, affected_end(search, span)):
        summary, solved = search.state.hours[TRUE, hour], search.board.hours[hour]
        penalty, for_reserve = penalised(search.tables, solved.shortfall), reserve_penalty(search, hour)
        summary.cost, summary.broken = (
            solved.fuel + penalty + for_reserve,
            int(penalty > 0) + int(for_reserve > 0),
        )
        if hour < span.end:
            summary.reserve_price = solved.reserve_price
            for g in range(search.board.slots.shape[1]):
                cell, slot = search.state.cells[TRUE, hour, g], search.board.slots[hour, g]
                cell.level, cell.output, cell.price = (
                    search.state.cells[TRIAL, hour, g].level,
                    slot.output,
                    slot.price,
                )


@kernel
def span_key(search: Search, span: Span) -> np.uint64:
    """Tells apart all that `true_cost` depends on: each unit's levels, and the outputs on either side."""
    cells, needs = search.state.cells, search.tables.needs
    key = np.uint64(0)
    for g in range(cells.shape[2]):
        own = search.tables.caps[g, 1].code
        for hour in range(max(span.first - 1, 0), affected_end(search, span)):
            inside = span.first <= hour < span.end
            feature = cells[TRIAL, hour, g].level if inside else 1000 + int(20 * cells[TRUE, hour, g].output)
            own += needs[hour].code * np.uint64(feature + 1)
        key += scramble(own)
    return key
