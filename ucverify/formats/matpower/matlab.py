"""The part of MATLAB that case files use: numbers and plain arithmetic, assigned to variables, to the
fields of one struct, or to their columns.

Any other statement is refused with its line number, because it could change the data.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ucverify.formats.files import read_text
from ucverify.formats.matpower.arithmetic import NotPlainError, evaluate, evaluate_row, select
from ucverify.formats.matpower.constants import INDEX_FUNCTIONS
from ucverify.model.arrays import Floats
from ucverify.model.errors import InputError

_STRING = r"""(?<![\w\])}.'])'(?:[^']|'')*'|"[^"]*\""""
_STRING_OR_COMMENT = re.compile(rf"{_STRING}|[%#].*|\.\.\..*")
_NUMBER = r"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:[eEdD][+-]?\d+)?|[Ii]nf|NaN|nan)"
_ROW = re.compile(rf"[\s,]*(?:(?:{_NUMBER}|'')(?:[\s,]+|$))*", re.ASCII)
_VERSION = re.compile(r"""(\.version\s*=\s*)(['"])(\d+)\2""")
_FUNCTION = re.compile(r"function\s+\[?([\w\s,]+?)\]?\s*=\s*[\w.-]+\s*(?:\(\s*\))?\s*;?")
_ASSIGNMENT = re.compile(r"([A-Za-z][\w.]*)\s*(\([^=]*\))?\s*=\s*(.*)")
_COLUMN_NAMES = re.compile(
    r"(?:\[([\w\s,~]+)\]\s*=\s*(idx_(?:bus|brch|gen|cost))|define_constants)\s*(?:[;,]|$)"
)


@dataclass(frozen=True)
class Matrix:
    """Rows of numbers, each with its line in the file, or 0 if it has no lines. Text has no rows."""

    line: int
    rows: list[tuple[int, list[float]]]


@dataclass(frozen=True)
class Struct:
    fields: dict[str, Matrix]
    unused: list[str] = field(default_factory=list)  # variables that no field depends on
    changed: list[str] = field(default_factory=list)  # fields that a later statement altered


def read_struct(path: Path) -> Struct:
    return _Script(path).run()


class _Script:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._lines = _code_lines(read_text(path))
        self._line = 0
        self._outputs: list[str] = []
        self._values: dict[str, Matrix] = {}
        self._unused: dict[str, None] = {}
        self._changed: dict[str, None] = {}

    @property
    def _prefix(self) -> str:
        return f"{self._outputs[0] if len(self._outputs) == 1 else 'mpc'}."

    def run(self) -> Struct:
        for line, code in self._lines:
            self._line = line
            while code := code.lstrip("; ,\t"):
                try:
                    code = self._statement(code)
                except NotPlainError:
                    raise self._refusal(code) from None
        if len(self._outputs) > 1:  # format version 1 returns each matrix by itself
            names = {name: name for name in self._outputs if name in self._values}
            fields = {"version": Matrix(1, [(1, [1.0])])}
        else:
            names = {name: name.removeprefix(self._prefix) for name in self._values if "." in name}
            fields = {}
        return Struct(
            fields | {short: self._values[name] for name, short in names.items()},
            [name for name in self._unused if name not in names],
            [names[name] for name in self._changed if name in names],
        )

    def _refusal(self, code: str) -> InputError:
        return InputError(
            f"{self._path}, line {self._line}: cannot evaluate `{code.strip()[:70]}`. "
            "Only numbers and plain arithmetic, assigned to mpc fields or their columns, are read; "
            "load the case in MATPOWER and write it again with savecase"
        )

    def _statement(self, code: str) -> str:
        """Carries out the first statement, and returns the code that follows it."""
        if not self._outputs and (header := _FUNCTION.fullmatch(code)):
            self._outputs = header[1].replace(",", " ").split()
            return ""
        if code.rstrip(";") in ("end", "endfunction"):
            return ""
        if names := _COLUMN_NAMES.match(code):
            self._name_columns(names[1], names[2])
            return code[names.end() :]
        if not (assignment := _ASSIGNMENT.fullmatch(code)):
            raise NotPlainError
        name, index, code = assignment.groups()
        if f"{name}." == self._prefix or ("." in name and not name.startswith(self._prefix)):
            raise NotPlainError
        if not index and code.startswith(("[", "{")):
            self._values[name], rest = self._literal(code)
        else:
            expression, rest = _first_statement(code)
            self._assign(name, index, expression)
        self._unused[name] = None
        return rest

    def _name_columns(self, names: str | None, function: str | None) -> None:
        if names and function:
            pairs = list(zip(names.replace(",", " ").split(), INDEX_FUNCTIONS[function].values()))
        else:
            pairs = [pair for columns in INDEX_FUNCTIONS.values() for pair in columns.items()]
        self._values |= {name: Matrix(self._line, [(self._line, [number])]) for name, number in pairs}

    def _lookup(self, name: str) -> Floats | None:
        if name not in self._values:
            return None
        self._unused.pop(name, None)
        rows = [row for _, row in self._values[name].rows]
        if len(set(map(len, rows))) != 1:
            raise NotPlainError
        return np.array(rows, dtype=float)

    def _assign(self, name: str, index: str | None, expression: str) -> None:
        if not index:
            rows = [] if expression.strip() == "''" else evaluate(expression, self._lookup).tolist()
            self._values[name] = Matrix(self._line, [(self._line, row) for row in rows])
            return
        value = evaluate(expression, self._lookup)
        if (matrix := self._lookup(name)) is None:
            raise NotPlainError
        part = select(index, matrix, self._lookup)
        if value.size != 1 and value.squeeze().shape != matrix[part].squeeze().shape:
            raise NotPlainError
        matrix[part] = value if value.size == 1 else value.reshape(matrix[part].shape)
        old = self._values[name]
        self._values[name] = Matrix(old.line, list(zip((line for line, _ in old.rows), matrix.tolist())))
        self._changed[name] = None

    def _literal(self, code: str) -> tuple[Matrix, str]:
        first, closer, code = self._line, "]" if code[0] == "[" else "}", code[1:]
        rows = []
        while True:
            inside, closed, rest = code.partition(closer)
            rows += [(self._line, row) for text in inside.split(";") if (row := self._row(text))]
            if closed:
                if rest.strip() and rest.strip()[0] not in ";,":
                    raise self._refusal(closed + rest)
                return Matrix(first, rows), rest
            self._line, code = next(self._lines, (0, ""))
            if not self._line:
                raise InputError(f"{self._path}, line {first}: the matrix is never closed")

    def _row(self, text: str) -> list[float]:
        if _ROW.fullmatch(text):
            words = [] if "''" in text else text.lower().replace(",", " ").replace("d", "e").split()
            return list(map(float, words))
        try:
            return evaluate_row(text, self._lookup)
        except NotPlainError:
            raise self._refusal(text) from None


def _first_statement(code: str) -> tuple[str, str]:
    """The code before and after the first comma or semicolon outside brackets."""
    depth = 0
    for at, character in enumerate(code):
        depth += (character in "([") - (character in ")]")
        if not depth and character in ",;":
            return code[:at], code[at + 1 :]
    return code, ""


def _code_lines(text: str) -> Iterator[tuple[int, str]]:
    """Lines without comments, with continuations joined and every string emptied."""
    depth, pending = 0, ""
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip() == "%{":
            depth += 1
        elif depth:
            depth -= line.strip() == "%}"
        else:
            line = _VERSION.sub(r"\1\3", line)
            code = pending + _STRING_OR_COMMENT.sub(_blank, line)
            pending = code[:-3] + " " if code.endswith("...") else ""
            if not pending and code.strip():
                yield number, code.strip()


def _blank(match: re.Match[str]) -> str:
    return {"%": "", "#": "", ".": "..."}.get(match[0][0], "''")
