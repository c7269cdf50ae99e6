"""The row of one unit that keeps its minimum times and differs least from a wish, by dynamic programming."""

from typing import NamedTuple

import numpy as np

from ucverify.ga.fitness.tables import Tables
from ucverify.jit.decorators import kernel, small_kernel
from ucverify.model.arrays import Bools, Floats


class Program(NamedTuple):
    """Both are state (off, on) by hour, with one hour more than the horizon."""

    spent: Floats  # the price of being in that state in all earlier hours
    to_go: Floats  # the least price of the remaining hours, for a unit that is free to switch


@kernel
def nearest_row(
    tables: Tables, unit: int, wish: Bools, only_adds: bool, program: Program, row: Bools
) -> None:
    """Fills `row`, which may be `wish`. With `only_adds`, it is off against the wish only where it must be.

    Nor does it start or stop a unit whose limits forbid that. Of two rows equally near, it takes the one
    that is on for longer.
    """
    times, hours = tables.times[unit], len(row)
    spent, to_go = program
    dropping = hours + 1.0 if only_adds else 1 + 0.5 / hours
    for hour in range(hours):
        wanted = wish[hour] or times.must_run
        spent[0, hour + 1] = spent[0, hour] + dropping * wanted
        spent[1, hour + 1] = spent[1, hour] + (not wanted)
    for hour in range(hours - 1, -1, -1):
        for state in range(2):
            staying = spent[state, hour + 1] - spent[state, hour] + to_go[state, hour + 1]
            to_go[state, hour] = min(staying, _switching(tables, unit, program, state, hour))
    state, free_from = int(times.initially_on), times.held
    for hour in range(hours):
        staying = spent[state, hour + 1] - spent[state, hour] + to_go[state, hour + 1]
        if hour >= free_from and _switching(tables, unit, program, state, hour) < staying:
            state = 1 - state
            free_from = hour + (times.up if state else times.down)
        row[hour] = state == 1


@small_kernel
def _switching(tables: Tables, unit: int, program: Program, state: int, hour: int) -> float:
    """The least price of the remaining hours if the unit leaves `state` now."""
    times, generator = tables.times[unit], tables.system.generators[unit]
    if state:
        # The least output of the hour before. NaN, for an initial output not given, forbids nothing.
        least = generator.initial_mw - (hour * generator.ramp_down if hour else 0.0)
        most = generator.last_mw + tables.clear_breach
        forbidden = times.must_run or least > most or (hour > 0 and generator.p_min > most)
    else:
        forbidden = generator.p_min > generator.first_mw + tables.clear_breach and not times.must_run
    if forbidden:
        return np.inf
    other, end = 1 - state, min(hour + (times.down if state else times.up), program.spent.shape[1] - 1)
    return program.spent[other, end] - program.spent[other, hour] + program.to_go[other, end]
