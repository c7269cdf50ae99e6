"""Which two lettered columns are the valve points: e and f in some papers, d and e in others."""

import math
from statistics import median

from ucverify.formats.case_tables.coefficients import letter_of
from ucverify.formats.case_tables.layout import POLYNOMIAL, VALVE
from ucverify.formats.case_tables.log import Log
from ucverify.formats.case_tables.options import IGNORE
from ucverify.formats.case_tables.table import Column, Table, listed, map_flag
from ucverify.formats.case_tables.vocabulary import COEFFICIENT

_AMPLITUDE, _FREQUENCY = VALVE
_RIPPLES = (0.1, 30)  # between a unit's limits; published systems have 0.5 to 8
_SHARE = (2e-3, 2)  # of the amplitude in the cost at full output
_DEGREE = f"{_FREQUENCY}*{math.pi / 180:.14g}"


def settle_valve_points(table: Table, log: Log) -> None:
    letters = [each for each in table.named(None) if _may_be_valve(each)]
    amplitudes = table.named(_AMPLITUDE) or letters
    frequencies = table.named(_FREQUENCY) or letters
    pairs = [(e, f) for e in amplitudes for f in frequencies if e is not f and _have_the_units(e, f)]
    if not pairs or not table.get("p_max"):
        return
    is_stated = [(e, f) for e, f in pairs if _is_stated(e) and _is_stated(f)]
    fitting = is_stated or [(e, f) for e, f in pairs if _is_amplitude(table, e) and _is_frequency(table, f)]
    e, f = (fitting or [each for each in pairs if _is_amplitude(table, each[0])] or pairs)[0]
    open_ones = [(column, name) for column, name in zip((e, f), VALVE) if column in letters]
    formula = f"|{e.header.stem}·sin({f.header.stem}·(p_min − P))|"
    about = table.context.casefold()
    in_degrees = "degree" in about and not (f.header.measure or f.has_factor or f.header.text == _FREQUENCY)
    of_emissions = "emission" in about and "valve" not in about
    is_plain = is_stated or not (of_emissions or any(each not in (e, f) for each in letters))
    if len(fitting) == 1 and is_plain and not in_degrees:
        for column, name in open_ones:
            column.name, column.is_explained = name, True
        if open_ones:
            reason = "from the units in the header" if is_stated else "as the sizes of the figures show"
            angle = "" if f.header.measure and f.header.measure.angle else ", with the angle in radians"
            log.notes.append(f"Valve points add {formula}, {reason}{angle}.")
    elif in_degrees or (_is_amplitude(table, e) and not fitting and _is_frequency(table, f, math.pi / 180)):
        question = (
            f"{table.origin}, columns {listed([e, f])}: these may be the valve points {formula}, "
            f"with the angle in degrees; if it is in radians, use {map_flag(f, f'{_FREQUENCY}*1')}."
        )
        table.ask(log, question, [*(each for each in open_ones if each[0] is e), (f, _DEGREE)])
    elif fitting:
        question = (
            f"{table.origin}, columns {listed(letters)}: these letters stand for valve points, emissions or "
            f"other costs. The valve points may be {formula}; if there are none, use "
            f"{' '.join(map_flag(column, IGNORE) for column, _ in open_ones)}."
        )
        table.ask(log, question, open_ones)


def _may_be_valve(column: Column) -> bool:
    return column.header.column == COEFFICIENT and letter_of(column) in ("d", "e", "f")


def _is_stated(column: Column) -> bool:
    return bool(column.name or column.header.measure)


def _have_the_units(amplitude: Column, frequency: Column) -> bool:
    e, f = amplitude.header.measure, frequency.header.measure
    return bool(amplitude.name or not e or (e.money + e.heat == 1 and not e.power)) and bool(
        frequency.name or not f or (not (f.money or f.heat or f.mass) and (f.angle or f.power == -1))
    )


def _is_frequency(table: Table, column: Column, factor: float = 1.0) -> bool:
    if _is_stated(column):
        return True
    ripples = [
        abs(f) * factor * (high - low) / math.pi
        for f, low, high in zip(column.numbers(), _figures(table, "p_min"), _figures(table, "p_max"))
        if abs(f) > 0 and high > low
    ]
    return bool(ripples) and _RIPPLES[0] <= median(ripples) <= _RIPPLES[1]


def _is_amplitude(table: Table, column: Column) -> bool:
    if _is_stated(column):
        return True
    terms = zip(_figures(table, "p_max"), *(_figures(table, term) for term in POLYNOMIAL))
    costs = [a * mw**2 + b * mw + c for mw, a, b, c in terms]
    shares = [e / cost for e, cost in zip(column.numbers(), costs) if abs(e) > 0 and cost > 0]
    return bool(shares) and _SHARE[0] <= median(shares) <= _SHARE[1]


def _figures(table: Table, name: str) -> list[float]:
    column = table.get(name)
    return column.numbers() if column else [0.0] * len(table)
