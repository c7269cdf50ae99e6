"""Gives a unit the zones that stand on the rows under its own."""

from dataclasses import replace

from ucverify.formats.case_tables.header_rows import is_figure
from ucverify.formats.case_tables.headers import squashed
from ucverify.formats.case_tables.layout import ZONE_COLUMNS
from ucverify.formats.case_tables.table import Column, Table
from ucverify.formats.case_tables.tidying import keep_rows
from ucverify.formats.sheets.ranges import is_ranges
from ucverify.formats.sheets.sheet import OFF_WORDS, label


def fold_continued_zones(table: Table) -> None:
    zones = _zone_columns(table)
    if not zones or all(each in zones or each.name == "unit" for each in table.columns):
        return
    _align_lone_ranges(table, zones[0])
    further: dict[int, list[int]] = {}  # the rows that continue each unit's
    owner = 0
    for row in range(len(table)):
        if row and _continues(table, zones, row, owner):
            further[owner].append(row)
        else:
            further[owner := row] = []
    if len(further) == len(table):
        return
    if len(zones) == 1 and not any(map(is_figure, zones[0].cells)):
        cells = zones[0].cells
        for owner, rows in further.items():
            texts = [label(cells[at]) for at in (owner, *rows) if cells[at] not in ("", *OFF_WORDS)]
            cells[owner] = "; ".join(texts)
    else:
        for nth in range(max(map(len, further.values()))):
            moved = {owner: rows[nth] for owner, rows in further.items() if nth < len(rows)}
            table.columns += [_beside(column, moved) for column in zones]
    keep_rows(table, list(further))
    table.reshaped.append("with the zones under a unit's row as that unit's")


def _is_headed_zone(column: Column) -> bool:
    """That word alone may as well head an area, or count the zones."""
    return column.name == "words?" and squashed(column.header.stem) == "zone"


def _zone_columns(table: Table) -> list[Column]:
    zones: list[Column] = []
    for at, column in enumerate(table.columns):
        is_spanned = bool(zones) and zones[-1] is table.columns[at - 1] and not column.header.text
        has_ranges = _is_headed_zone(column) and any(map(is_ranges, column.cells))
        if column.name in ZONE_COLUMNS or is_spanned or has_ranges:
            zones.append(column)
    return zones


def _align_lone_ranges(table: Table, zones: Column) -> None:
    """Text that is split at spaces loses the empty cells before them."""
    first, *others = table.columns
    for row, cell in enumerate(first.cells):
        is_zone = first is not zones and is_ranges(cell) and str(cell)[0] in "[("
        if is_zone and all(column.cells[row] == "" for column in others):
            first.cells[row], zones.cells[row] = "", cell


def _continues(table: Table, zones: list[Column], row: int, owner: int) -> bool:
    """A merged cell repeats its value, so the others may be empty or, under the same name, the same."""
    others = [each for each in table.columns if each not in zones and not _is_headed_zone(each)]
    return (
        any(column.cells[row] != "" for column in zones)
        and all(column.cells[row] in ("", column.cells[owner]) for column in others)
        and (table.identifier is not None or all(column.cells[row] == "" for column in others))
    )


def _beside(column: Column, moved: dict[int, int]) -> Column:
    rows = range(len(column.cells))
    return replace(
        column,
        cells=[column.cells[moved[row]] if row in moved else "" for row in rows],
        spots=[column.spots[moved.get(row, row)] for row in rows],
        is_explained=True,
    )
