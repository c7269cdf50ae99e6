"""The cost of each hour dispatched alone: the lower bound that guides the search."""

import numpy as np

from ucverify.ga.hashing import slot_of
from ucverify.ga.memetic.state import TRIAL, Search
from ucverify.ga.memetic.tables import Tables
from ucverify.ga.merit import dispatch_by_merit
from ucverify.ipm.compiled.assembly import Window
from ucverify.ipm.compiled.evaluation import evaluate_hour
from ucverify.ipm.compiled.window import solve_window
from ucverify.jit.decorators import inlined_kernel, kernel, small_kernel
from ucverify.model.arrays import Records

DISPATCH_TOLERANCE = 1e-9


@small_kernel
def load_points(tables: Tables, cells: Records, points: Records, hour: int) -> None:
    for g in range(len(points)):
        point, box = points[g], tables.boxes[hour, g]
        cap = tables.caps[box.caps, cells[g].level]
        point.on, point.low = cells[g].level > 0, box.low
        point.high, point.ceiling = max(box.low, min(box.high, cap.high)), min(box.ceiling, cap.ceiling)


@kernel
def _dispatch(search: Search, hour: int) -> float:
    """The trial's hour, into the workspace. The IPM runs only when the merit order overloads a line."""
    system, workspace, tables = search.system, search.workspace, search.tables
    points, summary = workspace.points[hour], workspace.hours[hour]
    load_points(tables, search.state.cells[TRIAL, hour], points, hour)
    balanced, merit = False, tables.merit[min(hour, len(tables.merit) - 1)]
    for at in range(workspace.islands.shape[1]):
        island = workspace.islands[hour, at]
        island.price = dispatch_by_merit(
            system, merit, search.scratch.events, points, at, island.load, tables.penalty
        )
        balanced |= abs(island.price) < tables.penalty
    evaluate_hour(system, workspace, hour, False)
    summary.work += 60 * system.most_segments + system.shift.size
    if summary.overload_cost > 0 or (summary.shortfall > 0 and (balanced or len(workspace.flows))):
        solve_window(
            system, workspace, Window(hour, hour + 1, False, tables.penalty), DISPATCH_TOLERANCE, np.inf
        )
    return summary.fuel + penalised(tables, summary.shortfall)


@small_kernel
def penalised(tables: Tables, shortfall: float) -> float:
    return tables.hour_penalty + tables.penalty * shortfall if shortfall > 0 else 0.0


@inlined_kernel
def refresh_hour(search: Search, hour: int) -> None:
    """Brings the trial's hour up to date with its levels."""
    summary, cells, points = (
        search.state.hours[TRIAL, hour],
        search.state.cells[TRIAL, hour],
        search.workspace.points[hour],
    )
    summary.cost = _dispatch(search, hour)
    summary.broken = search.workspace.hours[hour].shortfall > 0
    summary.key, summary.ceiling, summary.floor = search.tables.needs[hour].code, 0.0, 0.0
    for g in range(len(cells)):
        cells[g].price, cells[g].output = points[g].price, points[g].output
        summary.key += search.tables.caps[g, cells[g].level].code
        if cells[g].level and g < len(search.tables.units):
            summary.ceiling += points[g].ceiling
            summary.floor += points[g].low if search.tables.units[g].gives_reserve else points[g].ceiling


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
