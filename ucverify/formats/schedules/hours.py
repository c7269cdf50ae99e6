"""Matches the labels of a table to the hours of a case: numbers, clock times and timestamps."""

import re
from datetime import datetime, timedelta
from itertools import pairwise

from ucverify.formats.schedules.grid import Axis, Heading
from ucverify.formats.schedules.power_units import without_unit
from ucverify.formats.schedules.vocabulary import HOUR_WORDS, NAMELESS_WORDS, is_extra
from ucverify.formats.sheets.sheet import Cell, key, label
from ucverify.model.case_faults import MAX_HOURS

_NUMBERED = re.compile(
    rf"(?:(?:{HOUR_WORDS}|{NAMELESS_WORDS}|he|tp)_?){{0,2}}(\d{{1,9}})(?:st|nd|rd|th|a|o)?(?:_?(?:h|hrs?|hours?|00))?"
)
_CLOCK = r"(\d{1,2})(?:[:h.]00(?::00)?)?\s*h?\s*(?:([ap])\.?m\.?)?"
_TIME = re.compile(rf"(?i)(?:(.*\d.*?)[\sT,]+(?=\d+(?::|\s*[ap])))??{_CLOCK}")
_SPAN = re.compile(rf"(?i){_CLOCK}\s*(?:-+|–|—|~|to)\s*{_CLOCK}")


def _number(cell: Cell) -> int | None:
    text = without_unit(cell)
    match = None if text.startswith("-") or ":" in text[:3] else _NUMBERED.fullmatch(key(text))
    return int(match[1]) if match else None


def _clock_hour(digits: str, half: str | None) -> int:
    return int(digits) % 12 + 12 * (half.lower() == "p") if half else int(digits)


def _time(cell: Cell) -> tuple[str, int] | None:
    """The date as it is written, and the hour on the clock. A span of one hour counts by its start."""
    text = label(cell)
    if len(text) > 40:
        return None
    if span := _SPAN.fullmatch(text):
        start, end = _clock_hour(span[1], span[2] or span[4]), _clock_hour(span[3], span[4])
        if (end - start) % 12 == 1 and (span[4] or (end - start) % 24 == 1):
            return "", (end - 1) % 24 if span[4] else start
        return None
    if long_clock := re.fullmatch(r"(\d{3,4}):00(:00)?", text):
        return "", int(long_clock[1])
    match = _TIME.fullmatch(text)
    return (match[1] or "", _clock_hour(match[2], match[3])) if match else None


def _moment(cell: Cell) -> datetime | None:
    if not re.match(r"\d{4}-\d\d-\d\d", text := label(cell)):
        return None
    try:
        return datetime.fromisoformat(text.removesuffix(" UTC"))
    except ValueError:
        return None


def is_hour(cell: Cell, last: int) -> bool:
    """Whether the cell could label an hour of a case that ends with hour `last`."""
    if (number := _number(cell)) is not None:
        return number <= last
    return _time(cell) is not None or _moment(cell) is not None


def match_hours(origin: str, headings: list[Heading], hours: int) -> Axis:
    if headings and headings[0].label is None:
        return _match_by_count(origin, headings, hours)
    axis = Axis()
    labels: dict[int, Cell] = {}
    for at, heading in enumerate(headings):
        cell = "" if heading.label is None else heading.label
        if heading.is_aside or (not is_hour(cell, hours) and is_extra(heading.text)):
            axis.extras.append(at)
        else:
            labels[at] = cell
    legible = {at: cell for at, cell in labels.items() if is_hour(cell, MAX_HOURS)} or labels
    numbers = dict.fromkeys(labels) | dict(zip(legible, _hour_numbers(list(legible.values()), hours)))
    if 0 in numbers.values() and hours in numbers.values() and len(labels) == hours + 1:
        axis.extras += [at for at, number in numbers.items() if number == 0]  # the state before the horizon
    for at, hour in numbers.items():
        if hour is not None and 1 <= hour <= hours:
            if axis.found.setdefault(hour - 1, at) != at:
                axis.problems.append(f"{headings[at].place}: duplicate hour {hour}")
        elif at not in axis.extras:
            axis.strangers += 1
            axis.problems.append(
                f"{headings[at].place}: '{label(labels[at])}' is not one of the case's hours, 1 to {hours}"
            )
    if labels and not axis.found and all(is_hour(cell, 0) for cell in labels.values()):
        axis.problems = [
            f"{origin}: the {len(labels)} times from '{label(labels[min(labels)])}' on do not tell which is "
            f"hour 1 to {hours}; label the hours by their numbers"
        ]
        return axis
    axis.problems += [
        f"{origin}: hour {hour + 1} is missing" for hour in range(hours) if hour not in axis.found
    ]
    if 0 in axis.found and _number(first := labels[axis.found[0]]) != 1:
        axis.notes.append(f"'{label(first)}' was read as hour 1")
    return axis


def _hour_numbers(labels: list[Cell], hours: int) -> list[int | None]:
    numbers = [_number(cell) for cell in labels]
    if None in numbers:
        if timed := _by_moments(labels) or _by_clock(labels, hours):
            return list(timed)
        if hours == 1 and len(labels) == 1:
            return [1]
        times = [_time(cell) for cell in labels]
        if any(number is not None for number in numbers):  # 1, 2:00, 3
            return [
                time[1] if number is None and time and not time[0] else number
                for number, time in zip(numbers, times)
            ]
    if 0 in numbers and hours not in numbers:
        return [None if number is None else number + 1 for number in numbers]
    return numbers


def _by_moments(labels: list[Cell]) -> list[int] | None:
    moments = [moment for cell in labels if (moment := _moment(cell))]
    if len(moments) < len(labels) or len({moment.tzinfo is None for moment in moments}) > 1:
        return None
    first = min(moments)
    steps = [(moment - first) / timedelta(hours=1) for moment in moments]
    return [int(step) + 1 for step in steps] if all(step.is_integer() for step in steps) else None


def _by_clock(labels: list[Cell], hours: int) -> list[int] | None:
    times = [time for cell in labels if (time := _time(cell))]
    if len(times) < len(labels):
        return None
    dated, clock = any(date for date, _ in times), [hour for _, hour in times]
    if not dated and sorted(clock) == list(range(1, len(clock) + 1)):
        return clock
    runs_on = all(
        (hour - before) % 24 == 1 and (date == date_before or before >= 23)
        for (date_before, before), (date, hour) in pairwise(times)
    )
    if runs_on:
        # In an undated day from 6:00 to 5:00, hour 1 could be its first row or the one after midnight.
        wraps_round = not dated and clock[0] % 24 > 1 and len(clock) >= 24
        is_cut_short = len(clock) < hours and clock[0] > 1
        return None if wraps_round or is_cut_short else list(range(1, len(clock) + 1))
    if dated or (0 in clock and 1 in clock[:1]):
        return None
    return [hour + (0 in clock) for hour in clock]


def _match_by_count(origin: str, headings: list[Heading], hours: int) -> Axis:
    count = sum(heading.label is None for heading in headings)
    axis = Axis(found={at: at for at in range(min(count, hours))}, strangers=max(count - hours, 0))
    axis.extras = list(range(count, len(headings)))
    axis.notes += ["the hours have no labels, and were taken in order"] if hours > 1 else []
    if count != hours:
        axis.problems.append(
            f"{origin}: has no labels for its hours, and {count} of them where the case has {hours}; "
            "label its rows and columns"
        )
    return axis
