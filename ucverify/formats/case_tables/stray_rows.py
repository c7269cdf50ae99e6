"""Accounts for the lines among a table's rows that were taken for titles, remarks or totals."""

import re
from collections.abc import Iterator

from ucverify.formats.case_tables.header_rows import is_remark
from ucverify.formats.case_tables.log import Log
from ucverify.formats.case_tables.table import Table
from ucverify.formats.sheets.ranges import is_ranges
from ucverify.formats.sheets.sheet import Cell, Sheet, is_total, label

_CAPTION = re.compile(r"(?i)tab(le|ela|la|elle|\.)")


def account_for_rows(table: Table, page: Sheet, blocks: list[Sheet], own: list[Sheet], log: Log) -> None:
    """`own` are those of the page's `blocks` that make the table. A line without a digit holds no data."""
    last = max((number for block in own for number, _ in block.rows), default=0)
    for number, cells in _left_out(table, page, blocks, own):
        text = " ".join(label(cell) for cell in cells if cell != "")
        figures, words = re.findall(r"\d+(?:\.\d+)?", text), re.findall(r"[^\W\d_]{3,}", text)
        is_aside = is_remark(cells) or is_total(cells[0]) or _CAPTION.match(text)
        if len(figures) > max(len(words), 1) and not is_aside:
            log.problems.append(
                f"{page.place(number)}: '{text[:80]}' stands in one cell among the {table.role}; "
                "put its figures in their columns, or start it with # if it is a remark"
            )
        elif figures and number <= last:
            log.notes.append(f"Left out of the {table.role}: {page.place(number)}, '{text[:80]}'.")


def _left_out(
    table: Table, page: Sheet, blocks: list[Sheet], own: list[Sheet]
) -> Iterator[tuple[int, list[Cell]]]:
    """From its first row of data, to the titles that follow its last without a gap."""
    inside = {number: cells for block in own for number, cells in block.rows}
    spots = (spot for column in table.columns for spot in column.spots)
    read = {spot.row for spot in spots if spot.sheet.origin == page.origin} & set(inside) if own else set()
    if not read:
        return
    in_blocks = {number for block in blocks for number, _ in block.rows}
    first, end = min(read), max(inside)
    for number, cells in page.rows:
        end += number == end + 1 and number not in in_blocks
        if not first < number <= end or number in read:
            continue
        filled = [cell for cell in inside.get(number, ()) if cell != ""]
        if number not in in_blocks:
            yield number, cells
        elif filled and (is_total(filled[0]) or (len(filled) == 1 and not is_ranges(filled[0]))):
            yield number, filled
