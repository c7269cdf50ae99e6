"""Which of a, b and c is the fixed cost, and which the quadratic term. The literature has both orders."""

import math
import re
from itertools import permutations
from statistics import median

from ucverify.formats.case_tables.headers import squashed
from ucverify.formats.case_tables.layout import POLYNOMIAL
from ucverify.formats.case_tables.log import Log
from ucverify.formats.case_tables.measures import Measure
from ucverify.formats.case_tables.options import IGNORE
from ucverify.formats.case_tables.table import Column, Table, listed, map_flag
from ucverify.formats.case_tables.vocabulary import COEFFICIENT, coefficient_letter

Reading = dict[str, Column]  # by the terms of POLYNOMIAL

_QUADRATIC, _LINEAR, _FIXED = POLYNOMIAL
_HALF = re.compile(
    r"(½|1\s*/\s*2|frac\W*1\W*2\W|0[.,]5)[\s)*·×]*\\?([ac]|α|γ|alpha|gamma)(?![a-hj-oq-z])", re.I
)
_EMISSION, _FUEL = re.compile("(?i)emission"), re.compile("(?i)cost|fuel")
_USUAL_SIZE = 100.0  # MW, to order the proposals for a table that lacks p_max
_SHOWN = {_FIXED: "{}", _LINEAR: "{}·P", _QUADRATIC: "{}·P²"}


def term_of(measure: Measure | None) -> str | None:
    """The term of the cost that has this unit."""
    if measure is None or measure.money + measure.heat != 1 or measure.heat < 0:
        return None
    return {0: _FIXED, -1: _LINEAR, -2: _QUADRATIC}.get(measure.power)


def settle_coefficients(table: Table, log: Log) -> None:
    columns = _fuel_family(table, log)
    if not columns:
        return
    named = {term: column for term in POLYNOMIAL if (column := table.get(term))}
    stated = [term_of(column.header.measure) for column in columns]
    if len(columns) > 1 and set(stated) == {_FIXED}:  # "Cost coefficients ($)" tells nothing apart
        stated = [None] * len(columns)
    readings = [
        named | dict(zip(terms, columns))
        for terms in permutations([term for term in POLYNOMIAL if term not in named], len(columns))
        if all(said in (None, term) for said, term in zip(stated, terms))
    ]
    readings = sorted((each for each in readings if _LINEAR in each), key=lambda each: _oddness(table, each))
    if not readings:
        for column in columns:
            column.name = None
        return
    letters = sorted(
        (
            each
            for each in table.columns
            if each.header.column == COEFFICIENT and (each in columns or each in named.values())
        ),
        key=letter_of,
    )
    usual = [each for each in readings if len(letters) == 3 and each[_LINEAR] is letters[1]] or readings
    chosen, reason = _choose(table, usual, by_units=any(stated))
    if chosen and not any(stated) and _EMISSION.search(table.context) and not _FUEL.search(table.context):
        question = f"{table.origin}: the caption speaks of emissions. The cost may be {_formula(chosen)}."
        table.ask(log, question, [(column, term) for term, column in chosen.items() if column in columns])
        return
    if chosen is None:
        likeliest = (
            readings[0]
            if _is_plausible(table, readings[0]) and not _is_plausible(table, usual[0])
            else usual[0]
        )
        _ask(table, log, columns, likeliest, next((each for each in usual if each != likeliest), None))
        return
    for term, column in chosen.items():
        column.name, column.is_explained = term, column in columns
    if _QUADRATIC in chosen and not chosen[_QUADRATIC].target and _HALF.search(table.context):
        cause = "the caption may put a factor ½ before this term"
        table.ask_which(log, chosen[_QUADRATIC], cause, f"{_QUADRATIC}*0.5", _QUADRATIC)
    as_printed = _QUADRATIC in chosen and not chosen[_QUADRATIC].has_factor
    log.notes.append(f"The cost an hour is {_formula(chosen)}, {reason}{', with no factor ½' * as_printed}.")


def letter_of(column: Column) -> str:
    return coefficient_letter(squashed(column.header.stem))


def _family(column: Column) -> str:
    letter = letter_of(column)
    return "abc" if letter in "abc" else "αβγ" if letter in "αβγ" else letter[0] if letter[1:] else ""


def _fuel_family(table: Table, log: Log) -> list[Column]:
    """The coefficients of the fuel cost, in the order of their letters. Others become unknown columns."""
    families: dict[tuple[str, bool], list[Column]] = {}
    for column in table.named(COEFFICIENT):
        measure = column.header.measure
        if not _family(column) or (measure and not term_of(measure)):
            column.name = None
        else:
            again = any(
                letter_of(each) == letter_of(column) for each in families.get((_family(column), False), [])
            )
            families.setdefault((_family(column), again), []).append(column)
    if not families:
        return []
    per_mw = [
        each
        for each in families.values()
        if any(term_of(column.header.measure) == _LINEAR for column in each)
    ]
    fuel = (
        per_mw[0]
        if per_mw
        else max(families.values(), key=lambda each: (len(each), _family(each[0]) == "abc"))
    )
    for column in table.named(COEFFICIENT):
        column.name = column.name if column in fuel else None
    return sorted(fuel, key=letter_of)


