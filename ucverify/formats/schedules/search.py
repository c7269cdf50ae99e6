"""Finds the tables of a file that have the shape of the case."""

from collections.abc import Iterator
from dataclasses import dataclass

from ucverify.formats.schedules.bit_strings import bit_grids
from ucverify.formats.schedules.elements import Elements
from ucverify.formats.schedules.grid import Grid
from ucverify.formats.schedules.joining import joined, unfolded
from ucverify.formats.schedules.long_form import indexed_grids, long_grids
from ucverify.formats.schedules.matching import Match, match_grid
from ucverify.formats.schedules.wide_form import plain_grid, wide_grid
from ucverify.formats.sheets.sheet import Sheet, is_value

_MOST_PARTS_BACK = 4


@dataclass(frozen=True)
class Attempt:
    """One or more tables, read as one. The long form gives a match for its MW and one for its states."""

    tables: list[Sheet]
    matches: list[Match]

    @property
    def problems(self) -> list[str]:
        return self.matches[0].problems

    def has(self, table: Sheet) -> bool:
        return any(table is each for each in self.tables)


def match_sheet(sheet: Sheet, elements: Elements) -> list[Match]:
    """The sheet as one table, in the first form that fits, or else in the one that it looks most like."""
    if (plain := plain_grid(sheet, elements)) and _is_sure(match := match_grid(plain, elements), sheet):
        return [match]
    if grids := long_grids(sheet, elements):
        return [match_grid(grid, elements) for grid in grids]
    wide = match_grid(wide_grid(sheet, elements), elements)
    if not wide.problems:
        return [wide]
    others = [match_grid(grid, elements) for grid in (*bit_grids(sheet, elements), *indexed_grids(sheet))]
    return [max([*others, wide], key=lambda each: (not each.problems, each.share))]


def _is_sure(match: Match, sheet: Sheet) -> bool:
    """Whether it fits by its labels alone, and the rows above it are too few to be another table."""
    if match.problems or match.assumes:
        return False
    first = match.grid.entries[0][0].row
    above = [cells for row, cells in sheet.rows if row < first][:-1]
    rows_of_values = sum(all(map(is_value, cells[1:3])) and len(cells) > 2 for cells in above)
    return rows_of_values < min(len(match.layers[0]), len(match.hours)) or not rows_of_values


def search(
    sheets: list[tuple[Sheet, list[Sheet]]], elements: Elements
) -> tuple[list[Attempt], list[Attempt]]:
    """Each sheet comes with the tables that it splits into, which are tried if it does not fit as a whole.

    Returns the attempts that between them cover every table, and those at whole sheets that failed.
    """
    wholes = [Attempt(tables, match_sheet(sheet, elements)) for sheet, tables in sheets]
    failed = [whole for whole in wholes if whole.problems]
    parts = [table for whole in failed for table in whole.tables]
    return [whole for whole in wholes if not whole.problems] + list(_by_parts(parts, elements)), failed


def _by_parts(tables: list[Sheet], elements: Elements) -> Iterator[Attempt]:
    groups: list[tuple[list[Sheet], Grid]] = []
    for table in tables:
        matches = match_sheet(table, elements)
        if matches[0].grid.is_long or (not matches[0].problems and matches[0].grid.across[0].label is None):
            yield Attempt([table], matches)
            continue
        folds = unfolded(table, elements)
        for grid in [wide_grid(fold, elements) for fold in folds] if len(folds) > 1 else [matches[0].grid]:
            _add(groups, table, grid, elements)
    for members, grid in groups:
        yield Attempt(members, [match_grid(grid, elements)])


def _add(groups: list[tuple[list[Sheet], Grid]], table: Sheet, grid: Grid, elements: Elements) -> None:
    for at in range(max(len(groups) - _MOST_PARTS_BACK, 0), len(groups)):
        members, earlier = groups[at]
        if whole := joined(earlier, grid, elements):
            groups[at] = ([*members, table], whole)
            return
    groups.append(([table], grid))
