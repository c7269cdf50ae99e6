"""The words that head the rows and columns of published schedules."""

import re

from ucverify.formats.sheets.sheet import Cell, is_total, key, label

HOUR_WORDS = "hours?|horas?|heures?|stunden?|hrs?|h|t|time|per[ií]odo?s?|intervals?|slot|step|timestep"
UNIT_WORDS = "units?|unidade?s?|generators?|generador|gerador|gens?|ugt?|g|u|p"
LINE_WORDS = "lines?|linhas?|branch|l"
NAMELESS_WORDS = "x|v|var|col|column"  # what R, MATLAB and spreadsheets call columns that have no name
STATE_WORDS = frozenset(
    {"status", "state", "commitment", "commit", "committed", "on", "online", "u", "uc", "ison"}
)
POWER_WORDS = frozenset(
    {
        "p",
        "pg",
        "pgen",
        "mw",
        "kw",
        "gw",
        "mwh",
        "power",
        "output",
        "generation",
        "dispatch",
        "production",
        "flow",
    }
)

_COST_SYMBOLS = ("ft", "ftotal", "fcost", "ctotal")
_SUBSCRIPTED = ("pl", "pd", *_COST_SYMBOLS)  # P_L is PL
_TIME_WORDS = f"{HOUR_WORDS}|timestamp|datetime|snapshots?|he"
_ELEMENT_WORDS = f"{UNIT_WORDS}|{LINE_WORDS}"
_FILLERS = "id|no|nr|n|num|number|name|index|idx|of|the|day|date|ending|beginning|thermal|generating|mw|kw|gw"
_SUMMARY = re.compile(r"(demand|load|reserve|demanda|carga|notes?|comments?|remarks?|(\w+_)?cost)(_\w*)?")
_DESCRIPTIVE = re.compile(
    r"demand|load|pd|pload|reserves?|reserva|sr|\w*costs?|custos?|fc|su?c|s?tc|fuel|start|startups?|starts|price|"
    r"lambda|λ|emissions?|total|sum|mean|average|date|day|bus|type|name|status|state|commitment|"
    r"initial|init|p?min|p?max|limit|rating|capacity|margin|profit|revenue|index|no|unnamed|energy|mismatch|"
    r"pl|p?loss(es)?|perdas"
)
_DEMAND_WORDS = {"demand", "load", "pd", "pload", "demanda", "carga"}
_TOTAL_WORDS = {"total", "totalcost", "tc"}
_COST_WORDS = {"cost", "costs", "custo", "hourly", "system", "usd", "h", "hr"}
_CLAIM_WORDS = {"claimed", "reported", "stated", "best", "optimal", "minimum", "min"}
_LOSS_WORDS = {"loss", "losses", "ploss", "plosses", "perdas"}
_BESIDE_LOSS = {
    "total",
    "power",
    "p",
    "transmission",
    "line",
    "network",
    "system",
    "real",
    "active",
    "mw",
    "kw",
}
_RUNNING_WORDS = {"operating", "operation", "operational", "generation", "production", "gen", "running"}
_START_WORDS = {"sc", "suc", "stc", "st", "su", "transition", "partida"}
_SUPPLY = re.compile(r"wind|solar|pv|hydro|battery|storage|imports?|cell|grid")
_UNIT_DATA = re.compile(
    r"p?g?i?_?(min|max)(imum)?(_(output|power|mw))?|(lower|upper)(_\w+)?|\w*(limit|capacity|rating)s?|p_?i?_?0|"
    r"init\w*|ramp\w*|[ud]r(_?i)?|bus|hour|status|state|(\w+_)?costs?(_(linear|fixed|quadratic))?|reserves?|"
    r"emissions?|valve_\w+|must_run|(low|high)_mw"
)
_RESTRICTED = re.compile(
    r"cumulative|accumulated|marginal|incremental|average|mean|emissions?|shut|shutdown|net|shed|shedding|"
    r"unserved|loss|losses|price|percent|pct|hot|cold|fixed|variable|noload|factor|down|peak|unit|per"
)


