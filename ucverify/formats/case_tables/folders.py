"""The files of a folder as sheets, each titled by its file."""

from dataclasses import replace
from pathlib import Path

from ucverify.formats.case_tables.layout import ROLES
from ucverify.formats.case_tables.log import Log
from ucverify.formats.case_tables.losses.titles import is_loss_name
from ucverify.formats.case_tables.roles import named_role
from ucverify.formats.sheets.containers import TABLE_SUFFIXES, read_sheets, table_suffix
from ucverify.formats.sheets.sheet import WORKBOOK_SUFFIXES, Sheet, key
from ucverify.model.errors import InputError

OWN_SUFFIXES = (".csv", ".tsv", *WORKBOOK_SUFFIXES)
SPREADSHEET_SUFFIXES = (*OWN_SUFFIXES, ".txt", ".xls", ".ods")
NOT_DATA = ("readme", "license", "licence", "source", "published", "thumbs", "desktop", "pycache")


def name_of(path: Path) -> str:
    return key(Path(path.name.removesuffix(".gz")).stem)


def named_pages(path: Path, earlier: list[Sheet], log: Log) -> list[Sheet]:
    """In units.xlsx, the units are on the sheet of that name, or on the only one with a table."""
    role, pages = name_of(path), read_sheets(path) or [Sheet(str(path), [])]
    if role in ("zones", "losses") and not pages[0].rows:
        raise InputError(f"{path}: is empty; fill it or remove it")
    if twin := next((page for page in earlier if role in (named_role(page), page.outer_title)), None):
        log.problems.append(f"{path}: the table {role} is also given as {twin.origin}; keep one")
        log.refuse_if_any()
    if role == "losses":  # B, B0 and B00 may each have a sheet
        return [replace(page, title=page.title or role, outer_title=role) for page in pages]
    fitting = [page for page in pages if key(page.title) == role]
    fitting = fitting or [page for page in pages if any(len(cells) > 1 for _, cells in page.rows)] or pages
    if len(fitting) > 1:
        return [replace(page, title=f"{path.stem} {page.title}") for page in pages]
    return [
        replace(page, title=role if page is fitting[0] else f"{path.stem} {page.title}") for page in pages
    ]


def pages_if_any(path: Path, log: Log) -> list[Sheet]:
    """A file that cannot be opened is named among those not read, unless it is plainly meant to be."""
    if not path.is_file() or table_suffix(path) not in TABLE_SUFFIXES:
        return []
    try:
        pages = read_sheets(path)
    except InputError as error:
        if table_suffix(path) in OWN_SUFFIXES or name_of(path) in ROLES:
            log.problems.extend(error.problems)
        return []
    if not pages and is_loss_name(name_of(path)):
        log.problems.append(f"{path}: is empty")
    if key(path.name.split(".")[0]) in NOT_DATA and table_suffix(path) != ".md":
        return []
    stem = Path(path.name.removesuffix(".gz")).stem
    if len(pages) == 1 and (not pages[0].title or table_suffix(path) in SPREADSHEET_SUFFIXES):
        return [replace(pages[0], title=stem, outer_title=pages[0].title)]
    return [replace(page, outer_title=stem) for page in pages]
