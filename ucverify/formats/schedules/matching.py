"""Decides which side of a grid holds the hours, and lays its cells out as the case has them."""

from dataclasses import dataclass, replace

import numpy as np

from ucverify.formats.schedules.elements import Elements
from ucverify.formats.schedules.grid import Axis, Entry, Grid, Heading, skipped
from ucverify.formats.schedules.hours import match_hours
from ucverify.formats.schedules.states import is_binary, is_near_demand
from ucverify.formats.schedules.vocabulary import corner_says_hours, heads_cost
from ucverify.formats.sheets.numbers import is_number
from ucverify.formats.sheets.sheet import is_total, key
from ucverify.model.arrays import Floats

Series = tuple[Heading, list[Entry]]  # with an entry for each hour


@dataclass(frozen=True)
class Match:
    """A grid against the case. It fits if it has no `problems`, and only then has any series."""

    grid: Grid
    problems: list[str]
    share: float  # of the case's cells, that it has labels for
    is_near: bool  # it may be meant as the table, even if it does not fit
    layers: tuple[dict[int, Series], ...] = ()  # by element; two where states stand beside the MW
    hours: tuple[Heading, ...] = ()
    extras: tuple[Series, ...] = ()
    extras_are: str = "row"
    totals: tuple[Entry | None, ...] = ()  # printed after the hours of each of the extras
    beside: tuple[tuple[str, list[list[Entry]]], ...] = ()  # by element and hour, under their headers
    notes: tuple[str, ...] = ()
    assumes: bool = False


def match_grid(grid: Grid, elements: Elements) -> Match:
    """The labels decide. If they fit both ways, the first header or the demand does."""
    by_rows = _oriented(grid, elements, hours_down=False)
    if grid.is_long:
        return by_rows
    says_hours = corner_says_hours(grid.corner)
    if not by_rows.problems and (says_hours is False or (elements.hours == 1 and not by_rows.assumes)):
        return by_rows
    by_columns = _oriented(grid, elements, hours_down=True)
    fitting = [each for each in (by_rows, by_columns) if not each.problems]
    if not fitting:
        return max(
            (by_rows, by_columns),
            key=lambda each: (each.share * (1 + ((each is by_columns) == says_hours)), -len(each.problems)),
        )
    if len(fitting) == 1:
        is_against = says_hours is not None and says_hours != (fitting[0] is by_columns)
        return (
            _noting(fitting[0], f"'{grid.corner}' was taken to head the columns")
            if is_against
            else fitting[0]
        )
    if says_hours or elements.hours == 1:
        return by_columns
    return _either_way(by_rows, by_columns, elements)


def _noting(match: Match, note: str) -> Match:
    return replace(match, notes=(*match.notes, note))


def _either_way(by_rows: Match, by_columns: Match, elements: Elements) -> Match:
    grid = by_rows.grid
    settled = [each for each in (by_rows, by_columns) if not each.assumes]
    if len(settled) == 1 and None not in (grid.down[0].label, grid.across[0].label):
        return settled[0]
    if grid.down[0].label is None and grid.across[0].label is None:
        values = _rough_values(list(by_rows.layers[0].values()))
        if (values == values.T).all():
            return by_rows
        meets = [is_near_demand(each, elements.case, 2e-3) for each in (values, values.T)]
        if elements.kind == "unit" and meets[0] != meets[1] and not is_binary(values):
            note = f"the hours are the {'columns' if meets[0] else 'rows'}, which add up to the demand"
            return _noting(by_rows if meets[0] else by_columns, note)
    problem = (
        f"{grid.origin}: is ambiguous, as hours could be rows or columns; "
        f"label the rows in a first column headed '{elements.kind}' or 'hour'"
    )
    return Match(grid, [problem], 1.0, True)


def _rough_values(series: list[Series]) -> Floats:
    """Enough to tell states from MW, and one way round from the other."""

    def value(entry: Entry) -> float:
        try:
            return entry.sheet.number(entry.cell)
        except ValueError:
            return np.inf if is_number(entry.cell) else float(str(entry.cell).lower() in ("on", "true"))

    return np.array([[value(entry) for entry in entries] for _, entries in series])


def _oriented(grid: Grid, elements: Elements, hours_down: bool) -> Match:
    element_side, hour_side = (grid.across, grid.down) if hours_down else (grid.down, grid.across)
    members = elements.match(grid.origin, element_side, grid.is_long and elements.kind == "unit")
    hours = match_hours(grid.origin, hour_side, elements.hours)
    shares = (min(len(members.found) / elements.required, 1.0), len(hours.found) / elements.hours)
    is_labelled = all(side and side[0].label is not None for side in (element_side, hour_side))
    is_near = shares[0] * shares[1] > (0.3 if is_labelled else 0.8) and all(
        map(_is_mostly_known, (members, hours))
    )
    match = Match(grid, grid.problems + members.problems + hours.problems, shares[0] * shares[1], is_near)
    if match.problems:
        return match
    order = [hours.found[hour] for hour in range(elements.hours)]
    total_at = next((at for at in hours.extras if is_total(hour_side[at].text)), None)

    def entry(at: int, hour: int) -> Entry:
        return grid.entries[hour][at] if hours_down else grid.entries[at][hour]

    def series(at: int) -> Series:
        return element_side[at], [entry(at, hour) for hour in order]

    layers = [
        {position: series(at) for position, at in each.items()}
        for each in (members.found, members.again)
        if each
    ]
    if members.again and not any(is_binary(_rough_values(list(layer.values()))) for layer in layers):
        return replace(
            match, problems=[elements.duplicate(element_side[at]) for at in members.again.values()]
        )
    # In one hour, the total under the units' costs is the cost of the hour.
    sums = [at for at in members.extras if is_total(element_side[at].text) and elements.hours == 1]
    costs = {
        column: (hour_side[column], [entry(at, column)])
        for at in sums
        for column in hours.extras
        if heads_cost(hour_side[column].text) and entry(at, column).cell != ""
    }
    others = [
        at for at in members.extras if not (costs and at in sums and key(element_side[at].text) == "total")
    ]
    notes = members.notes + hours.notes
    if element_side[0].label is None and hour_side[0].label is None:
        side = "columns" if hours_down else "rows"
        notes = [f"it has no labels, so its {side} were taken as the case's {elements.kind}s, in order"]
    return replace(
        match,
        layers=tuple(layers),
        hours=tuple(hour_side[at] for at in order),
        extras=(*map(series, others), *costs.values()),
        totals=tuple(None if total_at is None else entry(at, total_at) for at in others),
        beside=tuple(
            (header, [[rows[at][hour] for hour in order] for at in members.found.values()])
            for header, rows in grid.beside.items()
        ),
        extras_are="column" if hours_down else "row",
        notes=(
            *grid.notes,
            *notes,
            *skipped(
                "row" if hours_down else "column",
                [hour_side[at].text for at in hours.extras if at not in costs],
            ),
            *(f"of '{heading.text}', the total was read as stated" for heading, _ in costs.values()),
        ),
        assumes=bool(notes),
    )


def _is_mostly_known(axis: Axis) -> bool:
    return 2 * axis.strangers <= len(axis.found)
