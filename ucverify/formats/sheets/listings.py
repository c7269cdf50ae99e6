"""Variables as programs list them: in brackets, on MATLAB's console, or one indexed value a line."""

import re
from dataclasses import replace
from decimal import Decimal

from ucverify.formats.sheets.ranges import BRACKETED
from ucverify.formats.sheets.sheet import Sheet, limit_cells, make_sheet
from ucverify.model.errors import InputError

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_INDEX = r"""\s*['"]?([^,'"()\[\]\n]+?)['"]?\s*"""
_INDEXED = re.compile(rf"\s*([A-Za-z_][\w.]*)[(\[]{_INDEX},{_INDEX}[)\]][\s=:,]+({_NUMBER})\s*")
_PULP = re.compile(rf"\s*([A-Za-z]+)_\(?'?([^\W_]+)'?,?_'?([^\W_]+)'?\)? ?= ?({_NUMBER})\s*")
_PYOMO_NAME = re.compile(r"\s*(\w+) : .*Size=\d+")
_PYOMO_HEADER = re.compile(r"\s*Key\s*: Lower\s*: Value")
_PYOMO_ROW = re.compile(rf"\s*\({_INDEX},{_INDEX}\) :[^:]*:\s*(\S+) :")
_BRACKETS = re.compile(
    r"""(?:([A-Za-z_]\w*)["']?\s*[=:]\s*)?(?:(?:np\.)?array\()?(?<!\w)\[([-+\d.eE\s,;\[\]]*)\]"""
)
_LINE_BREAK = r"[\r\n]"
_ASSIGNED = re.compile(
    r"\b([A-Za-z_]\w*) *(?:(?:\([^=\n]{0,80}\)|\[[^=\n]{0,80}\])? *[-+*/]?=(?!=)"
    r"|\.(?:append|extend|insert)\()"
)
_LOSS_CONSTANT = re.compile(rf"(?m)\b(B_?(?:00|oo|OO) *= *)({_NUMBER})(?= *(?:;|$))")
_NUMBERED_CONSTANT = re.compile(rf"(?m)\b(B_?[23] *= *)({_NUMBER})(?= *(?:;|$))")
_LOSS_MATRIX = re.compile(r"\bB_?1? *= *(?:(?:np\.)?array\()?\[(?:\s*\[|[^\];\n]*\d[ ,]*[;\n]\s*[-+.\d])")
_LOSS_FACTOR = re.compile(
    r"\b(B_?(?:ij|0|00|0i|i0|o|oo)?) *= *(1(?:\.0*)?[eE]-\d+|10 *(?:\^|\*\*) *\(?-\d\)?|0\.0*1) *\.?[*×] *"
    r"(?=(?:(?:np\.)?array\()?\[)"
)
_ZONE_CELL = re.compile(rf'\w[,;|\t "]+{BRACKETED}')
_OPERATOR = re.compile(r"\)?'?[ \t\r]*\.?[-+*/^]")
_COMPUTED = re.compile(  # 100 * [1 2], and [1 2*3]
    r"=[^=\[\n;]{0,80}[-+*/^][ (]*(?:(?:np\.)?array\()?\[[-+\d.\s\[]|= *\[[-+\d.eE\s,;(]*+[*/^]"
)
_CONSOLE_NAME = re.compile(r"^([A-Za-z_]\w*) =[ ]*$", re.MULTILINE)
_CONSOLE_COLUMNS = re.compile(r"\s*Columns? \d+( (through|and) \d+)?:?\s*")
_CONSOLE_FACTOR = re.compile(r"\s*1\.0+e([-+]\d{1,3}) \*\s*")

_Rows = list[tuple[int, list[str]]]


def read_listing(text: str, origin: str) -> list[Sheet]:
    """A sheet for each variable, or none if the text is no listing. Indexed values become rows of three."""
    variables = _indexed(text) or _bracketed(text, origin) or _console(text, origin)
    sheets = [
        make_sheet(f"{origin}, variable {name}" if name else origin, rows, ".", name)
        for name, rows in variables
    ]
    return [replace(sheet, unaligned=frozenset(row for row, _ in sheet.rows)) for sheet in sheets]


def _indexed(text: str) -> list[tuple[str, _Rows]]:
    """`p[G1,3] 455` of a solution file, PuLP's `p_G1_3 = 455`, and Pyomo's `display()`."""
    if not re.search(r"[)\]][\s=:,]+[-+.\dN]|=", text):
        return []
    variables: dict[str, _Rows] = {}
    name, in_variable, others = "", False, 0
    for number, line in enumerate(text.split("\n"), 1):
        if len(line) > 300:
            others += 1
        elif match := _INDEXED.fullmatch(line) or _PULP.fullmatch(line):
            variables.setdefault(match[1], []).append((number, list(match.groups()[1:])))
        elif match := _PYOMO_NAME.match(line):
            name, in_variable = match[1], False
        elif _PYOMO_HEADER.match(line):
            in_variable = True
        elif in_variable and (match := _PYOMO_ROW.match(line)):
            variables.setdefault(name, []).append((number, list(match.groups())))
        else:
            others += bool(line.strip())
    return list(variables.items()) if name or sum(map(len, variables.values())) > others else []


