"""Settles the headers of a unit table that could mean several things."""

import re

from ucverify.formats.case_tables.coefficients import settle_coefficients, term_of
from ucverify.formats.case_tables.headers import squashed
from ucverify.formats.case_tables.initial_state import settle_initial_state
from ucverify.formats.case_tables.log import Log
from ucverify.formats.case_tables.options import IGNORE, TableOptions
from ucverify.formats.case_tables.table import Column, Table, listed
from ucverify.formats.case_tables.valve_points import settle_valve_points
from ucverify.formats.case_tables.vocabulary import UNUSED
from ucverify.formats.case_tables.zone_tables import settle_zone_columns
from ucverify.formats.sheets.sheet import label

# What each header is when its unit is money, power or time.
_BY_UNIT = {
    "start?": ("start_cost", "start_limit", None),
    "stop?": ("stop_cost", "stop_limit", None),
    "hot?": ("hot_start_cost", None, None),
    "cold?": ("cold_start_cost", None, "cold_hours"),
}
_LONGEST_COOLING = 168  # hours; a larger figure under Hot or Cold is a cost
_START_COSTS = ("start_cost", "hot_start_cost", "cold_start_cost", "cooling_cost")


def settle_unit_columns(table: Table, options: TableOptions, log: Log) -> None:
    _settle_names(table, log)
    _settle_twin_limits(table, log)
    settle_zone_columns(table)
    for column in table.named("words?"):
        has_words = all(re.search(r"[^\W\d]", label(cell)) for cell in column.cells if cell != "")
        column.name = UNUSED if has_words else None
    for column in table.named("cost?"):
        _settle_cost(table, column, log)
    _settle_cold_beside_hot(table)
    for column in table.named(*_BY_UNIT):
        _settle_by_unit(table, column, log)
    settle_coefficients(table, log)
    settle_valve_points(table, log)
    settle_initial_state(table, options, log)
    has_hot_only = table.get("hot_start_cost") and not table.get("cold_start_cost")
    if has_hot_only and (plain := table.get("start_cost")) and not (plain.header.own or plain.target):
        table.ask_which(log, plain, "stands beside a hot start-up cost", "cold_start_cost", IGNORE)
    lone = table.named(*_START_COSTS, "cold_hours")
    if len(lone) == 1 and lone[0].name in ("hot_start_cost", "cold_start_cost") and not table.is_own:
        table.ask_which(log, lone[0], "is the only start-up cost", "start_cost", IGNORE)


def assumed_away(table: Table, *, has_start_categories: bool, all_on: bool) -> list[str]:
    """The usual data that a published table does not give."""
    lacking = {
        "minimum output": not table.get("p_min"),
        "fixed cost": table.get("cost_linear") and not table.get("cost_fixed"),
        "start-up cost": not (all_on or table.named(*_START_COSTS) or has_start_categories),
        "minimum up time": not (all_on or table.get("min_up")),
        "minimum down time": not (all_on or table.get("min_down")),
        "ramp limit": not table.named("ramp", "ramp_up", "ramp_down"),
        "ramp-up limit": table.get("ramp_down") and not table.get("ramp_up"),
        "ramp-down limit": table.get("ramp_up") and not table.get("ramp_down"),
    }
    return [name for name, lacks in lacking.items() if lacks]


def _settle_names(table: Table, log: Log) -> None:
    """Of No. and Name, one names the units. A number that repeats may count units, so it stays unknown."""
    columns = table.named("unit")
    if not columns:
        return

    def repeats(column: Column) -> bool:
        return len(set(column.cells)) < len(column.cells)

    def is_worded(column: Column) -> bool:
        return any(re.search(r"[^\W\d]", label(cell)) for cell in column.cells)

    names = max(
        columns, key=lambda each: (bool(each.target), not repeats(each), each.header.own, is_worded(each))
    )
    for column in columns:
        if column is not names and not column.target and not (column.header.own and names.header.own):
            column.name = None if repeats(column) and not is_worded(column) else UNUSED
    if table.is_own or names.target:
        return
    labels = [label(cell) for cell in names.cells]
    if groups := [
        each for each in labels if re.fullmatch(r"(?i)(units?|g|u)?\s*\d+\s*([-–~,&]|to)\s*[gu]?\d+", each)
    ]:
        question = (
            f"{names.place}: '{groups[0]}' may stand for several units; if so, give each a row. "
            "It may be one name."
        )
        table.ask(log, question, [(names, "unit")])
    elif all(re.fullmatch(r"(?i)unit[\s_#-]*\d+", each) for each in labels):
        names.cells = [re.sub(r"\D", "", each) for each in labels]  # then a schedule may say 3, G3 or Unit 3


def _settle_twin_limits(table: Table, log: Log) -> None:
    """Two columns headed P have lost the bars that told the maximum from the minimum."""
    twins = [each for each in table.named(None) if re.fullmatch("(p|pg|g)i?", squashed(each.header.stem))]
    if len(twins) == 2 and not table.named("p_max", "p_min"):
        low, high = sorted(twins, key=lambda each: sum(each.numbers()))
        question = f"{table.origin}, columns {listed(twins)}: these may be the limits, the larger one p_max."
        table.ask(log, question, [(high, "p_max"), (low, "p_min")])


def _settle_cold_beside_hot(table: Table) -> None:
    """SC is a start-up cost, but beside SH it is the cold one."""
    hot = table.get("hot_start_cost")
    if hot and squashed(hot.header.stem) in ("sh", "shi") and not table.get("cold_start_cost"):
        for column in table.named("start?"):
            if squashed(column.header.stem) == "sc":
                column.name = "cold_start_cost"


def _settle_cost(table: Table, column: Column, log: Log) -> None:
    measure = column.header.measure
    if measure and measure.dimensions == {"money": 1, "heat": -1}:
        column.name = "fuel_price"
    elif measure and (measure.power or measure.time) and (term := term_of(measure)):
        column.name = term
    elif measure or table.named("cost_linear", "coefficient?") or "heat" in column.header.text.casefold():
        column.name = None
    else:
        table.ask_which(log, column, "has no unit to tell what is paid for", "cost_linear", "cost_fixed")


def _settle_by_unit(table: Table, column: Column, log: Log) -> None:
    as_money, as_power, as_time = _BY_UNIT[str(column.name)]
    if measure := column.header.measure:
        column.name = as_money if measure.money or measure.heat else as_power if measure.power else as_time
        return
    readings = [each for each in (as_money, as_power, as_time) if each and not table.get(each)]
    if not as_power and as_money in readings and max(column.numbers(), default=0) > _LONGEST_COOLING:
        column.name = as_money
        return
    p_max = table.get("p_max")
    if (
        as_power in readings
        and p_max
        and all(0 < mw <= most for mw, most in zip(column.numbers(), p_max.numbers()))
    ):
        readings.reverse()
    if as_time in readings and max(column.numbers(), default=0) <= 24:
        readings.reverse()
    if readings:
        cause = f"has no unit to tell whether it is a cost or a {'limit in MW' if as_power else 'time'}"
        table.ask_which(log, column, cause, *readings, *[IGNORE] * (len(readings) == 1))
    else:
        column.name = None
