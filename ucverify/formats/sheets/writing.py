"""Rows of cells to CSV and .xlsx."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ucverify.formats.files import write_atomically
from ucverify.formats.sheets.numbers import format_number
from ucverify.formats.sheets.sheet import FORMULA_START, Cell


def as_text(name: str) -> str:
    """A name that a spreadsheet will not run as a formula. `label` undoes this."""
    return "'" + name if FORMULA_START.match(name) else name


def csv_text(rows: Iterable[Sequence[Cell | None]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [
            as_text(cell) if isinstance(cell, str) else "" if cell is None else format_number(cell)
            for cell in row
        ]
        for row in rows
    )
    return text.getvalue()


def write_workbook(path: Path, sheets: dict[str, list[list[Any]]], *, to_last_digit: bool = False) -> None:
    """openpyxl writes 16 digits by itself, where a number may need 17."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    def stored(page: Any, cell: Any) -> Any:
        if to_last_digit and isinstance(cell, float) and float(f"{cell:.16g}") != cell:
            number = WriteOnlyCell(page, format_number(cell))
            number.data_type = "n"
            return number
        return as_text(cell) if isinstance(cell, str) else cell

    workbook = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        page = workbook.create_sheet(title)
        for row in rows:
            page.append([stored(page, cell) for cell in row])
    data = io.BytesIO()
    workbook.save(data)
    write_atomically(path, data.getvalue())
