"""Tables of figures without a header."""

import numpy as np

from ucverify.formats.case_tables.header_rows import is_figure, is_gap
from ucverify.formats.case_tables.headers import Header, read_header
from ucverify.formats.case_tables.layout import LAYOUTS, POLYNOMIAL, TOGETHER
from ucverify.formats.case_tables.log import Log, flag
from ucverify.formats.case_tables.options import Target
from ucverify.formats.case_tables.shapes import Grid, without_prose
from ucverify.formats.case_tables.table import Table, number_or_nan
from ucverify.formats.case_tables.tidying import unfold
from ucverify.formats.sheets.sheet import Sheet


def bare_grid(sheet: Sheet) -> tuple[Grid, str] | None:
    """The figures and the text around them, unless the first row holds words where the last has figures."""
    grid, prose = without_prose(sheet)
    if not grid.lines:
        return None
    if len(grid.lines[0]) == 1 and is_gap(grid.lines[0][0]):
        return grid, f"{sheet.title} {prose}"
    first, last = (
        [is_figure(cell) or cell == "" for cell in cells] for cells in (grid.lines[0], grid.lines[-1])
    )
    if any(below and not above for above, below in zip(first, last)) or 2 * sum(first) <= len(first):
        return None
    return grid, f"{sheet.title} {prose}"


def bare_units(sheet: Sheet, targets: tuple[Target, ...], *, transposed: bool) -> Table | None:
    """The sheet as a unit table, if it has as many columns as --columns names."""
    if not (bare := bare_grid(sheet)):
        return None
    grid = bare[0].turned() if transposed else bare[0]
    if max(map(len, grid.lines)) != len(targets):
        return None
    table = _table("units", grid, [target.column for target in targets], bare[1])
    for column, target in zip(table.columns, targets):
        column.target = target
    return table


def ask_for_columns(matrices: list[Sheet], log: Log) -> None:
    proposals = [(sheet, names) for sheet in matrices if (names := _likely_columns(sheet))]
    sheet, names = proposals[0] if proposals else (matrices[0], None)
    question = (
        f"{sheet.origin}: has no header, and no other table has p_max. If it holds the units, name its "
        f"{max(len(cells) for _, cells in sheet.rows)} columns in their order, with ignore for one to "
        f"leave out"
    )
    if names:
        log.ask(
            f"{question}. Its figures fit the usual order.", {"columns": flag("columns", ",".join(names))}
        )
    else:
        log.problems.append(f"{question}: --columns p_max,p_min,...")


def _likely_columns(sheet: Sheet) -> list[str] | None:
    """To propose, never to assume: the order that most papers keep, if the figures fit it."""
    for named in (0, 1):
        table = bare_units(sheet, (Target("unit"),) * (named + 11), transposed=False)
        if table is None:
            continue
        if not np.isfinite([each.numbers() for each in table.columns[named:]]).all():
            return None
        first, second, a, b, c, up, down, hot, cold, hours, state = np.array(
            [each.numbers() for each in table.columns[named:]]
        )
        limits = (
            ["p_max", "p_min"]
            if (first >= second).all()
            else ["p_min", "p_max"]
            if (first <= second).all()
            else []
        )
        costs = (
            POLYNOMIAL if ((a < 1) & (c > b)).all() else POLYNOMIAL[::-1] if ((c < 1) & (a > b)).all() else ()
        )
        times = np.array([up, down, hours])
        are_hours = (
            ((times % 1 == 0) & (times >= 0) & (times <= 48)).all()
            and (state % 1 == 0).all()
            and state.min() < 0
        )
        if limits and costs and are_hours and (hot <= cold).all() and hot.max() > 48:
            return [*["unit"] * named, *limits, *costs, "min_up", "min_down", *TOGETHER[0], "initial_hours"]
    return None


def bare_demand(sheet: Sheet) -> Table | None:
    """One row or column of figures, or pairs of them in which the first counts the hours."""
    if not (bare := bare_grid(sheet)) or not all(
        is_figure(cell) or is_gap(cell) or cell == "" for cell in bare[0].lines[0]
    ):
        return None
    grids = (bare[0], bare[0].turned())
    for grid in grids:
        if max(map(len, grid.lines)) == 1:
            table = _table("demand", grid, ["demand_mw"], bare[1])
            return None if len(table) > 2 and _counts(table.columns[0].numbers()) else table
    for grid in grids:
        if (width := max(map(len, grid.lines))) % 2 == 0:
            hours = [number_or_nan(sheet, cell) for cells in grid.lines for cell in cells[::2] if cell != ""]
            if _counts(sorted(hours)):
                table = _table("demand", grid, ["hour", "demand_mw"] * (width // 2), bare[1])
                unfold(table)
                return table
    return None


def given_demand(mw: float) -> Table:
    """The table that --demand stands for."""
    names = list(LAYOUTS["demand"].required)
    grid = Grid(Sheet("--demand", [(1, [1.0, mw])], title="demand"), [1], [[1.0, mw]])
    return Table("demand", "--demand", grid.columns([read_header("demand", each) for each in names], 0, [0]))


def _counts(figures: list[float]) -> bool:
    return any(figures == list(range(first, first + len(figures))) for first in (0, 1))


def _table(role: str, grid: Grid, names: list[str], context: str) -> Table:
    columns = grid.columns([Header(name, name, name) for name in names], 0, list(range(len(grid.lines))))
    return Table(role, grid.sheet.origin, columns, context, reshaped=["without a header"])
