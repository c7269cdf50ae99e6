"""Writes schedules, and other tables of element by hour."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from ucverify.formats.files import write_atomically
from ucverify.formats.schedules.completing import optional_rows
from ucverify.formats.schedules.reader import ON_AT_ZERO
from ucverify.formats.sheets.sheet import WORKBOOK_SUFFIXES
from ucverify.formats.sheets.writing import csv_text, write_workbook
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.errors import InputError


def schedule_rows(names: list[str], on: Bools, output: Floats) -> list[list[Any]]:
    at_zero = np.vstack([on, np.zeros((len(names) - len(on), on.shape[1]), dtype=bool)]) & (output == 0)
    # The header tells a schedule that happens to hold only 0 and 1 MW from a commitment.
    header = ["unit (MW)" if np.isin(output, (0, 1)).all() else "unit", *range(1, on.shape[1] + 1)]
    cells = np.where(at_zero, ON_AT_ZERO, output.astype(object))
    return [header, *([name, *row] for name, row in zip(names, cells))]


def write_schedule(path: Path, case: Case, on: Bools, output: Floats) -> None:
    names, empty = case.rows.names, {at for at in optional_rows(case) if not output[at].any()}
    kept = [at for at in range(len(names)) if at not in empty]
    _write(path, "schedule", schedule_rows([names[at] for at in kept], on, output[kept]))


def write_flows(path: Path, case: Case, flows: Floats) -> None:
    if not case.lines:
        raise InputError(f"{path}: there are no flows to write, as case {case.name} has no network in force")
    rounded = flows.round(3 - math.floor(math.log10(case.scale.tolerance))).tolist()
    header = ["line", *range(1, case.hours + 1)]
    _write(path, "flows", [header, *([line.name, *row] for line, row in zip(case.lines, rounded))])


def write_prices(path: Path, case: Case, nodal: Floats, energy: Floats, unique: Bools | None) -> None:
    """A row for each bus and hour. An infinite price is written as text, which a workbook can hold."""

    def cell(value: float) -> float | str | None:
        return float(f"{value:.9g}") if math.isfinite(value) else "inf" if value > 0 else None

    rows: list[list[Any]] = [["bus", "hour", "price", "energy", "congestion", "unique"]]
    for bus, at in case.bus_index.items():
        for hour, (price, mean) in enumerate(zip(nodal[at].tolist(), energy[at].tolist())):
            congestion = 0.0 if math.isclose(price, mean, rel_tol=1e-9) else price - mean
            mark = None if unique is None else int(unique[at, hour])
            rows.append([bus, hour + 1, *map(cell, (price, mean, congestion)), mark])
    _write(path, "prices", rows)


def _write(path: Path, title: str, rows: list[list[Any]]) -> None:
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        write_workbook(path, {title: rows})
    else:
        write_atomically(path, csv_text(rows))
