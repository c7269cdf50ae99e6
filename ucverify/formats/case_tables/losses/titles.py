"""What the name, title or label of a table says about loss coefficients."""

import re
import unicodedata
from typing import NamedTuple

from ucverify.formats.sheets.sheet import Sheet, key, label

_NAME = re.compile(
    r"(transmission_?|line_?|kron_?s?_?)?(b_?)?loss(es)?(_?(b|data|table|matrix|coef\w*))?|"
    r"b_?(ij|mn|mat|matrix|coef[a-z]*)|matrix_?b|perdas"
)
_CAPTION = re.compile(
    r"(^|_)(loss(es)?_(b_)?(coef|matri|formula)|b(_?ij)?_(loss_)?matri|matri[a-z]*_b(_|$)|kron(_|$))"
)
_SYMBOL = re.compile(
    r"\W*[Bb][\s_{]*(?:(?P<b00>[0oO]\s?[0oO])|(?P<b0>i?[0oO],?[ij]?|i)|(?P<b>i,?j|mn)?)\}?(?![^\W_])"
)
_POWER = re.compile(
    r"(?<![\d.])(?:1(?:\.0*)?\s?[eE]\s?([-+]?\d{1,2})|10\s*(?:\^|\*\*)\s*[({]?\s*([-+]?\d{1,2})|10\s?(-\s?\d)|"
    r"0\.(0*)1(?=\s*[*×x·])|(?<=[*×x·])\s*0\.(0*)1|(?<=[*×x·/])\s*1(0{2,}))(?![\d.])"
)
_LABEL = re.compile(r"\[?B_?\{?(?:(?:00|oo|0i?|oi?|i0|ij|[₀]+)(?![^\W_])|\]?\s*=)")
_RAISED = re.compile("[⁻⁰¹²³⁴-⁹]+")


class Symbol(NamedTuple):
    part: str  # b, b0 or b00
    rest: str


def plain(text: str) -> str:
    raised = _RAISED.sub(lambda power: f"^{power[0]}", text)
    return re.sub("[−–]", "-", unicodedata.normalize("NFKC", raised))


def symbol_in(text: str) -> Symbol | None:
    """The symbol that a label starts with, as in `B0i = 1e-3 *`."""
    text = plain(text).rpartition(".")[2] if re.fullmatch(r"\w+\.\w+", text) else plain(text)
    match = _SYMBOL.match(text)
    return Symbol(match.lastgroup or "b", text[match.end() :]) if match else None


def factor_in(text: str) -> float | None:
    """No coefficient is printed smaller than it is, so `B × 10^4` and `(× 10^-4)` say the same."""
    powers = set()
    for match in _POWER.finditer(plain(text)):
        digits = match[match.lastindex or 0].replace(" ", "")
        powers.add(
            {4: len(digits) + 1, 5: len(digits) + 1, 6: len(digits)}.get(match.lastindex or 0)
            or abs(int(digits))
        )
    if len(powers) > 1 or re.search(
        r"[*×·]\s*[\d.]|\d\s*[*×·]|\^\s*-?\d", re.sub(r"(?i)W\)?\s*\^", "", _POWER.sub("", plain(text)))
    ):
        raise ValueError(f"the factor in '{text}' is not one power of ten; multiply it into the figures")
    return float(f"1e-{powers.pop()}") if powers else None


def is_loss_name(name: str) -> bool:
    """Of a file, worksheet or variable. A small b is a cost coefficient."""
    symbol = symbol_in(name)
    is_symbol = symbol is not None and not re.search(r"[^\W\dex_]{4}", symbol.rest.replace("base", ""))
    is_capital = name.rpartition(".")[2].lstrip("[").startswith("B") or name.startswith("B")
    return bool(_NAME.fullmatch(key(name))) or (is_symbol and (is_capital or key(name) in ("b0", "b00")))


def speaks_of_losses(title: str) -> bool:
    if re.search("(?i)result|solution|comparison|optimal", title):
        return False
    return is_loss_name(title) or bool(_CAPTION.search(key(title)) or re.search(r"\bB\W{1,2}[Cc]oef", title))


def has_loss_labels(sheet: Sheet) -> bool:
    """Whether a row is labelled B0, B00 or Bij, or starts with `B =`."""
    starts = (" ".join(map(label, cells[:2])) for _, cells in sheet.rows)
    return any(map(_LABEL.match, starts))
