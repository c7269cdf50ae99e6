"""Units, buses and lines with their figures by period, and the network with its contingencies."""

from dataclasses import replace
from functools import partial

from ucverify.formats.case_tables.operations.entry import Entry, Horizon
from ucverify.formats.case_tables.operations.finding import OperationTables
from ucverify.formats.case_tables.operations.layout import UNIT_FIGURES
from ucverify.model.curves import Points
from ucverify.model.network import Network
from ucverify.model.series import UnitSeries
from ucverify.model.unit import Unit


def changed_units(
    units: tuple[Unit, ...], tables: OperationTables, horizon: Horizon, problems: list[str]
) -> tuple[Unit, ...]:
    named = {unit.name: unit for unit in units}
    for name, entry in tables.entries("unit_periods", horizon):
        unit = named[name]
        figures = {column: entry.series(column, [getattr(unit, column)]) for column in UNIT_FIGURES}
        status = entry.series("status", [None])
        must_run = unit.must_run and False not in status
        if unit.must_run != must_run:  # it runs whenever it is not out
            status = tuple(each is not False for each in status)
        series = UnitSeries(status=status, cost_points=(), **figures)
        made = entry.made(
            partial(replace, unit, must_run=must_run, by_period=series), {"cost_points": "cost_linear"}
        )
        named[name] = made or unit
    for name, entry in tables.entries("curve_periods", horizon):
        unit = named[name]
        curves = _curves(entry, unit.cost_points, horizon, problems)
        series = replace(unit.by_period or UnitSeries(), cost_points=curves)
        named[name] = entry.made(partial(replace, unit, by_period=series), {"cost_points": "cost"}) or unit
    return tuple(named.values())


def _curves(entry: Entry, own: Points, horizon: Horizon, problems: list[str]) -> tuple[Points, ...]:
    points: dict[int | None, list[tuple[float, float]]] = {}
    for record, span in entry.spans:
        empty = [column for column in ("mw", "cost") if column not in record.values]
        problems.extend(f"{record.place(column)}: the cell is empty" for column in empty)
        for period in () if empty else (None,) if span is None else span:
            points.setdefault(period, []).append((record.values["mw"], record.values["cost"]))
    return tuple(tuple(sorted(points.get(at) or points.get(None) or own)) for at in range(horizon.count))


def changed_network(
    network: Network, tables: OperationTables, horizon: Horizon, problems: list[str]
) -> Network:
    buses, lines = {bus.name: bus for bus in network.buses}, {line.name: line for line in network.lines}
    for name, entry in tables.entries("load_periods", horizon):
        change = partial(replace, buses[name], loads_mw=entry.series("load_mw", [0.0]))
        buses[name] = entry.made(change, {"loads_mw": "load_mw"}) or buses[name]
    for name, entry in tables.entries("line_periods", horizon):
        line = lines[name]
        limits = entry.series("limit_mw", [line.limit_mw])
        emergency = entry.series("emergency_mw", line.emergency_mw or limits or [line.limit_mw])
        made = entry.made(
            partial(
                replace,
                line,
                limits_mw=limits,
                emergency_mw=emergency or line.emergency_mw,
                overload_cost=entry.series("overload_cost", line.overload_cost) or line.overload_cost,
            ),
            {"limits_mw": "limit_mw"},
        )
        lines[name] = made or line
    outages = {record.values["line"]: record for record in tables.records["contingencies"]}
    bearable = set(network.bearable_outages() if outages else ())
    problems.extend(
        f"{record.place('line')}: the outage of line {name} would split the network"
        for name, record in outages.items()
        if name not in bearable
    )
    return replace(
        network,
        buses=tuple(buses.values()),
        lines=tuple(lines.values()),
        contingencies=tuple(name for name in outages if name in bearable),
    )
