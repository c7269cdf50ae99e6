"""Numbers with decimal points or decimal commas. One mark holds for a whole table."""

import math
import re
from collections.abc import Iterable

_TYPOGRAPHY = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'"}
    | dict(zip("０１２３４５６７８９．＋－", "0123456789.+-"))
    | {"∞": "inf"}
)
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_POWER_OF_TEN = re.compile(r"(?<=\d) ?[×x] ?10 ?(?:\^([-+]?\d+)|(-\d)|(⁻?[⁰¹²³⁴-⁹]+))$")
_OTHER_MARK = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}


def _number_pattern(mark: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{_OTHER_MARK[mark]} ']\d{{3}})+"
    return re.compile(rf"[+-]?(?:(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_PATTERNS = {mark: _number_pattern(mark) for mark in ".,"}


class Formatted(float):
    """A workbook's number, with the decimals that its cell shows."""

    decimals = 0


def formatted(value: float, decimals: int) -> float:
    if not decimals:
        return float(value)
    number = Formatted(value)
    number.decimals = decimals
    return number


def _typed(cell: str) -> str:
    """As on a keyboard, with 4.8×10⁻⁴ as 4.8e-4."""
    text = cell.translate(_TYPOGRAPHY)
    if "×" in text or "x" in text:
        return _POWER_OF_TEN.sub(lambda power: "e" + "".join(power.groups("")).translate(_RAISED), text)
    return text


def is_number(cell: object) -> bool:
    """With either decimal mark."""
    if not isinstance(cell, str):
        return isinstance(cell, float | int)
    text = _typed(cell)
    return any(pattern.fullmatch(text) for pattern in _PATTERNS.values())


def decimal_mark(cells: Iterable[object], usual: str | None) -> str | None:
    """The mark that the cells bear out, or None if they leave `1.234` open to two readings.

    `usual` is the mark that goes with the file's delimiter. It settles the matter unless a cell
    uses the other one.
    """
    evidence = dict.fromkeys(".,", 0)
    doubtful: set[str] = set()
    for cell in set(cells):
        if isinstance(cell, str) and ("." in cell or "," in cell):
            text = _typed(cell)
            readings = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(text)]
            if len(readings) == 1:
                evidence[readings[0]] += 1
            elif readings:
                doubtful.add("." if "." in text else ",")
    if any(evidence.values()):
        return max(evidence, key=lambda mark: (evidence[mark], mark == usual))
    return (usual or ".") if doubtful <= {usual} else None


def parse_number(cell: object, mark: str | None) -> float:
    """The cell's value, which may be infinite. Raises ValueError with the cause."""
    if isinstance(cell, float | int):
        if math.isnan(cell):
            raise ValueError("NaN is not a number")
        return float(cell)
    return float(plain_digits(str(cell), mark))


def plain_digits(cell: str, mark: str | None) -> str:
    """The number as Python spells it, with every printed digit kept."""
    text = _typed(cell)
    if not text:
        raise ValueError("the cell is empty")
    if text.lower().lstrip("+-") in ("inf", "infinity"):
        return "-inf" if text[0] == "-" else "inf"
    if mark is None and re.search("[.,]", text) and _PATTERNS["."].fullmatch(text):
        raise ValueError(
            f"'{text}' is ambiguous: its mark may be decimal or may separate thousands; "
            "remove thousands separators, or add a fourth decimal"
        )
    mark = mark or "."
    if _PATTERNS[mark].fullmatch(text):
        return re.sub(f"[{_OTHER_MARK[mark]} ']", "", text).replace(",", ".")
    if _PATTERNS[_OTHER_MARK[mark]].fullmatch(text):
        raise ValueError(f"'{text}' does not use the decimal {_MARK_NAMES[mark]} of the rest of the table")
    raise ValueError(f"'{text}' is not a number")


def format_number(value: float) -> str:
    """The shortest text that reads back as the same value."""
    return repr(float(value) + 0.0).removesuffix(".0")
