"""Names the zones and losses that a document gives in its running text, where they are not read."""

import re
from collections.abc import Iterator
from pathlib import Path

from ucverify.formats.case_tables.options import TableOptions
from ucverify.formats.files import origin_of
from ucverify.formats.sheets.containers import read_prose
from ucverify.formats.sheets.ranges import BRACKETED, DASHED
from ucverify.formats.sheets.sheet import Sheet
from ucverify.model.case import Case

_ZONES = re.compile(
    r"(?i)\b(prohibited|forbidden)\b|\bPOZs?\b|\b(restricted|operating|allowed|feasible) zones?\b|"
    r"\b(cannot|must not|may not) (operate|run) (between|in|within)\b"
)
_RANGE = re.compile(rf"{BRACKETED}|{DASHED} ?MW|\d (?:MW )?(?:to|and) \d+(?:\.\d+)? ?MW")
_LOSS_IS = r"(?:\bP[_{\\a-z]{0,10}?L(?:oss(?:es)?)?|\bloss(?:es)?)\}*(?: ?\([^()]{0,20}\))?[\s&]*=\s*"
_LOSSES = re.compile(
    rf"(?i){_LOSS_IS}[^=]{{0,60}}P|\b(transmission|network|line|power) loss|"
    r"\bloss(es)? (formula|coef|equation|function|is|are)|\bB[- ]coef|\bKron"
)
_LOSS_FORMULA = re.compile(rf"(?i){_LOSS_IS}\(?\d*\.\d[^=]{{0,30}}P")
_DENIED = re.compile(r"(?i)neglect|ignor|disregard|\bwithout\b|\bno\b(?!\.)|\bnot (consider|includ|model)")
_ADVICE = {
    "zones": ("prohibited zones", "a table with the columns unit, low_mw, high_mw"),
    "losses": ("losses", "a matrix B"),
}


def unread_in_prose(path: Path, pages: list[Sheet], case: Case, options: TableOptions) -> Iterator[str]:
    """Beside zones or losses that were read, only a sentence with figures of its own may add to them."""
    lines = [line for line in read_prose(path, pages) if len(line) < 5000 and not _is_row(line)]
    sentences = [each.strip() for line in lines for each in re.split(r"(?<=[.;])\s+(?=[A-Z])", line)]
    zones, losses = ([*filter(pattern.search, sentences)] for pattern in (_ZONES, _LOSSES))
    for role, is_read, speaking, with_figures in (
        ("zones", any(unit.zones for unit in case.units), zones, _RANGE),
        ("losses", case.losses is not None, losses, _LOSS_FORMULA),
    ):
        found = [each for each in speaking if with_figures.search(each)]
        if not is_read:
            found += [each for each in speaking if not _DENIED.search(each)]
        if found and not options.leaves_out(role):
            subject, form = _ADVICE[role]
            shown = found[0] if len(found[0]) <= 100 else f"{found[0][:97]}..."
            yield (
                f"The text of {Path(origin_of(path)).name} speaks of {subject}, which were not read from "
                f"it: '{shown}'. If they belong to the case, give them as {form}."
            )


def _is_row(line: str) -> bool:
    """Of a table, whose columns are accounted for one by one."""
    return len(re.findall(r"[|&\t]|[,;](?=[^\s\d])", line.strip("|&,;\t "))) > 2
