"""Finds the unit that a label in another table of the case means."""

from collections import Counter
from collections.abc import Sequence

from ucverify.formats.schedules.elements import element_number
from ucverify.formats.sheets.sheet import Cell, key, label


class UnitNames:
    def __init__(self, names: Sequence[str]) -> None:
        self.names = list(names)
        self._ways = [
            _unique(self.names),
            _unique([*map(key, names)]),
            _unique([*map(element_number, names)]),
        ]
        self._are_numbered = any(element_number(name) is not None for name in names)

    def find(self, cell: Cell) -> int | None:
        """By its name, or by the number in it. A number counts the units if no name has one."""
        number = element_number(cell)
        for positions, wanted in zip(self._ways, (label(cell), key(cell), number)):
            if wanted and wanted in positions:
                return positions[wanted]
        return number - 1 if number and number <= len(self.names) and not self._are_numbered else None


def _unique(labels: Sequence[object]) -> dict[object, int]:
    counts = Counter(labels)
    return {each: at for at, each in enumerate(labels) if counts[each] == 1}
