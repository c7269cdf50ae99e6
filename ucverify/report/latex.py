"""Tables as LaTeX: each as a bare tabular to go into a paper, and all in one document with their notes."""

from ucverify.report.tables import formatted_rows
from ucverify.results.stored import Table

_ESCAPES = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",  # after a row's \\ it would be swallowed, like a bracket
    "°": r"\textdegree{}",
    "α": r"$\alpha$",
    "β": r"$\beta$",
    "·": r"$\cdot$",
    "²": r"$^2$",
    "−": "$-$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    "\n": " ",
    "\r": " ",
} | {character: "\\" + character for character in "&%$#_{}"}
_LONGEST_UNBROKEN = 45  # characters in a cell
_MOST_ROWS = 40  # on a page


def _text(text: str) -> str:
    return "".join(_ESCAPES.get(character, character) for character in text)


def _is_prose(cell: str) -> bool:
    return len(cell) > _LONGEST_UNBROKEN and " " in cell


def _tabular(table: Table, rows: list[list[str]]) -> list[str]:
    def line(cells: list[str]) -> str:
        return " & ".join(map(_text, cells)) + r" \\"

    alignment = "".join(
        "r" if number_format else "p{7cm}" if any(_is_prose(row[at]) for row in rows) else "l"
        for at, number_format in enumerate(table.columns.values())
    )
    body = [line(list(table.columns)), r"\midrule", *map(line, rows)]
    return [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", *body, r"\bottomrule", r"\end{tabular}"]


def latex_table(table: Table) -> str:
    comments = [r"Needs \usepackage{booktabs}", _text(table.title), _text(table.note)]
    return "\n".join(
        [*(f"% {each}" for each in comments if each), *_tabular(table, formatted_rows(table)), ""]
    )


def latex_document(tables: list[Table]) -> str:
    lines = [
        r"\documentclass{article}",
        r"\usepackage[margin=2cm]{geometry}",
        r"\usepackage{booktabs,graphicx}",
        r"\setlength{\parindent}{0pt}",
        r"\begin{document}",
        r"\sloppy",
    ]
    for table in tables:
        rows = formatted_rows(table)
        lines.append(rf"\subsection*{{{_text(table.title)}}}")
        for first in range(0, len(rows), _MOST_ROWS):
            lines += [
                r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
                *_tabular(table, rows[first : first + _MOST_ROWS]),
                r"}\par\smallskip",
            ]
        lines.append(rf"{{\footnotesize {_text(table.note)}\par}}")
    return "\n".join([*lines, r"\end{document}", ""])
