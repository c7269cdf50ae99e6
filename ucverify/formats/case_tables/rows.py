"""A table whose columns are settled, read into typed rows. Problems are collected, not raised."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from ucverify.formats.case_tables.layout import HELPER_COLUMNS, LAYOUTS, NAME_COLUMNS, ZONE_COLUMNS
from ucverify.formats.case_tables.table import Column, Table
from ucverify.formats.sheets.sheet import Cell, label
from ucverify.model.errors import FieldError

Element = TypeVar("Element")

_UNLIMITED_COLUMNS = (
    *("ramp", "ramp_up", "ramp_down", "start_limit", "stop_limit"),
    *("limit_mw", "p_max", "p_min", "angle_min_deg", "angle_max_deg"),
    *("emergency_mw", "overload_cost"),
)
_TRUTH = dict.fromkeys(
    ("1", "+1", "true", "yes", "y", "on", "online", "sim", "verdadeiro"), True
) | dict.fromkeys(("0", "-1", "−1", "false", "no", "n", "off", "offline", "não", "falso"), False)
DASHES = ("-", "–", "—", "--")


@dataclass
class Row:
    """`values` lacks the cells that are blank or unreadable; `sound` is false if a problem was noted."""

    table: Table
    index: int
    values: dict[str, Any]
    sound: bool

    @property
    def number(self) -> int:
        return self.table.columns[0].spots[self.index].row

    def place(self, name: str | None = None) -> str:
        if name and (column := self.table.get(name)):
            return column.spots[self.index].place(column.header.text or name)
        return self.table.columns[0].spots[self.index].place(name)


def create(
    kind: Callable[..., Element], values: dict[str, Any], place: Callable[[str], str], problems: list[str]
) -> list[Element]:
    try:
        return [kind(**values)]
    except FieldError as error:
        problems.extend(f"{place(field)}: {cause}" for field, cause in error.faults)
        return []


def group_by(rows: list[Row], column: str) -> dict[Any, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        if column in row.values:
            groups[row.values[column]].append(row)
    return groups


def negative_cells(rows: list[Row], column: str) -> list[str]:
    return [
        f"{row.place(column)}: {row.values[column]:g} is negative"
        for row in rows
        if row.values.get(column, 0) < 0
    ]


def truth_of(cell: Cell) -> bool | None:
    return _TRUTH.get(label(cell).casefold())


def read_rows(table: Table, problems: list[str]) -> list[Row]:
    layout = LAYOUTS[table.role]
    may_be_blank = layout.may_be_blank + HELPER_COLUMNS.get(table.role, ())[1:]
    if not len(table):
        problems.append(f"{table.origin}: has a header but no rows")
    read = [column for column in table.columns if column.is_read and column.name not in ZONE_COLUMNS]
    stray = [column for column in table.named(None) if not column.header.text]
    complete = all(table.get(name) for name in layout.required if name != "initial_hours")
    rows = []
    for index in range(len(table)):
        before, row = len(problems), Row(table, index, {}, True)
        problems.extend(
            f"{column.spots[index].place(column.handle)}: '{label(column.cells[index])}' stands under no "
            f"header"
            for column in stray
            if column.cells[index] != ""
        )
        for column in read:
            if column.name not in may_be_blank or column.cells[index] not in ("", *DASHES):
                try:
                    row.values[str(column.name)] = _read_cell(column, index)
                except ValueError as error:
                    problems.append(f"{row.place(column.name)}: {error}")
        if len(problems) == before:
            _convert(row, read, problems)
        row.sound = len(problems) == before and complete and not table.in_doubt
        rows.append(row)
    return rows


def _convert(row: Row, columns: list[Column], problems: list[str]) -> None:
    for column in sorted(
        (each for each in columns if each.factor != 1 or each.times), key=lambda each: bool(each.times)
    ):
        if column.times and column.times not in row.values and column.name in row.values:
            problems.append(
                f"{row.place(column.times)}: is missing, and {column.header.text} is a multiple of it"
            )
        elif column.name in row.values:
            value = (
                row.values[column.name] * column.factor * (row.values[column.times] if column.times else 1)
            )
            row.values[column.name] = float(f"{value:.14g}")  # so that 480 minutes are 8 hours, and not 9
    row.values.pop("fuel_price", None)


def _read_cell(column: Column, index: int) -> Any:
    cell = column.cells[index]
    if cell == "":
        raise ValueError("the cell is empty")
    if column.name in NAME_COLUMNS:
        return label(cell)
    if column.name in ("must_run", "initial_on"):
        if truth_of(cell) is None or (column.name == "must_run" and label(cell)[0] in "-−"):
            raise ValueError(f"'{label(cell)}' is neither 1 nor 0")
        return truth_of(cell)
    in_percent = column.name == "share_percent" or (column.header.measure and column.header.measure.percent)
    if isinstance(cell, str) and "cost" in str(column.name) and not column.header.measure:
        cell = cell.removeprefix("$").lstrip() or cell
    value = column.spots[index].sheet.number(
        cell.rstrip("% ") if in_percent and isinstance(cell, str) else cell
    )
    if math.isinf(value) and column.name not in _UNLIMITED_COLUMNS:
        raise ValueError(f"'{label(cell)}' is not a finite number")
    return value
