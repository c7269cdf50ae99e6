"""The dispatches of one hour that a table holds: a row or a column of MW for each method."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile

from ucverify.formats.schedules.elements import Elements, element_number
from ucverify.formats.schedules.grid import Entry, Grid, Heading, skipped, titles_of
from ucverify.formats.schedules.vocabulary import (
    describes_units,
    heads_cost,
    is_extra,
    may_supply,
    stated_kind,
)
from ucverify.formats.sheets.numbers import is_number
from ucverify.formats.sheets.sheet import Cell, Sheet, counts_up, is_total, is_value, label

_Line = list[Entry]
_PAIR = re.compile(r"([^\W\d][^=:,;]*?)\s*[=:][\s,]*\$?(-?\d+(?:\.\d+)?)\s*(?:MW|\$(?:/hr?)?)?[\s,;.]*")
_GROUPED = re.compile(r"(?<![\w.])\d{1,3}(?:(?:, ?| )\d{3})+(?!\d)")
_MOST_FOLDS = 8
_SIDE_ROOM = 6  # lines before the one that names the units


@dataclass(frozen=True, eq=False)
class Result:
    name: str
    grid: Grid  # with one column
    total_mw: float
    demand_mw: float | None  # if it states one


def results_in(table: Sheet, elements: Elements, *, share: float = 1.0) -> list[Result]:
    """`share` of the units must be named; with less than all, a result serves only to say what it lacks."""
    body = [(row, cells) for row, cells in table.rows if len(cells) > 1 or is_value(cells[0])]
    prose = [label(cells[0]) for _, cells in table.rows if len(cells) == 1 and not is_value(cells[0])]
    width = max((len(cells) for _, cells in body), default=0)
    rows = [
        [Entry(cell, table, row, str(at)) for at, cell in enumerate(cells + [""] * (width - len(cells)), 1)]
        for row, cells in body
    ]
    columns = [list(column) for column in zip(*rows) if any(entry.cell != "" for entry in column)]
    if (pairs := _assignments(table)) and (found := _labelled(pairs, [], elements, share)):
        return found
    for lines in (columns, rows):
        for unfolded in _unfoldings(lines):
            if found := _labelled(unfolded, prose, elements, share):
                return found
    return [each for lines in (rows, columns) for each in _unlabelled(lines, prose, elements)]


def _assignments(table: Sheet) -> list[_Line] | None:
    """`P1 = 447.5, P2 = 173.3` as a line of labels and one of figures."""
    texts = [(row, " ".join(map(str, cells))) for row, cells in table.rows]
    if any(re.search(r"\d\.\d", text) for _, text in texts):  # so the comma of 8,200 is no decimal mark
        texts = [(row, _GROUPED.sub(lambda each: re.sub("[, ]", "", each[0]), text)) for row, text in texts]
    if any(len(text) > 5000 or _PAIR.sub("", text).strip() for _, text in texts):
        return None
    pairs = [(row, pair) for row, text in texts for pair in _PAIR.findall(text)]
    return [[Entry(pair[side], table, row, pair[0]) for row, pair in pairs] for side in (0, 1)]


def _unfoldings(lines: list[_Line]) -> Iterator[list[_Line]]:
    """Unit, MW, Unit, MW is two lines."""
    for folds in range(1, _MOST_FOLDS + 1):
        if len(lines) % folds == 0 and (period := len(lines) // folds) > 1:
            yield [[entry for line in lines[at::period] for entry in line] for at in range(period)]


def _labelled(lines: list[_Line], prose: list[str], elements: Elements, share: float) -> list[Result]:
    for at, labels in enumerate(lines[:_SIDE_ROOM]):
        found = [elements.find(entry.cell) for entry in labels]
        units = [position for position in found if position is not None]
        named = sum(position < elements.required for position in units)
        if len(units) == len(set(units)) and named >= share * elements.required:
            is_unit = [position is not None for position in found]
            above = [" ".join(label(each.cell) for each in line).strip() for line in lines[:at]]
            texts = [text for text, line in zip(above, lines) if not any(is_number(x.cell) for x in line)]
            results = (_result(labels, line, is_unit, [*prose, *texts]) for line in lines[at + 1 :])
            return _with_total_costs(_without_unit_data([each for each in results if each]), labels, lines)
    return []


def _with_total_costs(results: list[Result], labels: _Line, lines: list[_Line]) -> list[Result]:
    """A line of the units' costs belongs to the dispatch before it, or to the only one."""
    results = [each for each in results if not heads_cost(each.name)]
    total_at = next((at for at, entry in enumerate(labels) if at and is_total(entry.cell)), None)
    if total_at is None:
        return results
    owner = results[0] if len(results) == 1 else None
    for line in lines:
        owner = next((each for each in results if any(each.grid.entries[0][0] is x for x in line)), owner)
        header = " ".join(label(x.cell) for x in takewhile(lambda x: not is_value(x.cell), line)).strip()
        if owner and heads_cost(header) and is_number(line[total_at].cell):
            owner.grid.down.append(Heading(header, line[0].place))
            owner.grid.entries.append([line[total_at]])
    return results


