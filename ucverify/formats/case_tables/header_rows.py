"""Finds the lines of a header, and joins groups, names and units into one text for each column."""

import math
import re

from ucverify.formats.case_tables.headers import Header, mapped_as, read_header
from ucverify.formats.case_tables.layout import LAYOUTS
from ucverify.formats.case_tables.measures import parse_measure, says_no_unit
from ucverify.formats.case_tables.options import IGNORE, Target
from ucverify.formats.case_tables.vocabulary import COEFFICIENT, RESULT, UNUSED
from ucverify.formats.sheets.sheet import Cell, key, label

_WEIGHTS = {
    "p_max": 4.0,
    "demand_mw": 2.0,
    COEFFICIENT: 0.5,
    UNUSED: 0.1,
    IGNORE: 0.1,
    RESULT: 0.0,
    None: 0.0,
}


_VAGUE = re.compile(r"(?i)(min|max)(imum|\.)?")
_PLAIN_GROUP = re.compile(
    r"((limits?|values?|data|parameters?|costs?|fuel|coefficients?|characteristics|constraints?|units?|generators?|"
    r"thermal|technical|operating|function|curve|table|test|system|of|the|and|for|\d+)(_|$))+"
)
_TIMES = ("min_up", "min_down", "cold_hours")


def is_figure(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(
        re.fullmatch(r"[+\-−–]?[.,]?\d[\d.,'’\s]*([eE][+\-−]?\d+)?", cell)
    )


def is_gap(cell: Cell) -> bool:
    """What programs write where a figure is missing."""
    return bool(
        re.fullmatch(r"(?i)[+-]?(nan|inf(inity)?)|#?n/?a|null|none|#[a-z/0]+[!?]|[-–—?]", label(cell))
    )


def is_remark(cells: list[Cell]) -> bool:
    return (
        len(cells) == 1
        and not is_gap(cells[0])
        and bool(re.match(r"(?i)#|\*|```|(source|notes?|fonte)\s*:", label(cells[0])))
    )


def _is_unit(cell: Cell) -> bool:
    return (
        isinstance(cell, str) and len(cell) < 40 and (says_no_unit(cell) or parse_measure(cell) is not None)
    )


def _are_units_of(above: list[Cell], names: list[Cell]) -> bool:
    """A line that juts out, or in which just one word among many could be a unit, is no part of a header."""
    first = parse_measure(label(above[0]))
    if first and first.power and key(names[0]) in ("unit", "hour", "line", "bus"):
        return False
    words = [label(cell) for cell in above if cell != ""]
    is_plain = 2 * sum(map(_is_unit, words)) >= len(words) or any(
        len(word) > 1 and _is_unit(word) for word in words
    )
    return len(above) <= len(names) and (
        is_plain or any(read_header("units", word).measure for word in words)
    )


class HeaderReader:
    def __init__(self, role: str, mapping: dict[str, Target]) -> None:
        self._role, self._mapping = role, mapping

    def _name(self, cell: Cell) -> str | None:
        if cell == "" or (is_figure(cell) and label(cell) not in self._mapping):
            return None
        header = read_header(self._role, label(cell))
        entry = mapped_as(self._role, header, self._mapping)
        return self._mapping[entry].column if entry else header.column

    def _is_own(self, cells: list[Cell]) -> bool:
        return set(LAYOUTS[self._role].required) <= set(cells[:400])

    def best(self, lines: list[list[Cell]]) -> tuple[float, int]:
        """The score and the place of the line that is most like a header."""
        own = next((at for at, cells in enumerate(lines) if self._is_own(cells)), 0)
        if own and sum(any(map(is_figure, cells)) for cells in lines[:own]) < 2:  # titles, and no other table
            return self.best(lines[own : own + 1])[0], own
        scores = []
        for cells in lines:
            names = sum(_WEIGHTS.get(name, 1.0) for name in {self._name(cell) for cell in cells[:400]})
            figures = sum(is_figure(cell) and not self._name(cell) for cell in cells[:400]) / max(
                1, len(cells[:400])
            )
            scores.append(names * (1 - 0.9 * figures) + 0.001 * min(len(cells), 3) if names else -math.inf)
        return (max(scores), scores.index(max(scores))) if scores else (-math.inf, 0)

    def extent(self, lines: list[list[Cell]], at: int) -> tuple[int, int]:
        """The first and last line of the header: groups above the names, units and subheads below."""

        def is_text(cells: list[Cell]) -> bool:
            return not any(map(is_figure, cells)) and not is_remark(cells)

        def fits(cells: list[Cell]) -> bool:
            filled = [cell for cell in cells if not says_no_unit(label(cell))]
            return 2 * sum(_is_unit(cell) or bool(self._name(cell)) for cell in filled) >= len(filled) and (
                bool(filled) or len(cells) > 1
            )

        last = at
        while (
            last < min(at + 2, len(lines) - 2)
            and is_text(lines[last + 1])
            and (fits(lines[last + 1]) or lines[last + 1][0] == "")
        ):
            last += 1
        above = lines[at - 1] if at else []
        grouped = len(set(above) - {""}) > 1 and is_text(above)
        headers = [read_header(self._role, label(cell)) for cell in lines[at] if cell != ""]
        is_own = all(header.own or header.column == UNUSED for header in headers)
        is_own &= {header.column for header in headers} >= set(LAYOUTS[self._role].required)
        is_title = len(above) <= 2 < len(headers) - 1
        has_units = any(
            cell and (_is_unit(cell) or read_header(self._role, label(cell)).measure) for cell in above
        )
        has_units &= len(above) > 2 and (above[0] == "" or len(above) >= len(lines[at]) - 1)  # else a title's
        if is_own:
            has_units |= all(map(_is_unit, above))
            return at - (grouped and has_units and _are_units_of(above, lines[at])), last
        return at - (grouped and (has_units or not is_title or all(map(_is_unit, above)))), last

    def under_names(self, names: list[Cell], units: list[Cell]) -> list[Cell]:
        """In text split at spaces, a line of units starts under the second name if the first has none."""
        lacks_one = len(units) == len(names) - 1 and units[0] != "" and all(map(_is_unit, units))
        return ["", *units] if lacks_one and self._name(names[0]) in ("unit", "line") else units

    def headers(self, lines: list[list[Cell]], main: int, width: int) -> list[Header]:
        """`main` is the line with most names, where `hour` or `MW` is a name and no unit."""
        rows = [[label(cell) for cell in cells] + [""] * (width - len(cells)) for cells in lines]
        headers, group = [], ""
        for parts in zip(*rows):
            names = [part for at, part in enumerate(parts) if part and (at == main or not _is_unit(part))]
            units = [part for part in parts if part not in names and not says_no_unit(part)]
            if units == ["min"] and self._joined(names, []).column not in _TIMES:
                names, units = [*names, "min"], []
            subheads = [name for name in names if name != parts[0]]
            if parts[0] or not subheads:
                group = parts[0] if subheads and parts[0] in names else ""
            header = self._joined([group, *subheads] if group else names, units)
            if group and not self._name(header.text):
                header = self._without_group(group, self._joined(subheads, units)) or header
            headers.append(header)
        return headers

    def _without_group(self, group: str, header: Header) -> Header | None:
        """The subhead alone, with the group's unit, unless the group could change what it means."""
        above = read_header(self._role, group)
        if not header.measure and (unit := above.measure.text if above.measure else above.odd_unit):
            header = read_header(self._role, f"{header.text} ({unit})")
        name = self._name(header.text)
        is_vague = name and ((name.endswith("?") and name != "initial?") or _VAGUE.fullmatch(header.stem))
        return header if name and (not is_vague or _PLAIN_GROUP.fullmatch(key(above.stem))) else None

    def _joined(self, names: list[str], units: list[str]) -> Header:
        if not names:
            names, units = units[:1], units[1:]
        bracketed = [unit if unit[0] in "([" else f"({unit})" for unit in units]
        text = " ".join(dict.fromkeys(names))
        return read_header(self._role, " ".join([text, *(unit for unit in bracketed if unit not in text)]))
