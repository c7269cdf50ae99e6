"""From tables as found to typed rows in our own columns, with notes that say how."""

from collections import defaultdict

from ucverify.formats.case_tables.conversion import convert_units
from ucverify.formats.case_tables.demand import settle_bus_loads, settle_demand
from ucverify.formats.case_tables.headers import Header, squashed
from ucverify.formats.case_tables.initial_state import fill_initial_hours, has_initial_state
from ucverify.formats.case_tables.layout import LAYOUTS
from ucverify.formats.case_tables.log import Log
from ucverify.formats.case_tables.operations.build import period_fields
from ucverify.formats.case_tables.operations.entry import Horizon
from ucverify.formats.case_tables.operations.finding import OperationTables
from ucverify.formats.case_tables.operations.lengths import count_in_periods
from ucverify.formats.case_tables.options import IGNORE, TableOptions
from ucverify.formats.case_tables.rows import Row, read_rows
from ucverify.formats.case_tables.running_units import bring_initial_outputs_within_limits
from ucverify.formats.case_tables.table import Column, Table, listed
from ucverify.formats.case_tables.unit_columns import assumed_away, settle_unit_columns
from ucverify.formats.case_tables.unknown_columns import ask_about_repeats, ask_about_unknown
from ucverify.formats.case_tables.vocabulary import UNUSED
from ucverify.formats.case_tables.zones import zone_rows

_NUMBERED = {"units": "unit", "demand": "hour", "lines": "line"}  # from 1, where no column names the rows


def settle(
    tables: dict[str, Table],
    operations: OperationTables,
    options: TableOptions,
    base_mva: float | None,
    log: Log,
) -> tuple[dict[str, list[Row]], Horizon]:
    is_published = not (tables["units"].is_own and tables["demand"].is_own)
    _refuse_idle_map(tables, options, log)
    summary_at = len(log.notes)
    settle_unit_columns(tables["units"], options, log)
    settle_demand(tables["demand"], log, is_chosen="demand" in options.tables)
    settle_bus_loads(tables, log)
    for table in tables.values():
        ask_about_repeats(table, log)
        ask_about_unknown(table, log, has_curves="cost_curves" in tables)
    convert_units(tables, base_mva, log)
    horizon = _horizon(tables["demand"])
    count_in_periods(
        tables, {*period_fields(operations, horizon, log.problems).get("period_hours", [1.0])}, log
    )
    log.notes[summary_at:summary_at] = filter(None, map(_summary, tables.values()))
    if is_published:
        _note_assumptions(tables, options, log)
    plain = {role: table for role, table in tables.items() if role != "zones"}
    for table in plain.values():
        _complete(table, log)
    rows = defaultdict(list, {role: read_rows(table, log.problems) for role, table in plain.items()})
    rows["zones"] = zone_rows(tables, rows["units"], log)
    longest_lag = max((row.values.get("hours_off", 0) for row in rows["start_costs"]), default=0)
    starts_on = options.all_on and not has_initial_state(tables["units"])
    fill_initial_hours(rows["units"], options.initial or ("on" if starts_on else None), longest_lag, log)
    for row in rows["units"] if options.all_on else ():
        row.values["must_run"] = True
    if options.demand is not None or len(rows["demand"]) == 1:
        bring_initial_outputs_within_limits(rows["units"], log)
    if rows["demand"] and min(row.values.get("hour", 1) for row in rows["demand"]) == 0:
        _count_from_one(rows, log)
    return rows, horizon


def _horizon(demand: Table) -> Horizon:
    hours = demand.get("hour")
    return Horizon(len(demand), 0 if hours and 0 in hours.numbers() else 1)


def _refuse_idle_map(tables: dict[str, Table], options: TableOptions, log: Log) -> None:
    columns = [column for table in tables.values() for column in table.columns]
    used = {column.entry for column in columns}
    headers = ", ".join(list(dict.fromkeys(column.handle for column in columns if column.header.text))[:40])
    log.problems.extend(
        f"--map {entry}={target.column}: no table that could take this column has the header {entry}; "
        f"the headers are {headers}"
        for entry, target in options.map.items()
        if entry not in used
    )


def _summary(table: Table) -> str | None:
    """How a table was read, in one line. One in our own format has none."""
    renamed = [
        f"{column.header.stem} as {column.name}"
        for column in table.columns
        if column.is_read
        and column.header.text
        and not column.is_explained
        and squashed(column.header.stem) != squashed(str(column.name))
        and (column.target or column.name not in ("unit", "hour", "line", "demand_mw", "reserve_mw"))
    ]
    unused = table.named(UNUSED, IGNORE)
    parts = [
        *([f"read {', '.join(renamed)}"] if renamed else []),
        *([f"column{'s' * (len(unused) > 1)} {listed(unused)} not used"] if unused else []),
    ]
    if table.is_own and not parts and not table.is_found:
        return None
    how = ", ".join([f"{len(table)} {'hours' if table.role == 'demand' else 'rows'}", *table.reshaped])
    return f"{table.role.capitalize()} from {table.origin} ({how}){': ' * bool(parts)}{'; '.join(parts)}."


def _note_assumptions(tables: dict[str, Table], options: TableOptions, log: Log) -> None:
    lacking = assumed_away(
        tables["units"], has_start_categories="start_costs" in tables, all_on=options.all_on
    )
    if "lines" in tables and not tables["lines"].get("limit_mw"):
        lacking.append("line limit")
    if not tables["demand"].get("reserve_mw") and not options.reserve_given:
        lacking.append("reserve (--reserve-percent sets one)")
    if lacking:
        log.notes.append(f"Not given, so taken as none: {', '.join(lacking)}.")
    if (cold := tables["units"].get("cold_hours")) and not (cold.header.own or cold.target):
        log.notes.append(
            f"Papers count {cold.header.stem} from the shut-down or from the end of the minimum down time; "
            "the rule --cold-start says which."
        )


def _complete(table: Table, log: Log) -> None:
    """Adds the columns that a published table may leave out, and names any other that is missing."""
    first = table.columns[0]
    defaults = {"p_min": [0.0] * len(table)} if table.role == "units" and not table.is_own_spelling else {}
    if table.role in _NUMBERED:
        defaults[_NUMBERED[table.role]] = [float(number) for number in range(1, len(table) + 1)]
    for name in LAYOUTS[table.role].required:
        if name in defaults and not table.get(name):
            table.columns.append(
                Column(Header(name, name), first.header_spot, [*defaults[name]], first.spots, name)
            )
        elif name != "initial_hours" and not table.get(name):
            log.problems.append(
                f"{first.header_spot.sheet.place(first.header_spot.row)}: the column {name} is missing"
            )


def _count_from_one(rows: dict[str, list[Row]], log: Log) -> None:
    for row in rows["demand"] + rows["renewables"]:
        if "hour" in row.values:
            row.values["hour"] += 1
    log.notes.append("The hours count from 0; that one is hour 1 here.")
