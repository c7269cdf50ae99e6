"""The worksheets of an .xlsx workbook. Formulas count with their stored values."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from ucverify.formats.sheets.sheet import Sheet
from ucverify.formats.sheets.workbooks import Merged, as_shown, worksheet

_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_LEFT_TO_CALCULATE = re.compile(rb'fullCalcOnLoad="(1|true)"')


def read_xlsx(data: bytes, origin: str) -> list[Sheet]:
    from openpyxl import load_workbook
    from openpyxl.reader.excel import ExcelReader

    reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True)
    reader.read()
    formulas = load_workbook(io.BytesIO(data), read_only=True)
    archive = zipfile.ZipFile(io.BytesIO(data))
    # Libraries that write formulas store 0 for each, and ask the spreadsheet to calculate on opening.
    has_stand_ins = bool(_LEFT_TO_CALCULATE.search(archive.read(reader.parser.workbook_part_name)))
    parts = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
    return [
        worksheet(
            origin,
            page.title,
            _stored_rows(page, formulas[page.title], has_stand_ins),
            _merged(archive.read(parts[page.title])),
        )
        for page in reader.wb.worksheets
    ]


def _merged(xml: bytes) -> list[Merged]:
    from openpyxl.utils import range_boundaries

    corners = (range_boundaries(cells.decode()) for cells in _MERGED.findall(xml))
    return [Merged(top - 1, bottom, left - 1, right) for left, top, right, bottom in corners]


def _stored_rows(values: Any, formulas: Any, has_stand_ins: bool) -> Iterator[list[Any]]:
    values.reset_dimensions()
    formulas.reset_dimensions()
    for stored, typed in zip(values.iter_rows(), formulas.iter_rows()):
        yield [_stored(cell, formula, has_stand_ins) for cell, formula in zip(stored, typed)]


def _stored(cell: Any, formula: Any, has_stand_ins: bool) -> Any:
    """A formula that was never calculated must not pass for 0 or an empty cell, so it keeps its text."""
    lacks_result = not cell.value if has_stand_ins else cell.value is None and cell.data_type != "str"
    if formula.data_type == "f" and lacks_result:
        return f"{getattr(formula.value, 'text', formula.value)} (never calculated)"
    return None if cell.value is None else as_shown(cell.value, cell.number_format)
