"""Tables of unit (or line) by hour, as papers print them: either way round, with titles and totals."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ucverify.formats.sheets.sheet import Cell, Sheet, is_total, key, label, left_margin
from ucverify.model.errors import InputError, suggest

_HOUR_WORDS = "hours?|horas?|hr|h|t|time|period"
_ELEMENT_WORDS = "units?|unidades?|generators?|gen|ugt?|g|u|p|lines?|linhas?|branch|l"
_HOUR_LABEL = re.compile(rf"(?:(?:{_HOUR_WORDS})_?)?(\d+)(?:_?h|_00)?")
_NUMBERED_ELEMENT = re.compile(rf"(?:(?:{_ELEMENT_WORDS})_?)?0*(\d+)(?:_mw)?")
_SUMMARY = re.compile(r"(demand|load|reserve|demanda|carga|notes?|comments?|remarks?|(\w+_)?cost)(_\w*)?")


@dataclass(frozen=True)
class HourGrid:
    """The cells by element and hour. An element that the file leaves out has no entry."""

    sheet: Sheet
    corner: str
    cells: dict[int, list[tuple[Cell, int, Cell]]]  # value, row number, column header


class _Names:
    """Matches labels to names: exactly, else but for case and spacing, else `Unit 3` or `G3` to `3`."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self._exact = {name: position for position, name in enumerate(names)}
        self._loose: dict[str, int | None] = {}
        for position, name in enumerate(names):
            self._loose[key(name)] = None if key(name) in self._loose else position

    def find(self, cell: Cell) -> int | None:
        for text in (cell, label(cell)):
            if text in self._exact:
                return self._exact[str(text)]
        if key(cell) in self._loose:
            return self._loose[key(cell)] if key(cell) else None
        numbered = _NUMBERED_ELEMENT.fullmatch(key(cell))
        return self._exact.get(numbered[1]) if numbered else None


def read_hour_grid(sheet: Sheet, names: Sequence[str], required: int, hours: int, element: str) -> HourGrid:
    """The first `required` names must be in the table."""
    index = _Names(names)
    header_at = _find_header(sheet, index)
    header_row, header = sheet.rows[header_at]
    body = [
        (row, cells)
        for row, cells in sheet.rows[header_at + 1 :]
        if len(cells) > 1 or index.find(cells[0]) is not None
    ]
    indent = left_margin([header, *(cells for _, cells in body)])  # a title may stand further left
    header, body = header[indent:], [(row, cells[indent:]) for row, cells in body]
    across = [
        (sheet.place(header_row, label(cell) or str(at + 2)), cell) for at, cell in enumerate(header[1:])
    ]
    down = [(sheet.place(row), cells[0]) for row, cells in body]
    hours_down = _hours_are_rows(sheet, header[0], across, down, index, required, hours)
    element_axis, hour_axis = (across, down) if hours_down else (down, across)
    problems = [
        f"{sheet.place(row)}: has {len(cells)} cells where the header has {len(header)}"
        for row, cells in body
        if len(cells) > len(header)
    ]
    elements = _match_elements(sheet, element_axis, index, required, element, problems)
    hour_positions = _match_hours(sheet, hour_axis, hours, problems)
    if problems:
        raise InputError(*problems)

    def cell_at(row_at: int, column_at: int) -> tuple[Cell, int, Cell]:
        row, cells = body[row_at]
        return cells[column_at + 1] if column_at + 1 < len(cells) else "", row, header[column_at + 1]

    cells = {
        position: [cell_at(hour_at, at) if hours_down else cell_at(at, hour_at) for hour_at in hour_positions]
        for position, at in elements.items()
    }
    return HourGrid(sheet, key(header[0]), cells)


def _hour(cell: Cell) -> int | None:
    match = None if label(cell).startswith("-") else _HOUR_LABEL.fullmatch(key(cell))
    return int(match[1]) if match else None


def _find_header(sheet: Sheet, index: _Names) -> int:
    for at, (_, cells) in enumerate(sheet.rows):
        labels = [cell for cell in cells[1:] if cell != ""]
        if labels and 2 * sum(
            _hour(cell) is not None or index.find(cell) is not None or is_total(cell) for cell in labels
        ) >= len(labels):
            return at
    raise InputError(f"{sheet.origin}: has no header row of hours (1, 2, 3 ...) or of names from the case")


def _hours_are_rows(
    sheet: Sheet,
    corner: Cell,
    across: list[tuple[str, Cell]],
    down: list[tuple[str, Cell]],
    index: _Names,
    required: int,
    hours: int,
) -> bool:
    words = key(corner).split("_")
    says_hours = any(re.fullmatch(_HOUR_WORDS, word) for word in words)
    says_elements = any(re.fullmatch(_ELEMENT_WORDS, word) for word in words)
    if says_hours != says_elements:
        return says_hours

    def misfits(element_axis: list[tuple[str, Cell]], hour_axis: list[tuple[str, Cell]]) -> int:
        problems: list[str] = []
        _match_elements(sheet, element_axis, index, required, "", problems)
        _match_hours(sheet, hour_axis, hours, problems)
        return len(problems)

    as_columns, as_rows = misfits(down, across), misfits(across, down)
    if as_columns == as_rows == 0 and hours > 1:
        raise InputError(
            f"{sheet.origin}: is ambiguous, as hours could be rows or columns; "
            "head the first column 'unit' or 'hour'"
        )
    return as_rows < as_columns


def _is_summary(cell: Cell) -> bool:
    return is_total(cell) or bool(_SUMMARY.fullmatch(key(cell)))


def _match_elements(
    sheet: Sheet,
    axis: list[tuple[str, Cell]],
    index: _Names,
    required: int,
    element: str,
    problems: list[str],
) -> dict[int, int]:
    found: dict[int, int] = {}
    for at, (place, cell) in enumerate(axis):
        position = index.find(cell)
        if position is None:
            if not _is_summary(cell):
                problems.append(
                    f"{place}: the case has no {element} '{label(cell)}'; "
                    f"{suggest(label(cell), index.names[:200])}"
                )
        elif position in found:
            problems.append(f"{place}: duplicate {element} {label(cell)}")
        else:
            found[position] = at
    problems.extend(
        f"{sheet.origin}: {element} {index.names[each]} is missing"
        for each in range(required)
        if each not in found
    )
    return found


def _match_hours(sheet: Sheet, axis: list[tuple[str, Cell]], hours: int, problems: list[str]) -> list[int]:
    found: dict[int, int] = {}
    for at, (place, cell) in enumerate(axis):
        hour = _hour(cell)
        if hour is None or not 1 <= hour <= hours:
            if not _is_summary(cell):
                problems.append(f"{place}: '{label(cell)}' is not one of the case's hours, 1 to {hours}")
        elif hour in found:
            problems.append(f"{place}: duplicate hour {hour}")
        else:
            found[hour] = at
    problems.extend(
        f"{sheet.origin}: hour {hour} is missing" for hour in range(1, hours + 1) if hour not in found
    )
    return [found[hour] for hour in sorted(found)]