def _bracketed(text: str, origin: str) -> list[tuple[str, _Rows]]:
    """`P = [1 2; 3 4]` of MATLAB, and `[[1, 2], [3, 4]]` of Python and JSON."""
    if "[" not in text:
        return []
    code = re.sub(r"[%#].*", "", text)
    code = re.sub(r"\.\.\. *\n", "\r", code)  # a continued line, which still counts in messages
    code = _with_bracketed_constant(code)
    factors = {match[1]: match[2] for match in _LOSS_FACTOR.finditer(code)}
    code = _LOSS_FACTOR.sub(r"\1 = ", code)
    matches = [match for match in _BRACKETS.finditer(code) if match[2].strip()]
    inside = sum(len(re.findall(r"\d", match[2])) for match in matches)
    if 2 * inside <= len(re.findall(r"\d", code)):
        return []
    if not any(match[1] for match in matches) and _has_cells_of_zones(code):
        return []
    _refuse_arithmetic(code, matches, origin)
    variables: list[tuple[str, _Rows]] = []
    for match in matches:
        lines = re.split(r"\]" if "[" in match[2] else r"[;\n]", match[2])
        rows = [cells for line in lines if (cells := re.findall(r"[^\s,;\[\]]+", line))]
        limit_cells(sum(map(len, rows)), origin)
        name = match[1] or ""
        variables.append(
            (f"{name} = {factors[name]} *" if name in factors else name, list(enumerate(rows, 1)))
        )
    lengths = {len(rows[0][1]) if len(rows) == 1 else 0 for _, rows in variables}
    if len(variables) > 1 and len(lengths) == 1 and 0 not in lengths:  # a list for each unit, named or not
        named = [[name, *rows[0][1]] if name else rows[0][1] for name, rows in variables]
        return [("", list(enumerate(named, 1)))]
    return variables


def _has_cells_of_zones(text: str) -> bool:
    """Brackets after a unit's name, under a header about zones or several to a row."""
    are_zones = re.search(r"(?i)zon|poz|\] ?\[", text)
    return bool(are_zones and _ZONE_CELL.search(text))


def _refuse_arithmetic(code: str, matches: list[re.Match[str]], origin: str) -> None:
    """A script is not run, so the figures in its brackets must be the final ones."""
    spans = {match.start(): match[1] for match in matches if match[1]}
    names = set(spans.values())
    places = [
        *(
            each.start()
            for each in _ASSIGNED.finditer(code)
            if each[1] in names and each.start() not in spans
        ),
        *(each.start() for each in _COMPUTED.finditer(code)),
        *(each.end() for each in matches if _OPERATOR.match(code, each.end())),
    ]
    if places:
        number = len(re.findall(_LINE_BREAK, code[: min(places)]))
        line = re.split(_LINE_BREAK, code)[number].strip()
        raise InputError(
            f"{origin}, line {number + 1}: `{line[-60:]}` works on the figures, "
            "and a script is not run; save its final values, as .mat, .npy or CSV"
        )


def computed_variables(text: str) -> list[str]:
    """Those of a script that are set at its top level to something else than figures in brackets."""
    assigned = re.finditer(r"(?m)(?:^|; *)(?:\w+\.)?([A-Za-z_]\w*) *=(?!=) *(.*?)(?=;|$)", _as_read(text))
    return list(dict.fromkeys(each[1] for each in assigned if not re.match(r"((np\.)?array\()?\[", each[2])))


def _as_read(text: str) -> str:
    return _LOSS_FACTOR.sub(r"\1 = ", _with_bracketed_constant(re.sub(r"[%#].*", "", text)))


def _with_bracketed_constant(code: str) -> str:
    """B00 is a bare number. Beside a matrix B1 or B, it may be called B3 or B2."""
    if _LOSS_MATRIX.search(code) and re.search(r"\bB_?1 *=", code):
        code = _NUMBERED_CONSTANT.sub(r"\1[\2]", code)
    return _LOSS_CONSTANT.sub(r"\1[\2]", code)


def _console(text: str, origin: str) -> list[tuple[str, _Rows]]:
    """MATLAB and Octave print a wide matrix in runs of columns, and may take out a common factor."""
    lines = text.split("\n") if _CONSOLE_NAME.search(text) or "Column" in text or " *" in text else []
    if not any(
        _CONSOLE_NAME.match(x) or _CONSOLE_COLUMNS.fullmatch(x) or _CONSOLE_FACTOR.fullmatch(x) for x in lines
    ):
        return []
    variables: list[tuple[str, list[_Rows]]] = [("", [[]])]
    power = 0
    for number, line in enumerate(lines, 1):
        runs = variables[-1][1]
        if match := _CONSOLE_NAME.match(line):
            variables.append((match[1], [[]]))
            power = 0
        elif match := _CONSOLE_FACTOR.fullmatch(line):
            power = int(match[1])
        elif _CONSOLE_COLUMNS.fullmatch(line):
            runs.append([])
        elif (cells := line.split()) and all(re.fullmatch(_NUMBER, cell) for cell in cells):
            runs[-1].append(
                (number, [f"{Decimal(cell).scaleb(power):f}" if power else cell for cell in cells])
            )
        elif cells and not re.match(r"\s*(>>|\d+[×x]\d+ )", line):
            if power or len(runs) > 1:
                raise InputError(f"{origin}, row {number}: '{line.strip()[:40]}' is no row of the matrix")
            return []
    return [
        (name, _side_by_side([run for run in runs if run], origin)) for name, runs in variables if any(runs)
    ]


def _side_by_side(runs: list[_Rows], origin: str) -> _Rows:
    for run in runs:
        if len(run) != len(runs[0]):
            raise InputError(
                f"{origin}, row {run[0][0]}: these columns have {len(run)} rows, not {len(runs[0])}"
            )
    return [(parts[0][0], [cell for _, cells in parts for cell in cells]) for parts in zip(*runs)]
