"""Commitments written as strings of 0 and 1, one for each hour or each unit."""

import re

from ucverify.formats.schedules.elements import Elements
from ucverify.formats.schedules.grid import Entry, Grid, Heading, skipped, titles_of
from ucverify.formats.schedules.header import filled
from ucverify.formats.sheets.sheet import Cell, Sheet, is_value, label

_MOST_CELLS_A_ROW = 5  # a wider table has more to tell than the commitment


def bit_grids(sheet: Sheet, elements: Elements) -> list[Grid]:
    """None unless every row of figures has a string in the same column."""
    if elements.kind != "unit" or any(len(cells) > _MOST_CELLS_A_ROW for _, cells in sheet.rows):
        return []
    body = [(row, cells) for row, cells in sheet.rows if any(is_value(cell) or _bits(cell) for cell in cells)]
    body_rows = {row for row, _ in body}
    lines = [cells for row, cells in sheet.rows if row not in body_rows]
    width = min((len(cells) for _, cells in body), default=0)
    columns = [at for at in range(width) if all(_bits(cells[at]) for _, cells in body)]
    strings = ["".join(_bits(cells[at]) for at in columns) for _, cells in body]
    is_one_run = bool(columns) and columns[-1] - columns[0] == len(columns) - 1
    if not is_one_run or not {elements.required, len(elements.names), elements.hours} & set(
        map(len, strings)
    ):
        return []
    longest, has_labels = max(map(len, strings)), columns[0] > 0
    header = next((cells for cells in reversed(lines) if len(cells) > 1), [])
    widest = max(len(cells) for _, cells in body)
    names = [label(header[at]) if len(header) == widest else str(at + 1) for at in range(widest)]
    others = [at for at in range(has_labels, widest) if at not in columns]
    entries = [
        [Entry(bit, sheet, row, names[columns[0]]) for bit in bits.ljust(longest, "0")]
        + [Entry(cells[at] if at < len(cells) else "", sheet, row, names[at]) for at in others]
        for (row, cells), bits in zip(body, strings)
    ]
    problems = [
        f"{sheet.place(row)}: has {len(bits)} digits where another row has {longest}"
        for (row, _), bits in zip(body, strings)
        if len(bits) < longest
    ]
    grid = Grid(
        sheet.origin,
        label(header[0]) if header and has_labels else "",
        [Heading(cells[0] if has_labels else None, sheet.place(row)) for row, cells in body],
        [Heading(None, sheet.origin)] * longest + [Heading(names[at], sheet.origin) for at in others],
        entries,
        titles_of(sheet),
        skipped("row", [" ".join(map(label, filled(cells))) for cells in lines if cells is not header]),
        problems,
    )
    return [grid]


def _bits(cell: Cell) -> str:
    text = label(cell).strip("'").replace(" ", "")
    return text if re.fullmatch("[01]{2,}", text) else ""
