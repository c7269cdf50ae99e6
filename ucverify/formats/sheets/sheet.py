"""A grid of cells from a CSV file or a worksheet, and back."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ucverify.formats.files import MAX_FILE_BYTES, read_bytes, read_text, write_atomically
from ucverify.formats.sheets.numbers import decimal_mark, format_number, parse_number
from ucverify.model.errors import InputError

Cell = str | float
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
MAX_CELLS = 30_000_000

_USUAL_MARK = {",": ".", ";": ",", "\t": None, "|": "."}
_FORMULA_START = re.compile(r"'*[=+\-@\t\r]")
_TOTAL = re.compile(r"(grand_?)?(totals?|totais|sum|soma|suma|summe|gesamt|σ|∑)(_\w*)?")


@dataclass(frozen=True)
class Sheet:
    """The rows that are not empty, each with its row number in the file."""

    origin: str
    rows: list[tuple[int, list[Cell]]]
    usual_mark: str | None = "."

    @cached_property
    def mark(self) -> str | None:
        return decimal_mark((cell for _, cells in self.rows for cell in cells), self.usual_mark)

    def number(self, cell: Cell) -> float:
        return parse_number(cell, self.mark)

    def place(self, row: int, column: str | None = None) -> str:
        return f"{self.origin}, row {row}" + (f", column {column}" if column else "")


def label(cell: Cell) -> str:
    """A cell as a name. Bus 7 is the same bus when a spreadsheet made it 7.0."""
    if not isinstance(cell, str):
        return format_number(cell)
    if cell.startswith("'") and _FORMULA_START.match(cell):
        return cell[1:]
    if re.fullmatch(r"\d(\.\d+)?[eE]\+\d\d", cell):
        return format_number(float(cell))
    return re.sub(r"^(\d+)[.,]0+$", r"\1", cell)


def key(cell: Cell) -> str:
    """A header with its case, spacing and punctuation evened out."""
    words = re.findall(r"[^\W_]+|∑", unicodedata.normalize("NFKC", label(cell)).casefold())
    return "_".join(words)


def is_total(cell: Cell) -> bool:
    return bool(_TOTAL.fullmatch(key(cell)))


def read_csv(path: Path) -> Sheet:
    text = read_text(path)
    lines = text.split("\n")
    if declared := re.fullmatch(r'"?sep=([,;\t|])"?', lines[0].strip(" ")):
        delimiter, text = declared[1], "\n" + "\n".join(lines[1:])
    else:
        delimiter = _guess_delimiter([line for line in lines[:200] if line.strip()])
    if text.count(delimiter) > MAX_CELLS:
        raise InputError(f"{path}: has more than the limit of {MAX_CELLS:,} cells")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        return make_sheet(str(path), ((reader.line_num, cells) for cells in reader), _USUAL_MARK[delimiter])
    except csv.Error as error:
        raise InputError(f"{path}, row {reader.line_num}: is not valid CSV: {error}") from None


def _guess_delimiter(lines: list[str]) -> str:
    """Commas also mark decimals, so any other delimiter that splits most lines wins."""
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in lines]
    counts = Counter(delimiter for line in unquoted for delimiter in ";\t|," if delimiter in line.strip())
    return next((each for each in ";\t|" if counts[each] > counts[","] / 2), ",")


def read_workbook(path: Path) -> dict[str, Sheet]:
    """Every worksheet that is not empty, by its title. Formulas count with their stored values."""
    import openpyxl

    data = io.BytesIO(read_bytes(path))
    try:
        if sum(entry.file_size for entry in zipfile.ZipFile(data).infolist()) > MAX_FILE_BYTES:
            raise InputError(f"{path}: unpacks to more than the limit of {MAX_FILE_BYTES:,} bytes")
        with warnings.catch_warnings(action="ignore"):
            values = openpyxl.load_workbook(data, read_only=True, data_only=True)
            formulas = openpyxl.load_workbook(data, read_only=True)
            sheets = {
                page.title: make_sheet(
                    f"{path}, sheet {page.title}", _stored_rows(page, formulas[page.title]), None
                )
                for page in values.worksheets
            }
    except InputError:
        raise
    except Exception as error:  # openpyxl raises many kinds on a damaged file
        raise InputError(f"{path}: is not a readable .xlsx workbook ({error})") from None
    return {title: sheet for title, sheet in sheets.items() if sheet.rows}


def _stored_rows(values: Any, formulas: Any) -> Iterable[tuple[int, list[Any]]]:
    """A formula that was never calculated must not pass for an empty cell, so it keeps its text."""
    values.reset_dimensions()
    formulas.reset_dimensions()
    for row, (stored, typed) in enumerate(zip(values.values, formulas.values), 1):
        yield (
            row,
            [
                f"{text} (never calculated)" if value is None and text else value
                for value, text in zip(stored, typed)
            ],
        )


def make_sheet(origin: str, rows: Iterable[tuple[int, Sequence[Any]]], usual_mark: str | None) -> Sheet:
    kept = []
    for row, values in rows:
        cells = [_cell(value) for value in values]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            kept.append((row, cells))
    margin = left_margin([cells for _, cells in kept])
    return Sheet(origin, [(row, cells[margin:]) for row, cells in kept], usual_mark)


def left_margin(rows: list[list[Cell]]) -> int:
    """The number of empty columns before the first one in use."""
    return min((next(at for at, cell in enumerate(cells) if cell != "") for cells in rows), default=0)


def _cell(value: Any) -> Cell:
    if isinstance(value, float | int):
        return float(value)
    text = "" if value is None else str(value)
    return (
        text.strip()
        if text.isascii()
        else unicodedata.normalize("NFC", text.replace("\u200b", "").replace("\ufeff", "")).strip()
    )


def as_text(name: str) -> str:
    """A name that a spreadsheet will not run as a formula. `label` undoes this."""
    return "'" + name if _FORMULA_START.match(name) else name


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


def write_workbook(path: Path, sheets: dict[str, list[list[Any]]]) -> None:
    import openpyxl

    workbook = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        page = workbook.create_sheet(title)
        for row in rows:
            page.append([as_text(cell) if isinstance(cell, str) else cell for cell in row])
    data = io.BytesIO()
    workbook.save(data)
    write_atomically(path, data.getvalue())
