"""A row for each prohibited zone, from a table of zones or from the columns of a table of units."""

from collections.abc import Iterator
from itertools import pairwise

from ucverify.formats.case_tables.allowed_zones import as_prohibited
from ucverify.formats.case_tables.header_rows import is_figure, is_gap
from ucverify.formats.case_tables.layout import ALLOWED_ZONES, ZONE_COLUMNS
from ucverify.formats.case_tables.log import Log
from ucverify.formats.case_tables.rows import Row
from ucverify.formats.case_tables.table import Column, Table, listed
from ucverify.formats.case_tables.unit_names import UnitNames
from ucverify.formats.sheets.numbers import format_number
from ucverify.formats.sheets.ranges import range_ends
from ucverify.formats.sheets.sheet import OFF_WORDS, Cell, label


def zone_rows(tables: dict[str, Table], unit_rows: list[Row], log: Log) -> list[Row]:
    units, own = tables["units"], tables.get("zones")
    names = [label(cell) for column in units.named("unit")[:1] for cell in column.cells]
    by_name = dict(zip(names, unit_rows))
    beside = as_prohibited(list(_rows(units, names, log)), by_name, log) if units.named(*ZONE_COLUMNS) else []
    if own is None:
        return beside
    rows = as_prohibited(list(_rows(own, _owners(own, UnitNames(names), log), log)), by_name, log)
    if beside and {tuple(row.values.values()) for row in beside} != {
        tuple(row.values.values()) for row in rows
    }:
        log.problems.append(
            f"{own.origin}: its zones differ from those in {units.origin}; keep one of the two"
        )
    return rows


def _owners(table: Table, units: UnitNames, log: Log) -> list[str]:
    """An empty cell under a unit's name continues that unit."""
    column = table.identifier
    if column is None:
        if len(table) == len(units.names):
            return units.names
        log.problems.append(
            f"{table.origin}: names no units, and has {len(table)} rows for {len(units.names)} of them; "
            "head its columns unit, low_mw, high_mw"
        )
        return []
    owners: list[str] = []
    for cell, spot in zip(column.cells, column.spots):
        at = units.find(cell)
        if at is None and (cell != "" or not owners):
            cause = f"unknown unit {label(cell)}" if cell != "" else "the cell is empty"
            log.problems.append(f"{spot.place(column.header.text)}: {cause}")
            return []
        owners.append(owners[-1] if at is None else units.names[at])
    return owners


def _rows(table: Table, owners: list[str], log: Log) -> Iterator[Row]:
    lows, highs = table.named("low_mw", "zone_low"), table.named("high_mw", "zone_high")
    stray = [each for each in table.named(None) if not each.header.text and table.role == "zones"]
    if len(lows) != len(highs) or stray or not table.named(*ZONE_COLUMNS):
        log.problems.append(
            f"{table.origin}: a zone needs its two ends, as in the columns low_mw and high_mw, "
            f"and it has {listed(table.columns)}"
        )
        return
    groups = [*map(list, zip(lows, highs)), table.named("zones", ALLOWED_ZONES)]
    for index, owner in enumerate(owners):
        for columns in filter(None, groups):
            try:
                zones = _zones(columns, index)
            except ValueError as error:
                log.problems.append(f"{columns[0].spots[index].place(columns[0].header.text)}: {error}")
                continue
            for low, high in zones:
                yield Row(table, index, {"unit": owner, "low_mw": low, "high_mw": high}, True)


def _is_blank(cell: Cell) -> bool:
    return cell == "" or label(cell).casefold() in (*OFF_WORDS, "no", "nil", "[]") or is_gap(cell)


def _zones(columns: list[Column], index: int) -> list[tuple[float, float]]:
    sheet = columns[0].spots[index].sheet
    filled = [column for column in columns if not _is_blank(column.cells[index])]
    cells = [column.cells[index] for column in filled]
    if any(column.times for column in columns):
        raise ValueError("zones must be in MW, or have a factor that is a number")
    if len(cells) > 1 and all(is_figure(cell) and " " not in label(cell) for cell in cells):
        ends = [sheet.number(cell) * column.factor for cell, column in zip(cells, filled)]
        shown, used = ", ".join(map(format_number, ends)), [end for end in ends if end]
        if len(ends) % 2 or (len(ends) > 2 and any(later < end for end, later in pairwise(used))):
            raise ValueError(f"{shown} are not the ends of zones, in rising order")
    elif cells and [*map(label, cells)] != ["0"]:
        if columns[0].name not in ("zones", ALLOWED_ZONES):
            raise ValueError(f"a zone needs two numbers, not '{' and '.join(map(label, cells))}'")
        if len({column.factor for column in filled}) > 1:
            raise ValueError("the columns of zones are in different units")
        ends = [end * filled[0].factor for end in range_ends(" ".join(map(label, cells)), sheet.mark)]
    else:
        return []
    ends = [end if columns[0].factor == 1 else float(f"{end:.14g}") for end in ends]
    return [(low, high) for low, high in zip(ends[::2], ends[1::2]) if low or high]
