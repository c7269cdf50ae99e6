"""Undoes what typesetting adds to a table: folds, and a row of totals."""

import math
from dataclasses import replace

from ucverify.formats.case_tables.headers import squashed
from ucverify.formats.case_tables.table import Column, Table
from ucverify.formats.sheets.sheet import is_total, label


def stacked(columns: list[Column]) -> Column:
    return replace(
        columns[0],
        cells=[cell for each in columns for cell in each.cells],
        spots=[spot for each in columns for spot in each.spots],
    )


def keep_rows(table: Table, rows: list[int]) -> None:
    for column in table.columns:
        column.cells, column.spots = [column.cells[at] for at in rows], [column.spots[at] for at in rows]


def unfold(table: Table) -> None:
    """Hour, Load, Hour, Load is one table of two columns."""
    names = [squashed(column.header.text) for column in table.columns]
    units = [column.header.measure for column in table.columns]
    headers = list(zip(names, units))
    for period in range(2, len(headers) // 2 + 1):
        if len(headers) % period == 0 and headers[period:] == headers[:-period] and any(names):
            table.columns = [stacked(table.columns[at::period]) for at in range(period)]
            filled = zip(*(column.cells[:] for column in table.columns))
            keep_rows(table, [at for at, cells in enumerate(filled) if set(cells) - {"", "-", "–", "—"}])
            table.reshaped.append("unfolded")
            return


def drop_totals(table: Table) -> None:
    if len(table) > 1 and _ends_in_totals(table):
        keep_rows(table, list(range(len(table) - 1)))


def _ends_in_totals(table: Table) -> bool:
    """A unit may be called Total, so a full row must also hold the sum of some column."""
    last = [column.cells[-1] for column in table.columns]
    if not is_total(next((cell for cell in last if cell != ""), "")):
        return False
    lacks_cells = any(column.cells[-1] == "" != column.cells[0] for column in table.columns)
    if lacks_cells or "" in last[:-1] or any("never calculated" in label(cell) for cell in last):
        return True
    for column in table.columns:
        *others, total = column.numbers()
        if sum(others) and math.isclose(total, sum(others), rel_tol=1e-3):
            return True
    return False
