"""Puts together a table that was printed in parts: more rows below, or more columns elsewhere."""

import re
from dataclasses import replace

from ucverify.formats.case_tables.headers import squashed
from ucverify.formats.case_tables.layout import VALVE, ZONE_COLUMNS
from ucverify.formats.case_tables.table import Column, Table
from ucverify.formats.case_tables.tidying import keep_rows, stacked
from ucverify.formats.case_tables.vocabulary import COEFFICIENT, UNUSED
from ucverify.formats.sheets.sheet import Cell, label


def _labels(table: Table) -> list[str] | None:
    """Unit 3, G3 and 3 are one row."""
    if (column := table.identifier) is None:
        return None
    return [re.sub(r"(?i)^(unit|gen|g|u|hour|h)\W*(?=\d+$)", "", label(cell)) for cell in column.cells]


def _meaning(column: Column) -> str:
    return (
        column.name
        if column.name and column.is_read and column.name not in (COEFFICIENT, *ZONE_COLUMNS)
        else squashed(column.header.stem)
    )


def lengthened(table: Table, more: Table) -> Table | None:
    """Both as one, if they have the same headers and no row in common."""
    first, second = _labels(table), _labels(more)
    headers = [
        [(_meaning(column), column.header.measure) for column in each.columns] for each in (table, more)
    ]
    if first is None or second is None or headers[0] != headers[1] or set(first) & set(second):
        return None
    if all(each.isdecimal() and len(each) < 9 for each in first + second) and table.role != "loads":
        if first and second and int(second[0]) != int(first[-1]) + 1:
            return None
    elif _caption(more) not in ("", _caption(table)) and not re.search(r"(?i)\bcont", more.context):
        return None  # names do not show whether this is the same system
    return _joined(table, more, [stacked(list(pair)) for pair in zip(table.columns, more.columns)])


def _caption(table: Table) -> str:
    return table.columns[0].header_spot.sheet.title


def has_same_rows(table: Table, other: Table) -> bool:
    first, second = _labels(table), _labels(other)
    return len(table) == len(other) and (first is None or second is None or sorted(first) == sorted(second))


def widened(table: Table, more: Table) -> Table | None:
    """Both as one, if they have the same rows and agree in every column that they share."""
    more = _with_all_rows(table, more)
    if not has_same_rows(table, more):
        return None
    first, second = _labels(table), _labels(more)
    more = replace(more, columns=[replace(column) for column in more.columns])
    if first and second and first != second:
        rows = {name: at for at, name in enumerate(second)}
        keep_rows(more, [rows[name] for name in first])
    known = {_meaning(column): column for column in table.columns if column.is_read}
    added = []
    for column in more.columns:
        twin = known.get(_meaning(column))
        if twin is None:
            added.append(column)
        elif (
            column is not more.identifier
            and twin.cells != column.cells
            and twin.numbers() != column.numbers()
        ):
            return None
    return _joined(table, more, table.columns + added)


def _with_all_rows(table: Table, more: Table) -> Table:
    """A table of valve points or zones lists only the units that have any."""
    first, second = _labels(table), _labels(more)
    data = [column for column in more.columns if column is not more.identifier and column.name != UNUSED]
    are_optional = all(
        each.name in (*VALVE, *ZONE_COLUMNS) or re.fullmatch("[def]i?", squashed(each.header.stem))
        for each in data
    )
    if not (table.role == "units" and first and second and are_optional and set(second) < set(first)):
        return more
    absent: list[Cell] = [name for name in first if name not in second]
    columns = [
        replace(
            column,
            cells=[*column.cells, *(absent if column is more.identifier else [""] * len(absent))],
            spots=column.spots + [column.header_spot] * len(absent),
        )
        for column in more.columns
    ]
    return replace(more, columns=columns)


def _joined(table: Table, more: Table, columns: list[Column]) -> Table:
    origin = table.origin if more.origin in table.origin else f"{table.origin} and {more.origin}"
    reshaped = list(dict.fromkeys([*table.reshaped, *more.reshaped, "joined from parts"]))
    return Table(table.role, origin, columns, f"{table.context} {more.context}", reshaped=reshaped)
