"""Writes a window of hours as a BoxQP, with only the constraints in the active set.

Outputs outside the window stay as they are. Each hour's rows are its ramps, its reserve, the balance
of each island, then its lines. The hour after the window adds its ramps and its reserve.
"""

from typing import NamedTuple

import numpy as np

from ucverify.ipm.compiled.arrays import PowerSystem, Workspace
from ucverify.ipm.compiled.box_qp import COLUMN, ENTRY, FEASIBILITY, ROW, BoxQP
from ucverify.jit.decorators import allocating_kernel, kernel, small_kernel
from ucverify.model.arrays import Records


class Window(NamedTuple):
    """Hours `first` up to `end`. With a positive `penalty`, every constraint gives way at that price a MW."""

    first: int
    end: int
    coupled: bool
    penalty: float


@allocating_kernel
def assemble(system: PowerSystem, workspace: Workspace, window: Window) -> tuple[BoxQP, bool]:
    """The problem, and whether each row can be met by itself."""
    row_count, most_lines = _number_rows(workspace, window)
    pieces = (window.end - window.first) * (len(system.segments) + window.coupled * len(system.generators))
    problem = BoxQP(
        np.empty(pieces + 3 * row_count, COLUMN),
        np.empty(pieces * (4 + most_lines) + 3 * row_count, ENTRY),
        np.zeros(row_count, ROW),
    )
    count = 0
    for hour in range(window.first, min(window.end + window.coupled, len(workspace.hours))):
        if window.coupled:
            _set_ramps_and_reserve(system, workspace, window, hour, problem.rows)
        if hour < window.end:
            _set_balance_and_lines(system, workspace, hour, problem.rows)
            count = _add_output_pieces(system, workspace, window, hour, problem, count)
    count, attainable = _close_rows(problem, count, window.penalty)
    return BoxQP(problem.columns[:count], problem.entries, problem.rows), attainable


@kernel
def _number_rows(workspace: Workspace, window: Window) -> tuple[int, int]:
    count = most_lines = 0
    for hour in range(window.first, min(window.end + window.coupled, len(workspace.hours))):
        for g in range(workspace.points.shape[1]):
            point = workspace.points[hour, g]
            present = (
                window.coupled
                and point.active > 0
                and point.on
                and hour > 0
                and workspace.points[hour - 1, g].on
            )
            point.row = count if present else -1
            count += present
        summary = workspace.hours[hour]
        summary.row = count if window.coupled and summary.active > 0 else -1
        count += summary.row >= 0
        if hour < window.end:
            summary.first_row = count
            count += workspace.islands.shape[1]
            for line in workspace.lines[hour]:
                line.row = count if line.active > 0 else -1
                count += line.active > 0
            most_lines = max(most_lines, count - summary.first_row)
    return count, most_lines


@small_kernel
def _base(workspace: Workspace, window: Window, hour: int, g: int) -> float:
    """The output with all pieces at 0."""
    point = workspace.points[hour, g]
    return point.low if window.first <= hour < window.end else point.output


@kernel
def _set_ramps_and_reserve(
    system: PowerSystem, workspace: Workspace, window: Window, hour: int, rows: Records
) -> None:
    """Reserve: Σ min(ceiling, previous output + ramp) + renewable output ≥ demand + reserve."""
    available = 0.0
    for g in range(len(system.generators)):
        point, generator = workspace.points[hour, g], system.generators[g]
        if not generator.thermal:
            available += _base(workspace, window, hour, g)
        elif point.on and hour > 0 and workspace.points[hour - 1, g].on:
            previous = _base(workspace, window, hour - 1, g)
            available += min(point.ceiling, previous + generator.reserve_ramp)
            if point.row >= 0:
                change = _base(workspace, window, hour, g) - previous
                rows[point.row].low, rows[point.row].high = (
                    -generator.ramp_down - change,
                    generator.ramp_up - change,
                )
        elif point.on:
            available += point.ceiling
    summary = workspace.hours[hour]
    if summary.row >= 0:
        rows[summary.row].low, rows[summary.row].high = summary.required - available, np.inf


