"""The row of one unit that keeps its times and status and is nearest to a wish, by dynamic programming."""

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
    against_status = (hours + 1.0) ** 2
    for hour in range(hours):
        gate = tables.gates[unit, hour]
        spent[0, hour + 1] = spent[0, hour] + (against_status if gate.must_run else dropping * wish[hour])
        spent[1, hour + 1] = spent[1, hour] + (
            against_status if gate.is_out else 1.0 - (wish[hour] or gate.must_run)
        )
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
    times, gate = tables.times[unit], tables.gates[unit, hour]
    if (times.must_run or not gate.can_stop) if state else not (gate.can_start or times.must_run):
        return np.inf
    other, end = 1 - state, min(hour + (times.down if state else times.up), program.spent.shape[1] - 1)
    return program.spent[other, end] - program.spent[other, hour] + program.to_go[other, end]
