"""Gathers a case's tables: by their names if they are all our own, and else by a search."""

import difflib

from ucverify.formats.case_tables.finding import Finder
from ucverify.formats.case_tables.layout import LAYOUTS, ROLES
from ucverify.formats.case_tables.log import Log
from ucverify.formats.case_tables.losses.titles import speaks_of_losses
from ucverify.formats.case_tables.options import TableOptions
from ucverify.formats.case_tables.roles import named_role
from ucverify.formats.case_tables.shapes import HEADROOM, headed_table
from ucverify.formats.case_tables.table import Table
from ucverify.formats.case_tables.zone_tables import speaks_of_zones
from ucverify.formats.sheets.sheet import Sheet
from ucverify.model.case_faults import size_fault
from ucverify.model.errors import InputError


def holds_more(titles: list[str]) -> bool:
    """Whether zones or losses may stand under another name than ours."""
    return any(speaks_of_zones(title) or speaks_of_losses(title) or title == "b" for title in titles)


def _near_miss(name: str, present: set[str]) -> str | None:
    absent = [role for role in ROLES if role not in present]
    return next(iter(difflib.get_close_matches(name, absent, n=1, cutoff=0.8)), None)


def _lacking_half(options: TableOptions, *, has_lines: bool, has_loads: bool) -> str | None:
    """The table that a network lacks."""
    if has_lines:
        return None if has_loads else "loads"
    return "lines" if has_loads and options.needs_lines else None


def own_tables(pages: list[Sheet], labels: dict[str, str], options: TableOptions) -> dict[str, Table] | None:
    """The tables of a complete case in our own format. Then no other file or sheet is searched."""
    named = {role: page for page in pages if (role := named_role(page))}
    if "units" in named and "demand" in named:
        sizes = (max(0, len(named[role].rows) - HEADROOM) for role in ("units", "demand"))
        if fault := size_fault(*sizes):
            raise InputError(f"{named['demand'].origin}: at least {fault}")
    misspelt = any(_near_miss(name, set(named)) for name in labels.values())
    lacking = _lacking_half(options, has_lines="lines" in named, has_loads="loads" in named)
    if options.tables or options.columns or misspelt or lacking:
        return None
    tables = {role: table for role, page in named.items() if (table := headed_table(page, role, options.map))}
    if len(tables) < len(named) or not all(
        role in tables and tables[role].is_own for role in ("units", "demand")
    ):
        return None
    is_complete = tables["units"].get("cost_linear") or "cost_curves" in tables
    return tables if is_complete and all(table.is_own for table in tables.values()) else None


def found_tables(
    origin: str, pages: list[Sheet], labels: dict[str, str], options: TableOptions, log: Log
) -> tuple[dict[str, Table], list[Sheet], list[str]]:
    finder = Finder(origin, pages, options, log)
    tables, unread = finder.find(), finder.pool.unread()
    read = " ".join([*(table.origin for table in tables.values()), *(each.origin for each in finder.losses)])
    log.problems.extend(  # a misspelt table would otherwise drop constraints with only a note
        f"{place}: is not read; if it is the table {role}, give it "
        + (f"the columns {', '.join(LAYOUTS[role].required)}" if role in LAYOUTS else "that name")
        for place, name in labels.items()
        if place not in read and (role := _near_miss(name, set(tables))) and not options.tables
    )
    has_loads = "loads" in tables or (
        "demand" in tables and tables["demand"].get("bus_load") and "lines" in tables
    )
    if lacking := _lacking_half(options, has_lines="lines" in tables, has_loads=bool(has_loads)):
        log.problems.append(
            f"{origin}: the table {lacking} ({lacking}.csv in a folder) is missing, and a network needs it"
        )
    if "units" not in tables or "demand" not in tables or lacking:
        log.refuse_if_any()
    for table in tables.values():
        table.is_found = named_role(table.columns[0].header_spot.sheet) != table.role
    return tables, finder.losses, unread