def _choose(table: Table, readings: list[Reading], *, by_units: bool) -> tuple[Reading | None, str]:
    if len(readings) == 1 and by_units:
        return readings[0], "from the units in the header"
    rivals = [each for each in table.named(None) if each.header.column == COEFFICIENT and _family(each)]
    if any(each.header.measure is None for each in rivals) or (not by_units and len(readings[0]) < 3):
        return None, ""  # another set of letters may be the fuel cost, or a term is missing
    if len(readings) == 1 and any(column.target for column in readings[0].values()):
        return readings[0], "from --map"
    possible = [each for each in readings if not _is_absurd(table, each)]
    if len(possible) == 1 and _is_plausible(table, possible[0]):
        if not by_units and _may_be_swapped(table, possible[0]):
            return None, ""
        return possible[0], "the only order in which the figures make sense"
    if (
        len(
            {
                tuple(tuple(each[term].cells) if term in each else () for term in POLYNOMIAL)
                for each in readings
            }
        )
        == 1
        < len(readings)
    ):
        return readings[0], "though either order gives the same"
    for each in possible:
        if [letter_of(each[term]) for term in POLYNOMIAL if term in each] == ["c2", "c1", "c0"]:
            return each, "as in MATPOWER"
    return None, ""


def _figures(column: Column) -> list[float]:
    stated = column.target.factor if column.target else None
    factor = stated or (column.header.measure.factor if column.header.measure else 1.0)
    return [abs(value) * factor for value in column.numbers()]


def _sizes(table: Table, reading: Reading, term: str) -> tuple[float, float]:
    """A term's usual size against the linear one at full output, and its largest coefficient."""
    p_max = table.get("p_max")
    if term not in reading:
        return 0.0, 0.0
    has_units = any(term_of(column.header.measure) for column in reading.values())
    outputs = (
        [_USUAL_SIZE] * len(table) if p_max is None else _figures(p_max) if has_units else p_max.numbers()
    )
    rows = [
        (value, mw ** (1 if term == _QUADRATIC else -1) * value / linear if linear else math.inf)
        for value, linear, mw in zip(_figures(reading[term]), _figures(reading[_LINEAR]), outputs)
        if value > 0 and 0 < mw < math.inf and not math.isnan(linear)
    ]
    return (median(size for _, size in rows), max(value for value, _ in rows)) if rows else (0.0, 0.0)


def _is_absurd(table: Table, reading: Reading) -> bool:
    """No plant's quadratic term dwarfs its linear one, and none has a fixed cost of a few cents."""
    fixed, largest = _sizes(table, reading, _FIXED)
    return _sizes(table, reading, _QUADRATIC)[0] > 50 or (0 < fixed < 1e-3 and largest < 1)


def _is_plausible(table: Table, reading: Reading) -> bool:
    (quadratic, largest), (fixed, _) = _sizes(table, reading, _QUADRATIC), _sizes(table, reading, _FIXED)
    return quadratic <= (50 if largest < 1 else 2) and (fixed == 0 or 1e-3 <= fixed <= 3)


def _may_be_swapped(table: Table, reading: Reading) -> bool:
    """Whether the fixed cost is a small part of one MWh's, and the two look usual the other way round."""
    if reading[_FIXED].header.column != COEFFICIENT or reading[_LINEAR].header.column != COEFFICIENT:
        return False
    swapped = reading | {_FIXED: reading[_LINEAR], _LINEAR: reading[_FIXED]}
    share = _sizes(table, reading, _FIXED)[0]
    return 0 < 30 * share < _sizes(table, swapped, _FIXED)[0] and _is_plausible(table, swapped)


def _oddness(table: Table, reading: Reading) -> tuple[bool, bool, float]:
    return (
        not _is_plausible(table, reading),
        _is_absurd(table, reading),
        _sizes(table, reading, _QUADRATIC)[0],
    )


def _formula(reading: Reading) -> str:
    return " + ".join(
        shown.format(reading[term].header.stem) for term, shown in _SHOWN.items() if term in reading
    )


def _ask(table: Table, log: Log, columns: list[Column], likeliest: Reading, other: Reading | None) -> None:
    def answers(reading: Reading) -> list[tuple[Column, str]]:
        return [(column, term) for term, column in reading.items() if column in columns]

    flags = (
        " ".join(map_flag(*answer) for answer in answers(other)) if other else map_flag(columns[0], IGNORE)
    )
    table.ask(
        log,
        f"{table.origin}, columns {listed(columns)}: neither units nor sizes settle the cost an hour. "
        f"It may be {_formula(likeliest)}; if {f'it is {_formula(other)}' if other else 'not'}, use {flags}.",
        answers(likeliest),
    )
