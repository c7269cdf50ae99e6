"""The worksheets of .xls and .ods workbooks, and what all workbooks share."""

import datetime
import functools
import io
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from ucverify.formats.sheets.numbers import formatted
from ucverify.formats.sheets.sheet import Sheet, is_value, limit_cells, make_sheet


class Merged(NamedTuple):
    """Merged cells, counted from 0 and without the ends."""

    top: int
    bottom: int
    left: int
    right: int


def worksheet(origin: str, title: str, rows: Iterable[list[Any]], merged: list[Merged]) -> Sheet:
    """A value in merged cells holds in each of them."""
    origin = f"{origin}, sheet {title}"
    grid, count = [], 0
    for cells in rows:
        limit_cells(count := count + max(len(cells), 1), origin)
        grid.append(list(cells))
    for top, bottom, left, right in merged:
        if top < len(grid) and left < len(grid[top]) and is_value(value := grid[top][left]):
            limit_cells(count := count + (bottom - top) * right, origin)
            for cells in grid[top:bottom]:
                cells += [None] * (right - len(cells))
                cells[left:right] = [value] * (right - left)
    return make_sheet(origin, enumerate(grid, 1), None, title)


def as_shown(value: Any, number_format: str) -> Any:
    """A number keeps the decimals that its format shows."""
    return formatted(value, _decimals(number_format)) if isinstance(value, float | int) else value


@functools.lru_cache(maxsize=256)
def _decimals(number_format: str) -> int:
    pattern = re.sub(r'"[^"]*"|\[[^]]*\]|[\\_*].', "", number_format).split(";")[0]
    fixed = re.search(r"\.(0+)", pattern)
    return len(fixed[1]) if fixed and not re.search("[Ee%]|,$", pattern) else 0


def read_xls(data: bytes, origin: str) -> list[Sheet]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_DATE and cell.value <= 1:
            return datetime.timedelta(days=cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return as_shown(cell.value, style.format_str or "" if style else "")

    return [
        worksheet(
            origin,
            page.name,
            ([value(cell) for cell in row] for row in page.get_rows()),
            [Merged(*each) for each in page.merged_cells],
        )
        for page in book.sheets()
    ]


def read_ods(data: bytes, origin: str) -> list[Sheet]:
    from odfdo import Document

    sheets = []
    for table in Document(io.BytesIO(data)).body.tables:
        merged: list[Merged] = []
        rows = list(_ods_rows(table, merged, origin))
        sheets.append(worksheet(origin, table.name or "", rows, merged))
    return sheets


def _ods_rows(table: Any, merged: list[Merged], origin: str) -> Iterator[list[Any]]:
    """Empty rows and cells run on to the edge of the sheet, so only those between others are spelt out."""
    given = top = count = 0
    for row in table.get_elements("descendant::table:table-row"):
        cells: list[Any] = []
        left = 0
        for cell in row.get_elements("table:table-cell | table:covered-table-cell"):
            repeats = cell.repeated or 1
            if (value := _ods_value(cell)) != "":
                limit_cells(left + repeats, origin)
                cells += [""] * (left - len(cells)) + [value] * repeats
                down, across = (
                    int(cell.get_attribute(f"table:number-{each}-spanned") or 1)
                    for each in ("rows", "columns")
                )
                if down * across > 1:
                    merged.append(Merged(top, top + down, left, left + across))
            left += repeats
        repeats = row.repeated or 1
        if cells:
            limit_cells(count := count + top - given + repeats * len(cells), origin)
            yield from [[]] * (top - given) + [cells] * repeats
            given = top + repeats
        top += repeats


def _ods_value(cell: Any) -> Any:
    text = " ".join(each.inner_text for each in cell.get_elements("text:p")).strip()
    if cell.type in ("float", "currency", "percentage"):
        value = float(cell.get_attribute_string("office:value"))
        shown = re.fullmatch(r"-?(\d+)[.,](\d+)", text)
        is_fraction = shown and abs(float(f"{shown[1]}.{shown[2]}") - abs(value)) <= 10.0 ** -len(shown[2])
        return formatted(value, len(shown[2]) if shown and is_fraction else 0)
    if cell.type in ("boolean", "date", "time"):
        return cell.value
    if cell.formula and cell.type is None and not cell.get_elements("text:p"):
        return f"{cell.formula} (never calculated)"
    return text or cell.get_attribute_string("office:string-value") or ""
