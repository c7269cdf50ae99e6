"""Finds a case's tables in a folder or a workbook."""

import difflib
from pathlib import Path

from ucverify.formats.case_tables.build import build_case
from ucverify.formats.case_tables.layout import LAYOUTS
from ucverify.formats.case_tables.settings import Settings, settings_from_sheet, settings_from_toml
from ucverify.formats.sheets.containers import read_sheets
from ucverify.formats.sheets.sheet import WORKBOOK_SUFFIXES, Sheet, key
from ucverify.model.case import Case
from ucverify.model.errors import InputError


def read_case_folder(folder: Path) -> Case:
    problems: list[str] = []
    sheets: dict[str, Sheet] = {}
    settings = Settings()
    others = {}
    for path in sorted(folder.iterdir()):
        table, suffix = key(path.stem), path.suffix.lower()
        if path.name.startswith((".", "~$")):
            continue
        if path.name.lower() == "case.toml":
            settings = settings_from_toml(path, problems)
        elif suffix not in (".csv", ".tsv", *WORKBOOK_SUFFIXES) or table not in LAYOUTS:
            if suffix in (".csv", ".tsv", ".txt", ".xls", ".ods", *WORKBOOK_SUFFIXES):
                others[str(path)] = key(path.name.split(".")[0])
        elif table in sheets:
            problems.append(f"{path}: the table {table} is also given as {sheets[table].origin}; keep one")
        else:
            sheets[table] = read_single_sheet(path, table)
    _require_tables(str(folder), sheets, others, problems)
    return build_case(folder.resolve().name, sheets, settings, problems)


def read_case_workbook(path: Path) -> Case:
    problems: list[str] = []
    pages = {key(sheet.title.removesuffix(".csv")): sheet for sheet in read_sheets(path)}
    settings = settings_from_sheet(pages["case"], problems) if "case" in pages else Settings()
    sheets = {table: sheet for table, sheet in pages.items() if table in LAYOUTS}
    others = {sheet.origin: table for table, sheet in pages.items() if table not in LAYOUTS}
    _require_tables(str(path), sheets, others, problems)
    return build_case(path.stem, sheets, settings, problems)


def read_single_sheet(path: Path, preferred: str) -> Sheet:
    """A CSV file, or the only sheet of a workbook, or the one titled `preferred`."""
    if path.suffix.lower() not in WORKBOOK_SUFFIXES:
        return next(iter(read_sheets(path)), Sheet(str(path), []))
    pages = {key(sheet.title): sheet for sheet in read_sheets(path)}
    if preferred in pages:
        return pages[preferred]
    tables = [sheet for sheet in pages.values() if any(len(cells) > 1 for _, cells in sheet.rows)]
    if len(tables) != 1:
        raise InputError(f"{path}: has {len(tables)} sheets with tables; name the one to read '{preferred}'")
    return tables[0]


def _require_tables(
    origin: str, sheets: dict[str, Sheet], others: dict[str, str], problems: list[str]
) -> None:
    """A misspelt table would otherwise drop constraints without a word."""
    absent = [table for table in LAYOUTS if table not in sheets]
    missing = [
        f"{place}: is not read; if it is the table {close[0]}, save it under that name as CSV or .xlsx"
        for place, name in others.items()
        if (close := difflib.get_close_matches(name, absent, n=1, cutoff=0.8))
    ]
    needed = ["units", "demand", *(["lines", "loads"] if "lines" in sheets or "loads" in sheets else [])]
    missing += [
        f"{origin}: the table {table} ({table}.csv in a folder) is missing"
        for table in needed
        if table in absent
    ]
    if missing:
        raise InputError(*problems, *missing)
