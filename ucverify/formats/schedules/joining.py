"""Puts together a table that was printed in parts, such as hours 1 to 12 and then 13 to 24."""

from dataclasses import replace

from ucverify.formats.schedules.elements import Elements, element_number
from ucverify.formats.schedules.grid import Entry, Grid, Heading
from ucverify.formats.schedules.header import find_header, is_label
from ucverify.formats.schedules.hours import is_hour
from ucverify.formats.schedules.power_units import units_in
from ucverify.formats.schedules.vocabulary import is_extra
from ucverify.formats.sheets.blocks import columns_of
from ucverify.formats.sheets.sheet import Sheet, is_value, key
from ucverify.model.case_faults import MAX_HOURS


def unfolded(sheet: Sheet, elements: Elements) -> list[Sheet]:
    """Cut where the first header comes again, with no empty column before it."""
    header_at = find_header(sheet.rows, elements)
    header = [] if header_at is None else sheet.rows[header_at][1]
    starts = [at for at, cell in enumerate(header) if cell == header[0] != "" and not is_value(cell)]
    if len(starts) < 2:
        return [sheet]
    ends = [*starts[1:], max(len(cells) for _, cells in sheet.rows)]
    above = [cell for _, cells in sheet.rows[:header_at] for cell in cells if isinstance(cell, str) and cell]
    title = " ".join(dict.fromkeys([sheet.title, *above])).strip()
    return [
        replace(sheet, rows=columns_of(sheet.rows[header_at:], *span), title=title)
        for span in zip(starts, ends)
    ]


def joined(first: Grid, second: Grid, elements: Elements) -> Grid | None:
    """The two as one, if they share the labels of one side and have none in common on the other."""
    if not first.entries or not second.entries or not first.across or not second.across:
        return None
    if second.across[0].label is None and len(second.across) == len(first.across):  # after a page break
        second = replace(second, across=first.across, corner=first.corner)
    is_other_kind = key(second.corner) not in (key(first.corner), "")
    if is_other_kind or units_in(first.corner) != units_in(second.corner):
        return None
    sides = [_labels(side, elements) for grid in (first, second) for side in (grid.down, grid.across)]
    if not all(sides) or bool(sides[0] & sides[2]) == bool(sides[1] & sides[3]):
        return None
    down, across = (
        {_name(at, heading): heading for side in pair for at, heading in enumerate(side)}
        for pair in ((first.down, second.down), (first.across, second.across))
    )
    entries = {
        (_name(row, row_heading), _name(column, heading)): entry
        for grid in (first, second)
        for row, (row_heading, cells) in enumerate(zip(grid.down, grid.entries))
        for column, (heading, entry) in enumerate(zip(grid.across, cells))
    }
    sheet = second.entries[0][0].sheet
    return replace(
        first,
        down=list(down.values()),
        across=list(across.values()),
        entries=[
            [entries.get((one, other)) or Entry("", sheet, 0, f"'{one}' in '{other}'") for other in across]
            for one in down
        ],
        captions=first.captions + second.captions,
        notes=first.notes + second.notes,
        problems=first.problems + second.problems,
    )


def _name(at: int, heading: Heading) -> str:
    return str(at + 1) if heading.label is None else key(heading.text)


def _labels(side: list[Heading], elements: Elements) -> set[str]:
    """The hours or elements on one side. None if it mostly holds other things, or any label twice."""
    names = [_name(at, heading) for at, heading in enumerate(side)]
    if len(set(names)) < len(names):
        return set()
    core = {
        name: heading.label
        for name, heading in zip(names, side)
        if heading.label is None or is_label(heading.label, elements) or not is_extra(heading.text)
    }
    known = sum(
        cell is None
        or is_label(cell, elements)
        or is_hour(cell, MAX_HOURS)
        or element_number(cell) is not None
        for cell in core.values()
    )
    return set(core) if 2 * known > len(core) else set()
