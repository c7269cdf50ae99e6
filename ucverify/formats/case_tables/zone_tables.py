"""Knows a table of prohibited zones, and the columns of zones in a table of units."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ucverify.formats.case_tables.header_rows import is_figure
from ucverify.formats.case_tables.headers import Header, squashed
from ucverify.formats.case_tables.layout import ALLOWED_ZONES, ZONE_COLUMNS
from ucverify.formats.case_tables.options import Target
from ucverify.formats.case_tables.shapes import headed_table, without_prose
from ucverify.formats.case_tables.table import Column, Table
from ucverify.formats.case_tables.vocabulary import ALLOWED, UNUSED
from ucverify.formats.sheets.blocks import describe_table
from ucverify.formats.sheets.ranges import is_ranges
from ucverify.formats.sheets.sheet import Sheet, key, label

_OF_ZONES = re.compile(
    r"prohibit|forbidden|(?<![a-z])(poz|pz)s?(?![a-z])|operating_zones|^zones$|^zonas$|"
    rf"(?<![a-z])({ALLOWED})_(operating_)?(zones|regions|ranges)"
)
_INDEX = re.compile(r"(?i)(zone|poz|z)?\s*\d")


def speaks_of_zones(text: str) -> bool:
    return bool(_OF_ZONES.search(key(text))) and not re.search(
        r"(?i)result|solution|without|comparison|optimal|best", text
    )


def is_titled_zones(sheet: Sheet) -> bool:
    return speaks_of_zones(sheet.title) or speaks_of_zones(sheet.outer_title)


def unread_zones(blocks: list[Sheet]) -> Iterator[str]:
    """A problem for each of these that speaks of zones. With only a note, an output inside one would pass."""
    for block in blocks:
        headers = [label(cell) for _, cells in block.rows[:2] for cell in cells if len(cells) > 1]
        if speaks_of_zones(block.title) or any(map(speaks_of_zones, headers)):
            yield (
                f"{block.origin}: {describe_table(block)} speaks of prohibited zones, and cannot be read as "
                "them; give it the columns unit, low_mw, high_mw, or leave it out with --table zones=none"
            )


def zone_table(sheet: Sheet, mapping: dict[str, Target], *, is_meant: bool = False) -> Table | None:
    """The sheet as zones, if it holds nothing else. Lower and Upper alone could as well head the limits."""
    is_meant |= is_titled_zones(sheet)
    table = headed_table(sheet, "zones", mapping)
    if table is None or not table.named(*ZONE_COLUMNS):
        return _bare(sheet) if is_meant else None
    settle_zone_columns(table)
    lows, highs, texts = table.named("low_mw"), table.named("high_mw"), table.named("zones", ALLOWED_ZONES)
    says_so = any(
        column.header.own
        or column.target
        or re.search(f"zon|poz|pz|prohib|{ALLOWED}", squashed(column.header.text))
        for column in table.columns
        if column.name != "unit"
    )
    is_pure = not table.named(None) and (bool(lows and highs) != bool(texts))
    return table if is_pure and table.identifier and (is_meant or says_so) else None


def _bare(sheet: Sheet) -> Table | None:
    """Rows of a unit and its zones. With an even number of figures, there is a row for each unit."""
    grid, prose = without_prose(sheet)
    cells = [cell for line in grid.lines for cell in line[1:]]
    if not cells or not all(is_figure(cell) or is_ranges(cell) or cell in ("", "-") for cell in cells):
        return None
    width = max(map(len, grid.lines))
    firsts = [line[0] for line in grid.lines]
    is_named = not any(map(is_ranges, firsts)) and (
        width % 2 == 1 or any(map(is_ranges, cells)) or not all(map(is_figure, firsts))
    )
    names = ["unit"] * is_named + ["zones"] * (width - is_named)
    columns = grid.columns([Header(name, name, name) for name in names], 0, list(range(len(grid.lines))))
    return Table("zones", sheet.origin, columns, f"{sheet.title} {prose}", reshaped=["without a header"])


def settle_zone_columns(table: Table) -> None:
    """A header may span the columns after it, and beside their ends a column Zone only counts the zones."""
    for column in table.named("words?"):
        if squashed(column.header.stem) == "zone" and any(map(is_ranges, column.cells)):
            column.name = "zones"
    for before, column in zip(table.columns, table.columns[1:]):
        if before.name in ("zones", ALLOWED_ZONES) and column.name is None and not column.header.text:
            column.name, column.handle, column.target = before.name, before.handle, before.target
            column.header, column.is_explained = replace(before.header), True
    for column in table.named("zones"):
        others = [each for each in table.named(*ZONE_COLUMNS) if each.header.text != column.header.text]
        if others and not column.target and _counts_zones(column):
            column.name = UNUSED


def _counts_zones(column: Column) -> bool:
    cells = [label(cell) for cell in column.cells if cell != ""]
    return not re.search(r"\d", column.header.text) and all(map(_INDEX.fullmatch, cells))
