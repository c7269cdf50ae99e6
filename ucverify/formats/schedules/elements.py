"""Matches the labels of a table to the units or lines of a case."""

import re
from collections import Counter
from collections.abc import Iterable

from ucverify.formats.schedules.grid import Axis, Heading
from ucverify.formats.schedules.power_units import without_unit
from ucverify.formats.schedules.vocabulary import (
    LINE_WORDS,
    NAMELESS_WORDS,
    POWER_WORDS,
    STATE_WORDS,
    UNIT_WORDS,
    is_extra,
)
from ucverify.formats.sheets.sheet import Cell, key, label
from ucverify.model.case import Case
from ucverify.model.errors import suggest

_QUANTITIES = POWER_WORDS | STATE_WORDS
_PREFIXES = "|".join(
    [UNIT_WORDS, LINE_WORDS, NAMELESS_WORDS, "thermal|tg|tu|gu|dg|no|f", *sorted(_QUANTITIES)]
)
_NUMBERED = re.compile(rf"(?:(?:{_PREFIXES})_?){{0,3}}(\d{{1,9}})(?:_(?:t|{'|'.join(sorted(_QUANTITIES))}))?")


def element_number(cell: Cell) -> int | None:
    """3 for `3`, `Unit 3`, `G3` and `P_{3} (MW)`."""
    text = without_unit(cell)
    match = None if text.startswith("-") else _NUMBERED.fullmatch(key(text))
    return int(match[1]) if match else None


def _unique(pairs: Iterable[tuple[object, int]]) -> dict[object, int | None]:
    positions: dict[object, int | None] = {}
    for each, position in pairs:
        positions[each] = None if each in positions else position
    return positions


class Elements:
    """The rows of a table: a case's lines, or the rows of its schedule, of which the units are `required`.

    `labels` has the `names`, and then each storage's own name, for a single signed row.
    """

    def __init__(self, case: Case, kind: str) -> None:
        self.case, self.kind, self.hours = case, kind, case.hours
        self.names = list(case.rows.names) if kind == "unit" else [line.name for line in case.lines]
        self.labels = self.names + [each.name for each in case.storage if kind == "unit"]
        self.required = len(case.units) if kind == "unit" else len(self.names)
        ends_of_groups = (case.rows.renewables.stop, case.rows.level.stop) if kind == "unit" else ()
        self.counts = {self.required, *ends_of_groups, len(self.names)}  # of rows that have no names
        self.is_one_dispatch = kind == "unit" and case.hours == 1
        self._exact = {name: position for position, name in enumerate(self.labels)}
        self._loose = _unique((key(name), position) for position, name in enumerate(self.labels))
        numbered = self.names[: len(case.generators)] if kind == "unit" else self.names
        self._numbers = [element_number(name) for name in numbered]
        self._numbered = _unique((number, position) for position, number in enumerate(self._numbers))
        ends = enumerate(case.lines if kind == "line" else ())
        self._by_ends = _unique((key(f"{line.from_bus} {line.to_bus}"), at) for at, line in ends)

    def named(self, cell: Cell) -> int | None:
        """By the name itself, exactly or else but for case and spacing."""
        for text in (cell, label(cell)):
            if text in self._exact:
                return self._exact[str(text)]
        return self._loose.get(key(cell)) if key(cell) else None

    def find(self, cell: Cell) -> int | None:
        """Also with a unit or a quantity beside the name, by the number in it, or by a line's two buses."""
        if (position := self.named(cell)) is not None or key(cell) in self._loose:
            return position
        text = without_unit(cell)
        if (position := self.named(text)) is not None:
            is_level = position >= len(self.names) and "wh" in label(cell).removeprefix(text).lower()
            return self.case.rows.level.start + position - len(self.names) if is_level else position
        if (number := element_number(text)) is not None:
            return self._exact.get(str(number), self._numbered.get(number))
        words = key(text).split("_")
        for affix, rest in ((words[0], words[1:]), (words[-1], words[:-1])):
            if rest and (affix in _QUANTITIES or affix in ("unit", "line")):
                words = rest
                break
        return self._loose.get("_".join(words), self._by_ends.get("_".join(words))) if words[0] else None

    def match(self, origin: str, headings: list[Heading], is_sparse: bool) -> Axis:
        if headings and headings[0].label is None:
            return self._match_by_count(origin, headings)
        axis = Axis()
        labels: dict[int, Cell] = {}
        positions: dict[int, int | None] = {}
        for at, heading in enumerate(headings):
            cell = "" if heading.label is None else heading.label
            position = self.find(cell)
            if heading.is_aside or (position is None and is_extra(heading.text)):
                axis.extras.append(at)
            else:
                labels[at], positions[at] = cell, position
        if None in positions.values() and (counted := self._counted(labels)):
            positions.update(counted)
            first = label(labels[min(counted, key=counted.__getitem__)])
            axis.notes.append(
                f"'{first}' was read as {self.kind} {self.names[0]}, and so on in the case's order"
            )
        for at, position in positions.items():
            self._enter(axis, at, position, headings[at])
        if axis.again and axis.again.keys() != axis.found.keys():
            axis.problems += [self.duplicate(headings[at]) for at in axis.again.values()]
        missing = [name for at, name in enumerate(self.names[: self.required]) if at not in axis.found]
        if not is_sparse or 2 * len(missing) > self.required:
            axis.problems += [f"{origin}: {self.kind} {name} is missing" for name in missing]
        return axis

    def duplicate(self, heading: Heading) -> str:
        return f"{heading.place}: duplicate {self.kind} {heading.text}"

    def _enter(self, axis: Axis, at: int, position: int | None, heading: Heading) -> None:
        if position is None:
            axis.strangers += 1
            hint = suggest(heading.text, self.names[:200]) if axis.strangers <= 40 else "rename or remove it"
            axis.problems.append(f"{heading.place}: the case has no {self.kind} '{heading.text}'; {hint}")
        elif position in axis.again:
            axis.problems.append(self.duplicate(heading))
        else:
            (axis.again if position in axis.found else axis.found)[position] = at

    def _counted(self, labels: dict[int, Cell]) -> dict[int, int] | None:
        """Labels that count all elements from 0 or 1, unless numbers in the names suggest another order."""
        numbers = {at: number for at, cell in labels.items() if (number := element_number(cell)) is not None}
        count, first = len(set(numbers.values())), min(numbers.values(), default=0)
        if len(numbers) < len(labels) or count not in (self.required, len(self._numbers)) or first > 1:
            return None
        own = [number - at for at, number in enumerate(self._numbers[:count]) if number is not None]
        numbered_as = Counter(key(without_unit(cell)).rstrip("0123456789") for cell in labels.values())
        if min(numbered_as.values()) < count:  # G1, G2, 0
            return None
        in_order = not own or (len(set(own)) == 1 and own[0] != first)
        if not in_order or max(numbers.values()) != first + count - 1:
            return None
        return {at: number - first for at, number in numbers.items()}

    def _match_by_count(self, origin: str, headings: list[Heading]) -> Axis:
        count = sum(heading.label is None for heading in headings)
        axis = Axis(found={at: at for at in range(min(count, len(self.names)))})
        axis.strangers, axis.extras = count - len(axis.found), list(range(count, len(headings)))
        axis.notes.append(f"the {self.kind}s have no names, and were taken in the case's order")
        if count not in self.counts:
            axis.problems.append(
                f"{origin}: has no names, and {count} {self.kind}s where the case has {len(self.names)}; "
                "label its rows and columns"
            )
        return axis
