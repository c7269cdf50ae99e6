"""A quick way for large tables in our own plain format. Anything else is left to the general search."""

import re
from typing import Any

import numpy as np

from ucverify.formats.schedules.cells import LARGEST_MW, ON_AT_ZERO
from ucverify.formats.schedules.completing import optional_rows
from ucverify.formats.schedules.elements import Elements
from ucverify.formats.schedules.precision import Printed, limits_of, printed, rounding_of
from ucverify.formats.schedules.reading import Reading
from ucverify.formats.schedules.states import is_commitment, is_signed_commitment
from ucverify.formats.sheets.sheet import Sheet
from ucverify.model.arrays import Bools, Floats

_CELL = rf"(?:-?\d+(?:\.\d+)?(?:e[-+]\d+)?|{ON_AT_ZERO})"
_ROW = re.compile(rf"{_CELL}(?:;{_CELL})*+", re.ASCII)
_SHORT = 15  # characters, too few to hold binary noise


def read_plain_sheet(sheet: Sheet, elements: Elements, may_be_states: bool) -> Reading | None:
    (_, header), *body = sheet.rows
    if sheet.title or sheet.usual_mark != "." or any(len(cells) != len(header) for _, cells in body):
        return None
    places = _own_places([row[0] for _, row in body], header[1:], elements)
    if header[0] != elements.kind or not places:
        return None
    lines = [";".join(map(str, cells[1:])) for _, cells in body]
    texts = [cell for _, cells in body for cell in cells[1:] if isinstance(cell, str) and ";" not in cell]
    if len(texts) < len(body) * elements.hours or not all(map(_ROW.fullmatch, lines)):
        return None
    marked_on = np.array([text == ON_AT_ZERO for text in texts]).reshape(len(body), -1)
    values = np.array([0.0 if text == ON_AT_ZERO else float(text) for text in texts]).reshape(len(body), -1)
    if reading := _reading(sheet.origin, places, values, marked_on, elements, may_be_states):
        reading.rounding = np.zeros(reading.values.shape)
        reading.rounding[places] = rounding_of(
            values, _one_of_each_shape(set(texts) - {ON_AT_ZERO}), limits_of(elements.case)
        )
    return reading


def read_plain_frame(frame: Any, origin: str, elements: Elements, may_be_states: bool) -> Reading | None:
    if frame.index.name not in (None, elements.kind) or frame.columns.name not in (None, "hour"):
        return None
    if not (places := _own_places(list(frame.index), list(frame.columns), elements)):
        return None
    values = frame.to_numpy()
    if values.dtype.kind not in "biuf":
        return None
    return _reading(
        origin, places, values.astype(float), np.zeros(values.shape, bool), elements, may_be_states
    )


def _own_places(names: list[Any], hours: list[Any], elements: Elements) -> list[int]:
    """Where its rows lie among the case's. Empty unless it has the labels that we write."""
    counted = [str(hour) for hour in range(1, elements.hours + 1)]
    left_out = set(optional_rows(elements.case) if elements.kind == "unit" else ())
    given = set(map(str, names))
    places = [at for at, name in enumerate(elements.names) if at not in left_out or name in given]
    is_own = names == [elements.names[at] for at in places] and list(map(str, hours)) == counted
    return places if is_own else []


def _reading(
    origin: str, places: list[int], given: Floats, marks: Bools, elements: Elements, may_be_states: bool
) -> Reading | None:
    if not (np.abs(given) < LARGEST_MW).all() or is_signed_commitment(given, elements.case):
        return None
    values = np.full((len(elements.names), elements.hours), np.nan)
    marked_on = np.zeros(values.shape, dtype=bool)
    values[places], marked_on[places] = given, marks
    return Reading(origin, values, marked_on, may_be_states and is_commitment(values, elements.case, origin))


def _one_of_each_shape(texts: set[str]) -> list[Printed]:
    """Numbers with their digits in the same places tell the same about the precision."""
    by_shape = {
        (len(text), text.find("."), len(text.lstrip("-0.")), text[0] == "-")
        if len(text) <= _SHORT and "e" not in text
        else text: text
        for text in sorted(texts)
    }
    return [printed(text, ".") for text in by_shape.values()]
