"""Builds a case from its tables, and reports everything that is wrong with them at once."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any, TypeVar

from ucverify.formats.case_tables.layout import LAYOUTS, POLYNOMIAL, TOGETHER
from ucverify.formats.case_tables.log import Log
from ucverify.formats.case_tables.rows import Row
from ucverify.formats.case_tables.settings import Settings
from ucverify.model.case import Case
from ucverify.model.errors import FieldError
from ucverify.model.network import Bus, Line, Network
from ucverify.model.unit import Renewable, Unit

Element = TypeVar("Element")
Tables = dict[str, list[Row]]

_POINT_TABLES = {
    "cost_points": ("cost_curves", "mw", "cost"),
    "start_categories": ("start_costs", "hours_off", "cost"),
    "zones": ("zones", "low_mw", "high_mw"),
}


def build_case(name: str, tables: Tables, settings: Settings, log: Log) -> Case:
    problems = log.problems
    for table in ("units", "lines", "loads"):
        _refuse_repeats(tables[table], LAYOUTS[table].required[0], problems)
    units = _units(tables, problems)
    hours = _in_hour_order(tables["demand"], problems)
    for row in hours:
        problems.extend(
            f"{row.place(each)}: {row.values[each]:g} is negative"
            for each in ("demand_mw", "reserve_mw")
            if row.values.get(each, 0) < 0
        )
    renewables = _renewables(tables, len(hours), problems)
    network = _network(tables, settings, problems) if tables["lines"] else None
    log.refuse_if_any()
    return Case(
        name=name,
        units=tuple(units),
        demand=tuple(row.values["demand_mw"] for row in hours),
        reserve=tuple(row.values.get("reserve_mw", 0.0) for row in hours),
        renewables=tuple(renewables),
        network=network,
        rules=settings.rules,
        title=settings.title,
        source=settings.source,
        notes=tuple(log.notes),
    )


def _create(
    kind: Callable[..., Element], values: dict[str, Any], place: Callable[[str], str], problems: list[str]
) -> list[Element]:
    try:
        return [kind(**values)]
    except FieldError as error:
        problems.extend(f"{place(field)}: {cause}" for field, cause in error.faults)
        return []


def _group(rows: list[Row], column: str) -> dict[Any, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        if column in row.values:
            groups[row.values[column]].append(row)
    return groups


def _refuse_repeats(rows: list[Row], column: str, problems: list[str]) -> None:
    for value, (first, *repeats) in _group(rows, column).items():
        shown = value if isinstance(value, str) else f"{value:g}"
        problems.extend(
            f"{row.place(column)}: duplicate {column} {shown}, first given in row {first.number}"
            for row in repeats
        )


def _in_hour_order(rows: list[Row], problems: list[str]) -> list[Row]:
    _refuse_repeats(rows, "hour", problems)
    ordered = [group[0] for _, group in sorted(_group(rows, "hour").items())]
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
    names = _group(tables["units"], "unit")
    points = {field: _group(tables[table], "unit") for field, (table, *_) in _POINT_TABLES.items()}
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
        column for column in POLYNOMIAL if column == "cost_linear" or _group(tables["units"], column)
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

    return _create(Unit, values, place, problems)


def _renewables(tables: Tables, hours: int, problems: list[str]) -> list[Renewable]:
    renewables = []
    units = _group(tables["units"], "unit")
    for name, group in _group(tables["renewables"], "unit").items():
        rows, first = _in_hour_order(group, problems), group[0]
        if name in units:
            problems.append(f"{first.place('unit')}: duplicate name: {name} is a thermal unit too")
        if len(rows) != hours:
            problems.append(
                f"{first.place('hour')}: {name} has {len(rows)} hours where the demand has {hours}"
            )
        buses = list(_group(group, "bus"))
        if len(buses) > 1:
            problems.append(f"{first.place('bus')}: {name} stands at more than one bus")
        if all(row.sound for row in rows):
            limits = {column: [row.values[column] for row in rows] for column in ("min_mw", "max_mw")}
            renewables += _create(
                Renewable, {"name": name, "bus": buses[0] if buses else None, **limits}, first.place, problems
            )
    return renewables


def _network(tables: Tables, settings: Settings, problems: list[str]) -> Network | None:
    lines = []
    for row in tables["lines"]:
        if row.sound:
            values = dict(row.values)
            lines += _create(Line, {"name": values.pop("line"), **values}, row.place, problems)
    linked = {row.values.get(end) for row in tables["lines"] for end in ("from_bus", "to_bus")}
    loaded = _group(tables["loads"], "bus")
    generators = tables["units"] + [rows[0] for rows in _group(tables["renewables"], "unit").values()]
    supplied = _group(generators, "bus")
    # A bus without a line is an island if both tables know it or its load is 0; else it is a misprint.
    for row in generators:
        if row.sound and "bus" not in row.values:
            problems.append(f"{row.place('bus')}: is missing, and the case has a network")
        elif row.sound and row.values["bus"] not in linked and row.values["bus"] not in loaded:
            problems.append(f"{row.place('bus')}: unknown bus {row.values['bus']}: no line or load is there")
    for bus, (row, *_) in loaded.items():
        if (
            bus not in linked
            and bus not in supplied
            and (row.values.get("share_percent") or row.values.get("load_mw"))
        ):
            problems.append(f"{row.place('bus')}: unknown bus {bus}: no line or unit is there")
        if row.values.get("share_percent", 0) < 0:
            problems.append(f"{row.place('share_percent')}: {row.values['share_percent']:g} is negative")
    if problems or not all(row.sound for row in tables["loads"]):
        return None
    loads = {bus: rows[0].values for bus, rows in loaded.items()}
    names = sorted(map(str, linked | set(loaded)), key=lambda bus: (len(bus), bus))
    buses = [
        Bus(
            name=bus,
            load_share=loads.get(bus, {}).get("share_percent", 0.0),
            load_mw=loads.get(bus, {}).get("load_mw", 0.0),
        )
        for bus in (loaded if len(loaded) == len(names) else names)  # an export keeps its order
    ]
    return Network(buses=tuple(buses), lines=tuple(lines), base_mva=settings.base_mva or 100.0)
