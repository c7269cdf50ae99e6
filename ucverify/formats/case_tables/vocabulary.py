"""The names that the field gives to each column, without case, spaces, accents or punctuation.

A name that ends in ? stands for several columns; its unit or its figures must settle which.
"""

import re

UNUSED = "unused"  # plainly neither a cost nor a constraint
RESULT = "result"  # found only in a table of results
BUS_LOAD = "bus_load"
COEFFICIENT = "coefficient?"
ALLOWED = "allowed|allowable|feasible|permitted|permissible|admissible"

_WORDS = {
    "ID": "(no|nr|num|number|id|uid|name|index|label|code|i)",
    "MAX": "(max|maximum|maximal|maxima|maximo|upper|ub)",
    "MIN": "(min|minimum|minimal|minima|minimo|lower|lb)",
    "POWER": "((p|pg|pgen|g|power|output|out|gen|generation|generating|production|capacity|cap|level|load|"
    "real|active|limits?|bound|stable|potencia|geracao|unit){1,4})",
    "TIME": "(t|times?|hours?|hrs?|h|duration|periods?|tempo|horas?)",
    "COST": "(costs?|price|custo(de)?|coste?o?(de)?)",
    "START": "(start(up|ing)?s?|su|st|partida|arranque)",
    "STOP": "(shut(down)?|stop|sd|parada|desligamento)",
    "RAMP": "(ramp(ing)?|rampa(de)?)",
    "RATE": "(rates?|limits?|lim|max|maximum)*",
    "INITIAL": "(ini|init|initial|initially|inital|inicial|in)",
    "STATE": "(status|state|stat|st|condition|cond|commitment|estado|condicao)",
    "COEF": "((fuel|production|generation)?(cost)?(function|curve)?(coeff?s?|coefficients?|parameters?)?)",
    "VALVE": "(valve(points?)?(loading|effects?)*|vp[el]?)",
    "ZONE": "((prohibited|forbidden|restricted)(operating|operation)?(zones?|regions?|ranges?)?|"
    f"({ALLOWED})(operating|operation)?(zones?|regions?|ranges?)|operating(regions|ranges)|"
    "(operating)?zones?|po?zs?)",
    "LOW": "((low|lower|min|minimum|lb|lo|l|from|start|down)(limit|bound|end)?)",
    "HIGH": "((high|upper|max|maximum|ub|hi|u|to|end|up)(limit|bound|end)?)",
    "BUS": "(bus|node|busbar|barra)",
    "DEMAND": "(demands?|loads?|demanda|carga)",
    "WHOLE": "(total|system|hourly|forecast|forecasted|power|net|electric|electricity|active|real|p)*",
}

_REMARKS = "notes?|comments?|remarks?|description|totals?|sum|source|ref|reference"
_HOUR = "(hours?|hrs?|h|t|time|periods?|intervals?|horas?|step|slot|snapshots?|stamp|date|ending|ofday)+{ID}?"

