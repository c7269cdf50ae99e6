"""A table with its labels set apart, before it is known which side holds the hours."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ucverify.formats.sheets.sheet import Cell, Sheet, label


class Entry(NamedTuple):
    cell: Cell
    sheet: Sheet
    row: int  # 0 for a value that the file leaves out
    column: str

    @property
    def place(self) -> str:
        return self.sheet.place(self.row, self.column) if self.row else f"{self.sheet.origin}, {self.column}"


class Heading(NamedTuple):
    """Of a row or a column. Its label is None in a table that has none on that side."""

    label: Cell | None
    place: str
    below: str = ""  # a second line of the header, such as a unit
    is_aside: bool = False  # known to hold no values, whatever its label

    @property
    def text(self) -> str:
        return f"{'' if self.label is None else label(self.label)} {self.below}".strip()


@dataclass(frozen=True)
class Grid:
    origin: str
    corner: str
    down: list[Heading]
    across: list[Heading]
    entries: list[list[Entry]]
    captions: list[str] = field(default_factory=list)  # titles and other lines of text
    notes: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    is_long: bool = False  # its rows are known to be elements, and one that never runs need not be listed
    beside: dict[str, list[list[Entry]]] = field(
        default_factory=dict
    )  # a long form's columns of costs and load


@dataclass
class Axis:
    """Where each hour or element of the case stands on one side of a grid."""

    found: dict[int, int] = field(default_factory=dict)
    again: dict[int, int] = field(default_factory=dict)  # where it stands a second time
    extras: list[int] = field(default_factory=list)
    strangers: int = 0  # labels that the case does not have
    notes: list[str] = field(default_factory=list)  # what was assumed
    problems: list[str] = field(default_factory=list)


def titles_of(sheet: Sheet) -> list[str]:
    return [title for title in (sheet.title, sheet.outer_title) if title]


def skipped(kind: str, names: list[str]) -> list[str]:
    """A note that names the rows or columns that were not read, if there are any."""
    shown = ", ".join(f"'{name[:37]}...'" if len(name) > 40 else f"'{name}'" for name in names)
    return [f"skipped the {kind}{'s' * (len(names) > 1)} {shown}"] if names else []
