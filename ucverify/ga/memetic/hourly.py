"""The cost of each hour dispatched alone: the lower bound that guides the search."""

import numpy as np

from ucverify.ga.hashing import slot_of
from ucverify.ga.memetic.merit import dispatch_by_merit
from ucverify.ga.memetic.state import TRIAL, Search
from ucverify.ga.memetic.tables import Tables
from ucverify.ipm.compiled.assembly import Window
from ucverify.ipm.compiled.inspection import NEGLIGIBLE, inspect
from ucverify.ipm.compiled.window import solve_window
from ucverify.jit.decorators import inlined_kernel, kernel, small_kernel
from ucverify.model.arrays import Records

DISPATCH_TOLERANCE = 1e-9


@small_kernel
def load_slots(tables: Tables, cells: Records, slots: Records, hour: int) -> None:
    for g in range(len(slots)):
        slot, box, cap = slots[g], tables.boxes[hour, g], tables.caps[g, cells[g].level]
        slot.on, slot.low = cells[g].level > 0, box.low
        slot.high, slot.ceiling = max(box.low, min(box.high, cap.high)), min(box.ceiling, cap.ceiling)


@kernel
def _dispatch(search: Search, hour: int) -> float:
    """The trial's hour, onto the board. The IPM runs only when the merit order overloads a line."""
    plant, board, tables = search.plant, search.board, search.tables
    slots, summary = board.slots[hour], board.hours[hour]
    load_slots(tables, search.state.cells[TRIAL, hour], slots, hour)
    balanced = False
    for at in range(board.islands.shape[1]):
        island = board.islands[hour, at]
        island.price = dispatch_by_merit(
            plant, tables.merit, search.scratch.events, slots, at, island.load, tables.penalty
        )
        balanced |= abs(island.price) < tables.penalty
    inspect(plant, board, hour, False)
    summary.work += 60 * len(plant.segments) + plant.shift.size
    if summary.shortfall > 0 and (balanced or len(board.flows)):
        solve_window(plant, board, Window(hour, hour + 1, False, tables.penalty), DISPATCH_TOLERANCE, np.inf)
    return summary.fuel + penalised(tables, summary.shortfall)


@small_kernel
def penalised(tables: Tables, shortfall: float) -> float:
    return tables.fine + tables.penalty * shortfall if shortfall > 0 else 0.0


@inlined_kernel
def refresh_hour(search: Search, hour: int) -> None:
    """Brings the trial's hour up to date with its levels."""
    summary, cells, slots = (
        search.state.hours[TRIAL, hour],
        search.state.cells[TRIAL, hour],
        search.board.slots[hour],
    )
    summary.cost = _dispatch(search, hour)
    summary.broken = search.board.hours[hour].shortfall > 0
    summary.key, summary.ceiling, summary.floor = search.tables.needs[hour].code, 0.0, 0.0
    for g in range(len(cells)):
        cells[g].price, cells[g].output = slots[g].price, slots[g].output
        summary.key += search.tables.caps[g, cells[g].level].code
        if cells[g].level and g < len(search.tables.units):
            summary.ceiling += slots[g].ceiling
            summary.floor += slots[g].low


@inlined_kernel
def cost_with_level(search: Search, hour: int, unit: int, level: int) -> float:
    """What the trial's hour would cost with this one change, from the cache if it is there."""
    cell, caps = search.state.cells[TRIAL, hour, unit], search.tables.caps[unit]
    key = search.state.hours[TRIAL, hour].key - caps[cell.level].code + caps[level].code
    entry = search.scratch.cache[slot_of(key, len(search.scratch.cache))]
    if entry.key != key:
        before, cell.level = cell.level, level
        entry.key, entry.cost = key, _dispatch(search, hour)
        cell.level = before
    return entry.cost


@small_kernel
def reserve_missing(need: np.recarray, ceiling: float, floor: float) -> float:
    """MW, when the units' output is as low as their minima and the renewables let it be."""
    missing = need.reserve + max(need.demand - need.renewable, floor) - ceiling
    return missing if missing > NEGLIGIBLE else 0.0