def words_of(cell: Cell) -> list[str]:
    """The words before any bracket, with camelCase taken apart."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-zD])", " ", re.sub(r"(?<=.)[(\[].*", "", label(cell)))
    words = key(re.sub(r"\b(?:[A-Z]\.){2,}", lambda dotted: dotted[0].replace(".", ""), text)).split("_")
    return ["".join(words)] if "".join(words) in _SUBSCRIPTED else words


def _names_axis(cell: Cell, pattern: str) -> bool:
    words = [word for word in words_of(cell) if not re.fullmatch(_FILLERS, word)]
    return bool(words) and all(re.fullmatch(pattern, word) for word in words)


def heads_hours(cell: Cell) -> bool:
    return _names_axis(cell, _TIME_WORDS)


def heads_elements(cell: Cell) -> bool:
    return _names_axis(cell, f"{_ELEMENT_WORDS}|plant|resource|i") or key(cell) in ("name", "id")


def corner_says_hours(corner: Cell) -> bool | None:
    """Whether the first header calls the rows hours. None if it names neither hours nor units, or both."""
    words = key(corner).split("_")
    says_hours = any(re.fullmatch(_TIME_WORDS, word) for word in words)
    says_elements = any(re.fullmatch(_ELEMENT_WORDS, word) for word in words)
    return says_hours if says_hours != says_elements else None


def is_extra(cell: Cell) -> bool:
    """Whether a label heads a total, a cost or a description. What may supply power is none of these."""
    if is_total(cell) or _SUMMARY.fullmatch(key(cell)) or _is_cost_symbol(label(cell)):
        return True
    words = words_of(cell)
    return any(map(_DESCRIPTIVE.fullmatch, words)) and not any(map(_SUPPLY.fullmatch, words))


def _is_cost_symbol(text: str) -> bool:
    """Without a currency, F, C and CT may as well name a unit."""
    name = "".join(words_of(text))
    return name in _COST_SYMBOLS or (name in ("f", "c", "ct") and "$" in text)


def may_supply(cell: Cell) -> bool:
    words = words_of(cell)
    return any(map(_SUPPLY.fullmatch, words)) and not {"cost", "costs"} & set(words)


def describes_units(header: str) -> bool:
    """Whether a figure for each unit under this header is something else than its output."""
    words = words_of(header)
    return bool(_UNIT_DATA.fullmatch("_".join(words))) and not (words[0] in _CLAIM_WORDS and "cost" in words)


def speaks_of_others(caption: str) -> bool:
    """Whether a line of text is about the load, reserve or limits, and not about the table's values."""
    text = key(caption)
    is_other = re.search("load|demand|reserv|loss|price|capacit|p_?m(in|ax)|ramp", text)
    return bool(is_other) and not re.search("output|generat|dispatch|schedul|flow|values|results?|all_", text)


def may_be_start_costs(text: str) -> bool:
    """`Start-up` alone may as well head a count of starts."""
    return key(text) in ("startup", "start_up")


def stated_kind(text: str) -> str | None:
    """The kind of `StatedSeries` under this header, if it is plainly one of them."""
    words = set(words_of(text))
    if re.search(
        r"[%+]|/\s*[kMG]W|\d{2}|\b[kKM]\$|\$[kKM]\b|(?i:thousand|[mb]illion|lakh|crore|\b1e\d|\bk(?:usd|eur|€)|\bmil\b)",
        text,
    ):
        return None
    if _is_cost_symbol(text):
        return "cost"
    if words & _LOSS_WORDS and words <= _LOSS_WORDS | _BESIDE_LOSS | _CLAIM_WORDS and "$" not in text:
        return "loss"
    if any(map(_RESTRICTED.fullmatch, words)) or {"no", "load"} <= words:
        return None
    is_reserve, is_demand = words & {"reserve", "reserves", "reserva", "sr"}, words & _DEMAND_WORDS
    if (
        "$" in text
        or words & {"fc", "sc", "suc", "stc", "tc"}
        or any(re.search("costs?$|^custo", w) for w in words)
    ):
        return None if is_reserve or is_demand else _cost_kind(words - _CLAIM_WORDS)
    if bool(is_reserve) == bool(is_demand):
        return None
    return "reserve" if is_reserve else "demand"


def heads_cost(text: str) -> bool:
    return str(stated_kind(text)).endswith("cost")


def _cost_kind(words: set[str]) -> str | None:
    starts = any(word.startswith("start") for word in words) or words & _START_WORDS
    fuel = words & {"fuel", "fuelcost", "fc", "combustível"}
    if starts and fuel:
        return "total_cost"
    if starts or fuel:
        return "start_cost" if starts else "fuel_cost"
    if words & _TOTAL_WORDS and words <= _TOTAL_WORDS | _COST_WORDS:
        return "total_cost"
    return "cost" if words <= _TOTAL_WORDS | _COST_WORDS | _RUNNING_WORDS else None
