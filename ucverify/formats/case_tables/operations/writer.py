"""The rows of these tables for a case."""

from collections.abc import Iterator, Sequence
from dataclasses import fields
from itertools import groupby
from typing import Any

from ucverify.formats.case_tables.operations.layout import (
    ELEMENTS,
    LINE_FIELDS,
    OPERATION_LAYOUTS,
    UNIT_FIGURES,
)
from ucverify.model.case import Case
from ucverify.model.network import Line
from ucverify.model.series import UnitSeries

Values = dict[str, Any]


def operation_records(case: Case) -> dict[str, list[Values]]:
    """Only the tables that have rows."""
    changing = [(unit.name, unit.by_period) for unit in case.units if unit.by_period]
    buses, lines = (case.network.buses, case.network.lines) if case.network else ((), ())
    tables = {
        "periods": _rows({}, _set_fields(case, OPERATION_LAYOUTS["periods"].series)),
        "unit_periods": [row for name, each in changing for row in _rows({"unit": name}, _unit_series(each))],
        "curve_periods": [
            {"unit": name, **when, "mw": mw, "cost": cost}
            for name, each in changing
            for when, curve in _runs(each.cost_points)
            for mw, cost in curve
        ],
        "load_periods": [row for bus in buses for row in _rows({"bus": bus.name}, {"load_mw": bus.loads_mw})],
        "line_periods": [row for line in lines for row in _rows({"line": line.name}, _line_series(line))],
        "contingencies": [{"line": name} for name in (case.network.contingencies if case.network else ())],
        **{role: [row for each in getattr(case, role) for row in _element(role, each)] for role in ELEMENTS},
        "reserve_units": [
            {"reserve": product.name, "unit": unit}
            for product in case.reserves
            if product.units is not None
            for unit in product.units or [""]
        ],
    }
    return {role: rows for role, rows in tables.items() if rows}


def line_constants(line: Line) -> Values:
    """The cells that the table `lines` holds of a line's series."""
    series = {name: getattr(line, name) for name in ("emergency_mw", "overload_cost")}
    return {
        name: each[0] if len(each) == 1 and each[0] < float("inf") else None for name, each in series.items()
    }


def _line_series(line: Line) -> Values:
    given, constants = _set_fields(line, list(LINE_FIELDS.values())), line_constants(line)
    return {
        column: given.get(name, ()) for column, name in LINE_FIELDS.items() if constants.get(name) is None
    }


def _unit_series(series: UnitSeries) -> Values:
    words = {True: "on", False: "out", None: None}
    return {"status": [words[each] for each in series.status]} | _set_fields(series, UNIT_FIGURES)


def _set_fields(element: Any, names: Sequence[str]) -> Values:
    """Those that differ from their defaults."""
    return {
        field.name: getattr(element, field.name)
        for field in fields(element)
        if field.name in names and getattr(element, field.name) != field.default
    }


def _element(role: str, element: Any) -> list[Values]:
    layout = OPERATION_LAYOUTS[role]
    fixed = {name: (value,) for name, value in _set_fields(element, layout.fixed).items()}
    return _rows({str(layout.key): element.name}, fixed | _set_fields(element, layout.series))


def _rows(key: Values, columns: Values) -> list[Values]:
    """One row for what holds in every period, and then one for each run of like periods."""
    constant = {name: series[0] for name, series in columns.items() if len(series) == 1}
    changing = {name: series for name, series in columns.items() if len(series) > 1}
    return [key | constant] * bool(constant) + [
        key | when | dict(zip(changing, values))
        for when, values in _runs(list(zip(*changing.values())))
        if any(value is not None for value in values)
    ]


def _runs(series: Sequence[Any]) -> Iterator[tuple[Values, Any]]:
    first = 1
    for value, run in groupby(series):
        last = first + len(list(run)) - 1
        yield (
            {"period": first, "last_period": last if last > first else None} if len(series) > 1 else {},
            value,
        )
        first = last + 1
