"""Changes to one unit's row in the trial."""

import numpy as np

from ucverify.ga.hashing import scramble
from ucverify.ga.memetic.hourly import refresh_hour
from ucverify.ga.memetic.levels import FULL, OFF
from ucverify.ga.memetic.row_program import best_row
from ucverify.ga.memetic.state import TRIAL, Search, Span
from ucverify.ga.memetic.tables import Tables
from ucverify.ipm.compiled.arrays import PowerSystem
from ucverify.jit.decorators import inlined_kernel, small_kernel
from ucverify.model.arrays import Floats


@small_kernel
def net_cost(
    system: PowerSystem, tables: Tables, hour: int, unit: int, level: int, price: float
) -> tuple[float, float]:
    """min fuel(P) − price·P within the level's limits, and the P that attains it."""
    if level == OFF:
        return 0.0, 0.0
    box = tables.boxes[hour, unit]
    low, high = box.low, max(box.low, min(box.high, tables.caps[box.caps, level].high))
    k, last = box.first_segment, box.last_segment
    while k < last and (
        system.segments[k].end < low or (system.segments[k].end < high and system.segments[k].slope < price)
    ):
        k += np.uint64(1)
    segment = system.segments[k]
    slope = segment.slope - price
    wanted = (
        -slope / segment.curvature if segment.curvature > 0 else segment.end if slope < 0 else segment.start
    )
    mw = min(max(wanted, low), high)
    return segment.constant + mw * (slope + 0.5 * segment.curvature * mw), mw


@small_kernel
def ceiling_at(tables: Tables, hour: int, unit: int, level: int) -> float:
    box = tables.boxes[hour, unit]
    return min(box.ceiling, tables.caps[box.caps, level].ceiling)


@small_kernel
def save_row(search: Search) -> None:
    """Sets the program's latest row aside for `adopt_row`."""
    for stage in search.scratch.stages:
        stage.best_level = stage.level


@inlined_kernel
def adopt_row(search: Search, unit: int, switching: float, refresh: bool) -> None:
    row = search.state.rows[TRIAL, unit]
    row.signature, row.switching = search.tables.units[unit].kind, switching
    for hour in range(len(search.tables.needs)):
        cell, level = search.state.cells[TRIAL, hour, unit], search.scratch.stages[hour].best_level
        row.signature += search.tables.needs[hour].code * np.uint64(level > 0)
        if cell.level != level:
            cell.level = level
            if refresh:
                refresh_hour(search, hour)
    row.signature = scramble(row.signature)


@inlined_kernel
def repair_row(search: Search, unit: int, preference: Floats, free: Span, refresh: bool) -> bool:
    """Adopts the allowed row nearest to a preference, which is positive in hours wanted on.

    False if none is allowed.
    """
    choices = search.scratch.choices
    for hour in range(len(preference)):
        choices[hour, OFF].value = preference[hour]
        for level in range(FULL, search.tables.units[unit].levels):
            choices[hour, level].value = 0.0
    least, switching = best_row(
        search.tables, search.scratch, unit, search.state.cells[TRIAL, :, unit], free, 0.0
    )
    if least < np.inf:
        save_row(search)
        adopt_row(search, unit, switching, refresh)
    return least < np.inf
