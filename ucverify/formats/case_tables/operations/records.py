"""The rows of one of these tables as typed records. Only our own headers are read."""

import re
from dataclasses import dataclass
from typing import Any

from ucverify.formats.case_tables.headers import squashed
from ucverify.formats.case_tables.operations.layout import NAME_COLUMNS, PERIOD_COLUMNS, Layout
from ucverify.formats.case_tables.rows import DASHES, truth_of
from ucverify.formats.sheets.sheet import Cell, Sheet, key, label
from ucverify.model.errors import suggest

_MOST_TITLE_ROWS = 5
_REMARKS = re.compile("(note|comment|remark|reason|description)s?")
_TOTALS = ("total", "totals", "sum")
_STATUSES = {"out": False, "outage": False, "free": None}


@dataclass(frozen=True)
class Record:
    """`values` lacks the cells that are empty."""

    sheet: Sheet
    row: int
    values: dict[str, Any]

    def place(self, column: str | None) -> str:
        return self.sheet.place(self.row, column)


def header_at(sheet: Sheet, layout: Layout) -> int | None:
    """Where the header stands, if the sheet is meant as this table, however well it is typed."""
    telling = set(map(squashed, layout.telling))
    for at, (_, cells) in enumerate(sheet.rows[:_MOST_TITLE_ROWS]):
        if telling & {squashed(re.sub(r"[(\[].*", "", label(cell))) for cell in cells}:
            return at
    return None


def read_records(sheet: Sheet, layout: Layout, problems: list[str]) -> list[Record]:
    top, before = header_at(sheet, layout), len(problems)
    (header_row, header), *body = sheet.rows[top:]
    problems.extend(
        f"{sheet.place(row)}: stands above the header, where only a title may"
        for row, cells in sheet.rows[:top]
        if len(cells) > 1
    )
    if layout.key in ("storage", "link", "load") and len(body) > 1 and key(body[-1][1][0]) in _TOTALS:
        problems.append(f"{sheet.place(body[-1][0])}: looks like a row of totals; remove or rename it")
    columns = _columns(sheet, header_row, header, layout, problems)
    if len(problems) > before:
        return []
    records = []
    for row, cells in body:
        if len(header) == 1 and not layout.series:  # a lone name may have been split at its spaces
            cells = [" ".join(map(label, cells))]
        before, record = len(problems), Record(sheet, row, {})
        for at, cell in enumerate(cells):
            if cell == "" or cell in DASHES or columns.get(at) == "":
                continue
            if at not in columns:
                problems.append(f"{record.place(str(at + 1))}: '{label(cell)}' stands under no header")
                continue
            try:
                record.values[columns[at]] = _value(sheet, columns[at], cell, layout)
            except ValueError as error:
                problems.append(f"{record.place(label(header[at]))}: {error}")
        if layout.key and layout.key not in record.values:
            problems.append(f"{record.place(layout.key)}: the cell is empty")
        if len(problems) == before:
            records.append(record)
    return records


def _columns(
    sheet: Sheet, row: int, header: list[Cell], layout: Layout, problems: list[str]
) -> dict[int, str]:
    """Our name for the column at each position, which is empty for one of remarks."""
    known = {squashed(name): name for name in layout.columns}
    known |= {"name": layout.key} if layout.key else {}
    known |= dict(zip(("hour", "lasthour"), PERIOD_COLUMNS)) if layout.series else {}
    columns: dict[int, str] = {}
    for at, text in enumerate(map(label, header)):
        name = None if re.search("[%/(]", text) else known.get(squashed(text))
        if name in columns.values():
            problems.append(f"{sheet.place(row, text)}: the column {name} appears twice")
        elif name or _REMARKS.fullmatch(key(text)):
            columns[at] = name or ""
        elif text:
            hint = suggest(key(re.sub(r"[(\[].*", "", text)), layout.columns)
            if re.search(r"[%/(\[]", text):
                hint += " This table takes no units in its headers: give MW, MWh, dollars and periods"
            problems.append(f"{sheet.place(row, text)}: unknown column; {hint}")
    problems.extend(
        f"{sheet.place(row)}: the column {name} is missing"
        for name in (*layout.keys, *layout.required)
        if name not in columns.values()
    )
    return columns


def _value(sheet: Sheet, column: str, cell: Cell, layout: Layout) -> Any:
    if column in (layout.key, *NAME_COLUMNS):
        return label(cell)
    if column == "status" and key(cell) in _STATUSES:
        return _STATUSES[key(cell)]
    if column in ("status", "cyclic", "exclusive"):
        if truth_of(cell) is None:
            choices = "not on, out or free" if column == "status" else "neither 1 nor 0"
            raise ValueError(f"'{label(cell)}' is {choices}")
        return truth_of(cell)
    if column in PERIOD_COLUMNS and re.fullmatch(r"\d+\s*([-–:]|to)\s*\d+", label(cell)):
        raise ValueError(f"'{label(cell)}' is no period; put the last one in a column last_period")
    return sheet.number(cell)
