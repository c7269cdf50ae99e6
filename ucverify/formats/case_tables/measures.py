"""Units of measurement as headers print them: $/MW²h, kW, MW/min, % of Pmax."""

import math
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass

_CURRENCIES = {
    r"us\$|usd|\$|dollars?": "$",
    r"€|euros?|eur": "€",
    r"£|gbp": "£",
    r"₹|inr|rs": "Rs",
    r"r\$|brl": "R$",
    r"¥|yuan|cny|rmb|jpy": "¥",
    r"rp|idr": "Rp",
    r"mu|um|¤": "",
}
_MONEY = "|".join(_CURRENCIES)
_POWER = {"w": 1e-6, "kw": 1e-3, "mw": 1.0, "gw": 1e3, "kva": 1e-3, "mva": 1.0}
_HEAT = {"btu": 1e-6, "kbtu": 1e-3, "mbtu": 1.0, "mmbtu": 1.0, "gj": 0.947817120313317}
_HEAT |= {"mj": _HEAT["gj"] / 1e3, "kj": _HEAT["gj"] / 1e6}
_HOUR = "hours?|hrs?|horas?|h"

# Each pattern with its worth in MW, dollars, hours, MBtu or degrees, and its dimensions.
_ATOMS: dict[str, tuple[float, tuple[str, ...]]] = {
    _MONEY: (1.0, ("money",)),
    rf"k(?:{_MONEY})|\$k|thousand(?:{_MONEY})": (1e3, ("money",)),
    rf"m(?:{_MONEY})|million(?:{_MONEY})": (1e6, ("money",)),
    r"¢|cents?|ct": (0.01, ("money",)),
    **{name: (worth, ("power",)) for name, worth in _POWER.items()},
    **{rf"{name}(?:{_HOUR})": (worth, ("power", "time")) for name, worth in _POWER.items()},
    **{name: (worth, ("heat",)) for name, worth in _HEAT.items()},
    _HOUR: (1.0, ("time",)),
    r"minutes?|mins?": (1 / 60, ("time",)),
    r"days?": (24.0, ("time",)),
    r"pu|perunit": (1.0, ("power", "base")),
    r"(?:%|percent|pct)(?:of)?(?:the)?(?:pmax|capacity|(?:total|system)?(?:load|demand))?": (
        1.0,
        ("percent",),
    ),
    r"degrees?|deg|°": (1.0, ("angle",)),
    r"radians?|rad": (180 / math.pi, ("angle",)),
    r"ohms?|ω": (1.0, ("ohm",)),
    r"kg|lbs?|tons?|tonnes?": (1.0, ("mass",)),
    r"start(?:up)?": (1.0, ()),
}
_PATTERNS = [(re.compile(pattern), *meaning) for pattern, meaning in _ATOMS.items()]
_NO_UNIT = re.compile(r"|[ijgt]|[01]/[01]|[+01]*on/[01]*off|\+/|y/n|yes/no|[–—]")


@dataclass(frozen=True)
class Measure:
    """`factor` turns a figure into MW, dollars and hours. The rest are exponents."""

    text: str
    factor: float = 1.0
    money: int = 0
    power: int = 0
    time: int = 0
    heat: int = 0
    base: int = 0  # of the MVA base, for figures per unit
    percent: int = 0
    angle: int = 0
    ohm: int = 0
    mass: int = 0
    currency: str = ""

    @property
    def dimensions(self) -> dict[str, int]:
        names = ("money", "power", "time", "heat", "percent", "angle", "ohm", "mass")
        return {name: getattr(self, name) for name in names if getattr(self, name)}


def says_no_unit(text: str) -> bool:
    return bool(_NO_UNIT.fullmatch(_plain(text)))


def parse_measure(text: str) -> Measure | None:
    """None unless all of the text is a unit."""
    factor, exponents, currency = 1.0, Counter[str](), ""
    per_power = re.fullmatch(r"(rad|deg)?(?:1/([kmg]w)|([kmg]w)−?1)", _plain(text))  # 1/MW, MW⁻¹
    plain = f"{per_power[1] or 'rad'}/{per_power[2] or per_power[3]}" if per_power else _plain(text)
    for position, part in enumerate(plain.split("/")):
        if not part:
            return None
        while part:
            found = [
                (match, worth, kinds) for pattern, worth, kinds in _PATTERNS if (match := pattern.match(part))
            ]
            if not found:
                return None
            match, worth, kinds = max(found, key=lambda each: each[0].end())
            squared = part[match.end() :].startswith("2")
            exponent = (-1 if position else 1) * (2 if squared else 1)
            factor *= worth**exponent
            exponents.update(dict.fromkeys(kinds, exponent))
            currency = next(
                (sign for names, sign in _CURRENCIES.items() if re.fullmatch(names, match[0])), currency
            )
            part = part[match.end() + squared :]
    return (
        Measure(text.strip(" ()[]"), factor, currency=currency, **exponents)
        if +exponents or -exponents
        else None
    )


def _plain(text: str) -> str:
    words = unicodedata.normalize("NFKC", text).casefold().replace("_", " ").strip(" ,")
    words = re.sub(r"\bper\b(?![ -]?unit)", "/", re.sub(r"^\(?in\s", "", words))
    return re.sub(r"[\s\\^{}()\[\]·⋅*.\-]", "", words)
