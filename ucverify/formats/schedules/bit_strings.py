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
    lengths = {elements.required, len(elements.names), elements.hours}
    if len(columns) != 1 or not any(len(_bits(cells[columns[0]])) in lengths for _, cells in body):
        return []
    at = columns[0]
    strings = [_bits(cells[at]) for _, cells in body]
    longest = max(map(len, strings))
    header = next((cells for cells in reversed(lines) if len(cells) > 1), None)
    unread = [each for each in range(1 if at else 0, max(len(cells) for _, cells in body)) if each != at]
    return [
        Grid(
            sheet.origin,
            label(header[0]) if header and at else "",
            [Heading(cells[0] if at else None, sheet.place(row)) for row, cells in body],
            [Heading(None, sheet.origin)] * longest,
            [
                [Entry(bit, sheet, row, str(at + 1)) for bit in bits.ljust(longest, "0")]
                for (row, _), bits in zip(body, strings)
            ],
            titles_of(sheet),
            skipped("row", [" ".join(map(label, filled(cells))) for cells in lines if cells is not header])
            + skipped(
                "column",
                [label(header[each]) if header and each < len(header) else str(each + 1) for each in unread],
            ),
            [
                f"{sheet.place(row)}: has {len(bits)} digits where another row has {longest}"
                for (row, _), bits in zip(body, strings)
                if len(bits) < longest
            ],
        )
    ]


def _bits(cell: Cell) -> str:
    text = label(cell).strip("'").replace(" ", "")
    return text if re.fullmatch("[01]{2,}", text) else ""