@kernel
def _set_balance_and_lines(system: PowerSystem, workspace: Workspace, hour: int, rows: Records) -> None:
    points, first_row = workspace.points[hour], workspace.hours[hour].first_row
    for island in range(workspace.islands.shape[1]):
        balance = rows[first_row + island]
        balance.low, balance.y = workspace.islands[hour, island].load, workspace.islands[hour, island].price
        for g in range(len(points)):
            if points[g].on and system.generators[g].island == island:
                balance.low -= points[g].low
        balance.high = balance.low
    for k in range(workspace.lines.shape[1]):
        line = workspace.lines[hour, k]
        if line.row >= 0:
            flow = 0.0
            for g in range(len(points)):
                flow += system.shift[g, k] * points[g].low if points[g].on else 0.0
            rows[line.row].low, rows[line.row].high = line.low - flow, line.high - flow


@kernel
def _add_output_pieces(
    system: PowerSystem, workspace: Workspace, window: Window, hour: int, problem: BoxQP, count: int
) -> int:
    """One column a cost segment, cut at the kink below which the unit holds back next hour's reserve."""
    has_next = window.coupled and hour + 1 < len(workspace.hours)
    any_line = False
    for line in workspace.lines[hour]:
        any_line |= line.row >= 0
    for g in range(len(system.generators)):
        point, generator = workspace.points[hour, g], system.generators[g]
        if not point.on:
            continue
        kink, next_ramp = point.low, -1
        if has_next and workspace.points[hour + 1, g].on:
            next_ramp = workspace.points[hour + 1, g].row
            if workspace.hours[hour + 1].row >= 0:
                kink = min(
                    max(workspace.points[hour + 1, g].ceiling - generator.reserve_ramp, point.low), point.high
                )
        for segment in system.segments[generator.first_segment : generator.end_segment]:
            for below in (True, False):
                start, end = (
                    max(segment.start, point.low if below else kink),
                    min(segment.end, kink if below else point.high),
                )
                if end - start <= 1e-10:
                    continue
                _open_column(problem, count, segment.slope + segment.curvature * start, end - start)
                column = problem.columns[count]
                column.curvature, column.hour, column.owner = segment.curvature, hour, g
                _enter(problem, count, point.row, 1.0)
                _enter(problem, count, -1 if generator.thermal else workspace.hours[hour].row, 1.0)
                _enter(problem, count, workspace.hours[hour].first_row + generator.island, 1.0)
                for k in range(workspace.lines.shape[1] * any_line):
                    if workspace.lines[hour, k].row >= 0:
                        _enter(problem, count, workspace.lines[hour, k].row, system.shift[g, k])
                _enter(problem, count, next_ramp, -1.0)
                _enter(problem, count, workspace.hours[hour + 1].row if below else -1, 1.0)
                count += 1
    return count


@small_kernel
def _open_column(problem: BoxQP, j: int, linear: float, width: float) -> None:
    column = problem.columns[j]
    column.linear, column.curvature, column.width, column.owner = linear, 0.0, width, -1
    column.first_entry = column.end_entry = problem.columns[j - 1].end_entry if j else 0


@small_kernel
def _enter(problem: BoxQP, j: int, row: int, value: float) -> None:
    if row >= 0 and value != 0:
        column = problem.columns[j]
        entry = problem.entries[column.end_entry]
        entry.row, entry.value = row, value
        column.end_entry += 1
        problem.rows[row].least += min(value, 0.0) * column.width
        problem.rows[row].most += max(value, 0.0) * column.width


@kernel
def _close_rows(problem: BoxQP, count: int, penalty: float) -> tuple[int, bool]:
    """Makes each row an equation by a bounded slack, and elastic if there is a penalty."""
    attainable = True
    for i in range(len(problem.rows)):
        row = problem.rows[i]
        least, most = row.least, row.most
        attainable &= row.low <= most + FEASIBILITY and row.high >= least - FEASIBILITY
        # A limit out of reach is drawn in, but not so far that it could bind.
        high = min(row.high, max(most, row.low) + 1.0)
        low = max(row.low, min(least, high) - 1.0)
        row.target = high
        for sign, cost, width, needed in (
            (1.0, 0.0, high - low, high > low),
            (1.0, penalty, low - least + 1.0, penalty > 0 and low > least),
            (-1.0, penalty, most - high + 1.0, penalty > 0 and high < most),
        ):
            if needed:
                _open_column(problem, count, cost, width)
                _enter(problem, count, i, sign)
                count += 1
    return count, attainable or penalty > 0
