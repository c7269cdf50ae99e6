"""Tables with a row for each unit in each hour."""

from dataclasses import replace

from ucverify.formats.schedules.elements import Elements
from ucverify.formats.schedules.grid import Entry, Grid, Heading, skipped, titles_of
from ucverify.formats.schedules.header import Rows, filled, is_label
from ucverify.formats.schedules.power_units import units_in
from ucverify.formats.schedules.vocabulary import (
    POWER_WORDS,
    STATE_WORDS,
    heads_elements,
    heads_hours,
    is_extra,
    stated_kind,
    words_of,
)
from ucverify.formats.sheets.numbers import is_number
from ucverify.formats.sheets.sheet import Cell, Sheet, is_value, key, label

_MOST_ROWS_ABOVE = 10
_PLAIN_WORDS = {"is", "off", "unit", "gen", "active", "pu", "out", "value", "level", "scheduled", "line", "t"}


def long_grids(sheet: Sheet, elements: Elements) -> list[Grid]:
    """A grid for the column of MW and one for that of states. None unless the header names both keys."""
    for at, (_, header) in enumerate(sheet.rows[:_MOST_ROWS_ABOVE]):
        if len(header) > 30 or any(is_label(cell, elements) for cell in header if cell != "0"):
            continue
        if any(words_of(cell)[-1] == "ii" for cell in header):  # then Unit I is a name
            continue
        hours = [column for column, cell in enumerate(header) if heads_hours(cell)]
        keys = [column for column, cell in enumerate(header) if heads_elements(cell)]
        keys = [
            column
            for column in keys
            if key(header[column]) not in ("p", "u") and not _is_power(header[column])
        ]
        body = [(row, cells) for row, cells in sheet.rows[at + 1 :] if cells != header]
        is_as_wide = 2 * sum(len(cells) <= len(header) for _, cells in body) > len(body)
        if hours and keys and len(header) > 2 and is_as_wide:
            known = [
                sum(elements.named(cells[c]) is not None for _, cells in body[:200] if c < len(cells))
                for c in keys
            ]
            return _grids(sheet, at, body, keys[known.index(max(known))], hours[0], elements)
    return []


def _is_power(cell: Cell) -> bool:
    words = set(words_of(cell))
    return bool(words & POWER_WORDS) and words <= POWER_WORDS | _PLAIN_WORDS


def _is_state(cell: Cell) -> bool:
    words = set(words_of(cell))
    return bool(words & STATE_WORDS) and words <= STATE_WORDS | _PLAIN_WORDS


def _grids(
    sheet: Sheet, header_at: int, body: Rows, element_at: int, hour_at: int, elements: Elements
) -> list[Grid]:
    header_row, header = sheet.rows[header_at]
    others = [at for at, cell in enumerate(header) if at not in (element_at, hour_at) and cell != ""]
    power, state = ([at for at in others if test(header[at])] for test in (_is_power, _is_state))
    unknown = [at for at in others if not is_extra(header[at]) and at not in state]
    unknown = [at for at in unknown if not heads_hours(header[at]) and not heads_elements(header[at])]
    power = power or [at for at in unknown if key(header[at]) in ("value", "level", "val")] or unknown
    remarks = sheet.rows[:header_at] + [each for each in body if _is_remark(each[1], elements)]
    body = [each for each in body if not _is_remark(each[1], elements)]
    lines = [" ".join(map(label, filled(cells))) for _, cells in remarks]
    stated = [at for at in others if at not in power + state and stated_kind(label(header[at]))]
    beside = {
        label(header[at]): _pivot(sheet, body, (element_at, hour_at, at), "", len(header)).entries
        for at in (stated if elements.kind == "unit" else ())
    }
    unread = [
        label(header[at]) for at in others if at not in power + state and label(header[at]) not in beside
    ]
    grids = []
    for at in power[:1] + state[:1] or others[:1] or [hour_at]:
        grid = _pivot(sheet, body, (element_at, hour_at, at), label(header[at]), len(header))
        grid.captions.extend(_captions(remarks, at))
        grid.notes.extend(skipped("row", lines))
        grid.notes.extend(skipped("column", unread))
        if len(power) > 1 or len(state) > 1 or not power + state:
            grid.problems.append(
                f"{sheet.place(header_row)}: does not tell which column holds the {elements.kind}s' values; "
                "keep one column of MW and head it 'mw'"
            )
        units = " ".join(f"({unit})" for unit in sorted(units_in(header[at])))
        grids.append(replace(grid, corner=f"{elements.kind} {units}", is_long=True, beside=beside))
    return grids


def _is_remark(cells: list[Cell], elements: Elements) -> bool:
    """A line of text, of units or of totals."""
    if any(map(is_number, cells)):
        return not is_label(cells[0], elements) and is_extra(cells[0])
    return not any(is_label(cell, elements) for cell in cells)


def _captions(remarks: Rows, column: int) -> list[str]:
    """Lines of text, and what a line of units has in this column."""
    own = (filled(cells) if len(filled(cells)) == 1 else cells[column : column + 1] for _, cells in remarks)
    return [label(cell) for cells in own for cell in cells]


def indexed_grids(sheet: Sheet) -> list[Grid]:
    """Rows of two indices and a value, with no header that tells the indices apart."""
    rows = sheet.rows
    has_header = bool(rows) and len(rows[0][1]) == 3 and not is_value(rows[0][1][2])
    body = rows[has_header:]
    if len(body) < 4 or any(len(cells) != 3 or not is_value(cells[2]) for _, cells in body):
        return []
    if any(2 * len({cells[at] for _, cells in body}) > len(body) for at in (0, 1)):
        return []
    if len({(cells[0], cells[1]) for _, cells in body}) < len(body):
        return []
    grid = _pivot(sheet, body, (0, 1, 2), "3", 3)
    grid.captions.extend([label(rows[0][1][2])] if has_header else [])
    return [grid]


def _pivot(sheet: Sheet, body: Rows, columns: tuple[int, int, int], name: str, width: int) -> Grid:
    """A key that is left empty is that of the row above."""
    sides: tuple[dict[str, Heading], dict[str, Heading]] = ({}, {})
    entries: dict[tuple[str, ...], Entry] = {}
    problems = []
    pair = ("", "")
    for row, cells in body:
        if len(cells) > width or (len(cells) < width and row in sheet.unaligned):
            problems.append(f"{sheet.place(row)}: has {len(cells)} cells where the header has {width}")
            continue
        first, second, value = (cells[at] if at < len(cells) else "" for at in columns)
        pair = (label(first) or pair[0], label(second) or pair[1])
        for side, text in zip(sides, pair):
            if text not in side:
                side[text] = Heading(text, sheet.place(row))
        if entries.setdefault(pair, entry := Entry(value, sheet, row, name)) is not entry:
            problems.append(
                f"{sheet.place(row)}: repeats row {entries[pair].row}, for '{pair[0]}' and '{pair[1]}'"
            )
    if len(problems) >= len(entries) > 1 and "repeats" in problems[0]:
        problems = [f"{problems[0]}, and so do many more; keep the rows of one variable, scenario or day"]
    if len(sides[0]) * len(sides[1]) > 100 * len(entries) + 1000:
        return Grid(
            sheet.origin, "", [], [], [], problems=[f"{sheet.origin}: lists too few of its units' hours"]
        )
    cells_by_side = [
        [entries.get((one, other)) or Entry("", sheet, 0, f"'{one}' in '{other}'") for other in sides[1]]
        for one in sides[0]
    ]
    down, across = (list(side.values()) for side in sides)
    return Grid(sheet.origin, "", down, across, cells_by_side, titles_of(sheet), problems=problems)
