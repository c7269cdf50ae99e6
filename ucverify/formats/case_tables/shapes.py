"""Finds a table's header, whether it runs along the top or down the side, in one row or several."""

import math
import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import takewhile, zip_longest

from ucverify.formats.case_tables.continued_zones import fold_continued_zones
from ucverify.formats.case_tables.header_rows import HeaderReader, is_figure, is_gap, is_remark
from ucverify.formats.case_tables.headers import Header, mapped_as
from ucverify.formats.case_tables.layout import LAYOUTS
from ucverify.formats.case_tables.options import Target
from ucverify.formats.case_tables.table import Column, Spot, Table
from ucverify.formats.case_tables.tidying import drop_totals, unfold
from ucverify.formats.case_tables.vocabulary import UNUSED
from ucverify.formats.sheets.ranges import is_ranges
from ucverify.formats.sheets.sheet import Cell, Sheet, label

HEADROOM = 50  # rows above the header
_SIDE_ROOM = 4  # columns left of a header that runs down the side


@dataclass(frozen=True)
class Grid:
    """Lines of cells that run the way the header does: the sheet's rows, or its columns."""

    sheet: Sheet
    numbers: list[int]  # of the sheet's rows
    lines: list[list[Cell]]
    transposed: bool = False

    def spot(self, line: int, position: int) -> Spot:
        if self.transposed:
            return Spot(self.sheet, self.numbers[position], line + 1)
        return Spot(self.sheet, self.numbers[line])

    def turned(self) -> "Grid":
        return replace(self, lines=list(map(list, zip_longest(*self.lines, fillvalue=""))), transposed=True)

    def columns(self, headers: list[Header], header_at: int, body: list[int]) -> list[Column]:
        shared = [self.spot(line, 0) for line in body]
        return [
            Column(
                header,
                self.spot(header_at, at),
                [self.lines[line][at] if at < len(self.lines[line]) else "" for line in body],
                [self.spot(line, at) for line in body] if self.transposed else shared,
                header.column,
                handle=header.text or str(at + 1),
            )
            for at, header in enumerate(headers)
        ]


def without_prose(sheet: Sheet) -> tuple[Grid, str]:
    """The rows of the table proper, and the text of the titles above them and the footnotes below."""

    width = max((len(cells) for _, cells in sheet.rows), default=0)

    def is_prose(row: tuple[int, list[Cell]]) -> bool:
        filled = [cell for cell in row[1] if cell != ""]
        is_short = len(set(filled)) == 1 or 2 * len(row[1]) <= width  # a title may be split at its spaces
        if row[1][0] == "" and all(map(is_ranges, filled)):
            return False  # further zones of the units above
        return is_short and not any(is_figure(cell) or is_gap(cell) for cell in filled)

    above = list(takewhile(is_prose, sheet.rows))
    below = list(takewhile(is_prose, reversed(sheet.rows[len(above) :])))
    rows = sheet.rows[len(above) : len(sheet.rows) - len(below)]
    prose = " ".join(label(cell) for _, cells in above + below for cell in cells)
    return Grid(sheet, [number for number, _ in rows], [_aligned(cells, width) for _, cells in rows]), prose


def _aligned(cells: list[Cell], width: int) -> list[Cell]:
    """Text that is split at spaces loses the empty corner before Unit 1, Unit 2 and so on."""
    are_names = all(re.fullmatch(r"(?i)(unit|gen|g|u)\W*\d+", label(cell)) for cell in cells)
    return ["", *cells] if are_names and len(cells) == width - 1 else cells


def headed_table(sheet: Sheet, role: str, mapping: dict[str, Target]) -> Table | None:
    """The sheet as the table `role`, if some of its headers are that table's."""
    reader = HeaderReader(role, mapping)
    upright = Grid(sheet, [number for number, _ in sheet.rows], [cells for _, cells in sheet.rows])
    proper, prose = without_prose(sheet)
    side = replace(proper, lines=[cells[:_SIDE_ROOM] for cells in proper.lines[: 4 * HEADROOM]]).turned()
    top_score, top_at = reader.best(upright.lines[:HEADROOM])
    side_score, side_at = reader.best(side.lines)
    if top_score == side_score == -math.inf:
        return None
    grid, at = (upright, top_at) if top_score >= side_score else (proper.turned(), side_at)
    first, last = reader.extent(grid.lines, at)
    body = [
        line
        for line, cells in enumerate(grid.lines)
        if line > last
        and not is_remark(cells)
        and cells != grid.lines[at]
        and any(cell != "" for cell in cells)
    ]
    width = max(len(grid.lines[line]) for line in [*range(first, last + 1), *body])
    head = grid.lines[first : last + 1]
    if last > at and not grid.transposed and grid.numbers[last] in sheet.unaligned:
        head[-1] = reader.under_names(grid.lines[at], head[-1])
    columns = grid.columns(reader.headers(head, at - first, width), at, body)
    columns = [each for each in columns if each.header.text or any(cell != "" for cell in each.cells)]
    around = [*grid.lines[:at], *(cells for cells in grid.lines[last + 1 :] if is_remark(cells))]
    context = " ".join(
        [sheet.title, prose if grid.transposed else "", *(label(cell) for cells in around for cell in cells)]
    )
    table = Table(role, sheet.origin, columns, context, reshaped=["transposed"] if grid.transposed else [])
    table.header_depth = last - at
    unfold(table)
    _apply_map(table, mapping)
    _name_first_column(table)
    drop_totals(table)
    if role == "units":
        fold_continued_zones(table)
    return table


def _apply_map(table: Table, mapping: dict[str, Target]) -> None:
    counts, seen = Counter(column.header.text for column in table.columns), Counter[str]()
    for column in table.columns:
        if text := column.header.text:
            seen[text] += 1
            column.handle = f"{text}#{seen[text]}" if counts[text] > 1 else text
            if entry := mapped_as(table.role, column.header, mapping, seen[text]):
                column.entry, column.target, column.name = entry, mapping[entry], mapping[entry].column


def _name_first_column(table: Table) -> None:
    """A first column without a header holds the names, or else an index that pandas wrote."""
    first = table.columns[0]
    if not first.header.text and len(table.columns) > 1:
        first.name = UNUSED if table.identifier else LAYOUTS[table.role].required[0]
