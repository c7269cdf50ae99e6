"""Builds a case from its tables, and reports everything that is wrong with them at once."""

from typing import Any

from ucverify.formats.case_tables.layout import LAYOUTS, POLYNOMIAL, TOGETHER
from ucverify.formats.case_tables.log import Log
from ucverify.formats.case_tables.network import build_network
from ucverify.formats.case_tables.operations.build import with_operations
from ucverify.formats.case_tables.operations.entry import Horizon
from ucverify.formats.case_tables.operations.finding import OperationTables
from ucverify.formats.case_tables.rows import Row, create, group_by, negative_cells
from ucverify.formats.case_tables.settings import Settings
from ucverify.model.case import Case
from ucverify.model.unit import Renewable, Unit

Tables = dict[str, list[Row]]

_POINT_TABLES = {
    "cost_points": ("cost_curves", "mw", "cost"),
    "start_categories": ("start_costs", "hours_off", "cost"),
    "zones": ("zones", "low_mw", "high_mw"),
}


def build_case(
    name: str, tables: Tables, operations: OperationTables, horizon: Horizon, settings: Settings, log: Log
) -> Case:
    problems = log.problems
    for table in ("units", "lines", "loads"):
        _refuse_repeats(tables[table], LAYOUTS[table].required[0], problems)
    units = _units(tables, problems)
    hours = _in_hour_order(tables["demand"], problems)
    problems.extend(negative_cells(hours, "reserve_mw"))
    if settings.version < 2:  # in a paper's table, a negative load is more likely a misprint
        for rows, column in ((hours, "demand_mw"), (tables["loads"], "share_percent")):
            problems.extend(
                f"{cell}; if that is meant, state format_version = 2 in case.toml"
                for cell in negative_cells(rows, column)
            )
    renewables = _renewables(tables, len(hours), problems)
    network = (
        build_network(tables, operations, settings, problems) if tables["lines"] or tables["loads"] else None
    )
    log.refuse_if_any()
    parts: dict[str, Any] = {
        "units": tuple(units),
        "renewables": tuple(renewables),
        "network": network,
        "rules": settings.rules,
    }
    parts = with_operations(parts, operations, horizon, problems)
    log.refuse_if_any()
    return Case(
        name=name,
        demand=tuple(row.values["demand_mw"] for row in hours),
        reserve=tuple(row.values.get("reserve_mw", 0.0) for row in hours),
        title=settings.title,
        source=settings.source,
        notes=tuple(log.notes),
        **parts,
    )


def _refuse_repeats(rows: list[Row], column: str, problems: list[str]) -> None:
    for value, (first, *repeats) in group_by(rows, column).items():
        shown = value if isinstance(value, str) else f"{value:g}"
        problems.extend(
            f"{row.place(column)}: duplicate {column} {shown}, first given in row {first.number}"
            for row in repeats
        )


def _in_hour_order(rows: list[Row], problems: list[str]) -> list[Row]:
    _refuse_repeats(rows, "hour", problems)
    ordered = [group[0] for _, group in sorted(group_by(rows, "hour").items())]
    previous = 0.0
    for row in ordered:
        hour = row.values["hour"]
        if hour < 1 or hour % 1:
            problems.append(f"{row.place('hour')}: {hour:g} is no hour; hours count 1, 2, 3 and so on")
            continue
        if hour > previous + 1:
            problems.append(f"{row.place('hour')}: gap in the hours: hour {previous + 1:g} is missing")
        previous = hour
    return ordered


def _units(tables: Tables, problems: list[str]) -> list[Unit]:
    names = group_by(tables["units"], "unit")
    points = {field: group_by(tables[table], "unit") for field, (table, *_) in _POINT_TABLES.items()}
    for groups in points.values():
        problems.extend(
            f"{rows[0].place('unit')}: unknown unit {name}"
            for name, rows in groups.items()
            if name not in names
        )
    rows = tables["units"]
    if rows and not rows[0].table.get("cost_linear") and not tables["cost_curves"]:
        problems.append(
            f"{rows[0].table.origin}: the column cost_linear is missing, and there are no cost curves"
        )
        return []
    polynomial = [
        column for column in POLYNOMIAL if column == "cost_linear" or group_by(tables["units"], column)
    ]
    units = []
    for row in tables["units"]:
        if row.sound:
            own = {field: groups[row.values["unit"]] for field, groups in points.items()}
            units += _unit(row, own, polynomial, problems)
    return units


def _unit(row: Row, points: dict[str, list[Row]], polynomial: list[str], problems: list[str]) -> list[Unit]:
    values = dict(row.values)
    values["name"] = values.pop("unit")
    for field, rows in points.items():
        _, first, second = _POINT_TABLES[field]
        values[field] = sorted((each.values[first], each.values[second]) for each in rows if each.sound)
    if not points["cost_points"]:
        problems.extend(
            f"{row.place(each)}: is missing, and the unit has no cost curve"
            for each in polynomial
            if each not in values
        )
    for group in TOGETHER:
        if given := [each for each in group if values.get(each)]:
            problems.extend(
                f"{row.place(each) if row.table.get(each) else f'{row.table.origin}, column {each}'}: "
                f"is missing, and {given[0]} needs it"
                for each in group
                if each not in values
            )
    if "ramp" in values:
        if "ramp_up" in values or "ramp_down" in values:
            problems.append(f"{row.place('ramp')}: give ramp, or ramp_up and ramp_down, not both")
        values["ramp_up"] = values["ramp_down"] = values.pop("ramp")

    def place(field: str) -> str:
        if points.get(field):
            rows = points[field]
            if field == "zones":
                rows = [each for each in rows if not each.values["low_mw"] < each.values["high_mw"]] or rows
            return rows[0].place(_POINT_TABLES[field][2])
        return row.place("ramp" if field.startswith("ramp") and "ramp" in row.values else field)

    return create(Unit, values, place, problems)


def _renewables(tables: Tables, hours: int, problems: list[str]) -> list[Renewable]:
    renewables = []
    units = group_by(tables["units"], "unit")
    for name, group in group_by(tables["renewables"], "unit").items():
        rows, first = _in_hour_order(group, problems), group[0]
        if name in units:
            problems.append(f"{first.place('unit')}: duplicate name: {name} is a thermal unit too")
        if len(rows) != hours:
            problems.append(
                f"{first.place('hour')}: {name} has {len(rows)} hours where the demand has {hours}"
            )
        buses = list(group_by(group, "bus"))
        if len(buses) > 1:
            problems.append(f"{first.place('bus')}: {name} stands at more than one bus")
        if all(row.sound for row in rows):
            limits = {column: [row.values[column] for row in rows] for column in ("min_mw", "max_mw")}
            limits["cost_linear"] = [row.values.get("cost_linear", 0.0) for row in rows]
            renewables += create(
                Renewable, {"name": name, "bus": buses[0] if buses else None, **limits}, first.place, problems
            )
    return renewables
