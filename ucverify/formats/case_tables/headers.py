"""One header: the column that it names, and the unit that it states."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from ucverify.formats.case_tables.layout import LAYOUTS, columns_of
from ucverify.formats.case_tables.measures import Measure, parse_measure, says_no_unit
from ucverify.formats.case_tables.options import IGNORE, Target
from ucverify.formats.case_tables.vocabulary import COEFFICIENT, column_named
from ucverify.formats.sheets.sheet import key

_BRACKET = re.compile(r"\[[^\]]*\]|\((?:[^()]|\([^()]*\))*\)")
_SIGNS = re.compile(r"[%$€£¥₹¢°×½]|/\s*\d")
_BOUNDARY = re.compile(r"[\s_,/]+|(?=[%$€£¥₹¢°])|(?<=[a-z])(?=[kMG]W)")
_BARS = str.maketrans({"\u0304": "max", "\u0305": "max", "\u0331": "min", "\u0332": "min"})
_SHARE = re.compile(r"(?i)[\d.]+ ?%( of( the)? (load|demand))?")
_LONGEST = 120


@dataclass(frozen=True)
class Header:
    text: str
    stem: str  # the text without its unit
    column: str | None = None
    measure: Measure | None = None
    odd_unit: str = ""  # what stands where a unit would, and is none that we know
    own: bool = False  # one of our own names, in any case or punctuation


def squashed(text: str) -> str:
    """A bar above a letter stands for its maximum, and one below for its minimum."""
    letters = unicodedata.normalize("NFKD", key(unicodedata.normalize("NFD", text).translate(_BARS)))
    return "".join(each for each in letters if each.isalnum())


@lru_cache(maxsize=4096)
def read_header(role: str, text: str) -> Header:
    readings = _splits(text) if len(text) <= _LONGEST else [(text, None, "")]
    own = {name.replace("_", ""): name for name in LAYOUTS[role].columns}
    helpers = {name.replace("_", ""): name for name in columns_of(role)}
    if squashed(text) in own and not _SIGNS.search(text):
        return Header(text, text, own[squashed(text)], own=True)
    for stem, measure, odd_unit in readings:
        name = squashed(stem)
        if (
            column := helpers.get(name)
            or column_named(role, name)
            or ("unit" if (role, stem) == ("units", "#") else None)
        ):
            is_symbol = column_named(role, squashed(odd_unit)) in (
                column,
                COEFFICIENT,
            )  # as in Fixed cost (a)
            is_aside = (is_symbol and odd_unit.isalnum()) or (
                column == "reserve_mw" and _SHARE.fullmatch(odd_unit)
            )
            return Header(text, stem, column, measure, "" if is_aside else odd_unit, name in own)
    stem, measure, odd_unit = next((each for each in readings if each[1] or each[2]), (text, None, ""))
    return Header(text, stem, None, measure, odd_unit)


def _splits(text: str) -> list[tuple[str, Measure | None, str]]:
    """The ways to part a header into a name and a unit, the likeliest first."""
    brackets = [
        (f"{text[: match.start()]} {text[match.end() :]}".strip(), match[0])
        for match in _BRACKET.finditer(text)
    ][::-1]
    tails = [(text[: match.start()], text[match.end() :]) for match in _BOUNDARY.finditer(text)][::-1]

    def with_units(pairs: list[tuple[str, str]]) -> list[tuple[str, Measure | None, str]]:
        return [
            (stem, measure, "")
            for stem, unit in pairs
            if not _SIGNS.search(stem) and ((measure := parse_measure(unit)) or says_no_unit(unit))
        ]

    percent = parse_measure("%") if text.startswith("%") else None
    return [
        *with_units(brackets),
        *([] if _SIGNS.search(text) else [(text, None, "")]),
        *with_units([(stem, unit) for stem, unit in tails if not says_no_unit(unit)]),
        *([(text[1:], percent, "")] if percent else []),
        *((stem, None, unit[1:-1].strip()) for stem, unit in brackets),
        *((text[: sign.start()], None, text[sign.start() :]) for sign in list(_SIGNS.finditer(text))[:1]),
        *([(text, None, "")] if re.fullmatch(r"(?i)(1/2\s*b|b\s*/\s*2).*", text) else []),
    ]


def mapped_as(role: str, header: Header, mapping: dict[str, Target], nth: int | None = None) -> str | None:
    """The entry of --map for this header. `a#2` is the second column headed a; a unit may be left out."""
    fitting = {}
    for entry, target in mapping.items():
        match = re.fullmatch(r"(.+)#(\d+)", entry)
        numbered = match and entry != header.text
        if target.column in (IGNORE, *columns_of(role)) and not (
            match and numbered and nth not in (None, int(match[2]))
        ):
            fitting[entry] = match[1] if match and numbered else entry
    for same in (
        lambda text: text == header.text,
        lambda text: text == header.stem,
        lambda text: squashed(text) in {squashed(header.text), squashed(header.stem)} - {""},
    ):
        if found := [entry for entry, text in fitting.items() if same(text)]:
            return max(found, key=len)
    return None
