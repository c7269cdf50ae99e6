"""The unit of power that a header or a title names."""

import re

from ucverify.formats.sheets.sheet import Cell, label

MW_IN = {"W": 1e-6, "kW": 1e-3, "MW": 1.0, "GW": 1e3}
PER_UNIT = "p.u."

_POWER = r"[kmg]w[he]?|(?:kilo|mega|giga)watts?|p\.\s?u\b\.?|pu"
_ONLY_SET_OFF = r"w|watts?|per[- ]unit|%|percent|[km]var?"
_MULTIPLE = r"(?:[x×*]\s*10+|10\s*\^?[²³\d]|10+)\s*[kmg]?w"
_END = r"(?![^\W_])"
_SET_OFF = re.compile(
    rf"(?i)(?:[(\[]\s*(?:in\s+)?|\b(?:in|em|en)\s+|^)({_POWER}|{_MULTIPLE}){_END}(?!/(?!h))"
    rf"|(?<![$€£¢])[_,/:]\s*({_POWER})\s*[)\].]?$"
    rf"|(?:[(\[]\s*|\bin\s+|^)({_ONLY_SET_OFF})\s*(?:[)\].,]|$|of\b)"
)
_LAST_WORD = re.compile(rf"(?i)(?<![$€£¢/])\s({_POWER}|%)$")


def units_in(cell: Cell, *, is_title: bool = False) -> set[str]:
    """In a title a unit must be set off, so that `500 kW microgrid` and `10% reserve` name none."""
    text = label(cell)
    found = ["".join(groups) for groups in _SET_OFF.findall(text)]
    if is_title:
        found = [each for each in found if not re.fullmatch(r"(?i)10+\s*[kmg]?w", each)]
    else:
        found += _LAST_WORD.findall(text)
    return {_spelt(each) for each in found}


def without_unit(cell: Cell) -> str:
    """`G1 (kW)` and `G1_kW` as `G1`."""
    unit = rf"{_POWER}|{_ONLY_SET_OFF}|{_MULTIPLE}"
    return re.sub(rf"(?i)(?<=.)(\s*[(\[]\s*({unit})[^)\]]*[)\]]|[\s_,/]+({_POWER}|%))$", "", label(cell))


def _spelt(unit: str) -> str:
    plain = re.sub(r"[.\s-]", "", unit.lower())
    if plain in ("pu", "perunit"):
        return PER_UNIT
    if power := re.fullmatch(r"(?:([kmg])(?:ilo|ega|iga)?)?w(?:[he]|atts?)?", plain):
        return {"k": "kW", "m": "MW", "g": "GW", None: "W"}[power[1]]
    return "%" if plain == "percent" else unit
