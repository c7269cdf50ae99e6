"""Reads a case from the tables of a folder, or of one workbook or document."""

import difflib
import os
from dataclasses import replace
from pathlib import Path

from ucverify.formats.case_tables.build import build_case
from ucverify.formats.case_tables.finding import Finder
from ucverify.formats.case_tables.folders import (
    NOT_DATA,
    OWN_SUFFIXES,
    SPREADSHEET_SUFFIXES,
    name_of,
    named_pages,
    pages_if_any,
)
from ucverify.formats.case_tables.layout import LAYOUTS, ROLES
from ucverify.formats.case_tables.log import Log
from ucverify.formats.case_tables.losses.finding import is_loss_page
from ucverify.formats.case_tables.losses.reader import with_losses
from ucverify.formats.case_tables.losses.titles import speaks_of_losses
from ucverify.formats.case_tables.options import TableOptions
from ucverify.formats.case_tables.roles import named_role
from ucverify.formats.case_tables.settings import (
    Settings,
    is_settings,
    settings_from_sheet,
    settings_from_toml,
)
from ucverify.formats.case_tables.settling import settle
from ucverify.formats.case_tables.shapes import HEADROOM, headed_table
from ucverify.formats.case_tables.table import Table
from ucverify.formats.case_tables.zone_tables import speaks_of_zones
from ucverify.formats.files import origin_of
from ucverify.formats.sheets.containers import table_suffix
from ucverify.formats.sheets.sheet import Sheet, key
from ucverify.model.case import Case
from ucverify.model.case_faults import size_fault
from ucverify.model.errors import InputError

_MOST_NAMED = 30


def read_case_folder(folder: Path, options: TableOptions) -> Case:
    log, settings = Log(), Settings()
    named: list[Sheet] = []
    others: list[Path] = []
    for path in sorted(folder.iterdir()):
        if path.name.lower() == "case.toml":
            settings = settings_from_toml(path, log.problems)
        elif name_of(path) in ROLES and table_suffix(path) in OWN_SUFFIXES and path.is_file():
            named += named_pages(path, named, log)
        elif not path.name.startswith((".", "~$")):
            others.append(path)
    labels = {
        str(path): key(path.name.split(".")[0])
        for path in others
        if table_suffix(path) in SPREADSHEET_SUFFIXES
    }
    titles = [path.name.split(".")[0] for path in others if path.is_file()]
    if not _holds_more(titles) and (tables := _own_tables(named, labels, options)):
        losses = [page for page in named if is_loss_page(page)]
        unread = [page.origin for page in named if named_role(page) is None and not is_loss_page(page)]
    else:
        opened = {path: pages for path in others if (pages := pages_if_any(path, log))}
        others = [path for path in others if path not in opened]
        pages = [*named, *(page for pages in opened.values() for page in pages)]
        tables, losses, unread = _found_tables(str(folder), pages, labels, options, log)
    unread += [
        str(path) + os.sep * path.is_dir() for path in others if key(path.name.split(".")[0]) not in NOT_DATA
    ]
    case = _case(folder.resolve().name, tables, unread, settings, options, log)
    return _with_short_paths(with_losses(case, losses, settings, options), folder)


def read_case_document(path: Path, name: str, pages: list[Sheet], options: TableOptions) -> Case:
    log = Log()
    stated = next((page for page in pages if is_settings(page)), None)
    settings = settings_from_sheet(stated, log.problems) if stated else Settings()
    pages = [page for page in pages if page is not stated]
    others = [page for page in pages if not named_role(page) and not is_loss_page(page)]
    is_workbook = table_suffix(path) in SPREADSHEET_SUFFIXES
    labels = {page.origin: key(page.title) for page in others if is_workbook}
    if not _holds_more([page.title for page in others]) and (tables := _own_tables(pages, labels, options)):
        losses = [page for page in pages if is_loss_page(page)]
        unread = [page.origin for page in others]
    else:
        tables, losses, unread = _found_tables(origin_of(path), pages, labels, options, log)
    case = _case(name, tables, unread, settings, options, log)
    return _with_short_paths(with_losses(case, losses, settings, options), path.parent)


def _holds_more(titles: list[str]) -> bool:
    """Whether zones or losses may stand under another name than ours."""
    return any(speaks_of_zones(title) or speaks_of_losses(title) or title == "b" for title in titles)


def _near_miss(name: str, present: set[str]) -> str | None:
    absent = [role for role in ROLES if role not in present]
    return next(iter(difflib.get_close_matches(name, absent, n=1, cutoff=0.8)), None)


def _own_tables(pages: list[Sheet], labels: dict[str, str], options: TableOptions) -> dict[str, Table] | None:
    """The tables of a complete case in our own format. Then no other file or sheet is searched."""
    named = {role: page for page in pages if (role := named_role(page))}
    if "units" in named and "demand" in named:
        sizes = (max(0, len(named[role].rows) - HEADROOM) for role in ("units", "demand"))
        if fault := size_fault(*sizes):
            raise InputError(f"{named['demand'].origin}: at least {fault}")
    misspelt = any(_near_miss(name, set(named)) for name in labels.values())
    if options.tables or options.columns or misspelt or ("lines" in named) != ("loads" in named):
        return None
    tables = {role: table for role, page in named.items() if (table := headed_table(page, role, options.map))}
    if len(tables) < len(named) or not all(
        role in tables and tables[role].is_own for role in ("units", "demand")
    ):
        return None
    is_complete = tables["units"].get("cost_linear") or "cost_curves" in tables
    return tables if is_complete and all(table.is_own for table in tables.values()) else None


def _found_tables(
    origin: str, pages: list[Sheet], labels: dict[str, str], options: TableOptions, log: Log
) -> tuple[dict[str, Table], list[Sheet], list[str]]:
    finder = Finder(origin, pages, options, log)
    tables, unread = finder.find(), finder.unread()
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
    if ("lines" in tables) != bool(has_loads):
        role = "lines" if has_loads else "loads"
        log.problems.append(
            f"{origin}: the table {role} ({role}.csv in a folder) is missing, and a network needs it"
        )
    if "units" not in tables or "demand" not in tables or ("lines" in tables) != bool(has_loads):
        log.refuse_if_any()
    for table in tables.values():
        table.is_found = named_role(table.columns[0].header_spot.sheet) != table.role
    return tables, finder.losses, unread


def _case(
    name: str,
    tables: dict[str, Table],
    unread: list[str],
    settings: Settings,
    options: TableOptions,
    log: Log,
) -> Case:
    if fault := size_fault(len(tables["units"]), len(tables["demand"])):
        raise InputError(f"{name}: {fault}")
    rows = settle(tables, options, settings.base_mva, log)
    if unread:
        more = f", and {len(unread) - _MOST_NAMED} more" if len(unread) > _MOST_NAMED else ""
        log.notes.append(f"Not read as part of the case: {'; '.join(unread[:_MOST_NAMED])}{more}.")
    return build_case(name, rows, settings, log)


def _with_short_paths(case: Case, folder: Path) -> Case:
    if not case.notes or folder in (Path(), Path(folder.anchor)):
        return case
    return replace(case, notes=tuple(note.replace(f" {folder}{os.sep}", " ") for note in case.notes))
