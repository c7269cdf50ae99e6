"""The state before hour 1: signed hours, a flag, a flag with hours, or hours on and hours off."""

import math
from typing import Any

from ucverify.formats.case_tables.log import Log
from ucverify.formats.case_tables.options import IGNORE, TableOptions
from ucverify.formats.case_tables.rows import Row, truth_of
from ucverify.formats.case_tables.table import Column, Table, listed
from ucverify.model.errors import InputError

_STATE = ("initial_hours", "initial_on", "initial_hours_on", "initial_hours_off")
_LONG = "for so long that no minimum time binds in hour 1 and a first start is cold"
_COOLING_CONSTANTS = 40  # after as many, an exponential start-up cost is at its limit to the last digit


def settle_initial_state(table: Table, options: TableOptions, log: Log) -> None:
    given = options.initial
    _settle_on_and_off_times(table)
    for column in table.named("initial?", "status?"):
        _settle(table, column, log)
    signed = [each for each in table.named(None) if each.header.text and _is_signed_hours(each.numbers())]
    if len(signed) == 1 and not given and not table.named(*_STATE):
        table.ask_which(log, signed[0], "unknown column, of signed whole numbers", "initial_hours", IGNORE)
    state = table.named(*_STATE)
    if given and state:
        raise InputError(f"--initial: {table.origin} has an initial state of its own, in {listed(state)}")
    if given:
        log.notes.append(f"Every unit is {given} before hour 1 (--initial), {_LONG}.")
    elif not state and options.all_on:
        log.notes.append("Every unit is on before hour 1, and pays for no start.")
    elif not state and table.get("initial_mw"):
        log.notes.append(
            f"A unit with an initial output is on before hour 1, and any other off, {_LONG}."
            + " Units may stop; in a table for economic dispatch, --all-on keeps them running."
            * (not table.named("must_run", "min_up", "min_down"))
        )
    elif not state and _is_for_dispatch(table):
        table.in_doubt = True
        log.ask(
            f"{table.origin}: the column initial_hours, the state before hour 1, is missing. It may be a "
            "table for economic dispatch, in which every unit runs; if units may stop, use --initial on "
            "or --initial off.",
            {"initial": "--all-on"},
        )
    elif not state:
        table.in_doubt = True
        log.ask(
            f"{table.origin}: the column initial_hours, the state before hour 1, is missing. "
            "All units may have been on; if all were off, use --initial off; if all must run, --all-on.",
            {"initial": "--initial on"},
        )
    elif not table.get("initial_hours") and len(table.named("initial_hours_on", "initial_hours_off")) < 2:
        log.notes.append(f"Where {listed(state)} gives no hours, a unit has been on or off {_LONG}.")


def has_initial_state(table: Table) -> bool:
    return bool(table.named(*_STATE))


def _is_for_dispatch(table: Table) -> bool:
    """Valve points or zones, and nothing about starts and stops."""
    of_commitment = ("min_up", "min_down", "start_cost", "hot_start_cost", "cold_start_cost", "must_run")
    return bool(table.named("valve_e", "zones", "zone_low")) and not table.named(*of_commitment)


def _is_signed_hours(values: list[float]) -> bool:
    return all(value and value % 1 == 0 for value in values) and min(values, default=0) < 0 < max(values)


def _settle_on_and_off_times(table: Table) -> None:
    """Ton and Toff are minimum times, unless each unit has just one of them."""
    on, off = table.get("on_time?"), table.get("off_time?")
    either = on and off and all((up > 0) != (down > 0) for up, down in zip(on.numbers(), off.numbers()))
    for column, minimum, initial in (
        (on, "min_up", "initial_hours_on"),
        (off, "min_down", "initial_hours_off"),
    ):
        if column:
            column.name = initial if either else minimum if on and off and not table.get(minimum) else None


def _settle(table: Table, column: Column, log: Log) -> None:
    measure, values = column.header.measure, [value for value in column.numbers() if not math.isnan(value)]
    has_partner = len(table.named(*_STATE, "initial?", "status?")) > 1
    is_initial = column.name == "initial?" or has_partner
    if measure and measure.power:
        column.name = "initial_mw" if column.name == "initial?" else None
    elif (
        table.get("initial_hours_off")
        and not table.get("initial_hours_on")
        and (measure or max(values, default=0) > 1)
    ):
        column.name = "initial_hours_on"
    elif measure or (min(values, default=0) < 0 and set(values) - {-1, 0, 1}):
        column.name = "initial_hours"
    elif all(truth_of(cell) is not None for cell in column.cells):
        if not is_initial:
            cause = "a status may be the state before hour 1, or may say which units are in service"
            table.ask_which(log, column, cause, "initial_on", IGNORE)
        elif len(values) == len(table) and 0 not in values and not has_partner:
            table.ask_which(log, column, "1 may mean on, or on for one hour", "initial_on", "initial_hours")
        else:
            column.name = "initial_on"
    elif not values:
        column.name = None
    elif not table.get("initial_mw") and _could_be_outputs(table, column):
        table.ask_which(log, column, "these may be outputs or hours", "initial_mw", "initial_hours")
    elif is_initial:
        column.name = "initial_hours"
    else:
        table.ask_which(log, column, "these may be the hours that each unit has run", "initial_hours", IGNORE)


def _could_be_outputs(table: Table, column: Column) -> bool:
    p_min, p_max = table.get("p_min"), table.get("p_max")
    lowest = p_min.numbers() if p_min else [0.0] * len(table)
    return p_max is not None and all(
        value == 0 or low <= value <= high
        for value, low, high in zip(column.numbers(), lowest, p_max.numbers())
    )


def fill_initial_hours(rows: list[Row], given: str | None, longest_lag: float, log: Log) -> None:
    """Replaces the other columns of the state by initial_hours. `longest_lag` is of start-up categories."""
    signed = any(row.values.get("initial_hours", 0) < 0 for row in rows)
    for row in rows:
        flag, on, off = (row.values.pop(name, None) for name in _STATE[1:])
        hours = row.values.get("initial_hours")
        if not row.sound or (hours is not None and (flag, on, off) == (None, None, None)):
            continue
        claims = {each for each in (flag, given and given == "on") if isinstance(each, bool)}
        claims |= {state for state, count in ((True, on), (False, off)) if count}
        claims |= {hours > 0} if hours and signed else set()
        if not claims and (on is None) != (off is None):
            claims = {on is None}
        if not claims and "initial_mw" in row.values:
            claims = {row.values["initial_mw"] > 0}
        if len(claims) != 1 or (on or 0) < 0:
            cause = "its columns disagree on" if claims else "nothing says"
            log.problems.append(f"{row.place()}: {cause} whether the unit is on before hour 1")
            row.sound = False
            continue
        is_on = claims.pop()
        stated = next((each for each in (on if is_on else off, hours) if each is not None), None)
        count = abs(stated) if stated is not None else _long_enough(row.values, longest_lag, is_on=is_on)
        row.values["initial_hours"] = count if is_on else -count


def _long_enough(values: dict[str, Any], longest_lag: float, *, is_on: bool) -> int:
    if is_on:
        return max(1, math.ceil(values.get("min_up", 1)))
    cold = max(1, math.ceil(values.get("min_down", 1))) + values.get("cold_hours", 0) + 1
    return math.ceil(max(cold, longest_lag, _COOLING_CONSTANTS * values.get("cooling_hours", 0)))
