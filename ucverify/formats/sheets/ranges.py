"""Ranges as papers print them in one cell: [210 240] [350 380], (210, 240), 210-240; 350-380."""

import re

_NUMBER = r"\d+(?:\.\d+)?"
BRACKETED = rf"[\[(] ?{_NUMBER}(?: ?[,;–—~-] ?| +){_NUMBER} ?[\])]"
DASHED = rf"{_NUMBER} ?[–—~-] ?{_NUMBER}"
_RANGES = re.compile(rf"(?:(?:{BRACKETED}|{DASHED})[ ,;]*)+")
_BETWEEN = re.compile(r"(?i)(?:[\s\[\](){},;:/&∪~–—−-]|\.\.+|to|and|mw)*")
_SIGN = re.compile(r"(?i)(?:^|[^\d\sw])\s*(?<!-)[-−–]\d")


def is_ranges(cell: object) -> bool:
    return isinstance(cell, str) and bool(_RANGES.fullmatch(cell))


def range_ends(text: str, mark: str | None) -> list[float]:
    """The ends in their order. A comma parts two figures, unless only decimal commas give whole ranges."""
    readings = [_ends(text, "."), _ends(text, ",")]
    sound = [ends for ends in readings if ends is not None and _are_ranges(ends)]
    if not sound:
        raise ValueError(
            f"'{text}' is no list of zones, such as [210 240] [350 380] with the lower ends first"
        )
    return sound[-1] if mark == "," else sound[0]


def _ends(text: str, mark: str) -> list[float] | None:
    number = rf"\d+(?:[{mark}]\d+)?"
    if _SIGN.search(text) or not _BETWEEN.fullmatch(re.sub(number, " ", text)):
        return None
    if re.search(r"\d,0\d\d", text) and mark == ".":  # a thousand
        return None
    return [float(each.replace(",", ".")) for each in re.findall(number, text)]


def _are_ranges(ends: list[float]) -> bool:
    """A matrix is filled up with pairs of zeros."""
    return len(ends) % 2 == 0 and all(
        low < high or low == high == 0 for low, high in zip(ends[::2], ends[1::2])
    )
