"""What follows from a commitment before any dispatch: its starts and stops, and each output's limits."""

import math

from ucverify.ga.fitness.tables import Tables
from ucverify.ga.switching import FIRST_START, RESTART
from ucverify.ipm.compiled.arrays import Workspace, generators_in
from ucverify.ipm.fleet import ROUND_OFF
from ucverify.jit.decorators import kernel, small_kernel
from ucverify.model.arrays import Bools


@kernel
def switching(tables: Tables, on: Bools) -> tuple[float, int]:
    """The cost of all starts and stops, and the hours by which minimum times and status are missed."""
    cost, missed = 0.0, 0
    for unit in range(len(on)):
        times = tables.times[unit]
        state, since, free_from = times.initially_on, -1, times.held
        for hour in range(on.shape[1]):
            gate = tables.gates[unit, hour]
            missed += gate.is_out if on[unit, hour] else gate.must_run
            if on[unit, hour] == state:
                continue
            missed += max(free_from - hour, 0)
            if state:
                cost += gate.stop_cost
            elif since < 0:
                cost += tables.start_costs[unit, FIRST_START, hour] + gate.dearer_start
            else:
                cost += tables.start_costs[unit, RESTART, hour - since] + gate.dearer_start
            state, since, free_from = not state, hour, hour + (times.down if state else times.up)
    return cost, missed


@small_kernel
def limits_when_on(tables: Tables, unit: int, row: Bools, hour: int) -> tuple[float, float, float]:
    """The least output, the most, and the most of output plus reserve, as in `limits_of`."""
    generator = generators_in(tables.system.by_period, hour)[unit]
    low, high, ceiling = generator.p_min, generator.p_max, generator.p_max
    if not (row[hour - 1] if hour else generator.initially_on):
        high, ceiling = generator.first_mw, generator.first_ceiling
    if hour + 1 < len(row) and not row[hour + 1]:
        stop = generators_in(tables.system.by_period, hour + 1)[unit]
        high, ceiling = min(high, stop.last_mw), min(ceiling, stop.last_ceiling)
    if hour == 0 and not math.isnan(generator.initial_mw):
        low = max(low, generator.initial_mw - generator.ramp_down)
        high = min(high, generator.initial_mw + generator.ramp_up)
        ceiling = min(ceiling, generator.initial_mw + generator.reserve_ramp)
    return low, high, ceiling


@kernel
def load_commitment(tables: Tables, workspace: Workspace, on: Bools) -> float:
    """Sets every point's limits. Returns the MW by which starts and stops must exceed theirs."""
    excess = 0.0
    for unit in range(len(on)):
        generator, row = tables.system.by_period[0, unit], on[unit]
        if not row[0] and generator.initial_mw > generator.last_mw + ROUND_OFF:
            excess += generator.initial_mw - generator.last_mw
        for hour in range(len(row)):
            point = workspace.points[hour, unit]
            point.on = row[hour]
            low, high, ceiling = limits_when_on(tables, unit, row, hour) if point.on else (0.0, 0.0, 0.0)
            if low > high + ROUND_OFF:
                excess += low - high
            point.low, point.high, point.ceiling = low, high if high > low + ROUND_OFF else low, ceiling
    for at in range(len(tables.source_low)):
        for hour in range(on.shape[1]):
            point = workspace.points[hour, len(on) + at]
            point.on, point.ceiling = True, 0.0
            point.low, point.high = tables.source_low[at, hour], tables.source_high[at, hour]
    return excess


@kernel
def missing_capacity(tables: Tables, workspace: Workspace) -> float:
    """MW of reserve, over all hours, where the commitment alone decides it."""
    missing = 0.0
    for hour in range(0 if tables.reserve_in_dispatch else len(tables.needs)):
        short = tables.needs[hour]
        for point in workspace.points[hour]:
            short -= point.ceiling
        missing += short if short > tables.allowed else 0.0
    return missing
