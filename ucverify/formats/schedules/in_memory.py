"""Schedules and flows in DataFrames or arrays. They were never printed, so they have no rounding."""

from typing import Any

import numpy as np

from ucverify.formats.schedules.cells import LARGEST_MW
from ucverify.formats.schedules.choice import read_sheet
from ucverify.formats.schedules.elements import Elements
from ucverify.formats.schedules.header import is_label
from ucverify.formats.schedules.hours import is_hour
from ucverify.formats.schedules.methods import read_one_hour
from ucverify.formats.schedules.plain import read_plain_frame
from ucverify.formats.schedules.reading import Reading
from ucverify.formats.schedules.states import is_commitment
from ucverify.formats.schedules.vocabulary import heads_elements, heads_hours
from ucverify.formats.sheets.sheet import key, make_sheet
from ucverify.model.arrays import Floats
from ucverify.model.case_faults import MAX_HOURS
from ucverify.model.errors import InputError

_ORIGIN = "the table"


def read_in_memory(source: Any, elements: Elements, choice: str | int | None, may_be_states: bool) -> Reading:
    if elements.hours == 1 and hasattr(source, "to_frame") and not _counts_from_zero(source.index):
        source = source.to_frame(1).rename_axis(elements.kind)
    is_frame = (
        hasattr(source, "columns") and all(source.shape) and not all(map(_counts_from_zero, source.axes))
    )
    if choice is not None and not (is_frame and elements.is_one_dispatch):
        raise InputError(f"table: {choice!r} chooses among the tables of a file, but no file was given")
    if is_frame:
        reading = _read_frame(source, elements, choice, may_be_states)
        reading.rounding = None
        return reading
    values = _array_values(source, elements)
    holds_states = may_be_states and is_commitment(values, elements.case, _ORIGIN)
    return Reading(_ORIGIN, values, np.zeros(values.shape, dtype=bool), holds_states)


def _read_frame(frame: Any, elements: Elements, choice: str | int | None, may_be_states: bool) -> Reading:
    if choice is None and (plain := read_plain_frame(frame, _ORIGIN, elements, may_be_states)):
        return plain

    def as_schedule() -> Reading:
        if choice is not None:
            raise InputError(f"table: {choice!r} chooses among several dispatches, and {_ORIGIN} has none")
        sheet = make_sheet(_ORIGIN, enumerate(_frame_rows(frame, elements), 1), ".")
        return read_sheet(sheet, elements, may_be_states)

    if not elements.is_one_dispatch:
        return as_schedule()
    whole = frame if _counts_from_zero(frame.index) else frame.reset_index(allow_duplicates=True)
    rows = [list(whole.columns), *whole.astype(object).where(whole.notna(), "").to_numpy().tolist()]
    sheets = [make_sheet(_ORIGIN, enumerate(rows, 1), ".")]
    return read_one_hour(
        _ORIGIN, sheets, elements, choice, may_be_states=may_be_states, as_schedule=as_schedule
    )


def _counts_from_zero(axis: Any) -> bool:
    """Whether a DataFrame's axis has only pandas's default labels."""
    return list(axis) == list(range(len(axis)))


def _frame_rows(frame: Any, elements: Elements) -> list[list[Any]]:
    names, element = elements.names, elements.kind
    if frame.index.nlevels > 1:
        frame = frame.reset_index()
    rows, headers = frame.to_numpy().tolist(), [str(each) for each in frame.columns]
    has_default_index = _counts_from_zero(frame.index) and frame.index.name is None
    has_own_labels = any(heads_hours(each) or heads_elements(each) for each in headers) or (
        not any(is_hour(each, MAX_HOURS) for each in headers)
        and any(is_label(each, elements) for each in headers)
    )
    if key(headers[0]).removesuffix("_mw") in (element, "hour") or (has_default_index and has_own_labels):
        return [list(frame.columns), *rows]
    corner = frame.index.name or ("hour" if frame.columns.name == element else element)
    columns = [each + 1 for each in frame.columns] if _counts_from_zero(frame.columns) else frame.columns
    unnamed = has_default_index and len(rows) <= len(names)
    return [[corner, *columns], *([name, *row] for name, row in zip(names if unnamed else frame.index, rows))]


def _array_values(source: Any, elements: Elements) -> Floats:
    rows, hours = len(elements.names), elements.hours
    try:
        given = np.array(source, dtype=float)
    except (TypeError, ValueError):
        raise InputError(
            f"the table is not a rectangular array of numbers but a {type(source).__name__}"
        ) from None
    if hours == 1 and any(given.shape in ((count,), (1, count)) for count in elements.counts):
        given = given.reshape(-1, 1)
    if given.shape not in [(count, hours) for count in elements.counts]:
        raise InputError(
            f"the table has shape {given.shape}, "
            f"where the case needs {(rows, hours)}: one column for each hour"
        )
    if len(bad := np.argwhere(~(np.abs(given) < LARGEST_MW))):
        raise InputError(
            f"the table, row {bad[0][0] + 1}, hour {bad[0][1] + 1}: "
            f"{given[tuple(bad[0])]} is not a finite number of MW"
        )
    return np.vstack([given, np.full((rows - len(given), hours), np.nan)])
