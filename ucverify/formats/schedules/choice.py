"""Chooses the schedule or the flows among the tables of a file, or says how the user can."""

import re
from functools import partial
from pathlib import Path

from ucverify.formats.files import origin_of
from ucverify.formats.schedules.cells import read_layers
from ucverify.formats.schedules.elements import Elements
from ucverify.formats.schedules.matching import Match
from ucverify.formats.schedules.methods import read_one_hour
from ucverify.formats.schedules.plain import read_plain_sheet
from ucverify.formats.schedules.reading import Reading
from ucverify.formats.schedules.reconciling import reconcile
from ucverify.formats.schedules.search import Attempt, match_sheet, search
from ucverify.formats.sheets.blocks import choose_tables, describe_table, list_tables, split_tables
from ucverify.formats.sheets.containers import read_sheets
from ucverify.formats.sheets.sheet import WORKBOOK_SUFFIXES, Sheet, is_value, key
from ucverify.model.errors import InputError

_OWN_SHEET = {"unit": "schedule", "line": "flows"}
_SPEAKS_OF_FLOWS = re.compile(r"(?i)(?<![a-z])(flows?|fluxos?|^lines?|^linhas?|^branch)(?![a-z])")


def read_sheet(sheet: Sheet, elements: Elements, may_be_states: bool) -> Reading:
    """A sheet that is known to be the one table."""
    return _read(match_sheet(sheet, elements), elements, may_be_states)


def _read(matches: list[Match], elements: Elements, may_be_states: bool) -> Reading:
    if matches[0].problems:
        raise InputError(*matches[0].problems)
    readings = [
        each
        for match in matches
        for each in read_layers(match, elements, may_be_states or len(matches) > 1 or len(match.layers) > 1)
    ]
    reading, conflict = reconcile(readings, elements)
    if reading is None:
        raise InputError(
            f"{matches[0].grid.origin}: {conflict or 'holds two sets of values'}; correct or remove one"
        )
    return reading


def read_file(path: Path, elements: Elements, choice: str | int | None, may_be_states: bool) -> Reading:
    origin, sheets = origin_of(path), read_sheets(path)
    if not sheets:
        raise InputError(f"{origin}: holds no table")
    as_schedule = partial(_read_sheets, path, sheets, elements, choice, may_be_states)
    if not elements.is_one_dispatch:
        return as_schedule()
    return read_one_hour(
        origin, sheets, elements, choice, may_be_states=may_be_states, as_schedule=as_schedule
    )


def _read_sheets(
    path: Path, sheets: list[Sheet], elements: Elements, choice: str | int | None, may_be_states: bool
) -> Reading:
    origin = origin_of(path)
    if len(sheets) == 1 and choice is None:
        if plain := read_plain_sheet(sheets[0], elements, may_be_states):
            return plain
        if not (matches := match_sheet(sheets[0], elements))[0].problems:
            return _read(matches, elements, may_be_states)
    split = [(sheet, split_tables(sheet)) for sheet in sheets]
    tables = [table for _, parts in split for table in parts]
    if choice is not None:
        attempts, failed = _chosen(split, choose_tables(tables, choice, origin), elements)
    else:
        own = [each for each in split if key(each[0].title) == _OWN_SHEET[elements.kind]]
        attempts, failed = search(
            own if own and path.suffix.lower() in WORKBOOK_SUFFIXES else split, elements
        )
    rivals = _rivals(attempts, elements)
    if not any(not each.problems for each in rivals):
        raise _misfit(origin, attempts + failed, tables, elements)
    if len(rivals) == 1:
        reading, used = _read(rivals[0].matches, elements, may_be_states), rivals
    else:
        reading, used = _one_of(origin, rivals, tables, elements, may_be_states)
    read = [table for table in tables if any(each.has(table) for each in used)]
    others = [describe_table(table) for table in tables if not any(table is each for each in read)]
    if others or len(used) > 1 or len(read) > 1:
        note = f"read the table{'s' * (len(read) > 1)} {' and '.join(map(describe_table, read))}"
        reading.notes.insert(0, note + (f"; skipped {'; '.join(others)}" if others else ""))
    return reading


def _chosen(
    split: list[tuple[Sheet, list[Sheet]]], chosen: list[Sheet], elements: Elements
) -> tuple[list[Attempt], list[Attempt]]:
    """The chosen tables alone if they fit, and else with the parts that continue them."""
    alone = search([(table, [table]) for table in chosen], elements)
    if any(not each.problems for each in alone[0]):
        return alone
    attempts = [each for each in search(split, elements)[0] if any(map(each.has, chosen))]
    return attempts, alone[1]


def _rivals(attempts: list[Attempt], elements: Elements) -> list[Attempt]:
    """A table with a misprint stays a rival, lest another be checked in its place."""
    near = [
        each
        for each in attempts
        if not each.problems or each.matches[0].is_near or _has_the_size(each.tables[0], elements)
    ]

    def speaks_of_flows(attempt: Attempt) -> bool:
        grid = attempt.matches[0].grid
        return any(map(_SPEAKS_OF_FLOWS.search, [grid.corner, *grid.captions]))

    return [each for each in near if speaks_of_flows(each) == (elements.kind == "line")] or near


def _has_the_size(table: Sheet, elements: Elements) -> bool:
    """About that of a schedule. In a small case any table has."""
    rows, width = len(table.rows), max(len(cells) for _, cells in table.rows)
    count, hours = elements.required, elements.hours
    sizes = ((count, hours), (hours, count), (count * hours, 3))
    return (
        min(count, hours) > 4
        and any(0 <= rows - down <= 3 and 0 <= width - across <= 1 for down, across in sizes)
        and sum(is_value(cells[-1]) for _, cells in table.rows) > rows / 2
    )


def _misfit(origin: str, attempts: list[Attempt], tables: list[Sheet], elements: Elements) -> InputError:
    """The problems of the first attempt that comes nearest, or the sizes if none comes near."""
    best = max((each for each in attempts if each.problems), key=lambda each: each.matches[0].share)
    if best.matches[0].share > 0.25 or (len(tables) == 1 and len(best.problems) < 30):
        return InputError(*best.problems)
    shapes = "; ".join(map(describe_table, tables[:12])) + "; ..." * (len(tables) > 12)
    return InputError(
        f"{origin}: has no table of the case's {len(elements.names)} {elements.kind}s by its "
        f"{elements.hours} hours, but {shapes}. Head the columns '{elements.kind},1,2,...' "
        f"and start each row with a name, such as '{elements.names[0]}'"
    )


def _one_of(
    origin: str, rivals: list[Attempt], tables: list[Sheet], elements: Elements, may_be_states: bool
) -> tuple[Reading, list[Attempt]]:
    try:
        readings = [_read(each.matches, elements, may_be_states) for each in rivals]
    except InputError:
        readings = []
    reading, conflict = reconcile(readings, elements) if readings else (None, "")
    if reading is None:
        cause = conflict or f"{len(rivals)} tables could hold the {_OWN_SHEET[elements.kind]}"
        firsts = [each.tables[0] for each in rivals]
        if any(one is other for at, one in enumerate(firsts) for other in firsts[:at]):
            raise InputError(f"{origin}: {cause}; part them by an empty column, or remove one")
        raise InputError(f"{origin}: {cause}; choose {list_tables(tables, firsts)}")
    return reading, [
        attempt for attempt, each in zip(rivals, readings) if each in (reading, reading.states_from)
    ]
