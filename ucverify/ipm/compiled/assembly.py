"""Writes a window of hours as a BoxQP, with only the constraints in the active set.

Outputs outside the window stay as they are. Each hour's rows are its ramps, the limits that the next
hour sets on its reserve, its reserve, the balance of each island, then its lines. The hour after the window
adds its ramps and its reserve, and the hour before may add its reserve.
"""

from typing import NamedTuple

import numpy as np

from ucverify.ipm.compiled.arrays import PowerSystem, Workspace, at_rest, generators_in, runs_on_with_reserve
from ucverify.ipm.compiled.box_qp import COLUMN, ENTRY, ROW, BoxQP
from ucverify.ipm.compiled.columns import add_soft_columns, close_rows, enter, open_column
from ucverify.jit.decorators import allocating_kernel, kernel, small_kernel
from ucverify.model.arrays import Records


class Window(NamedTuple):
    """Hours `first` up to `end`. With a positive `penalty`, every constraint gives way at that price a MW."""

    first: int
    end: int
    coupled: bool
    penalty: float


@small_kernel
def affected_hours(system: PowerSystem, workspace: Workspace, window: Window) -> tuple[int, int]:
    """The first and the end of the hours whose constraints the window's outputs have a part in."""
    first = max(window.first - (window.coupled and system.looks_ahead), 0)
    return first, min(window.end + window.coupled, len(workspace.hours))


@allocating_kernel
def assemble(system: PowerSystem, workspace: Workspace, window: Window) -> tuple[BoxQP, bool]:
    """The problem, and whether each row can be met by itself."""
    row_count, most_lines = _number_rows(system, workspace, window)
    pieces = (window.end - window.first) * (system.most_segments + window.coupled * len(system.generators))
    first, end = affected_hours(system, workspace, window)
    slacks = 5 * row_count + (end - first) * system.tiers.shape[1]
    problem = BoxQP(
        np.empty(pieces + slacks, COLUMN),
        np.empty(pieces * (6 + most_lines) + slacks, ENTRY),
        np.zeros(row_count, ROW),
    )
    count = 0
    for hour in range(first, end):
        if window.coupled:
            _set_ramps_and_reserve(system, workspace, window, hour, problem.rows)
        if window.first <= hour < window.end:
            _set_balance_and_lines(system, workspace, hour, problem.rows)
            count = _add_output_pieces(system, workspace, window, hour, problem, count)
    for hour in range(first, end):
        count = add_soft_columns(system, workspace, hour, window.first <= hour < window.end, problem, count)
    count, attainable = close_rows(problem, count, window.penalty)
    return BoxQP(problem.columns[:count], problem.entries, problem.rows), attainable


@kernel
def _number_rows(system: PowerSystem, workspace: Workspace, window: Window) -> tuple[int, int]:
    count = most_lines = 0
    first, end = affected_hours(system, workspace, window)
    for hour in range(first, end):
        for g in range(workspace.points.shape[1]):
            point = workspace.points[hour, g]
            present = (
                window.coupled
                and point.active > 0
                and point.on
                and hour >= max(window.first, 1)
                and workspace.points[hour - 1, g].on
            )
            point.row = count if present else -1
            count += present
        summary = workspace.hours[hour]
        has_reserve = window.coupled and summary.active > 0
        for g in range(workspace.points.shape[1] * system.looks_ahead):
            point = workspace.points[hour, g]
            present = (
                has_reserve and point.fall_active > 0 and runs_on_with_reserve(system, workspace, hour, g)
            )
            point.fall_row = count if present else -1
            count += present
        summary.row = count if has_reserve else -1
        count += has_reserve
        if window.first <= hour < window.end:
            summary.first_row = count
            count += workspace.islands.shape[1]
            for line in workspace.lines[hour]:
                line.row = count if line.active > 0 else -1
                count += line.active > 0
            most_lines = max(most_lines, count - summary.first_row)
    return count, most_lines


@small_kernel
def _base(system: PowerSystem, workspace: Workspace, window: Window, hour: int, g: int) -> float:
    """The output with all pieces at 0."""
    point = workspace.points[hour, g]
    return at_rest(system.generators[g], point) if window.first <= hour < window.end else point.output


