"""MATLAB's plain arithmetic on numbers and on parts of matrices. Nothing is ever run as code."""

import math
import re
from collections.abc import Callable

import numpy as np

from ucverify.model.arrays import Floats, Ints

_TOKEN = re.compile(
    r"(?:\d+(?:\.(?![*/^])\d*)?|\.\d+)(?:[eEdD][+-]?\d+)?|[A-Za-z]\w*(?:\.[A-Za-z]\w*)*|\[[^\]]*\]|\.[*/^]|\S",
    re.ASCII,
)
_CONSTANTS = {"pi": math.pi, "Inf": math.inf, "inf": math.inf, "NaN": math.nan, "nan": math.nan}
_FUNCTIONS = {name: getattr(np, name) for name in ("sqrt", "abs", "exp", "log", "sin", "cos", "tan")} | {
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
}
_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}

Lookup = Callable[[str], Floats | None]


class NotPlainError(ValueError):
    """The text is more than plain arithmetic, or has no real value."""


def evaluate(text: str, lookup: Lookup) -> Floats:
    """The value as a matrix. `lookup` gives that of a variable, or None if there is none."""
    parser = _Parser(text, lookup)
    try:
        with np.errstate(all="raise", under="ignore"):
            value = parser.sum()
    except (FloatingPointError, RecursionError):
        raise NotPlainError from None
    parser.expect("")
    return value


def evaluate_row(text: str, lookup: Lookup) -> list[float]:
    """The inside of square brackets, where a space outside round brackets separates numbers."""
    cells, depth = [""], 0
    for character in text:
        depth += (character == "(") - (character == ")")
        if not depth and character in ", \t":
            cells.append("")
        else:
            cells[-1] += character
    return [_scalar(evaluate(cell, lookup)) for cell in cells if cell]


def select(text: str, matrix: Floats, lookup: Lookup) -> tuple[Ints, ...]:
    """The index that `(rows, columns)` stands for."""
    parser = _Parser(text, lookup)
    index = parser.index(matrix)
    parser.expect("")
    return index


def _scalar(value: Floats) -> float:
    if value.size != 1:
        raise NotPlainError
    return float(value.item())


def _apply(operator: str, left: Floats, right: Floats) -> Floats:
    """Without a dot, *, / and ^ between matrices are linear algebra, which no case file needs."""
    by_element = {
        "*": left.size == 1 or right.size == 1,
        "/": right.size == 1,
        "^": left.size == right.size == 1,
    }.get(operator, left.shape == right.shape or left.size == 1 or right.size == 1)
    if not by_element:
        raise NotPlainError
    return _OPERATORS[operator[-1]](left, right)


class _Parser:
    """One method for each level of precedence. As in MATLAB, -2^2 is -4 and 2^3^2 is 64."""

    def __init__(self, text: str, lookup: Lookup) -> None:
        self._tokens = ["", *reversed(_TOKEN.findall(text))]
        self._lookup = lookup

    def _take(self, *tokens: str) -> str | None:
        return self._tokens.pop() if self._tokens and self._tokens[-1] in tokens else None

    def expect(self, token: str) -> None:
        if self._take(token) is None:
            raise NotPlainError

    def _chain(self, operators: tuple[str, ...], first: Floats, operand: Callable[[], Floats]) -> Floats:
        while operator := self._take(*operators):
            first = _apply(operator, first, operand())
        return first

    def sum(self) -> Floats:
        return self._chain(("+", "-"), self._product(), self._product)

    def _product(self) -> Floats:
        operators = ("*", "/", ".*", "./")
        return self._chain(operators, self._signed(self._power), lambda: self._signed(self._power))

    def _signed(self, operand: Callable[[], Floats]) -> Floats:
        if sign := self._take("+", "-"):
            return self._signed(operand) * (-1 if sign == "-" else 1)
        return operand()

    def _power(self) -> Floats:
        return self._chain(("^", ".^"), self._atom(), lambda: self._signed(self._atom))

    def _atom(self) -> Floats:
        if self._tokens[-1] == "(":
            return self._bracketed()
        token = self._tokens.pop()
        if re.match(r"\.?[0-9]", token):
            return np.array([[float(token.lower().replace("d", "e"))]])
        if token.startswith("[") and token.endswith("]"):
            return np.array([evaluate_row(token[1:-1], self._lookup)])
        if (value := self._lookup(token)) is not None:
            return value[self.index(value)] if self._tokens[-1] == "(" else value
        if token in _FUNCTIONS:
            return _FUNCTIONS[token](self._bracketed())
        if token in _CONSTANTS:
            return np.array([[_CONSTANTS[token]]])
        raise NotPlainError

    def _bracketed(self) -> Floats:
        self.expect("(")
        value = self.sum()
        self.expect(")")
        return value

    def index(self, matrix: Floats) -> tuple[Ints, ...]:
        self.expect("(")
        rows = self._positions(matrix.shape[0])
        self.expect(",")
        columns = self._positions(matrix.shape[1])
        self.expect(")")
        return np.ix_(rows, columns)

    def _positions(self, size: int) -> Ints:
        if self._take(":"):
            return np.arange(size)
        given = self.sum().ravel()
        is_range = self._take(":")
        if is_range:
            given = np.array([_scalar(given), _scalar(self.sum())])
        if len(given) > size + 1 or not np.isin(given, np.arange(1, size + 1)).all():
            raise NotPlainError
        positions = given.astype(np.int64) - 1
        return np.arange(positions[0], positions[1] + 1) if is_range else positions
