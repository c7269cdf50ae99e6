"""Loss coefficients that stand in the running text of a document, as in B_0 = 10^{-3} [-0.2 0.1]."""

import re

from ucverify.formats.sheets.sheet import Sheet, make_sheet

_NUMBER = r"[-+−–]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+−]?\d+)?"
_TIMES = r"(?:\\times|\\cdot|\.?\*|[×x·])"
_FACTOR = r"(?:1(?:\.0*)?[eE][-−]\d+|10 ?(?:\^ ?[{(]?[-−]\d[})]?|[-−]\d|⁻[¹²³⁴-⁹])|0\.0*1)"
_GAP = r"(?:[\s$&]|\\[,;! ]|\\left|\\right)*+"
_EQUATION = re.compile(
    r"(?<![\w\\.])(?:\\(?:mathbf|bm|boldsymbol)\{B\}|\[B\]|B)"
    r"(?:_|<sub>)?\{?(?P<index>ij|00|oo|₀₀|i?[0o₀]i?)?(?:\}|</sub>)?"
    rf"{_GAP}={_GAP}(?:(?P<before>{_FACTOR}){_GAP}{_TIMES}?{_GAP}(?=[\\\[]))?"
    r"(?:\[?\s*\\begin\{(?:[bp]?matrix\}|array\}\{[^}]*\})"
    r"(?P<cells>[^a-df-zA-DF-Z]*?)\\end\{\w+\}(?:\s*\\right\s*\])?"
    rf"|\[(?P<rows>[-+−–\d.eE\s,;]*)\]|(?P<constant>{_NUMBER})(?![\d,]\d))"
    rf"(?:[ $]*(?P<after>{_TIMES} ?{_FACTOR}|[*/] ?[\d.]+))?"
    r"(?:(?:[ $~(]|\\[,; ]|\\(?:text|mathrm)\{)*"
    r"(?P<unit>p\.u\b\.?|pu\b|per[- ]unit|MW\}?\^?\{?[-−]1|MW⁻¹|(?<=[ (])1/MW|[kM]W\b))?"
)


def take_loss_equations(text: str, origin: str) -> tuple[list[Sheet], str]:
    """A sheet for each equation, and the text without them, with its lines where they were."""
    sheets = []

    def take(match: re.Match[str]) -> str:
        index = re.sub("[o₀]", "0", match["index"] or "")
        body = (match["cells"] or match["rows"] or match["constant"] or "").replace("\\\\", ";")
        lines = body.split(";") if match["cells"] else re.split(r"[;\n]", body)
        rows = [cells for line in lines if (cells := re.findall(r"[^\s,&\\]+", line))]
        is_comment = re.search(r"(?<![\\\d])%", text[text.rfind("\n", 0, match.start()) + 1 : match.start()])
        if (
            is_comment
            or not rows
            or (match["constant"] and index != "00")
            or (index in ("", "ij") and len(rows) < 2)
        ):
            return match[0]
        factor = re.sub(r"\\times|\\cdot", "×", f"{match['before'] or ''} {match['after'] or ''}").strip()
        unit = re.sub("per.unit", "pu", match["unit"] or "").replace("}", "")
        title = " ".join(filter(None, [f"B{index} =", factor, factor and "×", unit]))
        first = text.count("\n", 0, match.start()) + 1
        sheets.append(make_sheet(f"{origin}, equation B{index}", enumerate(rows, first), ".", title))
        return "\n" * match[0].count("\n")

    rest = _EQUATION.sub(take, text) if "=" in text else text
    return sheets, rest
