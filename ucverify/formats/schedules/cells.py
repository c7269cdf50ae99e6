"""Turns the cells of a matched table into MW or states."""

import numpy as np

from ucverify.formats.schedules.conversion import convert, units_of
from ucverify.formats.schedules.elements import Elements
from ucverify.formats.schedules.empty_cells import settle_empty_cells
from ucverify.formats.schedules.grid import Entry
from ucverify.formats.schedules.matching import Match, Series
from ucverify.formats.schedules.precision import Printed, limits_of, printed, rounding_of
from ucverify.formats.schedules.reading import Reading
from ucverify.formats.schedules.stated import stated_series
from ucverify.formats.schedules.states import is_commitment, is_near_demand, is_signed_commitment
from ucverify.formats.sheets.sheet import OFF_WORDS, TRUTH_WORDS, label
from ucverify.model.arrays import Bools
from ucverify.model.errors import InputError

ON_AT_ZERO = "on"
LARGEST_MW = 1e12


def read_layers(match: Match, elements: Elements, may_be_states: bool) -> list[Reading]:
    """Raises InputError for cells that cannot be read."""
    return [_read_layer(match, layer, elements, may_be_states) for layer in match.layers]


def _read_layer(match: Match, layer: dict[int, Series], elements: Elements, may_be_states: bool) -> Reading:
    grid, case = match.grid, elements.case
    reading, numbers, is_empty = _parse_by_evidence(match, layer, elements)
    absent = [at for at in range(elements.required) if at not in layer]
    reading.values[absent], is_empty[absent] = 0.0, True
    units, is_headed = units_of(match, layer, elements)
    may_be_states &= not is_headed or len(match.layers) > 1
    if may_be_states and is_signed_commitment(reading.values, case):
        reading.values = reading.values.clip(0)
        reading.notes.append("-1 was read as off")
    reading.is_commitment = may_be_states and is_commitment(reading.values, case, grid.origin)
    reading.rounding = np.zeros(reading.values.shape)
    for unit in set(units.values()):
        rows = [at for at in layer if units[at] == unit]
        digits = set().union(*(numbers[at] for at in rows))
        reading.rounding[rows] = rounding_of(reading.values[rows], digits, limits_of(case))
    factor: float | None = 1.0
    if not reading.is_commitment:
        factors, notes = convert(reading.values, units, is_headed, grid, elements)
        reading.values, reading.rounding = reading.values * factors, reading.rounding * factors
        reading.notes += notes
        factor = float(factors[next(iter(layer)), 0]) if len(set(units.values())) == 1 else None
    if is_empty.any():
        is_labelled = grid.down[0].label is not None and grid.across[0].label is not None
        settle_empty_cells(reading, layer, is_empty, is_labelled, elements)
    reading.stated, notes = stated_series(match, factor, elements)
    reading.notes += notes
    return reading


def _parse_by_evidence(
    match: Match, layer: dict[int, Series], elements: Elements
) -> tuple[Reading, dict[int, set[Printed]], Bools]:
    """Where `455.000` could be 455 or 455,000, the one that adds up to the demand is meant."""
    try:
        return _parse(match, layer, elements, None)
    except InputError as error:
        is_mw = elements.kind == "unit" and set(units_of(match, layer, elements)[0].values()) == {"MW"}
        if not is_mw or not all("is ambiguous" in problem for problem in error.problems):
            raise
        fitting = []
        for mark in ".,":
            try:
                parsed = _parse(match, layer, elements, mark)
            except InputError:
                continue
            if is_near_demand(parsed[0].values, elements.case, 0.05):
                parsed[0].notes.append(
                    f"'{mark}' is the decimal mark, since only then the outputs meet the demand"
                )
                fitting.append(parsed)
        if len(fitting) != 1:
            raise
        return fitting[0]


def _parse(
    match: Match, layer: dict[int, Series], elements: Elements, mark: str | None
) -> tuple[Reading, dict[int, set[Printed]], Bools]:
    shape = (len(elements.labels), elements.hours)
    reading = Reading(
        match.grid.origin, np.full(shape, np.nan), np.zeros(shape, bool), notes=list(match.notes)
    )
    numbers: dict[int, set[Printed]] = {at: set() for at in layer}
    is_empty, problems = np.zeros(shape, dtype=bool), []
    known: dict[tuple[object, ...], Printed] = {}
    for at, (_, entries) in layer.items():
        for hour, entry in enumerate(entries):
            word = entry.cell.casefold() if isinstance(entry.cell, str) else None
            if word in ("", ON_AT_ZERO) or word in OFF_WORDS or word in TRUTH_WORDS:
                reading.values[at, hour] = TRUTH_WORDS.get(word or "", 0.0)
                reading.marked_on[at, hour], is_empty[at, hour] = word == ON_AT_ZERO, word == ""
                reading.says_off |= word != ON_AT_ZERO
                continue
            seen = (entry.cell, getattr(entry.cell, "decimals", 0), entry.sheet.mark)
            try:
                number = known.get(seen) or known.setdefault(seen, _number(entry, mark))
            except ValueError as error:
                problems.append(f"{entry.place}: {error}")
                continue
            reading.values[at, hour] = number.value
            numbers[at].add(number)
    if problems:
        raise InputError(*problems)
    return reading, numbers, is_empty


def _number(entry: Entry, mark: str | None) -> Printed:
    number = printed(entry.cell, entry.sheet.mark or mark)
    if not abs(number.value) < LARGEST_MW:
        raise ValueError(f"'{label(entry.cell)}' is not a finite number of MW")
    return number
