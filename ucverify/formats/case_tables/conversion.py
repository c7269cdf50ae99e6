"""Turns each column into MW, dollars and hours, or asks. No unit that a header states is dropped."""

import math
from dataclasses import replace

from ucverify.formats.case_tables.dimensions import DIMENSIONS, PERCENT_OF, RAMPS, USUAL_BASE
from ucverify.formats.case_tables.layout import NAME_COLUMNS
from ucverify.formats.case_tables.log import Log
from ucverify.formats.case_tables.measures import Measure, parse_measure
from ucverify.formats.case_tables.options import IGNORE
from ucverify.formats.case_tables.table import Column, Table, listed, map_flag
from ucverify.formats.case_tables.unstated import ask_about_unstated_units
from ucverify.formats.sheets.sheet import label


def convert_units(tables: dict[str, Table], base_mva: float | None, log: Log) -> None:
    """`base_mva` is None unless the case states it."""
    converted = []
    for table in tables.values():
        for column in table.columns:
            if column.is_read:
                _convert(table, column, base_mva, log)
                if column.times and not table.get(column.times):
                    log.problems.append(
                        f"{column.place}: there is no column {column.times} to multiply it by"
                    )
                    column.times = None
                if column.factor != 1 or column.times:
                    factors = [f"{column.factor:g}"] * (column.factor != 1) + [column.times] * bool(
                        column.times
                    )
                    converted.append(" × ".join([column.header.text, *map(str, factors)]))
    ask_about_unstated_units(tables, log)
    _settle_fuel_price(tables["units"], log)
    _refuse_mixed_currencies(tables["units"], log)
    if converted:
        log.notes.append(f"Converted to MW, dollars and hours: {'; '.join(converted)}.")


def _convert(table: Table, column: Column, base_mva: float | None, log: Log) -> None:
    in_percent = (
        [label(cell).endswith("%") for cell in column.cells if cell != ""]
        if column.name in PERCENT_OF
        else []
    )
    if in_percent and all(in_percent) and not column.header.measure:
        column.header = replace(column.header, measure=parse_measure("%"))
    measure, name = column.header.measure, str(column.name)
    if column.target and column.target.factor is not None:
        column.factor, column.times = column.target.factor, column.target.times
    elif name in (*NAME_COLUMNS, "must_run", "initial_on") or (
        name == "hour" and not (measure and measure.dimensions == {"time": 1})
    ):
        return
    elif measure is None:
        if column.header.odd_unit:
            _ask_factor(table, column, f"'{column.header.odd_unit}' is not a unit that is known here", log)
    elif measure.base and name in DIMENSIONS:
        _convert_per_unit(table, column, measure, base_mva, log)
    elif conversion := _conversion(table, name, measure):
        column.factor, column.times = conversion
        if (
            measure.dimensions == {"percent": 1}
            and column.times
            and not any(in_percent)
            and 0 < max(column.numbers(), default=0) <= 1
        ):
            cause = "a spreadsheet keeps 20% as 0.2, and no figure is above 1"
            table.ask_which(log, column, cause, f"{name}*{column.times}", f"{name}*{column.times}*0.01")
    elif measure.heat > 0 and not table.get("fuel_price"):
        _ask_factor(table, column, f"'{measure.text}' is fuel, and no column gives the price of fuel", log)
    else:
        _ask_factor(table, column, f"'{measure.text}' cannot be converted to the unit of {name}", log)


