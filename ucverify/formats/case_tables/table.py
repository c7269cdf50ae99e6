"""A table of a case as named columns, whichever way it was printed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ucverify.formats.case_tables.headers import Header
from ucverify.formats.case_tables.layout import LAYOUTS
from ucverify.formats.case_tables.log import Log, flag
from ucverify.formats.case_tables.options import IGNORE, Target
from ucverify.formats.case_tables.vocabulary import UNUSED
from ucverify.formats.sheets.sheet import Cell, Sheet


class Spot(NamedTuple):
    """Where a cell stands. `position` is given where the header does not name its column."""

    sheet: Sheet
    row: int
    position: int | None = None

    def place(self, header: str | None) -> str:
        if self.position is None:
            return self.sheet.place(self.row, header)
        return self.sheet.place(self.row, f"{self.position} ({header})" if header else str(self.position))


@dataclass(eq=False)
class Column:
    """`name`, `factor` and `times` start as the header and --map give them, and are then settled."""

    header: Header
    header_spot: Spot
    cells: list[Cell]
    spots: list[Spot]
    name: str | None
    handle: str = ""  # how --map names it
    entry: str | None = None  # of --map, if one applies
    target: Target | None = None
    factor: float = 1.0
    times: str | None = None
    is_explained: bool = False  # by a note of its own

    @property
    def place(self) -> str:
        return self.header_spot.place(self.header.text)

    @property
    def is_read(self) -> bool:
        return self.name not in (None, UNUSED, IGNORE)

    @property
    def has_factor(self) -> bool:
        """Whether the user gave one, which replaces any unit."""
        return self.target is not None and self.target.factor is not None

    def numbers(self) -> list[float]:
        """NaN for a cell that holds no number."""
        return [number_or_nan(spot.sheet, cell) for spot, cell in zip(self.spots, self.cells)]


@dataclass(eq=False)
class Table:
    role: str
    origin: str
    columns: list[Column]
    context: str = ""  # its title, caption and footnotes
    in_doubt: bool = False  # then the names are provisional, and no element is built from its rows
    header_depth: int = 0  # rows of the header below its main one
    is_found: bool = False  # by its content, and not by its name
    reshaped: list[str] = field(default_factory=list)  # how, for the notes

    def __len__(self) -> int:
        return len(self.columns[0].cells)

    def named(self, *names: str | None) -> list[Column]:
        return [column for column in self.columns if column.name in names]

    def get(self, name: str) -> Column | None:
        return next(iter(self.named(name)), None)

    @property
    def identifier(self) -> Column | None:
        return self.get(LAYOUTS[self.role].required[0])

    @property
    def is_own_spelling(self) -> bool:
        return (
            all(column.header.text == column.name for column in self.columns if column.is_read)
            and not self.reshaped
        )

    @property
    def is_own(self) -> bool:
        """Whether it has the headers of our own format."""
        return (
            not self.reshaped
            and all(
                column.header.own or column.name == UNUSED for column in self.columns if column.header.text
            )
            and all(
                any(each.header.column == name for each in self.columns)
                for name in LAYOUTS[self.role].required
            )
        )

    def ask(self, log: Log, question: str, answers: Sequence[tuple[Column, str]]) -> None:
        """Reading goes on as if these answers were given, so that one message holds every question."""
        self.in_doubt = True
        log.ask(
            question, {f"{self.role} {column.handle}": map_flag(column, text) for column, text in answers}
        )
        for column, text in answers:
            column.name = text.partition("*")[0]

    def ask_which(self, log: Log, column: Column, cause: str, first: str, *others: str) -> None:
        otherwise = " or ".join(map_flag(column, each) for each in others)
        proposal = "It could be left out" if first == IGNORE else f"It may be {first}"
        self.ask(log, f"{column.place}: {cause}. {proposal}; if not, use {otherwise}.", [(column, first)])


def map_flag(column: Column, target: str) -> str:
    return flag("map", f"{column.handle}={target}")


def number_or_nan(sheet: Sheet, cell: Cell) -> float:
    try:
        return sheet.number(cell)
    except ValueError:
        return math.nan


def listed(columns: Sequence[Column]) -> str:
    return ", ".join(column.header.text or "the one without a header" for column in columns)
