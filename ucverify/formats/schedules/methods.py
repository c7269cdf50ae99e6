"""Chooses among the dispatches of one hour that a paper sets side by side."""

import math
from collections.abc import Callable

from ucverify.formats.schedules.cells import read_layers
from ucverify.formats.schedules.elements import Elements
from ucverify.formats.schedules.matching import match_grid
from ucverify.formats.schedules.one_hour import Result, results_in
from ucverify.formats.schedules.reading import Reading
from ucverify.formats.schedules.search import match_sheet
from ucverify.formats.sheets.blocks import describe_table, split_tables
from ucverify.formats.sheets.sheet import Sheet, key
from ucverify.model.errors import InputError

_MOST_LISTED = 30
_NEAR = 0.3  # of the demand: a table of other data about the units adds up to something else


def read_one_hour(
    origin: str,
    sheets: list[Sheet],
    elements: Elements,
    choice: str | int | None,
    *,
    may_be_states: bool,
    as_schedule: Callable[[], Reading],
) -> Reading:
    """`as_schedule` reads the forms that any number of hours can have, and comes first where it can."""
    tables = [table for sheet in sheets for table in _tables_of(sheet, elements)]
    found = [(table, results_in(table, elements)) for table in tables]
    near = [(table, results) for table, results in found if any(_is_near(each, elements) for each in results)]
    found = near or found
    if any(len(results) > 1 and match_sheet(table, elements)[0].problems for table, results in found):
        numbered = dict(enumerate((each for _, results in found for each in results), 1))
    else:
        try:
            return as_schedule()
        except InputError:
            # Counted as `as_schedule` counts tables, so that a number means the same to both.
            firsts = {id(table): results[0] for table, results in found if len(results) == 1}
            numbered = {at: firsts[id(each)] for at, each in enumerate(tables, 1) if id(each) in firsts}
            if not numbered and len(tables) == 1:
                _refuse_incomplete(tables[0], elements)
            if not numbered or (len(numbered) > 1 and len(tables) < sum(map(_count_tables, sheets))):
                raise
    result = _chosen(origin, numbered, choice, elements)
    match = match_grid(result.grid, elements)
    if match.problems:
        raise InputError(*match.problems)
    reading = read_layers(match, elements, may_be_states)[0]
    own = result.grid.entries[0][0].sheet
    if others := [describe_table(table) for table in tables if table is not own]:
        reading.notes.insert(0, f"skipped {'; '.join(others)}")
    if len(numbered) > 1 or result.name:
        among = f", one of {len(numbered)}" * (len(numbered) > 1)
        reading.notes.insert(0, f"read the dispatch {_described(result, elements)}{among}")
    return reading


def _refuse_incomplete(table: Sheet, elements: Elements) -> None:
    """Methods side by side would be refused as hours that the case lacks, which is beside the point."""
    results = results_in(table, elements, share=0.6)
    if len(results) > 1 and (problems := match_grid(results[0].grid, elements).problems):
        raise InputError(*problems) from None


def _count_tables(sheet: Sheet) -> int:
    return len(split_tables(sheet))


def _tables_of(sheet: Sheet, elements: Elements) -> list[Sheet]:
    """A sheet stays whole if that is how it holds results: an empty row may stand above the totals."""
    parts = split_tables(sheet)
    holding = sum(bool(results_in(part, elements)) for part in parts) if len(parts) > 1 else 0
    return [sheet] if holding < 2 and results_in(sheet, elements) else parts


def _is_near(result: Result, elements: Elements) -> bool:
    return math.isclose(result.total_mw, result.demand_mw or elements.case.demand[0], rel_tol=_NEAR)


def _has_other_demand(result: Result, elements: Elements) -> bool:
    stated = result.demand_mw
    return stated is not None and not math.isclose(stated, elements.case.demand[0], rel_tol=1e-4)


def _title(result: Result) -> str:
    return result.grid.entries[0][0].sheet.title


def _described(result: Result, elements: Elements) -> str:
    name = result.name or _title(result)
    text = f"'{name}'" if name else f"of {result.total_mw:g} MW"
    return text + (f" (for a demand of {result.demand_mw:g})" if _has_other_demand(result, elements) else "")


def _chosen(origin: str, numbered: dict[int, Result], choice: str | int | None, elements: Elements) -> Result:
    fitting = numbered if choice is None else _called(numbered, str(choice).strip())
    if choice is not None and len(fitting) > 1:
        fitting = {
            at: each for at, each in fitting.items() if not _has_other_demand(each, elements)
        } or fitting
    if len(fitting) == 1:
        return next(iter(fitting.values()))
    listed = [f"--table {at} for {_described(each, elements)}" for at, each in (fitting or numbered).items()]
    cause = (
        f"holds {len(numbered)} dispatches"
        if choice is None
        else f"has {len(fitting) or 'no'} dispatches called '{choice}'"
    )
    more = ", ..." * (len(listed) > _MOST_LISTED)
    raise InputError(f"{origin}: {cause}; choose {', '.join(listed[:_MOST_LISTED])}{more}")


def _called(numbered: dict[int, Result], text: str) -> dict[int, Result]:
    """By number, by the whole name, by the name before a citation, or by words of the name or the title."""
    if text.isdecimal() and len(text) < 10 and int(text) in numbered:
        return {int(text): numbered[int(text)]}
    tests: list[Callable[[Result], bool]] = [
        lambda each: each.name == text,
        lambda each: key(each.name) == key(text),
        lambda each: key(each.name.replace("[", "(").partition("(")[0]) == key(text),
    ]
    if not text.isdecimal() or len(text) > 2:
        tests += [
            lambda each: f"_{key(text)}_" in f"_{key(each.name)}_",
            lambda each: f"_{key(text)}_" in f"_{key(_title(each))}_",
        ]
    matches = ({at: each for at, each in numbered.items() if test(each)} for test in tests)
    return next(filter(None, matches), {}) if key(text) else {}
