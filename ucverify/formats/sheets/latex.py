"""The tabular environments of a LaTeX file, or bare rows copied out of one."""

import functools
import re
from collections.abc import Iterator
from typing import Any

from ucverify.formats.sheets.sheet import (
    Cell,
    Sheet,
    limit_cells,
    make_sheet,
    spanned,
    with_bar,
    with_footnote,
)

_TABLES = r"tabular[x*y]?|longtable\*?|supertabular|tblr|longtblr|NiceTabular|array|[bp]matrix"
_EDGE = re.compile(rf"\\(begin|end)\s*\{{({_TABLES})\}}")
_FLOAT_EDGE = re.compile(r"\\(?:begin|end)\s*\{(?:sideways|sub)?table\*?\}")
_LEFT_OUT = re.compile(r"\\begin\{comment\}.*?\\end\{comment\}|\\iffalse\b.*?\\fi\b", re.DOTALL)
_SYNTAX = re.compile(
    r"\\\\\*?(?:\s*\[[-\d. ]+\w\w\])?|\\tabularnewline|\\(?:begin|end)\b|\\.|[{}&]", re.DOTALL
)
_RULES = re.compile(
    r"\\(?:toprule|midrule|bottomrule|addlinespace)(?:\[[^]]*\])?|\\c(?:midrule|line|dashline)(?:\[[^]]*\])?"
    r"(?:\([^)]*\))?\{[^}]*\}|\\(?:hline|hdashline|endfirsthead|endhead|endfoot|endlastfoot)\b"
)
_REPEATED_HEAD = re.compile(r"\\endfirsthead.*?(?=\\endhead)", re.DOTALL)
_PAGE_FOOT = re.compile(r"\\endhead.*?\\endfoot", re.DOTALL)
# The arguments of macros, and whether the last one is text that is printed.
_MACROS = {
    (
        "{",
        True,
    ): "textbf textit textrm textsf texttt textsc textsubscript emph text mbox mathrm mathbf mathit "
    "boldsymbol bm uline hl ensuremath textnormal",
    ("[{", True): "makecell thead shortstack num si unit tablenum",
    ("[{{", True): "textcolor colorbox rotatebox parbox",
    ("{{{", True): "multicolumn",
    ("[{[{[{", True): "multirow",
    ("*[{", False): "cellcolor rowcolor color label cite ref footnote tnote textsuperscript phantom hphantom "
    "hspace vspace noalign caption hhline Xhline",
    ("[{{", False): "rule",
    ("{{{", False): "specialrule",
}


def is_latex(text: str) -> bool:
    return bool(_EDGE.search(text)) or len(re.findall(r"&[^&\n]*\\\\", text)) > 1


def read_latex(text: str, origin: str) -> list[Sheet]:
    """Rows are counted within their table, and the caption is its title."""
    text = _LEFT_OUT.sub("", re.sub(r"((?<!\\)(?:\\\\)*)%.*", r"\1", text))
    spans = list(_environments(text)) or ([(0, len(text))] if is_latex(text) else [])
    sheets = [
        make_sheet(
            f"{origin}, tabular {number}" if len(spans) > 1 else origin,
            enumerate(_rows(text[start:end], origin), 1),
            ".",
            _caption(text, start),
        )
        for number, (start, end) in enumerate(spans, 1)
    ]
    return [with_footnote(sheet, _text_below(text, end)) for sheet, (_, end) in zip(sheets, spans)]


def _text_below(text: str, end: int) -> str:
    """What follows a table inside its float, without the markup."""
    below = text[end : end + 400]
    edge = _FLOAT_EDGE.search(below)
    if not edge or "begin" in edge[0]:
        return ""
    markup = r"\\(?:begin|end|[vh]space)\{[^}]*\}|\[[^]]*\]|\\[a-zA-Z]+|[\\{}~]"
    return " ".join(re.sub(markup, " ", below[: edge.start()]).split())


def _environments(text: str) -> Iterator[tuple[int, int]]:
    """The bodies of the outermost tables, without their column specifications."""
    depth = start = 0
    for edge in _EDGE.finditer(text):
        if edge[1] == "begin":
            depth += 1
            if depth == 1:
                start = edge.end()
                has_width = edge[2] in ("tabular*", "tabularx", "tabulary")
                for _ in range(0 if "matrix" in edge[2] else 1 + has_width):
                    start = _argument(text, start)[1]
        elif depth:
            depth -= 1
            if not depth:
                yield start, edge.start()
    if depth:
        yield start, len(text)


def _argument(text: str, start: int) -> tuple[str, int]:
    """What the next braces hold, and where they end."""
    depth, opened = 0, start
    for match in _SYNTAX.finditer(text, start):
        if match[0] == "{":
            depth, opened = depth + 1, opened if depth else match.end()
        elif match[0] == "}" and not (depth := depth - 1):
            return text[opened : match.start()], match.end()
    return "", start


