"""A grid of cells, and what a cell says as a name or a value."""

import datetime
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ucverify.formats.sheets.numbers import Formatted, decimal_mark, format_number, is_number, parse_number
from ucverify.model.errors import InputError

Cell = str | float
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
MAX_CELLS = 30_000_000
FORMULA_START = re.compile(r"'*[=+\-@\t\r]")
OFF_WORDS = frozenset({"off", "-", "--", "---", "–", "—", "−", "‐", "‒", "―"})
TRUTH_WORDS = (
    {
        "true": 1.0,
        "false": 0.0,
        "yes": 1.0,
        "no": 0.0,
    }
    | dict.fromkeys("✓✔●■", 1.0)
    | dict.fromkeys("✗✘○□", 0.0)
)

_NOTE_ON_UNITS = re.compile(r"(?i)\W*(notes?|all|values|figures)\b.{0,120}\bin (kW|GW|p\.?u)\b")
_TOTAL = re.compile(r"(grand_?)?(totals?|totais|sum|soma|suma|summe|gesamt|σ|∑)(_\w*)?")


@dataclass(frozen=True)
class Sheet:
    """The rows that are not empty, each with its row number in the file."""

    origin: str
    rows: list[tuple[int, list[Cell]]]
    usual_mark: str | None = "."
    title: str = ""  # the name of a worksheet or variable, a caption, or a title line
    outer_title: str = ""  # of the sheet that this one was cut from
    unaligned: frozenset[int] = frozenset()  # rows split at spaces, in which an empty cell leaves no trace

    @cached_property
    def mark(self) -> str | None:
        """The decimal mark, or None if the cells leave it open."""
        return decimal_mark((cell for _, cells in self.rows for cell in cells), self.usual_mark)

    def number(self, cell: Cell) -> float:
        return parse_number(cell, self.mark)

    def place(self, row: int, column: str | None = None) -> str:
        return f"{self.origin}, row {row}" + (f", column {column}" if column else "")


def label(cell: Cell) -> str:
    """A cell as a name. Bus 7 is the same bus when a spreadsheet made it 7.0."""
    if not isinstance(cell, str):
        return format_number(cell)
    if cell.startswith("'") and FORMULA_START.match(cell):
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


def is_value(cell: Cell) -> bool:
    """Whether the cell is a number or a state, and so no word of a header or a title."""
    word = str(cell).casefold()
    return is_number(cell) or word in OFF_WORDS or word in ("on", "true", "false")


def counts_up(cells: Sequence[Cell]) -> bool:
    """Whether the cells read like 4, 5, 6, as labels do and data hardly ever does."""
    texts = [label(cell) for cell in cells]
    if len(texts) < 2 or not all(re.fullmatch("[0-9]{1,6}", text) for text in texts):
        return False
    return all(int(text) == int(texts[0]) + at for at, text in enumerate(texts))


def spanned(cell: Cell, count: int) -> list[Cell]:
    """The cells under a merged one. A value holds in each of them; a heading stands once."""
    return [cell] + [cell if is_value(cell) else ""] * (count - 1)


def with_bar(text: str, *, above: bool) -> str:
    """A bar on a symbol makes it a limit. Under a word or a number it only stresses that."""
    symbol = re.fullmatch(
        r"([^\W\d_]+)(.*)" if above else r"([PGQRTpgq])([Ggi]?(?:[_^]\w{1,2})*)", text.strip()
    )
    return symbol[1] + ("\u0305" if above else "\u0332") + symbol[2] if symbol else text


def joined_lines(text: str) -> str:
    """The lines of one cell. With just a space between them, 455 and 150 would pass for 455,150."""
    return " ".join(re.sub(r"(?<=\d)\s*\n\s*(?=\d)", " / ", text).split("\n"))


def with_footnote(sheet: Sheet, text: str) -> Sheet:
    """The text under a table becomes its last row, if it is a note that changes the unit of power."""
    if not sheet.rows or not _NOTE_ON_UNITS.match(text):
        return sheet
    note = "Note: " + re.sub(r"(?i)^\W*(notes?\W+)?", "", text)
    return replace(sheet, rows=[*sheet.rows, (sheet.rows[-1][0] + 1, [note])])


def limit_cells(count: int, origin: str) -> None:
    if count > MAX_CELLS:
        raise InputError(f"{origin}: has more than the limit of {MAX_CELLS:,} cells")


def make_sheet(
    origin: str, rows: Iterable[tuple[int, Sequence[Any]]], usual_mark: str | None, title: str = ""
) -> Sheet:
    kept, count = [], 0
    for row, values in rows:
        count += len(values)
        limit_cells(count, origin)
        cells = [_cell(value) for value in values]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            kept.append((row, cells))
    margin = left_margin([cells for _, cells in kept])
    return Sheet(origin, [(row, cells[margin:]) for row, cells in kept], usual_mark, title)


def left_margin(rows: list[list[Cell]]) -> int:
    """The number of empty columns before the first one in use."""
    return min((next(at for at, cell in enumerate(cells) if cell != "") for cells in rows), default=0)


def _cell(value: Any) -> Cell:
    if isinstance(value, float | int):
        return value if isinstance(value, Formatted) else float(value)
    if isinstance(value, datetime.time | datetime.timedelta | datetime.datetime):
        return _time_text(value)
    text = "" if value is None else str(value)
    return (
        text.strip()
        if text.isascii()
        else unicodedata.normalize("NFC", text.replace("\u200b", "").replace("\ufeff", "")).strip()
    )


def _time_text(value: datetime.time | datetime.timedelta | datetime.datetime) -> str:
    """To the second: a spreadsheet keeps times as fractions of a day, and 24:00 as 1 January 1900."""
    if isinstance(value, datetime.datetime):
        if value.year != 1900:
            return str((value + datetime.timedelta(seconds=0.5)).replace(microsecond=0))
        value = value.replace(tzinfo=None) - datetime.datetime(1899, 12, 31)
    elif isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value, None) - datetime.datetime.min
    minutes, seconds = divmod(round(value.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