_NAMES = {
    "units": {
        "unit": "(thermal|generating|generation|gen|generator|power)?"
        "(units?|gens?|generators?|plants?|machines?|unidade?s?|gerador|usina|dg|g|u){ID}?|{ID}|s[lr]?no|unnamed0|parameters?",
        "p_max": "{POWER}?i?{MAX}{POWER}?[ij]?|(rated|installed|nominal|unit)?(capacity|cap|size)|"
        "(rated|nominal)power|pnom",
        "p_min": "{POWER}?i?{MIN}{POWER}?[ij]?",
        "cost_fixed": "noload{COST}?|(fixed|constant|const)(fuel|operating)?({COST}|term|{COEF})|nlc?|"
        "{COST}(noload|fixed|constant|const|fixo)|standbycost",
        "cost_linear": "(linear|lin|marginal|variable|var|incremental|inc)(fuel|operating)?"
        "({COST}|term|{COEF})|mc|{COST}(linear|lin|marginal|variable|var)",
        "cost_quadratic": "(quadratic|quad)(fuel)?({COST}|term|{COEF})|{COST}(quadratic|quad)|"
        "marginalcostquadratic",
        "min_up": "{TIME}?i?{MIN}{TIME}?(up|on|run|ligado){TIME}?i?|{TIME}?i?(up|on){TIME}?{MIN}i?|"
        "(mut|mu|ut|tu|tup|mup|tmu|uptime)i?|tiup",
        "min_down": "{TIME}?i?{MIN}{TIME}?(down|dn|off|desligado){TIME}?i?|"
        "{TIME}?i?(down|dn|off){TIME}?{MIN}i?|"
        "(mdt|md|mdown|dt|td|tdown|tdn|mdn|tmd|downtime)i?|tidown",
        "hot_start_cost": "hot{START}?{COST}i?|{START}?{COST}{START}?(hot|a?quente)|{START}hot{COST}|"
        "(hsc|hsu|hsuc|hc|hcost|sh|sch|suh|sci?hot|suchot|chot|shot|hotsu?c|suhot)i?",
        "cold_start_cost": "cold{START}?{COST}i?|{START}?{COST}{START}?(cold|a?fri[oa])|{START}cold{COST}|"
        "(csc|csu|csuc|cc|ccost|scc|sci?cold|succold|ccold|scold|coldsu?c|sucold)i?",
        "cold_hours": "(cold|cs){START}?{TIME}i?|{TIME}i?(cold|frio){START}?i?|"
        "cs?(hours?|hrs?)|tc|cold{START}?threshold",
        "start_cost": "{START}{COST}i?|{COST}{START}|(suc|stc|cstart)i?",
        "stop_cost": "{STOP}{COST}i?|{COST}{STOP}|(sdc|csd|cstop)i?",
        "cooling_hours": "cooling(time)?constant",
        "ramp": "{RATE}{RAMP}{RATE}i?|rr|rampupdown{RATE}|rurd|urdr",
        "ramp_up": "{RATE}({RAMP}{RATE}(up|subida)|up(ward)?{RAMP}){RATE}i?|(ru|ur|rup|rur|rul)(max)?[ig]?",
        "ramp_down": "{RATE}({RAMP}{RATE}(down|dn|descida)|down(ward)?{RAMP}){RATE}i?|"
        "(rd|dr|rdown|rdn|rdr|rdl)(max)?[ig]?",
        "start_limit": "{START}({RAMP}{RATE}|limit|capability)|{RAMP}{RATE}{START}{RATE}|sur|rsu",
        "stop_limit": "{STOP}({RAMP}{RATE}|limit|capability)|{RAMP}{RATE}{STOP}{RATE}|sdr|rsd",
        "initial?": "{INITIAL}(unit|onoff)?{STATE}i?|{STATE}({INITIAL}|t?0)|"
        "ini|init|initial|isi?|istat(us|e)|[uvxti]i?0|[uv]i?(ini|init)",
        "initial_hours": "{INITIAL}{TIME}{TIME}?|{TIME}{INITIAL}|{TIME}in(current|initial)?{STATE}|"
        "{INITIAL}{STATE}(duration|time)|inih|hoursonoff",
        "initial_hours_on": "{INITIAL}({TIME}(on|up)|(on|up){TIME})|"
        "({TIME}(on|up)|(on|up){TIME})(t?0|before|{INITIAL})|"
        "hours(on|up)|(on|up)hours|ut0",
        "initial_hours_off": "{INITIAL}({TIME}(off|down)|(off|down){TIME})|hours(off|down)|(off|down)hours|"
        "({TIME}(off|down)|(off|down){TIME})(t?0|before|{INITIAL})|dt0|s0",
        "initial_on": "{INITIAL}on(off)?|(unit|is)?on(t?0|{INITIAL})",
        "initial_mw": "{INITIAL}{POWER}|{POWER}i?(t?0|{INITIAL}|prev)i?",
        "must_run": "mustrun|muston|mr",
        "bus": "(at|gen)?{BUS}{ID}?",
        "fuel_price": "fuelprice",
        "valve_e": "{VALVE}(amplitude|amp|magnitude)",
        "valve_f": "{VALVE}(frequency|freq)",
        "zone_low": "{ZONE}+[0-9]?{LOW}[0-9]?|{LOW}{ZONE}[0-9]?",
        "zone_high": "{ZONE}+[0-9]?{HIGH}[0-9]?|{HIGH}{ZONE}[0-9]?",
        "zones": "(?!zone$){ZONE}+[0-9]?",
        "status?": "(unit)?(status|state|estado)|onoff",
        "on_time?": "ti?oni?|ontime|timeon",
        "off_time?": "ti?offi?|offtime|timeoff",
        "start?": "{START}i?|sc",
        "stop?": "{STOP}i?",
        "hot?": "hot{START}?|{START}hot|hsi?",
        "cold?": "cold{START}?|{START}cold|csi?",
        "cost?": "(fuel|energy|generation|production|operating|gen)?{COST}|(incremental|inc)?heatrate",
        COEFFICIENT: "{VALVE}?{COEF}(?P<letter>[a-f]|[abck][0-3]|(?<=[a-z])[0-2]|"
        "alpha|alfa|beta|gamm?a|[αβγ])[ig]?{COEF}",
        UNUSED: _REMARKS
        + "|(unit|gen|generator|plant|fuel)?(type|kind|technology|tech|category|class|group)|"
        "fuelname|carrier|owner|company|operator|location|site|station|area|region|country|colou?r|"
        "lat|latitude|lon|longitude|year|qg?i?({MAX}|{MIN})g?i?|({MAX}|{MIN})q|vg|vset|voltage|"
        "(no|number|n)(of)?{ZONE}",
        "words?": "fuel|zone",
    },
    "demand": {
        "hour": _HOUR + "|unnamed0",
        "demand_mw": "{WHOLE}{DEMAND}{WHOLE}({DEMAND}|value|level|profile)?(pd|pl|d)?t?|(pd|pl|d|mw)t?",
        "reserve_mw": "(required|system|total)?(spinning|spin)?(reserves?|reserva(girante)?)"
        "(requirements?|required|req)?|(srr?|r)t?",
        BUS_LOAD: "{DEMAND}?(at)?{BUS}[0-9]+{DEMAND}?",
        RESULT: "(total|fuel|production|generation|operating|operation|hourly|transition|{START}|{STOP})+"
        "{COST}|(unit|gen|generator|g|u|p|pg|tu)?[0-9]+|total(generation|output)",
        UNUSED: _REMARKS + "|day|weekday|qd|reactive(load|power|demand)",
    },
    "lines": {
        "line": "(line|branch|linha|ramo){ID}?|{ID}|s[lr]?no|unnamed0",
        "from_bus": "{BUS}?(from|f|sending(end)?|start|de|origem){BUS}?{ID}?|bus0",
        "to_bus": "{BUS}?(to|t|receiving(end)?|end|para|destino){BUS}?{ID}?",
        "x": "(series|line)?(reactance|reatancia)x?|(br)?x(ij|l)?",
        "r": "(series|line)?(resistance|resistencia)r?|(br)?r(ij|l)?",
        "limit_mw": "(line|flow|power|thermal|mva|mw|transmission|cont)*(limite?|rating|capacity|cap)|"
        "ratea?|[pfs]{MAX}|{MAX}(flow|power)|flow{MAX}|snom",
        "tap": "(tap|turns)(ratio|setting)?|ratio",
        "shift_deg": "(phase)?shift(angle)?",
        "angle_min_deg": "ang(le)?min",
        "angle_max_deg": "ang(le)?max",
        UNUSED: _REMARKS
        + "|(half|total)?(line)?charging(susceptance)?b?|bc?|b2|12b|brb|length|rate[bc]|type",
    },
    "loads": {
        "bus": "{BUS}{ID}?",
        "share_percent": "{DEMAND}?(share|percent|percentage|fraction|(participation|distribution)(factor)?)|"
        "(percent|share)?of{WHOLE}{DEMAND}",
        "load_mw": "(peak|base)?{WHOLE}{DEMAND}{WHOLE}{DEMAND}?|pd|pl|mw",
        UNUSED: _REMARKS + "|load{ID}|no|q[dl]?|qload|mvar|reactive(load|power|demand)|type|area|zone|region|"
        "v(m|a|max|min)|voltage|basekv",
    },
    "zones": {
        "unit": "(thermal|generating)?(units?|gens?|generators?|plants?|g){ID}?|{ID}|unnamed0",
        "low_mw": "({ZONE}*|z|p)[0-9]?{LOW}{ZONE}?[0-9]?",
        "high_mw": "({ZONE}*|z|p)[0-9]?{HIGH}{ZONE}?[0-9]?",
        "zones": "({ZONE}+|z|ranges?|intervals?)[0-9]?",
        UNUSED: _REMARKS + "|(no|number|n)(of)?{ZONE}|{ZONE}{ID}",
    },
    "renewables": {"hour": _HOUR, UNUSED: _REMARKS},
}
_PATTERNS = {
    role: {column: re.compile(pattern.format(**_WORDS)) for column, pattern in names.items()}
    for role, names in _NAMES.items()
}


def column_named(role: str, name: str) -> str | None:
    if len(name) > 60:
        return None
    patterns = _PATTERNS.get(role) or {UNUSED: re.compile(_REMARKS)}
    return next((column for column, pattern in patterns.items() if pattern.fullmatch(name)), None)


def coefficient_letter(name: str) -> str:
    """`a` for `costai`, `α` for `alpha`."""
    match = _PATTERNS["units"][COEFFICIENT].fullmatch(name)
    letter = match["letter"] if match else ""
    if letter.isdecimal():
        return f"k{letter}"
    return {"alpha": "α", "alfa": "α", "beta": "β", "gamma": "γ", "gama": "γ"}.get(letter, letter)