def _conversion(table: Table, name: str, measure: Measure) -> tuple[float, str | None] | None:
    """The factor, and the column to multiply by, if the unit fits the column."""
    dimensions = measure.dimensions
    if name in PERCENT_OF and dimensions in (
        {"percent": 1},
        *[{"percent": 1, "time": -1}] * (name in RAMPS),
    ):
        return measure.factor / 100, PERCENT_OF[name]
    if name in ("x", "r", "tap", "share_percent"):
        if dimensions == {"percent": 1} and name != "tap":
            return (1.0 if name == "share_percent" else 0.01), None
        return (
            (1.0, None)
            if measure.base == 1 or (name == "share_percent" and dimensions == {"power": 1})
            else None
        )
    if name.endswith("_deg"):
        return (measure.factor, None) if dimensions == {"angle": 1} else None
    if name == "valve_f":
        is_angle = dimensions in ({"angle": 1}, {"angle": 1, "power": -1})
        return (float(f"{math.radians(measure.factor):.14g}"), None) if is_angle else None
    if name == "fuel_price":
        return (measure.factor, None) if dimensions == {"money": 1, "heat": -1} else None
    money, power, times = DIMENSIONS[name]
    paid = "heat" if measure.heat and table.get("fuel_price") else "money"
    fitting = [{paid: money, "power": power, "time": time} for time in times] + [{paid: 1}] * money
    if dimensions in [{kind: exponent for kind, exponent in each.items() if exponent} for each in fitting]:
        return measure.factor, "fuel_price" if measure.heat else None
    return None


def _convert_per_unit(
    table: Table, column: Column, measure: Measure, base_mva: float | None, log: Log
) -> None:
    name, p_max = str(column.name), table.get("p_max")
    conversion = _conversion(table, name, measure)
    if conversion is None:
        _ask_factor(table, column, f"'{measure.text}' cannot be converted to the unit of {name}", log)
        return
    factor = conversion[0] * (base_mva or USUAL_BASE) ** measure.base
    if p_max and PERCENT_OF.get(name) == "p_max" and not (p_max.header.measure and p_max.header.measure.base):
        of_p_max = f"{name}*p_max" + (f"*{conversion[0]:g}" if conversion[0] != 1 else "")
        table.ask_which(
            log, column, "p.u. may be of the unit's size or of an MVA base", of_p_max, f"{name}*{factor:g}"
        )
    elif base_mva or column.header.stem == name:
        column.factor, column.times = factor, conversion[1]
    else:
        question = (
            f"{table.origin}: figures in p.u. need a base, and none is stated. It may be {USUAL_BASE:g} MVA."
        )
        table.ask(log, question, [(column, f"{name}*{factor:g}")])


def _ask_factor(table: Table, column: Column, cause: str, log: Log) -> None:
    ours = "per unit" if column.name in ("x", "r") else "MW, dollars and hours"
    question = f"{column.place}: {cause}. Replace FACTOR by the number that converts it to {ours}."
    table.ask(log, question, [(column, f"{column.name}*FACTOR")])


def _settle_fuel_price(units: Table, log: Log) -> None:
    """With a price of fuel beside them, coefficients without a unit may be heat rather than money."""
    price = units.get("fuel_price")
    if price is None:
        return
    costs = [
        each
        for each in units.named("cost_fixed", "cost_linear", "cost_quadratic", "valve_e")
        if not each.header.measure
    ]
    if (costs := [each for each in costs if not each.has_factor]) and set(price.numbers()) != {1}:
        units.ask(
            log,
            f"{units.origin}: {listed(costs)} may be fuel, to be multiplied by {price.header.text}; "
            f"if they are money already, use {map_flag(price, IGNORE)}.",
            [(each, f"{each.name}*fuel_price") for each in costs],
        )
    elif not any(column.times == "fuel_price" for column in units.columns):
        price.name = IGNORE


def _refuse_mixed_currencies(units: Table, log: Log) -> None:
    stated = [each for each in units.columns if each.is_read and not each.has_factor]
    signs = [
        (each, each.header.measure.currency)
        for each in stated
        if each.header.measure and each.header.measure.currency
    ]
    for column, sign in signs:
        if sign != signs[0][1]:
            _ask_factor(
                units, column, f"is in {sign}, where {signs[0][0].header.text} is in {signs[0][1]}", log
            )
