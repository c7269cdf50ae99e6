"""Whether a table's ranges are the prohibited ones, or those in which the units may run."""

import re
from dataclasses import replace

from ucverify.formats.case_tables.layout import ALLOWED_ZONES, ZONE_COLUMNS
from ucverify.formats.case_tables.log import Log
from ucverify.formats.case_tables.rows import Row, group_by
from ucverify.formats.case_tables.table import Column, Table, listed, map_flag
from ucverify.formats.case_tables.vocabulary import ALLOWED

_PROHIBITED = re.compile(r"(?i)prohib|forbid|restrict|infeasible|(dis|not\W?)allow|(?<![a-z])po?zs?(?![a-z])")
_ALLOWED = re.compile(rf"(?i){ALLOWED}|operating[\W_]*(zone|region|range)")
_TO_SPAN = "allowed ranges must run from each unit's p_min to its p_max"


def as_prohibited(rows: list[Row], units: dict[str, Row], log: Log) -> list[Row]:
    """Allowed ranges reach both limits of their unit, which prohibited ones have no reason to."""
    by_unit = group_by(rows, "unit")
    if not rows or not all(
        name in units and {"p_min", "p_max"} <= set(units[name].values) for name in by_unit
    ):
        return rows
    table = rows[0].table
    columns = table.named(*ZONE_COLUMNS)
    said = {_says_allowed(column, table) for column in columns} - {None}
    short = [name for name, own in by_unit.items() if not _spans(own, units[name])]
    place = f"{table.origin}, column{'s' * (len(columns) > 1)} {listed(columns)}"
    if len(said) > 1:
        log.problems.append(
            f"{place}: holds both allowed and prohibited ranges; leave one kind out with --map HEADER=ignore"
        )
    elif said == {True} and not short:
        log.notes.append(
            f"Read {place} as the allowed ranges, which run from p_min to p_max; the gaps are prohibited."
        )
        return [gap for own in by_unit.values() for gap in _gaps(own)]
    elif said == {True} and any(column.target for column in columns):
        log.problems.append(f"{place}: {_TO_SPAN}, and those of unit {short[0]} do not")
    elif said == {True}:
        cause = f"{_TO_SPAN}, and those of unit {short[0]} do not. They may be prohibited zones"
        _ask(table, f"{place}: {cause}; if not, correct them or the limits.", None, log)
    elif not short and not all(column.target or column.header.own for column in columns):
        otherwise = " ".join(dict.fromkeys(map_flag(column, str(column.name)) for column in columns))
        cause = "the ranges run from each unit's p_min to its p_max. They may be the allowed ones"
        _ask(table, f"{place}: {cause}; if they are prohibited, use {otherwise}.", ALLOWED_ZONES, log)
    else:
        return rows
    return []


def _says_allowed(column: Column, table: Table) -> bool | None:
    """None if neither its header nor the title of a table of zones tells."""
    if column.target or column.header.own or column.name == ALLOWED_ZONES:
        return column.name == ALLOWED_ZONES
    for text in (column.header.text, table.context if table.role == "zones" else ""):
        if _PROHIBITED.search(text) or _ALLOWED.search(text):
            return not _PROHIBITED.search(text)
    return None


def _ask(table: Table, question: str, target: str | None, log: Log) -> None:
    if "without a header" in table.reshaped:  # which leaves --map nothing to name
        heads = f"unit, low_mw, high_mw for prohibited zones, or unit, {ALLOWED_ZONES}"
        log.problems.append(f"{question.partition('. They may')[0]}; head the columns {heads}")
        return
    flags = {
        f"{table.role} {column.handle}": map_flag(column, target or str(column.name))
        for column in table.named(*ZONE_COLUMNS)
    }
    log.ask(question, flags)


def _spans(ranges: list[Row], unit: Row) -> bool:
    low, high = min(row.values["low_mw"] for row in ranges), max(row.values["high_mw"] for row in ranges)
    is_rising = all(row.values["low_mw"] <= row.values["high_mw"] for row in ranges)
    return bool(is_rising and low <= unit.values["p_min"] and high >= unit.values["p_max"])


def _gaps(ranges: list[Row]) -> list[Row]:
    first, *others = sorted(ranges, key=lambda row: row.values["low_mw"])
    gaps, reached = [], first.values["high_mw"]
    for row in others:
        if row.values["low_mw"] > reached:
            gaps.append(
                replace(row, values=row.values | {"low_mw": reached, "high_mw": row.values["low_mw"]})
            )
        reached = max(reached, row.values["high_mw"])
    return gaps
