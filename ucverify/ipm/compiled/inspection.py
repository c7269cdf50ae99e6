"""Prices a board's outputs, measures what they violate, and puts those constraints under watch."""

from ucverify.ipm.compiled.plant import Board, Plant, fuel_cost
from ucverify.jit.decorators import entry_kernel, kernel

NEGLIGIBLE = 5e-7  # MW
WATCH_SPAN = 6  # solves for which a constraint stays in the problem after it last bound


@entry_kernel
def inspect(plant: Plant, board: Board, hour: int, coupled: bool) -> int:
    """Sets the hour's fuel and shortfall. Returns how many constraints it newly put under watch."""
    slots, islands, flows = board.slots[hour], board.islands[hour], board.flows
    for island in islands:
        island.surplus = -island.load
    for k in range(len(flows)):
        flows[k] = 0.0
    fuel = shortfall = 0.0
    for g in range(len(slots)):
        if slots[g].on:
            mw, shift = slots[g].output, plant.shift[g]
            fuel += fuel_cost(plant, g, mw)
            islands[plant.generators[g].island].surplus += mw
            for k in range(len(flows)):
                flows[k] += shift[k] * mw
    for island in islands:
        if not abs(island.surplus) <= NEGLIGIBLE:
            shortfall += abs(island.surplus)
    found = 0
    for k in range(len(flows)):
        line = board.lines[hour, k]
        excess = max(flows[k] - line.high, line.low - flows[k])
        if excess > NEGLIGIBLE:
            shortfall += excess
            found += line.watch == 0
            line.watch = WATCH_SPAN
    board.hours[hour].fuel, board.hours[hour].shortfall = fuel, shortfall
    return found + _inspect_ramps_and_reserve(plant, board, hour) if coupled else found


@kernel
def _inspect_ramps_and_reserve(plant: Plant, board: Board, hour: int) -> int:
    summary = board.hours[hour]
    found, available = 0, 0.0
    for g in range(len(plant.generators)):
        slot, generator = board.slots[hour, g], plant.generators[g]
        if not generator.thermal:
            available += slot.output
        elif slot.on and hour > 0 and board.slots[hour - 1, g].on:
            previous = board.slots[hour - 1, g].output
            available += min(slot.ceiling, previous + generator.reserve_ramp)
            excess = max(
                slot.output - previous - generator.ramp_up, previous - slot.output - generator.ramp_down
            )
            if excess > NEGLIGIBLE:
                summary.shortfall += excess
                found += slot.watch == 0
                slot.watch = WATCH_SPAN
        elif slot.on:
            available += slot.ceiling
    if summary.required - available > NEGLIGIBLE:
        summary.shortfall += summary.required - available
        found += summary.watch == 0
        summary.watch = WATCH_SPAN
    return found
