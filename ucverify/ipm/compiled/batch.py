"""Many independent hours in one call, LANES of them at a time.

Each starts with its balance alone. One whose answer overloads lines waits, with those lines added, for the
turn of all the hours that have as many.
"""

from typing import NamedTuple

import numpy as np

from ucverify.ipm.compiled.arrays import PowerSystem, Workspace
from ucverify.ipm.compiled.box_qp import INFEASIBLE
from ucverify.ipm.compiled.evaluation import NEGLIGIBLE
from ucverify.ipm.compiled.lane_assembly import assemble_lanes
from ucverify.ipm.compiled.lane_qp import COLUMN_FIELDS, HIGH, LOW, ROW_FIELDS, LaneQP, X, Y, solve_lane_qp
from ucverify.ipm.compiled.lanes import LANES, in_lanes, spread, zeros_in_lanes
from ucverify.jit.decorators import entry_kernel, kernel
from ucverify.model.arrays import Bools, Floats, Ints

HOURLY_TOLERANCE = 1e-11


class Batch(NamedTuple):
    """A row for each dispatch. Outputs and prices hold where the status, that of a BoxQP, is OPTIMAL."""

    hours: Ints
    running: Bools  # by generator
    status: Ints
    output: Floats  # by generator
    island_prices: Floats
    line_prices: Floats
    has_line: Bools  # whether the line is a row of the problem
    line_count: Ints


class _Scratch(NamedTuple):
    """The last axis of each is the lane. The first four make a LaneQP."""

    columns: Floats
    rows: Floats
    matrix: Floats
    factor: Floats
    limits: Floats  # LOW and HIGH, by generator
    weights: Floats  # row by generator
    flows: Floats
    status: Floats


def solve_hours(system: PowerSystem, workspace: Workspace, hours: Ints, running: Bools) -> Batch:
    """What `solve_hour` finds for each hour and row of `running`. The workspace is only read."""
    count, generators = len(hours), len(system.generators)
    islands, lines = workspace.islands.shape[1], workspace.lines.shape[1]
    if running.shape != (count, generators) or ((hours < 0) | (hours >= len(workspace.hours))).any():
        raise ValueError("each dispatch needs an hour of the case, and a state for each generator")
    batch = Batch(
        np.ascontiguousarray(hours, np.int64),
        np.ascontiguousarray(running, bool),
        np.zeros(count, np.int64),
        np.zeros((count, generators)),
        np.zeros((count, islands)),
        np.zeros((count, lines)),
        np.zeros((count, lines), bool),
        np.zeros(count, np.int64),
    )
    held = 0
    while held <= batch.line_count.max(initial=-1):
        if len(waiting := np.flatnonzero(batch.line_count == held)):
            rows, columns = islands + held, len(system.segments) + held
            problem = (COLUMN_FIELDS, columns), (ROW_FIELDS, rows), (rows, columns), (rows, rows)
            shapes = *problem, (2, generators), (rows, generators), (lines,), (1,)
            _solve_waiting(
                system, workspace, batch, waiting, _Scratch(*(zeros_in_lanes(*each) for each in shapes))
            )
        held += 1
    return batch


@entry_kernel
def _solve_waiting(
    system: PowerSystem, workspace: Workspace, batch: Batch, waiting: Ints, scratch: _Scratch
) -> None:
    problem = LaneQP(
        in_lanes(scratch.columns), in_lanes(scratch.rows), in_lanes(scratch.matrix), in_lanes(scratch.factor)
    )
    limits, weights, flows = in_lanes(scratch.limits), in_lanes(scratch.weights), in_lanes(scratch.flows)
    output = limits[LOW]
    for g in range(len(output)):
        weights[system.generators[g].island, g] = spread(1.0)
    for first in range(0, len(waiting), LANES):
        group = waiting[first : first + LANES]
        _fill_lanes(system, workspace, batch, group, scratch)
        status = assemble_lanes(system, problem, limits, weights)
        in_lanes(scratch.status)[0] = solve_lane_qp(problem, status, HOURLY_TOLERANCE, system.most_over_d)
        for j in range(len(system.segments)):
            output[system.segments[j].owner] += problem.columns[X, j]
        for k in range(len(flows)):
            flow = spread(0.0)
            for g in range(len(output)):
                flow += system.shift[g, k] * output[g]
            flows[k] = flow
        _read_lanes(workspace, batch, group, scratch)


@kernel
def _fill_lanes(
    system: PowerSystem, workspace: Workspace, batch: Batch, group: Ints, scratch: _Scratch
) -> None:
    """Lanes to spare repeat the last dispatch."""
    limits, rows, islands = scratch.limits, scratch.rows, workspace.islands.shape[1]
    for lane in range(LANES):
        at = group[min(lane, len(group) - 1)]
        hour, row = batch.hours[at], islands
        points, running = workspace.points[hour], batch.running[at]
        for g in range(len(points)):
            low, high = points[g].low, points[g].high
            limits[LOW, g, lane] = low if running[g] else 0.0
            limits[HIGH, g, lane] = high if running[g] else 0.0
        for island in range(islands):
            rows[LOW, island, lane] = rows[HIGH, island, lane] = workspace.islands[hour, island].load
        for k in range(workspace.lines.shape[1] if batch.line_count[at] else 0):
            if batch.has_line[at, k]:
                line = workspace.lines[hour, k]
                rows[LOW, row, lane], rows[HIGH, row, lane] = line.low, line.high
                for g in range(len(points)):
                    scratch.weights[row, g, lane] = system.shift[g, k]
                row += 1


@kernel
def _read_lanes(workspace: Workspace, batch: Batch, group: Ints, scratch: _Scratch) -> None:
    """Writes the answers, and adds the lines that they overload."""
    islands = workspace.islands.shape[1]
    for lane in range(len(group)):
        at, row = group[lane], islands
        batch.status[at] = scratch.status[0, lane]
        if batch.status[at] == INFEASIBLE:
            continue
        output, has_line, lines = batch.output[at], batch.has_line[at], workspace.lines[batch.hours[at]]
        for g in range(len(output)):
            output[g] = scratch.limits[LOW, g, lane]
        for island in range(islands):
            batch.island_prices[at, island] = scratch.rows[Y, island, lane]
        for k in range(len(lines)):
            if has_line[k]:
                batch.line_prices[at, k] = -scratch.rows[Y, row, lane]
                row += 1
            elif (
                max(scratch.flows[k, lane] - lines[k].high, lines[k].low - scratch.flows[k, lane])
                > NEGLIGIBLE
            ):
                has_line[k] = True
                batch.line_count[at] += 1
