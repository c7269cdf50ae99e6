"""Reads a case from the tables of a folder, or of one workbook or document."""

import os
from dataclasses import replace
from pathlib import Path

from ucverify.formats.case_tables.build import build_case
from ucverify.formats.case_tables.folders import (
    NOT_DATA,
    OWN_SUFFIXES,
    SPREADSHEET_SUFFIXES,
    name_of,
    named_pages,
    pages_if_any,
)
from ucverify.formats.case_tables.gathering import found_tables, holds_more, own_tables
from ucverify.formats.case_tables.layout import ROLES
from ucverify.formats.case_tables.log import Log
from ucverify.formats.case_tables.losses.finding import is_loss_page
from ucverify.formats.case_tables.losses.reader import with_losses
from ucverify.formats.case_tables.operations.finding import OperationTables
from ucverify.formats.case_tables.operations.layout import OPERATION_LAYOUTS
from ucverify.formats.case_tables.options import TableOptions
from ucverify.formats.case_tables.prose import unread_in_prose
from ucverify.formats.case_tables.roles import named_role
from ucverify.formats.case_tables.settings import (
    Settings,
    is_settings,
    settings_from_sheet,
    settings_from_toml,
)
from ucverify.formats.case_tables.settling import settle
from ucverify.formats.case_tables.table import Table
from ucverify.formats.files import origin_of
from ucverify.formats.sheets.containers import table_suffix
from ucverify.formats.sheets.sheet import Sheet, key
from ucverify.model.case import Case
from ucverify.model.case_faults import size_fault
from ucverify.model.errors import InputError

_MOST_NAMED = 30


def read_case_folder(folder: Path, options: TableOptions) -> Case:
    operations = OperationTables(options.tables, log := Log())
    with operations.offering_a_way_out():
        return _read_folder(folder, operations, options, log)


def read_case_document(path: Path, name: str, pages: list[Sheet], options: TableOptions) -> Case:
    operations = OperationTables(options.tables, log := Log())
    with operations.offering_a_way_out():
        return _read_document(path, name, pages, operations, options, log)


def _read_folder(folder: Path, operations: OperationTables, options: TableOptions, log: Log) -> Case:
    settings = Settings()
    named: list[Sheet] = []
    others: list[Path] = []
    for path in sorted(folder.iterdir()):
        if path.name.lower() == "case.toml":
            settings = settings_from_toml(path, log.problems)
        elif name_of(path) in ROLES and table_suffix(path) in OWN_SUFFIXES and path.is_file():
            named += named_pages(path, named, log)
        elif not path.name.startswith((".", "~$")) and not operations.takes_file(path):
            others.append(path)
    named, options = _beside_operations(named, operations, settings, options)
    labels = {
        str(path): key(path.name.split(".")[0])
        for path in others
        if table_suffix(path) in SPREADSHEET_SUFFIXES
    }
    titles = [path.name.split(".")[0] for path in others if path.is_file()]
    opened: dict[Path, list[Sheet]] = {}
    if not holds_more(titles) and (tables := own_tables(named, labels, options)):
        losses = [page for page in named if is_loss_page(page)]
        unread = [page.origin for page in named if named_role(page) is None and not is_loss_page(page)]
    else:
        opened = {path: pages for path in others if (pages := pages_if_any(path, log))}
        others = [path for path in others if path not in opened]
        pages = [
            *named,
            *(page for pages in opened.values() for page in pages if not operations.takes_page(page)),
        ]
        tables, losses, unread = found_tables(str(folder), pages, labels, options, log)
    unread += [
        str(path) + os.sep * path.is_dir() for path in others if key(path.name.split(".")[0]) not in NOT_DATA
    ]
    case = _case(folder.resolve().name, tables, operations, unread, settings, options, log)
    case = with_losses(case, losses, settings, options)
    return _with_short_paths(_with_prose_noted(case, opened, options), folder)


def _read_document(
    path: Path, name: str, pages: list[Sheet], operations: OperationTables, options: TableOptions, log: Log
) -> Case:
    stated = next((page for page in pages if is_settings(page)), None)
    settings = settings_from_sheet(stated, log.problems) if stated else Settings()
    pages = [page for page in pages if page is not stated and not operations.takes_page(page)]
    pages, options = _beside_operations(pages, operations, settings, options)
    others = [page for page in pages if not named_role(page) and not is_loss_page(page)]
    is_workbook = table_suffix(path) in SPREADSHEET_SUFFIXES
    labels = {page.origin: key(page.title) for page in others if is_workbook}
    if not holds_more([page.title for page in others]) and (tables := own_tables(pages, labels, options)):
        losses = [page for page in pages if is_loss_page(page)]
        unread = [page.origin for page in others]
    else:
        tables, losses, unread = found_tables(origin_of(path), pages, labels, options, log)
    case = _case(name, tables, operations, unread, settings, options, log)
    case = with_losses(case, losses, settings, options)
    documents = {} if stated else {path: pages}  # the title in our own settings may speak of anything
    return _with_short_paths(_with_prose_noted(case, documents, options), path.parent)


def _with_prose_noted(case: Case, files: dict[Path, list[Sheet]], options: TableOptions) -> Case:
    notes = [note for path, pages in files.items() for note in unread_in_prose(path, pages, case, options)]
    return replace(case, notes=(*case.notes, *notes)) if notes else case


def _beside_operations(
    pages: list[Sheet], operations: OperationTables, settings: Settings, options: TableOptions
) -> tuple[list[Sheet], TableOptions]:
    """A network needs no lines if it has links, or if in version 2 their table has only a header."""
    kept = [
        page
        for page in pages
        if settings.version == 1
        or named_role(page) != "lines"
        or [key(cells[0]) for _, cells in page.rows] != ["line"]
    ]
    choices = {role: choice for role, choice in options.tables.items() if role not in OPERATION_LAYOUTS}
    needs_lines = len(kept) == len(pages) and not operations.records["links"]
    return kept, replace(options, tables=choices, needs_lines=needs_lines)


def _case(
    name: str,
    tables: dict[str, Table],
    operations: OperationTables,
    unread: list[str],
    settings: Settings,
    options: TableOptions,
    log: Log,
) -> Case:
    if fault := size_fault(len(tables["units"]), len(tables["demand"])):
        raise InputError(f"{name}: {fault}")
    rows, horizon = settle(tables, operations, options, settings.base_mva, log)
    if unread:
        more = f", and {len(unread) - _MOST_NAMED} more" if len(unread) > _MOST_NAMED else ""
        log.notes.append(f"Not read as part of the case: {'; '.join(unread[:_MOST_NAMED])}{more}.")
    operations.explain_unread(unread, settings.version)
    return build_case(name, rows, operations, horizon, settings, log)


def _with_short_paths(case: Case, folder: Path) -> Case:
    if not case.notes or folder in (Path(), Path(folder.anchor)):
        return case
    return replace(case, notes=tuple(note.replace(f" {folder}{os.sep}", " ") for note in case.notes))
