"""The load, reserve, loss and costs that a table prints beside its schedule."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from ucverify.formats.schedules.elements import Elements
from ucverify.formats.schedules.grid import Entry, Heading, skipped
from ucverify.formats.schedules.matching import Match
from ucverify.formats.schedules.power_units import MW_IN, units_in
from ucverify.formats.schedules.precision import Printed, printed, rounding_of
from ucverify.formats.schedules.vocabulary import may_be_start_costs, stated_kind, words_of
from ucverify.formats.sheets.sheet import OFF_WORDS
from ucverify.model.case import Case
from ucverify.model.schedule import StatedSeries
from ucverify.model.words import money


def stated_series(
    match: Match, table_factor: float | None, elements: Elements
) -> tuple[list[StatedSeries], list[str]]:
    """The series that can be checked, and a note that names the others.

    One of power that names no unit is in that of the table, with `table_factor` MW to the unit.
    """
    mark = _mark_by_size(match, elements.case)
    series = [
        _series(heading, entries, table_factor, mark, elements.case) if elements.kind == "unit" else None
        for heading, entries in match.extras
    ]
    others = [
        heading.text or "(no header)" for (heading, _), each in zip(match.extras, series) if each is None
    ]
    summed = {header: _over_units(header, rows, table_factor, elements.case) for header, rows in match.beside}
    return [each for each in (*series, *summed.values()) if each], [
        *skipped(match.extras_are, others),
        *skipped("column", [header for header, each in summed.items() if each is None]),
        *_wrong_totals(series, match.totals, mark),
    ]


def _over_units(
    header: str, rows: list[list[Entry]], table_factor: float | None, case: Case
) -> StatedSeries | None:
    """A column of the long form holds each unit's part of the hour's figure, or repeats that figure."""
    whole = _series(Heading(header, ""), [entry for row in rows for entry in row], table_factor, None, case)
    if whole is None:
        return None
    values = whole.values.reshape(len(rows), -1)
    by_hour = [np.unique(hour[~np.isnan(hour)]) for hour in values.T]
    if all(len(each) <= 1 for each in by_hour):
        return replace(whole, values=np.array([each[0] if len(each) else np.nan for each in by_hour]))
    parts = np.nan_to_num(values)
    if whole.kind == "start_cost":
        is_rate = all(len(np.unique(row[~np.isnan(row)])) <= 1 for row in values)
    else:
        is_rate = all(len(np.unique(row[row != 0])) <= 1 for row in parts)
    if is_rate or not whole.kind.endswith("cost"):  # a unit's price may stand in each of its rows
        return None
    most = max(1, int(np.count_nonzero(parts, axis=0).max()))
    return replace(whole, values=parts.sum(axis=0), rounding=whole.rounding * most)


def _wrong_totals(
    series: list[StatedSeries | None], totals: Sequence[Entry | None], mark: str | None
) -> Iterator[str]:
    """A printed total may be that of its own column, of several, or the last of a running sum."""
    costs = [each for each in series if each and each.kind.endswith("cost")]
    sums = [float(np.nansum(each.values)) for each in costs]
    readings = [*sums, *map(sum, combinations(sums, 2)), *(each.values[-1] for each in costs)]
    leeway = sum(2 * each.rounding * len(each.values) for each in costs)
    for each, entry in zip(series, totals):
        try:
            total = _number(entry, mark) if entry and each and each.kind.endswith("cost") else None
        except ValueError:
            continue
        if (
            each
            and total
            and not any(abs(total.value - one) <= leeway + 10.0**total.last_place for one in readings)
        ):
            yield (
                f"the total of '{each.header}' is printed as {money(total.value)}, but its hours add up to "
                f"{money(float(np.nansum(each.values)))} (--claimed-cost tests a total)"
            )


def _mark_by_size(match: Match, case: Case) -> str | None:
    """Beside whole MW, `13,683` has two readings. It is in thousands if no load or cost is as small as 13."""
    if all(entries[0].sheet.mark for _, entries in match.extras):
        return None
    for heading, entries in match.extras:
        kind = stated_kind(heading.text)
        if kind in (None, "reserve", "start_cost", "loss") or units_in(heading.text) - {"MW"}:
            continue
        least = min(map(abs, case.demand)) if kind == "demand" else case.scale.money
        for entry in entries:
            grouped = re.fullmatch(r"\$?([1-9]\d{0,2})([.,])\d{3}", str(entry.cell))
            if grouped and isinstance(entry.cell, str) and 10 * (int(grouped[1]) + 1) < least:
                return "." if grouped[2] == "," else ","
    return None


def _series(
    heading: Heading, entries: list[Entry], table_factor: float | None, mark: str | None, case: Case
) -> StatedSeries | None:
    may_count = may_be_start_costs(heading.text)
    kind, units = "start_cost" if may_count else stated_kind(heading.text), units_in(heading.text)
    is_load_or_loss = "".join(words_of(heading.text)) in ("pl", "plmw")
    if (kind is None and not is_load_or_loss) or heading.is_aside or len(units) > 1:
        return None
    factor = 1.0 if str(kind).endswith("cost") else MW_IN.get(units.pop()) if units else table_factor
    try:
        numbers = [_number(entry, mark) for entry in entries]
    except ValueError:
        return None
    if factor is None or not any(numbers):
        return None
    if may_count and max(each.value for each in numbers if each) <= len(case.units):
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
    if kind is None:  # PL is the loss in some papers, and the load in others
        kind = "loss" if np.nanmax(values) * factor < 0.5 * max(case.demand) else "demand"
    return StatedSeries(kind, heading.text, values * factor, rounding * factor)


def _number(entry: Entry, mark: str | None) -> Printed | None:
    if entry.cell == "" or entry.cell in OFF_WORDS:
        return None
    return printed(
        entry.cell.strip("$€£ ") if isinstance(entry.cell, str) else entry.cell, entry.sheet.mark or mark
    )
