"""The tables that a file holds, whatever its kind."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable
from pathlib import Path

from ucverify.formats.files import decode, limit_unpacked, origin_of, read_bytes
from ucverify.formats.sheets.delimited import read_plain_text
from ucverify.formats.sheets.equations import take_loss_equations
from ucverify.formats.sheets.latex import is_latex, read_latex
from ucverify.formats.sheets.markdown import is_markdown, read_markdown
from ucverify.formats.sheets.matrices import read_mat, read_npy, read_npz
from ucverify.formats.sheets.sheet import Sheet
from ucverify.formats.sheets.word import docx_paragraphs, read_docx
from ucverify.formats.sheets.workbooks import read_ods, read_xls
from ucverify.formats.sheets.xlsx import read_xlsx
from ucverify.model.errors import InputError

_BINARY_READERS: dict[str, tuple[str, Callable[[bytes, str], list[Sheet]]]] = {
    ".xlsx": (".xlsx workbook", read_xlsx),
    ".xlsm": (".xlsx workbook", read_xlsx),
    ".xls": (".xls workbook", read_xls),
    ".ods": (".ods workbook", read_ods),
    ".docx": ("Word document", read_docx),
    ".mat": ("MATLAB file", read_mat),
    ".npy": (".npy array", read_npy),
    ".npz": (".npz archive", read_npz),
}
_SIGNATURES = {b"\x93NUMPY": ".npy", b"MATLAB 5.0 MAT": ".mat", b"MATLAB 7.3 MAT": ".mat", b"%PDF-": ".pdf"}
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_ZIP_MEMBERS = {"xl/workbook.xml": ".xlsx", "word/document.xml": ".docx", "content.xml": ".ods"}
_ADVICE = {
    ".pdf": "a PDF is not read; copy the table, and paste it into a text file or to standard input (-)",
    ".doc": "the old Word format is not read; save it as .docx",
    ".odt": "this format is not read; save it as .docx",
    ".zip": "an archive is not read; unpack it first",
}
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".md", ".markdown", ".tex", *_BINARY_READERS)


def table_suffix(path: Path) -> str:
    """The suffix that tells the kind of file, which for `x.csv.gz` is `.csv`."""
    return Path(path.name.lower().removesuffix(".gz")).suffix


def read_sheets(path: Path) -> list[Sheet]:
    """A sheet for each worksheet, table of a document or matrix of a data file, in their order.

    Empty ones are left out. The path `-` is standard input.
    """
    data, origin = read_bytes(path), origin_of(path)
    kind = _kind(data, table_suffix(path), origin)
    if kind in _ADVICE:
        raise InputError(f"{origin}: {_ADVICE[kind]}")
    name, read = _BINARY_READERS.get(kind, ("table", None))
    try:
        with warnings.catch_warnings(action="ignore"):
            sheets = read(data, origin) if read else _read_text(decode(data, origin), kind, origin)
    except InputError:
        raise
    except Exception as error:  # the libraries raise many kinds on a damaged file
        raise InputError(f"{origin}: is not a readable {name} ({error})") from None
    return [sheet for sheet in sheets if sheet.rows]


def read_prose(path: Path, sheets: list[Sheet]) -> list[str]:
    """The lines of a file that `read_sheets` has read. Of a workbook, the cells that stand alone."""
    data, origin = read_bytes(path), origin_of(path)
    kind = _kind(data, table_suffix(path), origin)
    if kind == ".docx":
        return docx_paragraphs(data)
    if kind not in _BINARY_READERS:
        return decode(data, origin).splitlines()
    return [str(cells[-1]) for sheet in sheets for _, cells in sheet.rows if not any(cells[:-1])]


def _kind(data: bytes, suffix: str, origin: str) -> str:
    """By the content where it tells: standard input has no name, and programs save text as .xls or .mat."""
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            return kind
    if data.startswith(_OLD_OFFICE):
        return ".doc" if suffix == ".doc" else ".xls"
    if data.startswith(b"PK\x03\x04"):
        return _zip_kind(data, suffix, origin)
    is_text = suffix in (".xls", ".mat") and (b"\0" not in data or data.startswith(b"\xff\xfe"))
    return ".txt" if is_text or suffix in _ADVICE else suffix


def _zip_kind(data: bytes, suffix: str, origin: str) -> str:
    try:
        entries = zipfile.ZipFile(io.BytesIO(data)).infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        name = _BINARY_READERS[suffix][0] if suffix in _BINARY_READERS else "archive"
        raise InputError(f"{origin}: is not a readable {name} ({error})") from None
    limit_unpacked(sum(entry.file_size for entry in entries), origin)
    names = {entry.filename for entry in entries}
    if suffix in _BINARY_READERS and suffix != ".xls" or suffix == ".odt":
        return suffix
    if all(name.endswith(".npy") for name in names):
        return ".npz"
    return next((kind for member, kind in _ZIP_MEMBERS.items() if member in names), ".zip")


def _read_text(text: str, suffix: str, origin: str) -> list[Sheet]:
    if suffix in (".csv", ".tsv", ".m", ".py"):
        return _read_tables(text, suffix, origin)
    equations, rest = take_loss_equations(text, origin)
    has_more = not equations or re.search(r"\w", rest)
    return [*(_read_tables(rest, suffix, origin) if has_more else []), *equations]


def _read_tables(text: str, suffix: str, origin: str) -> list[Sheet]:
    if suffix in (".md", ".markdown") or is_markdown(text):
        return read_markdown(text, origin) or read_plain_text(text, origin)
    if suffix == ".tex" or is_latex(text):
        return read_latex(text, origin)
    return read_plain_text(text, origin)
