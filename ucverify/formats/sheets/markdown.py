"""The tables and code blocks of a Markdown file."""

import html
import re
from dataclasses import replace
from typing import Any

from ucverify.formats.sheets.delimited import read_plain_text
from ucverify.formats.sheets.latex import plain_text
from ucverify.formats.sheets.sheet import Sheet, joined_lines, make_sheet, with_footnote

_STRUCK_OUT = re.compile(r"<(s|del|strike)>[^<]*</\1>|~~[^~]+~~")
_UNDER_HEADER = re.compile(r"^ *\|? *:?-+:? *(\| *:?-+:? *)+\|? *$", re.MULTILINE)


def is_markdown(text: str) -> bool:
    """By the line of dashes under a header. Below any other row, it is a row of units that are off."""
    match = _UNDER_HEADER.search(text[:100_000])
    return match is not None and "--" in match[0]


def read_markdown(text: str, origin: str) -> list[Sheet]:
    """Rows are numbered by their line in the file, and the heading or short paragraph above is the title."""
    from markdown_it import MarkdownIt

    parser = MarkdownIt("commonmark").enable("table")
    lines = text.split("\n")
    sheets: list[Sheet] = []
    title, in_table, is_under_table = "", False, False
    for token in parser.parse(text):
        first, end = token.map or (0, 0)
        if token.type == "table_open":
            # From the lines, since Markdown itself drops the cells of a row that is too long.
            rows = [(at + 1, _cells(lines[at], parser)) for at in range(first, end) if at != first + 1]
            sheets.append(make_sheet(origin, rows, ".", title))
            title, in_table = "", True
        elif token.type == "table_close":
            in_table, is_under_table = False, True
        elif token.type in ("fence", "code_block"):
            code = "\n" * (first + (token.type == "fence")) + token.content
            sheets += [replace(each, title=each.title or title) for each in read_plain_text(code, origin)]
        elif token.type == "inline" and not in_table and len(token.content) < 200:
            title = _text(token.content, parser)
            if is_under_table and (noted := with_footnote(sheets[-1], title)) is not sheets[-1]:
                sheets[-1], title = noted, ""
            is_under_table = False
    return sheets


def _cells(line: str, parser: Any) -> list[str]:
    cells = re.split(r"(?<!\\)\|", line.strip().lstrip("> ").removeprefix("|"))
    return [_text(cell.strip(), parser) for cell in cells]


def _text(source: str, parser: Any) -> str:
    if re.fullmatch(r"[-\w.,: ]*", source) and not source.startswith("_"):
        return source
    source = re.sub(r"\$([^$\s][^$]*)\$", lambda math: plain_text(math[0]), source)
    source = _STRUCK_OUT.sub("", source)
    source = re.sub(r"<sup>", "^", source)  # lest 10³ or a footnote mark pass for one more digit
    parts = parser.parseInline(source)[0].children
    texts = (
        "\n" if part.type == "softbreak" or part.content.startswith("<br") else part.content
        for part in parts
        if part.type != "html_inline" or part.content.startswith("<br")
    )
    return joined_lines(html.unescape("".join(texts)))
