"""Headers of two lines, in which words such as `Output (MW)` span the labels and others stand beside them."""

from itertools import zip_longest

from ucverify.formats.schedules.elements import Elements
from ucverify.formats.schedules.header import Rows, filled, is_label
from ucverify.formats.schedules.vocabulary import is_extra
from ucverify.formats.sheets.sheet import Cell, is_value, label

_Header = tuple[list[Cell], list[str]]  # the whole header, and the words that span its labels


def with_line_above(header: list[Cell], upper: list[Cell], body: Rows, elements: Elements) -> _Header | None:
    """None if the line above is no part of the header."""
    if len(filled(upper)) < 2 or any(map(is_value, upper)):
        return None
    labels = filled(header)
    width = max((len(cells) for _, cells in body), default=0)
    if len(upper) > max(width, len(header)) and not any(map(is_extra, upper[width:])):
        return None
    is_pasted = "" not in upper and len(upper) < width and all(is_label(cell, elements) for cell in labels)
    if is_pasted and (whole := _around(labels, upper, width)):
        return whole
    fills_gaps = any(over != "" and under == "" for over, under in zip_longest(upper, header, fillvalue=""))
    return _by_columns(header, upper, elements) if fills_gaps or any(map(is_extra, upper[1:])) else None


def _around(labels: list[Cell], upper: list[Cell], width: int) -> _Header | None:
    """In pasted text the lines do not line up, so the labels take the place of the words that span them."""
    spanning = [at for at, cell in enumerate(upper) if at and not is_extra(cell)]
    if not spanning:
        return None
    start, end = spanning[0], spanning[-1] + 1
    whole = [*upper[:start], *labels, *upper[end:]]
    return (whole, [" ".join(map(label, upper[start:end]))]) if len(whole) == width else None


def _by_columns(header: list[Cell], upper: list[Cell], elements: Elements) -> _Header:
    whole: list[Cell] = []
    spanning = []
    for over, under in zip_longest(upper, header, fillvalue=""):
        if is_label(under, elements):
            spanning += [label(over)] * (over != "")
            whole.append(under)
        else:
            whole.append(f"{label(over)} {label(under)}".strip())
    return whole, spanning
