"""Sorts the lines of the tables of losses into B, B0 and B00, each with what its titles say."""

import re
from dataclasses import dataclass, field

from ucverify.formats.case_tables.losses.titles import factor_in, plain, symbol_in
from ucverify.formats.sheets.sheet import Cell, Sheet, is_value
from ucverify.model.errors import InputError

_ASSIGNED = re.compile(
    r"(?P<name>[^=]*=(?:[^\[(]*[*×x·])?)\s*[\[(]?(?P<figures>[-+\d.eE\s,;]*)[\])]?[;.]?\s*(?P<unit>[kM]W|p\.?u\.?)?"
)
_TITLE_WORD = re.compile(r"(?i)coef|matri|table|note|MVA|p\.u|per unit|[×^]")


@dataclass
class Line:
    sheet: Sheet
    row: int
    cells: list[Cell]

    @property
    def place(self) -> str:
        return self.sheet.place(self.row)


@dataclass
class Part:
    """`name` is None for figures that no symbol introduces."""

    name: str | None
    place: str
    titles: list[str] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)

    @property
    def factor(self) -> float | None:
        try:
            return factor_in(" ".join(self.titles))
        except ValueError as error:
            raise InputError(f"{self.place}: {error}") from None


def parts_of(sheets: list[Sheet]) -> list[Part]:
    parts: list[Part] = []
    for sheet in sheets:
        parts.append(Part(None, sheet.origin))
        lines = [(row, [sheet.title]) for row, _ in sheet.rows[:1] if sheet.title] + sheet.rows
        for row, cells in lines:
            _enter(parts, Line(sheet, row, list(cells)))
    kept: list[Part] = []
    titles: list[str] = []
    for part in parts:  # a title without figures is that of what follows, or else a footnote
        titles += part.titles
        if part.lines:
            part.titles, titles = list(dict.fromkeys(titles)), []
            kept.append(part)
    if kept:
        kept[0].titles += titles
    return kept


def _enter(parts: list[Part], line: Line) -> None:
    words, cells = _label_and_cells(line.cells)
    symbol = symbol_in(words) if words else None
    names_several = len(re.findall(r"\bB", words)) > 1 and not cells
    if symbol and not names_several:
        if symbol.part != parts[-1].name or parts[-1].lines:
            parts.append(Part(symbol.part, line.place))
        parts[-1].titles.append(words)
        if cells:
            parts[-1].lines.append(Line(line.sheet, line.row, cells))
    elif not cells:
        if parts[-1].lines:
            parts.append(Part(None, line.place))
        parts[-1].titles.append(words)
    else:
        parts[-1].lines.append(Line(line.sheet, line.row, [words, *cells] if words else cells))


def _label_and_cells(cells: list[Cell]) -> tuple[str, list[Cell]]:
    """The words that start a line, with a factor if one follows them, and its other cells."""
    filled = [cell for cell in cells if cell != ""]
    text = plain(" ".join(map(str, filled)))
    match = _ASSIGNED.fullmatch(text) if symbol_in(text) else None
    if match and (len(filled) == 1 or match["unit"] or re.search(r"[\[*×x·]", text.partition("=")[2])):
        figures: list[Cell] = [*re.findall(r"[^\s,;]+", match["figures"])]
        return f"{match['name']} {match['unit'] or ''}".strip(), figures
    bare = [_without_brackets(cell) for cell in cells]
    is_lone_text = len(filled) == 1 and not is_value(_without_brackets(filled[0]))
    if is_lone_text or (
        _TITLE_WORD.search(text) and not is_value(bare[-1]) and not re.search(r"\w\d$", text)
    ):
        return text, []
    if is_value(bare[0]) or bare[0] == "":
        return "", bare
    count = 2 if bare[1] == "=" else 1
    return " ".join(map(str, bare[:count])), bare[count:]


def _without_brackets(cell: Cell) -> Cell:
    """Not round ones, which may mean a negative figure."""
    match = re.fullmatch(r"\[?([-+−\d.,eE]*)\]?;?", cell) if isinstance(cell, str) else None
    return match[1] if match else cell
