"""Writes a case as a folder of tables or a workbook, to serve as a template."""

import math
from collections.abc import Sequence
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import tomli_w

from ucverify.formats.case_tables.distinct_names import require_distinct_names
from ucverify.formats.case_tables.layout import FORMAT_VERSION, LAYOUTS, POLYNOMIAL
from ucverify.formats.case_tables.operations.layout import OPERATION_LAYOUTS
from ucverify.formats.case_tables.operations.writer import line_constants, operation_records
from ucverify.formats.files import write_atomically
from ucverify.formats.sheets.sheet import WORKBOOK_SUFFIXES
from ucverify.formats.sheets.writing import csv_text, write_workbook
from ucverify.model.case import Case
from ucverify.model.errors import InputError
from ucverify.model.features import NON_CONVEX, OPERATIONS
from ucverify.model.network import Line
from ucverify.model.unit import Unit

_INFINITE: dict[Any, str] = {math.inf: "inf", -math.inf: "−inf"}  # a hyphen would start a formula
_OPERATION_COLUMNS = {
    *(("units", "start_minimum"), ("units", "stop_minimum")),
    *(("lines", "emergency_mw"), ("lines", "overload_cost"), ("renewables", "cost_linear")),
}


def write_case(case: Case, path: Path) -> None:
    """Never overwrites: the path may hold a template that its user has already edited."""
    if path.exists() and (path.is_file() or any(path.iterdir())):
        raise InputError(f"{path}: already exists; name a new or empty folder, or a new .xlsx file")
    require_distinct_names(case)
    tables: dict[str, list[list[Any]]] = {
        table: _grid(table, records) for table, records in _records(case).items() if records
    }
    if case.network and not case.network.lines:
        tables["lines"] = [list(LAYOUTS["lines"].required)]
    tables |= {table: _operation_grid(table, records) for table, records in operation_records(case).items()}
    has_operations = _has_operations(case, tables)
    if case.losses:
        names = [unit.name for unit in case.units]
        matrix: list[list[Any]] = [[name, *row] for name, row in zip(names, case.losses.b)]
        tables["losses"] = [["row", *names], *matrix, ["B0", *case.losses.b0], ["B00", case.losses.b00]]
    # An older release would take a case without its zones or losses, so it must refuse the version.
    is_new = has_operations or case.features & NON_CONVEX or "valve_e" in tables["units"][0]
    shares = [bus.load_share for bus in case.network.buses] if case.network else []
    is_new = is_new or min(*case.demand, *shares, 0) < 0  # version 1 takes these for misprints
    settings: dict[str, Any] = {
        "format_version": FORMAT_VERSION if is_new else 1,
        "title": case.title,
        "source": case.source,
    }
    rules = asdict(case.rules)
    if case.rules.flow_factors == "exact":
        del rules["flow_factors"]  # which an older release would refuse
    if case.network:
        settings["base_mva"] = case.base_mva
    else:
        del rules["network"]  # so that lines added to the template later take effect
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        tables["case"] = [["key", "value"], *map(list, (settings | rules).items())]
        write_workbook(path, tables, to_last_digit=has_operations)
        return
    for table, rows in tables.items():
        write_atomically(path / f"{table}.csv", csv_text(rows))
    write_atomically(path / "case.toml", tomli_w.dumps(settings | {"rules": rules}))


def _has_operations(case: Case, tables: dict[str, list[list[Any]]]) -> bool:
    """Also where the rules in force switch them off, as other rules may be given later."""
    columns = {(table, column) for table, rows in tables.items() for column in rows[0]}
    return bool(
        tables.keys() & OPERATION_LAYOUTS.keys()
        or columns & _OPERATION_COLUMNS
        or case.features & OPERATIONS
        or case.rules.flow_factors != "exact"
        or (case.network and not case.network.lines)
    )


def _operation_grid(table: str, records: list[dict[str, Any]]) -> list[list[Any]]:
    columns = [
        column
        for column in OPERATION_LAYOUTS[table].columns
        if any(record.get(column) is not None for record in records)
    ]
    return [
        columns,
        *([_INFINITE.get(value := record.get(column), value) for column in columns] for record in records),
    ]


def _records(case: Case) -> dict[str, list[dict[str, Any]]]:
    units = _fields_in_use(case.units, "unit")
    for unit, record in zip(case.units, units):
        record |= {column: None if unit.cost_points else getattr(unit, column) for column in POLYNOMIAL}
        if unit.hot_start_cost or unit.cold_start_cost or unit.cold_hours:
            record |= {
                column: getattr(unit, column)
                for column in ("hot_start_cost", "cold_start_cost", "cold_hours")
            }
        if "valve_e" in record or "valve_f" in record:
            record |= {"valve_e": unit.valve_e, "valve_f": unit.valve_f}
        if unit.cooling_cost or unit.cooling_hours:
            record |= {"cooling_cost": unit.cooling_cost, "cooling_hours": unit.cooling_hours}
    if all(unit.ramp_up == unit.ramp_down for unit in case.units):
        for record in units:
            record |= {"ramp": record.get("ramp_up"), "ramp_up": None, "ramp_down": None}
    lines = case.network.lines if case.network else ()
    return {
        "units": units,
        "demand": [
            {"hour": hour + 1, "demand_mw": case.demand[hour], "reserve_mw": case.reserve[hour]}
            for hour in range(case.hours)
        ],
        "lines": [
            record | line_constants(line) for line, record in zip(lines, _fields_in_use(lines, "line"))
        ],
        "loads": [
            {"bus": bus.name, "share_percent": bus.load_share, "load_mw": bus.load_mw or None}
            for bus in (case.network.buses if case.network else ())
        ],
        "cost_curves": [
            {"unit": unit.name, "mw": mw, "cost": cost}
            for unit in case.units
            for mw, cost in unit.cost_points
        ],
        "start_costs": [
            {"unit": unit.name, "hours_off": off, "cost": cost}
            for unit in case.units
            for off, cost in unit.start_categories
        ],
        "zones": [
            {"unit": unit.name, "low_mw": low, "high_mw": high}
            for unit in case.units
            for low, high in unit.zones
        ],
        "renewables": [
            {
                "unit": each.name,
                "hour": hour + 1,
                "min_mw": each.min_mw[hour],
                "max_mw": each.max_mw[hour],
                "bus": each.bus,
                "cost_linear": each.cost_linear[hour % len(each.cost_linear)] or None,
            }
            for each in case.renewables
            for hour in range(case.hours)
        ],
    }


def _fields_in_use(elements: Sequence[Unit | Line], name_column: str) -> list[dict[str, Any]]:
    used = (
        [
            field.name
            for field in fields(elements[0])
            if any(getattr(each, field.name) != field.default for each in elements)
        ]
        if elements
        else []
    )
    return [{name_column: each.name} | {name: getattr(each, name) for name in used} for each in elements]


def _grid(table: str, records: list[dict[str, Any]]) -> list[list[Any]]:
    layout = LAYOUTS[table]
    columns = [
        column for column in layout.columns if any(record.get(column) is not None for record in records)
    ]

    def cell(column: str, value: Any) -> Any:
        if isinstance(value, float) and math.isinf(value):
            return None if column in layout.may_be_blank else _INFINITE[value]
        return value

    return [columns, *([cell(column, record.get(column)) for column in columns] for record in records)]
