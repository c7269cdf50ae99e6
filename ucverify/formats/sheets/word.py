"""The tables of a Word document."""

import io
import re
from collections.abc import Iterator
from typing import Any

from ucverify.formats.sheets.equations import take_loss_equations
from ucverify.formats.sheets.sheet import (
    Cell,
    Sheet,
    joined_lines,
    limit_cells,
    make_sheet,
    spanned,
    with_bar,
    with_footnote,
)

_CAPTION = re.compile(r"(?i)(table|tab\.|tabela|tabla|tabelle|quadro)\s*[\dIVXA-Z]")
_TEXT = ".//w:t[not(ancestor::w:moveFrom)] | .//m:t | .//w:noBreakHyphen | .//w:br | .//w:sym"
_OVERBAR = (
    "*[self::m:bar[m:barPr/m:pos/@m:val='top'] or self::m:acc[contains('\u0304\u0305¯', m:accPr/m:chr/@m:val)"
    " and m:accPr/m:chr]]"
)
_UNDERBAR = "m:bar[not(m:barPr/m:pos/@m:val='top')]"
_STANDS_FOR = {"noBreakHyphen": "-", "br": "\n", "sym": "(symbol)"}


def read_docx(data: bytes, origin: str) -> list[Sheet]:
    """Rows are counted within their table, and the caption is its title."""
    import docx

    body = docx.Document(io.BytesIO(data)).element.body
    tables = body.xpath(".//w:tbl")
    equations, _ = take_loss_equations("\n".join(map(_text, body.xpath("./w:p"))), origin)
    captions_below = bool(tables) and _is_caption(tables[0].getnext()) and not _is_caption(_above(tables[0]))
    sheets = [
        make_sheet(
            f"{origin}, Word table {number}" if len(tables) > 1 else origin,
            enumerate(_rows(table, origin), 1),
            None,
            _title(table.getnext() if captions_below else _above(table)),
        )
        for number, table in enumerate(tables, 1)
    ]
    return [with_footnote(sheet, _title(table.getnext())) for sheet, table in zip(sheets, tables)] + equations


def docx_paragraphs(data: bytes) -> list[str]:
    import docx

    return list(map(_text, docx.Document(io.BytesIO(data)).element.body.xpath("./w:p")))


def _above(table: Any) -> Any:
    """The nearest element before the table that is no empty paragraph."""
    before = table.itersiblings(preceding=True)
    return next((each for each in before if not each.tag.endswith("}p") or _text(each)), None)


def _title(element: Any) -> str:
    text = _text(element) if element is not None and element.tag.endswith("}p") else ""
    return joined_lines(text) if len(text) < 200 else ""


def _is_caption(element: Any) -> bool:
    return bool(_CAPTION.match(_title(element)))


def _rows(table: Any, origin: str) -> Iterator[list[Cell]]:
    above: list[Cell] = []
    for row in table.xpath("./w:tr[not(w:trPr/w:del)]"):
        limit_cells(row.grid_before, origin)
        cells: list[Cell] = [""] * row.grid_before
        for cell in row.xpath("./w:tc | ./w:sdt/w:sdtContent/w:tc"):
            text: Cell = joined_lines("\n".join(filter(None, map(_text, cell.xpath("./w:p | ./w:sdt//w:p")))))
            if cell.vMerge == "continue" and len(cells) < len(above):
                text = spanned(above[len(cells)], 2)[1]
            limit_cells(len(cells) + cell.grid_span, origin)
            cells += spanned(text, cell.grid_span)
        yield (above := cells)


def _text(paragraph: Any) -> str:
    """A superscript is set off by `^`, lest 10³ or a footnote mark pass for one more digit."""
    raised = paragraph.xpath(".//w:r[w:rPr/w:vertAlign/@w:val='superscript']/w:t")
    over, under = (paragraph.xpath(f".//{bar}/m:e//m:t") for bar in (_OVERBAR, _UNDERBAR))

    def text_of(node: Any) -> str:
        text = _STANDS_FOR.get(node.tag.rpartition("}")[2]) or "^" * (node in raised) + (node.text or "")
        return with_bar(text, above=node in over) if node in over + under else text

    return "".join(map(text_of, paragraph.xpath(_TEXT))).strip()
