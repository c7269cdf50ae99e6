"""A network's tables, whatever holds them."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ucverify.model.arrays import Floats
from ucverify.model.errors import InputError

_WORDS = {"": math.nan, "true": 1.0, "false": 0.0}


def as_text(cell: Any) -> str:
    """A name that looks like a number may have been stored as one."""
    if isinstance(cell, bytes):
        return cell.decode(errors="replace")
    if isinstance(cell, float | np.floating):
        return "" if math.isnan(cell) else str(int(cell) if cell.is_integer() else cell)
    return "" if cell is None else str(cell)


@dataclass(frozen=True)
class Table:
    """`labels` name the rows: components in a static table, snapshots in a series."""

    origin: str
    labels: list[str]
    columns: dict[str, Any]

    def place(self, row: int, column: str) -> str:
        return f"{self.origin}, row {self.labels[row]}, column {column}"

    def texts(self, column: str) -> list[str]:
        return [as_text(cell) for cell in self.columns.get(column, [""] * len(self.labels))]

    def numbers(self, column: str, default: float = math.nan) -> Floats:
        """`default` stands in for an empty cell and a missing column."""
        cells = self.columns.get(column, np.full(len(self.labels), math.nan))
        try:
            values = np.array(cells, dtype=float)
        except (ValueError, TypeError):
            values = np.array([self._number(row, column, cell) for row, cell in enumerate(cells)])
        return np.where(np.isnan(values), default, values)

    def _number(self, row: int, column: str, cell: Any) -> float:
        text = as_text(cell).strip()
        try:
            return _WORDS[text.lower()] if text.lower() in _WORDS else float(text)
        except ValueError:
            raise InputError(f"{self.place(row, column)}: '{text}' is not a number") from None


def table_of_rows(origin: str, rows: Sequence[Sequence[Any]]) -> Table:
    """The first row is the header, and the first column holds the labels."""
    header, *body = [[as_text(cell) for cell in rows[0]], *rows[1:]] if rows else [[""]]
    require_unique(origin, "column", [name for name in header[1:] if name])
    for row in body:
        if len(row) > len(header):
            raise InputError(
                f"{origin}, row {as_text(row[0])}: has {len(row)} cells, but the header has {len(header)}"
            )
    columns = list(zip(*([*row, *[""] * (len(header) - len(row))] for row in body))) or [()] * len(header)
    named = {name: cells for name, cells in zip(header[1:], columns[1:]) if name or any(map(as_text, cells))}
    return Table(origin, list(map(as_text, columns[0])), named)


def require_unique(origin: str, kind: str, names: list[str]) -> None:
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(*(f"{origin}: the {kind} '{name}' appears more than once" for name in repeated))


@dataclass(frozen=True)
class StoredNetwork:
    """`tables` have the names of PyPSA's CSV files, such as `generators` and `generators-p_max_pu`."""

    origin: str
    name: str
    tables: dict[str, Table]

    def table(self, name: str) -> Table:
        return self.tables.get(name) or Table(f"{self.origin}, {name}", [], {})

    def attribute(self, name: str) -> float:
        """NaN if it is not stored. Older versions have no underscore before the name."""
        network = self.table("network")
        values = [*network.numbers(f"_{name}"), *network.numbers(name)]
        return next((float(value) for value in values if not math.isnan(value)), math.nan)

    @cached_property
    def version(self) -> tuple[int, int] | None:
        stated = re.match(r"(\d+)\.(\d+)", "".join(self.table("network").texts("pypsa_version")))
        return (int(stated[1]), int(stated[2])) if stated else None

    def is_before(self, major: int, minor: int) -> bool:
        return self.version is not None and self.version < (major, minor)
