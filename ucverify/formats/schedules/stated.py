"""The load, reserve and costs that a table prints beside its schedule."""

import re

import numpy as np

from ucverify.formats.schedules.elements import Elements
from ucverify.formats.schedules.grid import Entry, Heading, skipped
from ucverify.formats.schedules.matching import Match
from ucverify.formats.schedules.power_units import MW_IN, units_in
from ucverify.formats.schedules.precision import Printed, printed, rounding_of
from ucverify.formats.schedules.vocabulary import stated_kind
from ucverify.formats.sheets.sheet import OFF_WORDS
from ucverify.model.case import Case
from ucverify.model.schedule import StatedSeries


def stated_series(
    match: Match, table_factor: float | None, elements: Elements
) -> tuple[list[StatedSeries], list[str]]:
    """The series that can be checked, and a note that names the others.

    One of power that names no unit is in that of the table, with `table_factor` MW to the unit.
    """
    mark = _mark_by_size(match, elements.case)
    series = [
        _series(heading, entries, table_factor, mark) if elements.kind == "unit" else None
        for heading, entries in match.extras
    ]
    others = [
        heading.text or "(no header)" for (heading, _), each in zip(match.extras, series) if each is None
    ]
    return [each for each in series if each], skipped(match.extras_are, others)


def _mark_by_size(match: Match, case: Case) -> str | None:
    """Beside whole MW, `13,683` has two readings. It is in thousands if no load or cost is as small as 13."""
    if all(entries[0].sheet.mark for _, entries in match.extras):
        return None
    for heading, entries in match.extras:
        kind = stated_kind(heading.text)
        if kind in (None, "reserve", "start_cost") or units_in(heading.text) - {"MW"}:
            continue
        least = min(map(abs, case.demand)) if kind == "demand" else case.scale.money
        for entry in entries:
            grouped = re.fullmatch(r"\$?([1-9]\d{0,2})([.,])\d{3}", str(entry.cell))
            if grouped and isinstance(entry.cell, str) and 10 * (int(grouped[1]) + 1) < least:
                return "." if grouped[2] == "," else ","
    return None


def _series(
    heading: Heading, entries: list[Entry], table_factor: float | None, mark: str | None
) -> StatedSeries | None:
    kind, units = stated_kind(heading.text), units_in(heading.text)
    if kind is None or heading.is_aside or len(units) > 1:
        return None
    factor = 1.0 if kind.endswith("cost") else MW_IN.get(units.pop()) if units else table_factor
    try:
        numbers = [_number(entry, mark) for entry in entries]
    except ValueError:
        return None
    if factor is None or not any(numbers):
        return None
    # A dash stands for no start, but for an unknown figure anywhere else.
    dash = 0.0 if kind == "start_cost" else np.nan
    values = np.array(
        [
            number.value if number else np.nan if entry.cell == "" else dash
            for number, entry in zip(numbers, entries)
        ]
    )
    rounding = float(rounding_of(values, filter(None, numbers)).max())
    return StatedSeries(kind, heading.text, values * factor, rounding * factor)


def _number(entry: Entry, mark: str | None) -> Printed | None:
    if entry.cell == "" or entry.cell in OFF_WORDS:
        return None
    return printed(
        entry.cell.strip("$€£ ") if isinstance(entry.cell, str) else entry.cell, entry.sheet.mark or mark
    )
