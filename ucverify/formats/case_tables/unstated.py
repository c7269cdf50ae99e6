"""Columns without a unit are in MW, unless their neighbours or their size speak against it."""

import math
import re
from statistics import median

from ucverify.formats.case_tables.dimensions import DIMENSIONS, PERCENT_OF, RAMPS, USUAL_BASE
from ucverify.formats.case_tables.headers import squashed
from ucverify.formats.case_tables.log import Log
from ucverify.formats.case_tables.table import Column, Table, listed

_CAPTION_MULTIPLE = re.compile(r"(?:\bx|[×*]) ?(10+) ?MW\b")
_STATED_UNIT = re.compile(r"(?i)(?:\bin |\()(kw|gw)(?![a-z])")
_CAPTION_UNIT = re.compile(r"(?i)(?<![a-z])(kw|gw|p\.?u)h?(?![a-z])")


def ask_about_unstated_units(tables: dict[str, Table], log: Log) -> None:
    if not _ask_about_other_scale(tables, log):
        _ask_about_small_figures(tables["units"], tables["demand"], log)


def _is_unstated(column: Column) -> bool:
    """Our own names, spelt exactly, are in MW and dollars by definition."""
    header = column.header
    in_mw = header.text == column.name or squashed(header.stem).endswith("mw")
    return not (header.measure or header.odd_unit or column.has_factor or in_mw)


def _ask_about_other_scale(tables: dict[str, Table], log: Log) -> bool:
    """Beside a size or a demand in kW, a column without a unit is probably not in MW either."""
    leads = [tables["units"].get("p_max"), tables["demand"].get("demand_mw")]
    scales = [
        (column.header.measure.text, column.header.measure.factor * USUAL_BASE**column.header.measure.base)
        for column in leads
        if column and column.header.measure and column.header.measure.power == 1
    ]
    asked = False
    for table in tables.values():
        found = (_STATED_UNIT if table.is_own else _CAPTION_UNIT).findall(table.context)
        captions = [(text, {"kw": 1e-3, "gw": 1e3}.get(text.casefold(), USUAL_BASE)) for text in found]
        multiples = [] if table.is_own else _CAPTION_MULTIPLE.finditer(table.context)
        captions += [(each[0].strip("()"), float(each[1])) for each in multiples]
        text, scale = next((each for each in captions + scales if each[1] != 1), ("", 1.0))
        columns = [
            each for each in table.columns if DIMENSIONS.get(each.name, (0, 0))[1] and _is_unstated(each)
        ]
        if scale != 1 and columns:
            asked = True
            table.ask(
                log,
                f"{table.origin}: no unit is stated for {listed(columns)}, while other figures are in "
                f"{text}. "
                "These may be too; if they are in MW, make each factor 1.",
                [(each, f"{each.name}*{scale ** DIMENSIONS[each.name][1]:g}") for each in columns],
            )
    return asked


def _ask_about_small_figures(units: Table, demand: Table, log: Log) -> None:
    p_max, load = units.get("p_max"), demand.get("demand_mw")
    if p_max is None or load is None:
        return
    for table, whole in ((units, p_max), (demand, load)):
        for column in table.named(*PERCENT_OF):
            if not table.is_own and _is_unstated(column):
                _ask_if_small(table, column, whole, log)
    capacity = sum(mw * p_max.factor for mw in p_max.numbers() if 0 < mw < math.inf)
    peak = max(load.numbers(), default=0)
    if _is_unstated(load) and (0 < peak <= 1.5 < 0.1 * capacity or peak == 100 < 0.25 * capacity):
        question = (
            f"{load.place}: beside {capacity:g} MW of plant, this looks like a share of the peak. "
            "Replace FACTOR by the number that converts it to MW."
        )
        demand.ask(log, question, [(load, "demand_mw*FACTOR")])


def _ask_if_small(table: Table, column: Column, whole: Column, log: Log) -> None:
    pairs = [
        (part, mw * whole.factor)
        for part, mw in zip(column.numbers(), whole.numbers())
        if part > 0 and mw > 0
    ]
    if not pairs or median(part / mw for part, mw in pairs) >= 0.08:
        return
    name = column.name
    readings = [f"{name}*{whole.name}"] * all(part <= 1 for part, _ in pairs) + [f"{name}*60"] * (
        name in RAMPS
    )
    if readings:
        cause = f"has no unit, and is very small beside {whole.name}"
        table.ask_which(log, column, cause, *readings, f"{name}*1")