@kernel
def _set_ramps_and_reserve(
    system: PowerSystem, workspace: Workspace, window: Window, hour: int, rows: Records
) -> None:
    """Reserve: Σ min(ceiling, previous output + ramp) + the others' output ≥ demand + reserve.

    A unit withholds as much of its part as exceeds the next hour's output plus `reserve_fall`.
    """
    generators, following = generators_in(system.by_period, hour), generators_in(system.by_period, hour + 1)
    available = 0.0
    for g in range(len(generators)):
        point, generator = workspace.points[hour, g], generators[g]
        offer = point.ceiling
        if generator.thermal and point.on and hour > 0 and workspace.points[hour - 1, g].on:
            previous = _base(system, workspace, window, hour - 1, g)
            offer = min(offer, previous + generator.reserve_ramp)
            if point.row >= 0:
                change = _base(system, workspace, window, hour, g) - previous
                rows[point.row].low, rows[point.row].high = (
                    -generator.ramp_down - change,
                    generator.ramp_up - change,
                )
        if system.looks_ahead and point.fall_row >= 0:
            most = _base(system, workspace, window, hour + 1, g) + following[g].reserve_fall
            rows[point.fall_row].low, rows[point.fall_row].high = -np.inf, most - offer
        if point.on:
            available += offer if generator.gives_reserve else _base(system, workspace, window, hour, g)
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
                balance.low -= at_rest(system.generators[g], points[g])
        balance.high = balance.low
    for k in range(workspace.lines.shape[1]):
        line = workspace.lines[hour, k]
        if line.row >= 0:
            flow = 0.0
            for g in range(len(points)):
                flow += system.shift[g, k] * at_rest(system.generators[g], points[g]) if points[g].on else 0.0
            rows[line.row].low, rows[line.row].high = line.low - flow, line.high - flow


@kernel
def _add_output_pieces(
    system: PowerSystem, workspace: Workspace, window: Window, hour: int, problem: BoxQP, count: int
) -> int:
    """One column a cost segment, cut at the kink below which the unit holds back next hour's reserve.

    A generator that takes power has one straight segment, and its column counts downwards.
    """
    has_next = window.coupled and hour + 1 < len(workspace.hours)
    any_line = False
    for line in workspace.lines[hour]:
        any_line |= line.row >= 0
    generators, following = generators_in(system.by_period, hour), generators_in(system.by_period, hour + 1)
    for g in range(len(generators)):
        point, generator = workspace.points[hour, g], generators[g]
        if not point.on:
            continue
        kink, way = point.low, -1.0 if generator.takes else 1.0
        next_ramp = last_fall = next_fall = -1
        if window.coupled and system.looks_ahead:
            last_fall = workspace.points[hour - 1, g].fall_row if hour > 0 else -1
            next_fall = workspace.points[hour + 1, g].fall_row if has_next else -1
        if has_next and workspace.points[hour + 1, g].on:
            next_ramp = workspace.points[hour + 1, g].row
            if workspace.hours[hour + 1].row >= 0 and generator.gives_reserve:
                kink = min(
                    max(workspace.points[hour + 1, g].ceiling - following[g].reserve_ramp, point.low),
                    point.high,
                )
        for segment in system.segments[generator.first_segment : generator.end_segment]:
            for below in (True, False):
                start, end = (
                    max(segment.start, point.low if below else kink),
                    min(segment.end, kink if below else point.high),
                )
                if end - start <= 1e-10:
                    continue
                open_column(problem, count, way * segment.slope + segment.curvature * start, end - start)
                column = problem.columns[count]
                column.curvature, column.hour, column.owner = segment.curvature, hour, g
                enter(problem, count, last_fall, -1.0)
                enter(problem, count, point.row, 1.0)
                enter(problem, count, -1 if generator.gives_reserve else workspace.hours[hour].row, way)
                enter(problem, count, workspace.hours[hour].first_row + generator.island, way)
                for k in range(workspace.lines.shape[1] * any_line):
                    if workspace.lines[hour, k].row >= 0:
                        enter(problem, count, workspace.lines[hour, k].row, way * system.shift[g, k])
                enter(problem, count, next_ramp, -1.0)
                enter(problem, count, next_fall if below else -1, 1.0)
                enter(problem, count, workspace.hours[hour + 1].row if below else -1, 1.0)
                count += 1
    return count
