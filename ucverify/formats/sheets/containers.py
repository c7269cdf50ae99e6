"""The tables that a file holds, whatever its kind."""

from pathlib import Path

from ucverify.formats.sheets.sheet import WORKBOOK_SUFFIXES, Sheet, read_csv, read_workbook


def read_sheets(path: Path) -> list[Sheet]:
    """A sheet for each worksheet, table of a document or matrix of a data file, in their order."""
    return (
        list(read_workbook(path).values()) if path.suffix.lower() in WORKBOOK_SUFFIXES else [read_csv(path)]
    )
