"""Gives a case the losses of its tables, and says how they were read."""

import re
from dataclasses import replace

import numpy as np

from ucverify.formats.case_tables.dimensions import USUAL_BASE
from ucverify.formats.case_tables.losses.matrix import Printed, read_printed
from ucverify.formats.case_tables.losses.scale import MOST_SHARE, per_mw, share_lost, usual_output
from ucverify.formats.case_tables.losses.titles import plain, symbol_in
from ucverify.formats.case_tables.options import TableOptions
from ucverify.formats.case_tables.settings import Settings
from ucverify.formats.case_tables.unit_names import UnitNames
from ucverify.formats.sheets.sheet import Sheet
from ucverify.model.case import Case
from ucverify.model.errors import InputError
from ucverify.model.losses import Losses

_PER_UNIT = re.compile(r"(?i)(?<![a-z])(p\.?\s?u\b|per[- _]unit)|MVA")
_PER_MW = re.compile(r"(?i)(/|per[ _])\s*MW|MW\)?\s*\^?\s*\{?-1")
_NAMED_BASE = re.compile(r"(\d+(?:\.\d+)?)[\s_-]*MVA")
_NO_NETWORK_LOSES = 0.4  # of its output
_LARGEST_B0 = 0.2


def with_losses(case: Case, sheets: list[Sheet], settings: Settings, options: TableOptions) -> Case:
    if not sheets:
        if options.loss_base:
            raise InputError(f"--loss-base: the case {case.name} has no table of losses")
        return case
    origin = " and ".join(dict.fromkeys(sheet.origin for sheet in sheets))
    try:
        printed = read_printed(sheets, UnitNames([unit.name for unit in case.units]))
    except InputError as error:
        raise InputError(*error.problems, "To leave the losses out, add: --table losses=none") from None
    losses = _with_factors(printed)
    demanded = (
        case
        if options.demand is None
        else replace(case, demand=(options.demand,), reserve=(), renewables=(), network=None)
    )
    base, reason = _base(origin, printed, share_lost(losses, usual_output(demanded)), settings, options)
    losses = replace(per_mw(losses, base), b00=_b00_in_mw(losses.b00, printed, base, settings))
    notes = case.notes
    if not _is_own(printed) or base != 1 or options.loss_base:
        scale = "per MW" if base == 1 else f"per unit on {base:g} MVA"
        absent = [name.upper() for name in ("b0", "b00") if name not in printed.parts]
        how = f"; read {', '.join(printed.notes)}" * bool(printed.notes)
        lacking = f"; {' and '.join(absent)} not given, so taken as 0" * bool(absent)
        notes += (f"Losses from {origin}: {scale}, {reason}{how}{lacking}.",)
    return replace(case, losses=losses, notes=notes)


def _b00_in_mw(b00: float, printed: Printed, base: float, settings: Settings) -> float:
    """It is on the base of B, unless it states a unit of its own."""
    titles = printed.parts["b00"].titles if "b00" in printed.parts else []
    own = " ".join(each.rest for each in map(symbol_in, titles) if each and each.part == "b00")
    factor, unit = base, ""
    if _PER_UNIT.search(own):
        named = _NAMED_BASE.search(own)
        factor = float(named[1]) if named else base if base != 1 else settings.base_mva or USUAL_BASE
        unit = f"per unit on {factor:g} MVA"
    elif power := re.search(r"(?<![A-Za-z])[kM]W\b", own):
        factor, unit = 1.0 if power[0] == "MW" else 1e-3, f"in {power[0]}"
    if factor != base:
        printed.notes.append(f"B00 {unit}, as it says")
    return b00 if factor == 1 else float(f"{b00 * factor:.14g}")


def _is_own(printed: Printed) -> bool:
    """Whether all three stand, labelled and without a factor, in one table named losses."""
    sheets = [line.sheet for part in printed.parts.values() for line in part.lines]
    is_named = "losses" in (sheets[0].title.lower(), sheets[0].outer_title)
    return is_named and len(printed.parts) == 3 and not printed.notes and all(x is sheets[0] for x in sheets)


def _with_factors(printed: Printed) -> Losses:
    """The factor in the title of B may be meant for B0 and B00 under it too."""
    factors = {name: part.factor for name, part in printed.parts.items()}
    shared, matrix = factors["b"], printed.parts["b"]
    for name in ("b0", "b00"):
        factors[name] = None if printed.parts.get(name) is matrix else factors.get(name)
    largest = max(map(abs, printed.b0), default=0.0)
    is_attached = any("=" in title for title in matrix.titles) or factors["b0"]
    beside = [
        name
        for name, part in printed.parts.items()
        if part.lines and part.lines[0].sheet is matrix.lines[0].sheet
    ]
    if shared and not is_attached:
        if largest > _LARGEST_B0 and ("b0" in beside or not printed.parts["b0"].lines):
            factors["b0"] = shared
        if printed.b00 and "b00" in beside and not factors["b00"] and (factors["b0"] or not largest):
            raise InputError(
                f"{printed.parts['b00'].place}: the factor {shared:g} in the title may hold for B00 or not; "
                f"label its row 'B00 (x 1e0)' or 'B00 (x {shared:.0e})'"
            )
    printed.notes += [
        f"{name.upper()} × {factor:g}" for name, factor in factors.items() if factor not in (None, 1)
    ]

    def scaled(values: list[float], name: str) -> tuple[float, ...]:
        factor = factors[name]
        return tuple(float(f"{value * factor:.14g}") if factor else value for value in values)

    b = tuple(scaled(row, "b") for row in printed.b)
    return Losses(b=b, b0=scaled(printed.b0, "b0"), b00=scaled([printed.b00], "b00")[0])


def _base(
    origin: str, printed: Printed, share: float, settings: Settings, options: TableOptions
) -> tuple[float, str]:
    """`share` is what B would lose if it were per MW."""
    if options.loss_base:
        return options.loss_base, "from --loss-base"
    titles = plain(" ".join(printed.parts["b"].titles))
    named = _NAMED_BASE.search(titles)
    base = float(named[1]) if named else settings.base_mva or USUAL_BASE
    says_per_unit, says_per_mw = bool(_PER_UNIT.search(titles)), bool(_PER_MW.search(titles))
    if says_per_unit != says_per_mw:
        return base if says_per_unit else 1.0, "as its title says"
    if settings.version > 1:
        return 1.0, "as in our own format"
    if share <= MOST_SHARE or not np.isfinite(share):
        return 1.0, f"which loses about {100 * share:.2g}% of the output (--loss-base sets another base)"
    if share / base > MOST_SHARE:
        return 1.0, "though no usual base makes them plausible"
    if share >= _NO_NETWORK_LOSES:
        return base, f"since per MW they would lose {share:.0%} of the output (--loss-base sets another base)"
    if _is_own(printed):
        return 1.0, "as in our own format"
    raise InputError(
        f"{origin}: B loses {share:.0%} of the output if it is per MW, and {share / base:.2%} if it is per "
        f"unit on {base:g} MVA. It may be per MW; if not, use --loss-base {base:g}.",
        "If that is right, add: --loss-base 1",
    )
