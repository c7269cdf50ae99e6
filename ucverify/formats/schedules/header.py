"""Finds the header of a table and the column that holds its labels."""

from collections.abc import Sequence

from ucverify.formats.schedules.elements import Elements, element_number
from ucverify.formats.schedules.hours import is_hour
from ucverify.formats.schedules.vocabulary import heads_elements, heads_hours, is_extra
from ucverify.formats.sheets.sheet import Cell, counts_up, is_total, is_value, key, label

Rows = list[tuple[int, list[Cell]]]
_MOST_ROWS_ABOVE = 200


def is_label(cell: Cell, elements: Elements) -> bool:
    """Whether the cell could stand for an hour or an element of the case."""
    if cell == "":
        return False
    number = element_number(cell)
    is_counted = number is not None and number <= len(elements.names)
    return is_counted or is_hour(cell, elements.hours) or elements.find(cell) is not None


def filled(cells: Sequence[Cell]) -> list[Cell]:
    return [cell for cell in cells if cell != ""]


def is_run(cells: Sequence[Cell], elements: Elements) -> bool:
    """Whether most cells count up as labels. `0, 1` is no run, since a commitment has those."""
    numbers = [cell for cell in cells if is_value(cell)]
    is_counting = 2 * len(numbers) >= len(cells) and counts_up(numbers) and int(label(numbers[-1])) > 1
    return is_counting and is_label(numbers[0], elements)


def are_labels(cells: Sequence[Cell], elements: Elements) -> bool:
    """Whether a column holds labels rather than values."""
    return is_run(cells, elements) or 2 * sum(not is_value(cell) for cell in filled(cells)) > len(cells)


def find_header(rows: Rows, elements: Elements) -> int | None:
    """The first row that holds a good part of the labels. None if the table starts with values."""
    if len(rows) == 1 and all(map(is_value, rows[0][1])):
        return None
    scores, rows_of_values = [], 0
    for _, cells in rows[:_MOST_ROWS_ABOVE]:
        scores.append(score := _header_score(cells, elements))
        rows_of_values += not score and sum(map(is_value, cells[:5])) > 2
        if rows_of_values > 1 or score >= max(elements.hours, elements.required):
            break
    wide = next((at for at, (_, cells) in enumerate(rows) if len(filled(cells)) > 1), None)
    if best := max(scores, default=0):
        return next(
            at for at, score in enumerate(scores) if 2 * score > best or score >= _shorter_side(elements)
        )
    if wide is None or any(map(is_value, rows[wide][1])):
        return None
    # Words over every column are names that the case lacks. Fewer, as in `Unit, Hours (1-24)`, are a title.
    return wide if len(rows[wide][1]) + 1 >= max(len(cells) for _, cells in rows) else None


def plain_header(rows: Rows, elements: Elements) -> int | None:
    """The first row in which, after the corner, half the cells are hours, names or totals."""
    for at, (_, cells) in enumerate(rows[:_MOST_ROWS_ABOVE]):
        rest = filled(cells[1:])
        known = sum(is_label(cell, elements) or is_total(cell) for cell in rest)
        if 2 * known >= len(rest) and sum(is_label(cell, elements) for cell in rest) >= min(
            elements.hours, elements.required
        ):
            return at
    return None


def _shorter_side(elements: Elements) -> int:
    return max(min(elements.hours, elements.required), 2)


def _header_score(cells: list[Cell], elements: Elements) -> int:
    """The number of different labels in a row that could be the header."""
    first, rest = cells[0], filled(cells[1:])
    is_corner = heads_hours(first) or heads_elements(first)
    if is_corner and elements.hours == 1 and rest and not any(map(is_value, rest)):
        return max(1, sum(is_label(cell, elements) for cell in rest))
    if is_corner and counts_up(rest):
        return len(rest)
    if all(map(is_value, rest[:3])) and not is_corner:
        numbers = [cell for cell in cells if is_value(cell)]
        least = min(elements.hours, elements.required, 2)
        has_0_as_corner = (
            label(first) == "0" and len(numbers) > least and _are_distinct_labels(numbers, elements)
        )
        if is_value(first) and not (has_0_as_corner or is_run(cells, elements) or is_run(rest, elements)):
            return 0
        if not is_value(first) and is_label(first, elements):
            return 0
    labels = [cell for cell in rest if is_label(cell, elements)]
    others = sum(not is_extra(cell) for cell in rest if cell not in labels[:50]) - max(len(labels) - 50, 0)
    distinct = len({key(cell) for cell in labels})
    is_worded = any(not is_value(cell) for cell in labels)
    return distinct if (is_worded or len(labels) >= others) and 3 * distinct > len(labels) else 0


def label_column(header: list[Cell], body: Rows, elements: Elements) -> int | None:
    """The column that is headed as hours or elements, else the first, unless that holds values too."""

    def column(at: int) -> list[Cell]:
        return [cells[at] if at < len(cells) else "" for _, cells in body]

    headed = [
        at
        for at, cell in enumerate(header)
        if (heads_hours(cell) or heads_elements(cell))
        and (at == 0 or (elements.named(cell) is None and are_labels(column(at), elements)))
    ]
    if len(headed) > 1 and not any(heads_hours(header[at]) for at in headed):
        return max(headed, key=lambda at: sum(elements.named(cell) is not None for cell in column(at)))
    if headed:
        return headed[0]
    first = [cell for cell in filled(column(0)) if not is_extra(cell)]
    if is_label(header[0], elements) and label(header[0]) != "0":
        return 0 if are_labels(column(0), elements) else None
    may_hold_values = label(header[0]) == "0" or is_extra(header[0])
    is_labelled = are_labels(column(0), elements) or _are_distinct_labels(first, elements)
    return None if may_hold_values and not is_labelled else 0


def _are_distinct_labels(cells: list[Cell], elements: Elements) -> bool:
    return len(set(cells)) == len(cells) and all(is_label(cell, elements) for cell in cells)