def _without_unit_data(results: list[Result]) -> list[Result]:
    """Beside the limits, a lone letter heads a cost coefficient and no method."""
    kept = [each for each in results if not describes_units(each.name)]
    is_mixed = len(kept) < len(results)
    return [each for each in kept if not (is_mixed and re.match(r"[a-fα-ω]_?i?\b", each.name))]


def _result(labels: _Line, line: _Line, is_unit: list[bool], prose: list[str]) -> Result | None:
    outputs = [entry for entry, of_unit in zip(line, is_unit) if of_unit]
    if 2 * sum(is_number(entry.cell) for entry in outputs) < len(outputs):
        return None
    names, corner, down, entries, demand = [], [], [], [], None
    for at, (heading, entry, of_unit) in enumerate(zip(labels, line, is_unit)):
        text, kind = label(heading.cell), stated_kind(label(heading.cell))
        is_source = of_unit or element_number(text) is not None or may_supply(text)
        if not (is_source or kind) and (not at or (not is_value(entry.cell) and not any(is_unit[:at]))):
            names.append(label(entry.cell))
            corner.append(text)
        elif of_unit or (entry.cell != "" and label(entry.cell) not in names):
            down.append(Heading(heading.cell, heading.place, is_aside=not (is_source or is_extra(text))))
            entries.append([entry])
            demand = _figure(entry) if kind == "demand" else demand
    name, sheet = " ".join(filter(None, names)), line[0].sheet
    hour = Heading("1", sheet.origin, name)
    grid = Grid(sheet.origin, " ".join(corner), down, [hour], entries, [*titles_of(sheet), *prose])
    grid.notes.extend(skipped("row", prose))
    return Result(name, grid, sum(_figure(entry) or 0.0 for entry in outputs), demand)


def _unlabelled(lines: list[_Line], prose: list[str], elements: Elements) -> list[Result]:
    """Each line has a figure for each unit, perhaps after a name."""
    results = []
    for line in lines:
        named = next((at for at, entry in enumerate(line) if is_value(entry.cell)), len(line))
        name, figures = " ".join(label(entry.cell) for entry in line[:named]).strip(), line[named:]
        cells: list[Cell] = [entry.cell for entry in figures]
        if len(cells) not in elements.counts or not all(map(is_value, cells)):
            return []
        if counts_up(cells) or describes_units(name):
            return []  # labels that are not the case's, or a table of units
        sheet = line[0].sheet
        down = [Heading(None, entry.place) for entry in figures]
        entries = [[entry] for entry in figures]
        hour = Heading("1", sheet.origin, name)
        grid = Grid(sheet.origin, "", down, [hour], entries, [*titles_of(sheet), *prose])
        grid.notes.extend(skipped("row", prose))
        results.append(Result(name, grid, sum(_figure(entry) or 0.0 for entry in figures), None))
    return results


def _figure(entry: Entry) -> float | None:
    try:
        return entry.sheet.number(entry.cell)
    except ValueError:
        return None
