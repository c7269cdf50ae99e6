"""The best row of one unit, by dynamic programming over its starts and stops.

Every row in the search comes from here, so none ever breaks a minimum time.
"""

import numpy as np

from ucverify.ga.memetic.levels import FULL, OFF, REACH
from ucverify.ga.memetic.state import Scratch, Span
from ucverify.ga.memetic.tables import Tables
from ucverify.ga.switching import FIRST_START, RESTART
from ucverify.jit.decorators import kernel, small_kernel
from ucverify.model.arrays import Floats, Ints, Records

_INITIAL = -1  # stands for the start or stop before hour 1


@small_kernel
def _level(level_of: Ints, hour: int, start: int, stop: int, hours: int) -> int:
    return level_of[
        REACH if start == _INITIAL else min(hour - start, REACH),
        REACH if stop == hours else min(stop - 1 - hour, REACH),
    ]


@small_kernel
def _run_value(scratch: Scratch, level_of: Ints, reach: int, start: int, stop: int) -> float:
    """A run at the full level, corrected in its first and last hours."""
    hour, choices = max(start, 0), scratch.choices
    value = scratch.stages[stop].on_sum - scratch.stages[hour].on_sum
    head_end = hour + reach
    while reach and hour < stop:
        value += (
            choices[hour, _level(level_of, hour, start, stop, len(choices))].value - choices[hour, FULL].value
        )
        hour = max(hour + 1, stop - reach) if hour + 1 == head_end else hour + 1
    return value


@small_kernel
def _start_cost(costs: Floats, stop: int, start: int) -> float:
    return costs[FIRST_START, start] if stop == _INITIAL else costs[RESTART, start - stop]


@kernel
def best_row(
    tables: Tables, scratch: Scratch, unit: int, current: Records, free: Span, switching_weight: float
) -> tuple[float, float]:
    """Minimises Σ choices[hour, level].value + weight·(start and stop costs).

    Outside `free` the unit stays on or off as in `current`. Leaves the levels in `stages.level`, and
    returns the minimum and the switching cost of that row.
    """
    data, stages, hours = tables.units[unit], scratch.stages, len(scratch.choices)
    start_costs, level_of, gates = tables.start_costs[unit], tables.level_of[unit], tables.gates[unit]
    for hour in range(hours):
        stages[hour + 1].off_sum = stages[hour].off_sum + scratch.choices[hour, OFF].value
        stages[hour + 1].on_sum = stages[hour].on_sum + scratch.choices[hour, FULL].value
    # The open lists: starts whose run may still go on, and stops whose off-time may.
    starts, stops = int(data.initially_on), int(not data.initially_on)
    stages[0].starts = stages[0].stops = _INITIAL
    for hour in range(hours + 1):
        stage, last = stages[hour], hour == hours
        held, gate = hour < data.held, gates[min(hour, hours - 1)]
        is_free = last or free.first <= hour < free.end
        may_be_on = last or (
            not gate.is_out and (data.initially_on if held else is_free or current[hour].level > 0)
        )
        may_be_off = last or (
            not gate.must_run and (not data.initially_on if held else is_free or current[hour].level == OFF)
        )
        stage.start_value = stage.stop_value = np.inf
        for k in range(starts if may_be_off and (gate.can_stop or last) else 0):
            start = stages[k].starts
            if start == _INITIAL or last or hour - start >= data.up:
                value = _run_value(scratch, level_of, data.reach, start, hour) + (
                    0.0 if start == _INITIAL else stages[start].start_value
                )
                if value < stage.stop_value:
                    stage.stop_value, stage.stop_after = value, start
        for k in range(stops if may_be_on and (gate.can_start or last) else 0):
            stop = stages[k].stops
            if stop == _INITIAL or last or hour - stop >= data.down:
                value = (
                    stage.off_sum
                    if stop == _INITIAL
                    else stage.off_sum - stages[stop].off_sum + stages[stop].stop_value
                )
                if not last:
                    value += switching_weight * _start_cost(start_costs, stop, hour)
                if value < stage.start_value:
                    stage.start_value, stage.start_after = value, stop
        if not last:
            stage.stop_value += switching_weight * gate.stop_cost
            stage.start_value += switching_weight * gate.dearer_start
        starts, stops = starts * may_be_on, stops * may_be_off
        if stage.start_value < np.inf and not last:
            stages[starts].starts = hour
            starts += 1
        if stage.stop_value < np.inf and not last:
            stages[stops].stops = hour
            stops += 1
    least = min(stages[hours].stop_value, stages[hours].start_value)
    return least, _trace_back(tables, stages, unit) if least < np.inf else 0.0


@small_kernel
def _trace_back(tables: Tables, stages: Records, unit: int) -> float:
    hours = end = len(stages) - 1
    running, switching = stages[hours].stop_value <= stages[hours].start_value, 0.0
    while end != _INITIAL:
        begin = stages[end].stop_after if running else stages[end].start_after
        for hour in range(max(begin, 0), end):
            stages[hour].level = _level(tables.level_of[unit], hour, begin, end, hours) if running else OFF
        if end < hours and running:
            switching += tables.gates[unit, end].stop_cost
        elif end < hours:
            switching += (
                _start_cost(tables.start_costs[unit], begin, end) + tables.gates[unit, end].dearer_start
            )
        end, running = begin, not running
    return switching