def _caption(text: str, position: int) -> str:
    edges = [0, *(edge.start() for edge in _FLOAT_EDGE.finditer(text)), len(text)]
    start, end = max(at for at in edges if at <= position), min(at for at in edges if at >= position)
    captions = [each.end() for each in re.compile(r"\\caption(of\{table\})?").finditer(text, start, end)]
    nearest = min(captions, key=lambda at: abs(at - position), default=None)
    return "" if nearest is None else plain_text(_argument(text, nearest)[0])


def _rows(body: str, origin: str) -> Iterator[list[Cell]]:
    body = _RULES.sub("", _PAGE_FOOT.sub("", _REPEATED_HEAD.sub("", body)))
    hanging: dict[int, list[Cell]] = {}  # what a \multirow leaves for the rows below
    for sources in _split(body):
        cells: list[Cell] = []
        for source in sources:
            below = hanging.get(len(cells))
            inherited = below.pop() if below else ""
            cell = plain_text(source) or inherited
            if down := re.search(r"\\multirow\s*(?:\[\w\])?\{(\d{1,4})\}", source):
                hanging[len(cells)] = spanned(cell, int(down[1]))[1:]
            across = re.search(r"\\multicolumn\s*\{(\d+)\}", source)
            limit_cells(len(cells) + (count := int(across[1]) if across else 1), origin)
            cells += spanned(cell, count)
        if any(cell != "" for cell in cells):
            yield cells


def _split(body: str) -> Iterator[list[str]]:
    """At the `&` and `\\\\` that stand in no braces and no inner environment."""
    cells, start, depth = [], 0, 0
    for match in _SYNTAX.finditer(body):
        depth += (match[0] in ("{", "\\begin")) - (match[0] in ("}", "\\end"))
        ends_row = match[0].startswith(("\\\\", "\\tabularnewline"))
        if depth <= 0 and (ends_row or match[0] == "&"):
            cells.append(body[start : match.start()])
            start = match.end()
            if ends_row:
                yield cells
                cells = []
    yield [*cells, body[start:]]


@functools.lru_cache(maxsize=4096)
def plain_text(source: str) -> str:
    """What LaTeX prints for a cell. A macro that is not known stays, lest its cell pass for empty."""
    if re.fullmatch(r"[-\w\s.,:()]*", source):
        return " ".join(source.split())
    source = re.sub(r"\^\s*(\{\s*)?(\*+|\\(ast|star|d?dagger))(?(1)\s*\})", "", source)  # footnote marks
    source = re.sub(r"(?<=\d)\s*\\(?:times|cdot)\s*10\s*\^\s*\{?([-+]?\d+)\}?", r"e\1", source)
    source = re.sub(r"(?<=\d)\s*\\\\\s*(?=\d)", " / ", source)  # two numbers, and not one in thousands
    source = re.sub(r"\\begin\{tabular\}(\[\w\])?\{(@\{\}|[^{}])*\}|\\end\{tabular\}|\\\\", " ", source)
    source = re.sub(r"\\(?:SI|qty)\s*\{([^}]*)\}\{(?:\\mega\\watt|MW)\}", r"\1", source)
    from pylatexenc.latexwalker import LatexWalker

    parsing, printing = _latex_reader()
    nodes = LatexWalker(source, parsing, tolerant_parsing=True).get_latex_nodes()[0]
    return " ".join(printing.nodelist_to_text(nodes).split())


@functools.cache
def _latex_reader() -> tuple[Any, Any]:
    from pylatexenc import latex2text, latexwalker, macrospec

    def last_argument(node: Any, l2tobj: Any) -> str:
        return l2tobj.nodelist_to_text(node.nodeargd.argnlist[-1:]) if node.nodeargd else ""

    def overlined(node: Any, l2tobj: Any) -> str:
        return with_bar(last_argument(node, l2tobj), above=True)

    def underlined(node: Any, l2tobj: Any) -> str:
        return with_bar(last_argument(node, l2tobj), above=False)

    bars = {"overline": overlined, "bar": overlined, "widebar": overlined}
    bars |= dict.fromkeys(("underline", "underbar", "ubar"), underlined)
    macros = [(name, *form) for form, names in _MACROS.items() for name in names.split()]
    macros += [(name, "{", True) for name in bars]
    styles = "bf it rm em sc bfseries itshape centering small footnotesize scriptsize tiny boldmath strut"
    words = dict.fromkeys(styles.split(), "") | {"checkmark": "✓", "mega": "M", "kilo": "k", "watt": "W"}
    parsing, printing = latexwalker.get_default_latex_context_db(), latex2text.get_default_latex_context_db()
    parsing.add_context_category(
        "tables", [macrospec.MacroSpec(name, arguments) for name, arguments, _ in macros], prepend=True
    )
    printing.add_context_category(
        "tables",
        [
            latex2text.MacroTextSpec(name, bars.get(name, last_argument) if shown else "")
            for name, _, shown in macros
        ]
        + [latex2text.MacroTextSpec(name, text) for name, text in words.items()],
        prepend=True,
    )
    printing.set_unknown_macro_spec(latex2text.MacroTextSpec("", lambda node: f"\\{node.macroname} "))
    return parsing, latex2text.LatexNodes2Text(printing)
