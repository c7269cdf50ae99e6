"""A sheet with named columns, read into typed rows. Problems are collected, not raised."""

import math
import re
from dataclasses import dataclass
from typing import Any

from ucverify.formats.sheets.sheet import Cell, Sheet, is_total, key, label
from ucverify.model.errors import suggest

NAME_COLUMNS = ("unit", "bus", "line", "from_bus", "to_bus")
REMARK_COLUMNS = ("note", "notes", "comment", "comments", "remark", "remarks", "description")
_UNLIMITED_COLUMNS = (
    "ramp",
    "ramp_up",
    "ramp_down",
    "start_limit",
    "stop_limit",
    "limit_mw",
    "p_max",
    "p_min",
    "angle_min_deg",
    "angle_max_deg",
)
_TRUTH = dict.fromkeys(("1", "true", "yes", "y", "sim", "verdadeiro"), True) | dict.fromkeys(
    ("0", "false", "no", "n", "não", "falso"), False
)


@dataclass(frozen=True)
class Layout:
    """The columns of a table. The first required one identifies a row."""

    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    may_be_blank: tuple[str, ...] = ()  # optional columns in which an empty cell means the default

    @property
    def columns(self) -> tuple[str, ...]:
        return self.required + self.optional + self.may_be_blank


@dataclass(frozen=True)
class Row:
    """`values` lacks the cells that are blank or unreadable; `sound` is false if a problem was noted."""

    sheet: Sheet
    number: int
    values: dict[str, Any]
    sound: bool

    def place(self, column: str | None = None) -> str:
        return self.sheet.place(self.number, column)


def read_table(sheet: Sheet, layout: Layout, problems: list[str]) -> list[Row]:
    known = {column.replace("_", ""): column for column in layout.columns}
    matches = [sum(_column(cell, known) is not None for cell in cells) for _, cells in sheet.rows[:50]]
    if not any(matches):
        problems.append(f"{sheet.origin}: has no header row with the columns {', '.join(layout.required)}")
        return []
    header_at = matches.index(max(matches))
    columns = _read_header(sheet, header_at, layout, known, problems)
    body = [(number, cells) for number, cells in sheet.rows[header_at + 1 :] if not _is_remark(cells)]
    if body and _is_totals_row(sheet, body):
        body.pop()
    if not body:
        problems.append(f"{sheet.origin}: has a header but no rows")
    return [_read_row(sheet, number, cells, columns, layout, problems) for number, cells in body]


def _column(cell: Cell, known: dict[str, str]) -> str | None:
    plain = key(cell).replace("_", "")
    without_unit = key(re.sub(r"(?i)[(\[]\s*(mw|mw/h|h|hours|\$|pu|p\.u\.)\s*[)\]]$", "", label(cell)))
    return known.get(plain) or known.get(without_unit.replace("_", ""))


def _read_header(
    sheet: Sheet, at: int, layout: Layout, known: dict[str, str], problems: list[str]
) -> list[str | None]:
    """The column of each cell: None for one that is not read, and "" for one without a header."""
    number, cells = sheet.rows[at]
    columns: list[str | None] = []
    for cell in cells:
        column = _column(cell, known)
        if column and column in columns:
            problems.append(f"{sheet.place(number, column)}: the column appears twice")
        elif (
            not column
            and cell != ""
            and key(cell) not in REMARK_COLUMNS
            and key(cell) not in ("total", "totals", "sum")
        ):
            problems.append(
                f"{sheet.place(number, label(cell))}: unknown column; {suggest(key(cell), layout.columns)}"
            )
        columns.append("" if cell == "" else column)
    problems.extend(
        f"{sheet.place(number)}: the column {each} is missing"
        for each in layout.required
        if each not in columns
    )
    return columns


def _is_remark(cells: list[Cell]) -> bool:
    return len(cells) == 1 and bool(re.match(r"(?i)#|(source|notes?|fonte)\s*:", label(cells[0])))


def _is_totals_row(sheet: Sheet, body: list[tuple[int, list[Cell]]]) -> bool:
    """A unit may be called Total, so a full row must also hold the sum of some column."""
    *others, last = [cells for _, cells in body]
    if not others or not is_total(next(cell for cell in last if cell != "")):
        return False
    if "" in last or len(last) < len(others[0]) or any("never calculated" in label(cell) for cell in last):
        return True
    for position, cell in enumerate(last):
        try:
            total = sum(sheet.number(cells[position]) for cells in others)
            if total and math.isclose(sheet.number(cell), total, rel_tol=1e-3):
                return True
        except (ValueError, IndexError):
            continue
    return False


def _read_row(
    sheet: Sheet,
    number: int,
    cells: list[Cell],
    columns: list[str | None],
    layout: Layout,
    problems: list[str],
) -> Row:
    before = len(problems)
    values = {}
    for position in range(max(len(cells), len(columns))):
        cell = cells[position] if position < len(cells) else ""
        column = columns[position] if position < len(columns) else ""
        if column == "" and cell != "":
            problems.append(
                f"{sheet.place(number, str(position + 1))}: '{label(cell)}' stands under no header"
            )
        elif column and (cell != "" or column not in layout.may_be_blank):
            try:
                values[column] = _read_cell(sheet, column, cell)
            except ValueError as error:
                problems.append(f"{sheet.place(number, column)}: {error}")
    return Row(
        sheet, number, values, len(problems) == before and all(each in values for each in layout.required)
    )


def _read_cell(sheet: Sheet, column: str, cell: Cell) -> Any:
    if cell == "":
        raise ValueError("the cell is empty")
    if column in NAME_COLUMNS:
        return label(cell)
    if column == "must_run":
        if label(cell).casefold() not in _TRUTH:
            raise ValueError(f"'{label(cell)}' is neither 1 nor 0")
        return _TRUTH[label(cell).casefold()]
    value = sheet.number(cell.rstrip("% ") if column == "share_percent" and isinstance(cell, str) else cell)
    if math.isinf(value) and column not in _UNLIMITED_COLUMNS:
        raise ValueError(f"'{label(cell)}' is not a finite number")
    return value
