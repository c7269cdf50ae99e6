"""Writes schedules, and other tables of element by hour."""

from pathlib import Path
from typing import Any

import numpy as np

from ucverify.formats.files import write_atomically
from ucverify.formats.schedules.reader import ON_AT_ZERO
from ucverify.formats.sheets.sheet import WORKBOOK_SUFFIXES
from ucverify.formats.sheets.writing import csv_text, write_workbook
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case


def schedule_rows(names: list[str], on: Bools, output: Floats) -> list[list[Any]]:
    """Rounded to 1e-8 MW, which drops the solvers' noise."""
    output = output.round(8)
    at_zero = np.vstack([on, np.zeros((len(names) - len(on), on.shape[1]), dtype=bool)]) & (output == 0)
    # The header tells a schedule that happens to hold only 0 and 1 MW from a commitment.
    header = ["unit (MW)" if np.isin(output, (0, 1)).all() else "unit", *range(1, on.shape[1] + 1)]
    cells = np.where(at_zero, ON_AT_ZERO, output.astype(object))
    return [header, *([name, *row] for name, row in zip(names, cells))]


def write_schedule(path: Path, case: Case, on: Bools, output: Floats) -> None:
    rows = schedule_rows([each.name for each in case.generators], on, output)
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        write_workbook(path, {"schedule": rows})
    else:
        write_atomically(path, csv_text(rows))
