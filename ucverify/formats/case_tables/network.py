"""Builds the network from the tables of lines and loads, and tells a misprinted bus from an island."""

from ucverify.formats.case_tables.operations.finding import OperationTables
from ucverify.formats.case_tables.rows import Row, create, group_by
from ucverify.formats.case_tables.settings import Settings
from ucverify.model.network import Bus, Line, Network


def build_network(
    tables: dict[str, list[Row]], operations: OperationTables, settings: Settings, problems: list[str]
) -> Network | None:
    lines = []
    for row in tables["lines"]:
        if row.sound:
            values = dict(row.values)
            lines += create(Line, {"name": values.pop("line"), **values}, row.place, problems)
    linked = {row.values.get(end) for row in tables["lines"] for end in ("from_bus", "to_bus")}
    loaded = group_by(tables["loads"], "bus")
    generators = tables["units"] + [rows[0] for rows in group_by(tables["renewables"], "unit").values()]
    supplied = {*group_by(generators, "bus"), *operations.buses("storage", "flexible_loads")}
    linked |= operations.buses("links") & {*supplied, *loaded}
    may_shed = any("shortage_cost" in record.values for record in operations.records["periods"])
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
            and not may_shed
            and (row.values.get("share_percent") or row.values.get("load_mw"))
        ):
            problems.append(f"{row.place('bus')}: unknown bus {bus}: no line or unit is there")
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
