"""The part of MATLAB that case files use: literals assigned to the fields of one struct.

Any other statement is refused with its line number, because it could change the data.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ucverify.formats.files import read_text
from ucverify.model.errors import InputError

_STRING = r"""(?<![\w\])}.'])'(?:[^']|'')*'|"[^"]*\""""
_STRING_OR_COMMENT = re.compile(rf"{_STRING}|[%#].*|\.\.\..*")
_NUMBER = r"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:[eEdD][+-]?\d+)?|[Ii]nf|NaN|nan)"
_ROW = re.compile(rf"[\s,]*(?:(?:{_NUMBER}|'')(?:[\s,]+|$))*", re.ASCII)
_FUNCTION = re.compile(r"function\s+\[?\s*(\w+)\s*\]?\s*=\s*[\w.-]+\s*(?:\(\s*\))?\s*;?")
_ASSIGNMENT = re.compile(r"(\w+)\.([\w.]+)\s*=\s*(.*)")
_SCALAR = re.compile(rf"({_NUMBER}|'')\s*(?=[;,]|$)")


@dataclass(frozen=True)
class Matrix:
    """Rows of numbers, each with its line in the file. A scalar is one row; text has none."""

    line: int
    rows: list[tuple[int, list[float]]]


def read_struct(path: Path) -> dict[str, Matrix]:
    fields = {}
    struct = None
    lines = _code_lines(read_text(path))
    for number, code in lines:
        while code := code.lstrip("; ,\t"):
            if struct is None and (header := _FUNCTION.fullmatch(code)):
                struct, code = header[1], ""
            elif code.rstrip(";") in ("end", "endfunction"):
                code = ""
            elif (assignment := _ASSIGNMENT.fullmatch(code)) and assignment[1] == (struct or "mpc"):
                fields[assignment[2]], number, code = _read_value(path, number, assignment[3], lines)
            else:
                raise _not_evaluated(path, number, code)
    return fields


def _not_evaluated(path: Path, line: int, code: str) -> InputError:
    return InputError(
        f"{path}, line {line}: cannot evaluate `{code.strip()[:70]}`. "
        "Only plain numbers assigned to mpc fields "
        "(format version 2) are read; load the case in MATPOWER and write it again with savecase"
    )


def _code_lines(text: str) -> Iterator[tuple[int, str]]:
    """Lines without comments, with continuations joined and every string emptied."""
    depth, pending = 0, ""
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip() == "%{":
            depth += 1
        elif depth:
            depth -= line.strip() == "%}"
        else:
            code = pending + _STRING_OR_COMMENT.sub(_blank, line)
            pending = code[:-3] + " " if code.endswith("...") else ""
            if not pending and code.strip():
                yield number, code.strip()


def _blank(match: re.Match[str]) -> str:
    return {"%": "", "#": "", ".": "..."}.get(match[0][0], "''")


def _read_value(
    path: Path, number: int, code: str, lines: Iterator[tuple[int, str]]
) -> tuple[Matrix, int, str]:
    """The value, and the line number and code that follow it."""
    first = number
    if scalar := _SCALAR.match(code):
        return Matrix(first, _rows(path, number, scalar[1])), number, code[scalar.end() :]
    if not code.startswith(("[", "{")):
        raise _not_evaluated(path, number, code)
    closer, code = "]" if code[0] == "[" else "}", code[1:]
    rows = []
    while True:
        inside, closed, rest = code.partition(closer)
        rows += _rows(path, number, inside)
        if closed:
            if rest.strip() and rest.strip()[0] not in ";,":
                raise _not_evaluated(path, number, closed + rest)
            return Matrix(first, rows), number, rest
        number, code = next(lines, (0, ""))
        if not number:
            raise InputError(f"{path}, line {first}: the matrix is never closed")


def _rows(path: Path, number: int, code: str) -> list[tuple[int, list[float]]]:
    rows = []
    for text in code.split(";"):
        if not _ROW.fullmatch(text):
            raise _not_evaluated(path, number, text)
        if "''" not in text and (words := text.lower().replace(",", " ").replace("d", "e").split()):
            rows.append((number, list(map(float, words))))
    return rows
