"""Schedules, commitments and line flows, from files, DataFrames and arrays."""

import math
import os
from pathlib import Path
from typing import Any

import numpy as np

from ucverify.formats.case_tables.sources import read_single_sheet
from ucverify.formats.schedules.hour_grid import HourGrid, read_hour_grid
from ucverify.formats.schedules.precision import printed, rounding_of
from ucverify.formats.schedules.states import is_commitment, running
from ucverify.formats.sheets.numbers import is_number
from ucverify.formats.sheets.sheet import key, label, make_sheet
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.errors import InputError
from ucverify.model.schedule import FlowTable, Schedule

ON_AT_ZERO = "on"
_LARGEST_MW = 1e12


def read_schedule(
    source: Any, case: Case, tolerance: float | None = None, table: str | int | None = None
) -> Schedule:
    """A table of MW, or of 0 and 1."""
    names = [each.name for each in case.generators]
    values, marked_on, says_mw, rounding = _read_values(source, names, len(case.units), case.hours, "unit")
    if not says_mw and is_commitment(values, case, "the table"):
        return Schedule(((values > 0.5) | marked_on)[: len(case.units)])
    return _with_states(source, case, values, marked_on, rounding, tolerance)


def read_outputs(source: Any, case: Case, tolerance: float | None = None) -> Schedule:
    """A table that is known to hold MW."""
    values, marked_on, _, rounding = _read_values(
        source, [each.name for each in case.generators], len(case.units), case.hours, "unit"
    )
    return _with_states(source, case, values, marked_on, rounding, tolerance)


def _with_states(
    source: Any,
    case: Case,
    values: Floats,
    marked_on: Bools,
    rounding: Floats | None,
    tolerance: float | None,
) -> Schedule:
    if absent := [each.name for each, row in zip(case.generators, values) if np.isnan(row[0])]:
        origin = source if isinstance(source, str | os.PathLike) else "the table"
        raise InputError(*(f"{origin}: renewable {name} is missing" for name in absent))
    return Schedule(
        running(values, rounding, case, tolerance) | marked_on[: len(case.units)], values, rounding
    )


def read_flows(source: Any, case: Case, table: str | int | None = None) -> FlowTable:
    if not case.lines:
        raise InputError(f"flows were given, but case {case.name} has no network in force")
    names = [line.name for line in case.lines]
    values, _, _, rounding = _read_values(source, names, len(names), case.hours, "line")
    return FlowTable(values, rounding)


def _read_values(
    source: Any, names: list[str], required: int, hours: int, element: str
) -> tuple[Floats, Bools, bool, Floats | None]:
    """Values (NaN in absent rows), the cells that say `on`, whether the header says MW, and the rounding."""
    if isinstance(source, str | os.PathLike):
        sheet = read_single_sheet(Path(source), "schedule" if element == "unit" else "flows")
    elif hasattr(source, "columns") and not all(map(_counts_from_zero, source.axes)):
        sheet = make_sheet("the table", enumerate(_frame_rows(source, names, element), 1), ".")
    else:
        values = _array_values(source, len(names), required, hours)
        return values, np.zeros(values.shape, dtype=bool), False, None
    grid = read_hour_grid(sheet, names, required, hours, element)
    values, marked_on = _grid_values(grid, (len(names), hours))
    rounding = None
    if isinstance(source, str | os.PathLike):
        cells = (cell for row in grid.cells.values() for cell, _, _ in row if is_number(cell))
        rounding = rounding_of(values, {printed(cell, sheet.mark) for cell in cells})
    return values, marked_on, "mw" in grid.corner.split("_"), rounding


def _counts_from_zero(axis: Any) -> bool:
    """Whether a DataFrame's axis has only pandas's default labels."""
    return list(axis) == list(range(len(axis)))


def _frame_rows(frame: Any, names: list[str], element: str) -> list[list[Any]]:
    rows = frame.to_numpy().tolist()
    if key(str(frame.columns[0])).removesuffix("_mw") in (element, "hour"):
        return [list(frame.columns), *rows]
    corner = frame.index.name or ("hour" if frame.columns.name == element else element)
    columns = [each + 1 for each in frame.columns] if _counts_from_zero(frame.columns) else frame.columns
    unnamed = _counts_from_zero(frame.index) and frame.index.name is None and len(rows) <= len(names)
    return [[corner, *columns], *([name, *row] for name, row in zip(names if unnamed else frame.index, rows))]


def _array_values(source: Any, rows: int, required: int, hours: int) -> Floats:
    try:
        given = np.array(source, dtype=float)
    except (TypeError, ValueError):
        raise InputError(
            f"the table is not a rectangular array of numbers but a {type(source).__name__}"
        ) from None
    if given.shape not in ((rows, hours), (required, hours)):
        raise InputError(
            f"the table has shape {given.shape}, "
            f"where the case needs {(rows, hours)}: one column for each hour"
        )
    if len(bad := np.argwhere(~(np.abs(given) < _LARGEST_MW))):
        raise InputError(
            f"the table, row {bad[0][0] + 1}, hour {bad[0][1] + 1}: "
            f"{given[tuple(bad[0])]} is not a finite number of MW"
        )
    return np.vstack([given, np.full((rows - len(given), hours), np.nan)])


def _grid_values(grid: HourGrid, shape: tuple[int, int]) -> tuple[Floats, Bools]:
    values, marked_on = np.full(shape, np.nan), np.zeros(shape, dtype=bool)
    problems = []
    for position, cells in grid.cells.items():
        for hour, (cell, row, column) in enumerate(cells):
            word = cell.casefold() if isinstance(cell, str) else ""
            if word in (ON_AT_ZERO, "off", "-", "–", "—"):
                values[position, hour], marked_on[position, hour] = 0.0, word == ON_AT_ZERO
                continue
            try:
                value = float(word == "true") if word in ("true", "false") else grid.sheet.number(cell)
                if not math.fabs(value) < _LARGEST_MW:
                    raise ValueError(f"'{label(cell)}' is not a finite number of MW")
                values[position, hour] = value
            except ValueError as error:
                problems.append(f"{grid.sheet.place(row, label(column))}: {error}")
    if problems:
        raise InputError(*problems)
    return values, marked_on
