"""Adds what these tables say to the fields of a case."""

from collections.abc import Collection, Iterator
from dataclasses import fields
from functools import partial
from typing import Any

from ucverify.formats.case_tables.operations.changes import changed_network, changed_units
from ucverify.formats.case_tables.operations.entry import Entry, Horizon
from ucverify.formats.case_tables.operations.finding import OperationTables
from ucverify.formats.case_tables.operations.layout import ELEMENTS, NAME_COLUMNS, OPERATION_LAYOUTS
from ucverify.formats.case_tables.operations.records import Record
from ucverify.model.case import Case
from ucverify.model.errors import suggest


def with_operations(
    parts: dict[str, Any], tables: OperationTables, horizon: Horizon, problems: list[str]
) -> dict[str, Any]:
    """`parts` are the keywords of `Case` that the other tables give."""
    if not any(tables.records.values()):
        return parts
    before = len(problems)
    problems.extend(_unknown_names(parts, tables))
    if len(problems) > before:
        return parts
    taken = {each.name for each in (*parts["units"], *parts["renewables"])}
    added = {role: tuple(_elements(role, tables, horizon, taken, problems)) for role in ELEMENTS}
    network = parts["network"] and changed_network(parts["network"], tables, horizon, problems)
    units = changed_units(parts["units"], tables, horizon, problems)
    return parts | added | {"units": units, "network": network} | period_fields(tables, horizon, problems)


def period_fields(tables: OperationTables, horizon: Horizon, problems: list[str]) -> dict[str, Any]:
    defaults: dict[str, Any] = {field.name: field.default for field in fields(Case)}
    for record in tables.records["periods"]:
        for column, value in record.values.items():
            if column == "period_hours" and not 1e-6 <= value < float("inf"):
                problems.append(f"{record.place(column)}: {value:g} is no length in hours")
            elif column.endswith("_cost") and value < 0:
                problems.append(f"{record.place(column)}: {value:g} is negative")
    return {
        column: series
        for _, entry in tables.entries("periods", horizon)
        for column in OPERATION_LAYOUTS["periods"].series
        if (series := entry.series(column, defaults[column]))
    }


def _unknown_names(parts: dict[str, Any], tables: OperationTables) -> Iterator[str]:
    network = parts["network"]
    known: dict[str, Collection[str]] = {
        "unit": dict.fromkeys(unit.name for unit in parts["units"]),
        "line": dict.fromkeys(line.name for line in network.lines) if network else {},
        "bus": dict.fromkeys(bus.name for bus in network.buses) if network else {},
        "reserve": dict.fromkeys(record.values["reserve"] for record in tables.records["reserves"]),
    }
    for role, records in tables.records.items():
        if records and not network and role in ("links", "load_periods", "line_periods", "contingencies"):
            yield f"{records[0].sheet.origin}: needs a network, which the tables lines and loads give"
            continue
        if network and parts["rules"].network and role in ("storage", "flexible_loads"):
            yield from _without_bus(records, str(OPERATION_LAYOUTS[role].key))
        for record in records:
            for column in (*NAME_COLUMNS, "line", "reserve"):
                kind, name = column.rpartition("_")[2], record.values.get(column)
                if name is not None and name not in known[kind] and (network or kind != "bus"):
                    hint = f"; {suggest(name, known[kind])}" if known[kind] else ""
                    yield f"{record.place(column)}: unknown {kind} {name}{hint}"


def _without_bus(records: list[Record], key: str) -> Iterator[str]:
    placed = {record.values[key] for record in records if "bus" in record.values}
    for record in records:
        if record.values[key] not in placed:
            placed.add(record.values[key])
            yield f"{record.place('bus')}: is missing, and the case has a network"


def _elements(
    role: str, tables: OperationTables, horizon: Horizon, taken: set[str], problems: list[str]
) -> Iterator[Any]:
    layout, kind = OPERATION_LAYOUTS[role], ELEMENTS[role]
    defaults: dict[str, Any] = {field.name: field.default for field in fields(kind)}
    givers = dict(tables.entries("reserve_units", horizon)) if role == "reserves" else {}
    for name, entry in tables.entries(role, horizon):
        given = {column: entry.fixed(column) for column in layout.fixed} | {
            column: entry.series(column, () if column in layout.required else defaults[column]) or None
            for column in layout.series
        }
        first = entry.records[0]
        problems.extend(
            f"{first.place(column)}: the cell is empty"
            for column in layout.required
            if not any(column in record.values for record in entry.records)
        )
        if role != "reserves" and name in taken:
            problems.append(f"{first.place(layout.key)}: duplicate name: another element is called {name}")
        taken.add(name)
        if name in givers:
            given["units"] = _givers(givers[name])
        values = {column: value for column, value in given.items() if value is not None}
        if element := entry.made(partial(kind, name=name, **values)):
            yield element


def _givers(entry: Entry) -> tuple[str, ...]:
    return tuple(record.values["unit"] for record in entry.records if "unit" in record.values)
