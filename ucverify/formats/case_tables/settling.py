"""From tables as found to typed rows in our own columns, with notes that say how."""

import difflib
from collections import defaultdict

from ucverify.formats.case_tables.conversion import convert_units
from ucverify.formats.case_tables.demand import settle_bus_loads, settle_demand
from ucverify.formats.case_tables.headers import Header, squashed
from ucverify.formats.case_tables.initial_state import fill_initial_hours
from ucverify.formats.case_tables.layout import LAYOUTS
from ucverify.formats.case_tables.log import Log
from ucverify.formats.case_tables.options import IGNORE, TableOptions
from ucverify.formats.case_tables.rows import Row, read_rows
from ucverify.formats.case_tables.table import Column, Table, listed
from ucverify.formats.case_tables.unit_columns import assumed_away, settle_unit_columns
from ucverify.formats.case_tables.vocabulary import COEFFICIENT, UNUSED

_NUMBERED = {"units": "unit", "demand": "hour", "lines": "line"}  # from 1, where no column names the rows
_VALVE_POINTS = ("d", "e", "f", "valvee", "valvef")


def settle(
    tables: dict[str, Table], options: TableOptions, base_mva: float | None, log: Log
) -> dict[str, list[Row]]:
    is_published = not (tables["units"].is_own and tables["demand"].is_own)
    _refuse_idle_map(tables, options, log)
    summary_at = len(log.notes)
    settle_unit_columns(tables["units"], options.initial, log)
    settle_demand(tables["demand"], log, is_chosen="demand" in options.tables)
    settle_bus_loads(tables, log)
    for table in tables.values():
        _ask_about_repeats(table, log)
        _ask_about_unknown(table, log)
    convert_units(tables, base_mva, log)
    log.notes[summary_at:summary_at] = filter(None, map(_summary, tables.values()))
    if is_published:
        _note_assumptions(tables, options, log)
    for table in tables.values():
        _complete(table, log)
    rows = defaultdict(list, {role: read_rows(table, log.problems) for role, table in tables.items()})
    longest_lag = max((row.values.get("hours_off", 0) for row in rows["start_costs"]), default=0)
    fill_initial_hours(rows["units"], options.initial, longest_lag, log)
    if rows["demand"] and min(row.values.get("hour", 1) for row in rows["demand"]) == 0:
        _count_from_one(rows, log)
    return rows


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


def _ask_about_repeats(table: Table, log: Log) -> None:
    for name in dict.fromkeys(column.name for column in table.columns if column.is_read):
        first, *others = sorted(table.named(name), key=lambda each: (not each.target, not each.header.own))
        if others and (others[0].target or (others[0].header.own and not first.target)):
            log.problems.append(f"{others[0].place}: the column {name} appears twice")
            table.in_doubt = True
            for column in others:
                column.name = IGNORE
        elif others:
            question = (
                f"{table.origin}, columns {listed([first, *others])}: each could be {name}. "
                f"It may be {first.handle}; name the others with --map HEADER=COLUMN, or leave them out."
            )
            table.ask(log, question, [(column, IGNORE) for column in others])


def _misspelt(table: Table, text: str) -> str | None:
    """Only a slip of one letter counts: a likeness of names says little about their meaning."""
    name = squashed(text)
    absent = {each.replace("_", ""): each for each in LAYOUTS[table.role].columns if not table.get(each)}
    near = [each for each in absent if abs(len(each) - len(name)) <= 1 and name.isalpha()]
    return next((absent[each] for each in difflib.get_close_matches(name, near, n=1, cutoff=0.88)), None)


def _ask_about_unknown(table: Table, log: Log) -> None:
    unknown = []
    for column in (each for each in table.named(None) if each.header.text):
        if meant := _misspelt(table, column.header.text) or _misspelt(table, column.header.stem):
            table.ask(log, f"{column.place}: unknown column; did you mean '{meant}'?", [(column, meant)])
        else:
            unknown.append(column)
    if unknown:
        letters = [
            each
            for each in unknown
            if each.header.column == COEFFICIENT or squashed(each.header.stem) in _VALVE_POINTS
        ]
        table.ask(
            log,
            f"{unknown[0].header_spot.place(None)}, column{'s' * (len(unknown) > 1)} {listed(unknown)}: "
            f"unknown column, "
            "which might be a cost or a constraint. "
            + ("Valve points, emissions and cubic costs are not modelled. " if letters else "")
            + "It may be left out of the problem; if it belongs there, use --map HEADER=COLUMN.",
            [(column, IGNORE) for column in unknown],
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
    lacking = assumed_away(tables["units"], has_start_categories="start_costs" in tables)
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
