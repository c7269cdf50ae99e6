"""Decides whether the empty cells of a table mean off, or are values that were lost."""

import numpy as np

from ucverify.formats.schedules.elements import Elements
from ucverify.formats.schedules.matching import Series
from ucverify.formats.schedules.reading import Reading
from ucverify.formats.schedules.states import hours_in_balance
from ucverify.model.arrays import Bools
from ucverify.model.errors import InputError


def settle_empty_cells(
    reading: Reading, layer: dict[int, Series], is_empty: Bools, is_labelled: bool, elements: Elements
) -> None:
    is_doubtful = np.tile(is_empty.any(axis=0), (len(is_empty), 1))
    if elements.kind == "unit":
        is_doubtful &= _doubtful_hours(reading, is_empty, is_labelled, elements)
        is_doubtful[elements.case.rows.level] = True  # the balance says nothing of a level
    problems = [
        f"{layer[at][1][hour].place}: {'the cell is empty' if layer[at][1][hour].row else 'is missing'}"
        if at in layer
        else f"{reading.origin}: {elements.kind} {elements.names[at]} is missing"
        for at, hour in np.argwhere(is_empty & is_doubtful)
    ]
    if problems:
        advice = "; write its MW, or 0 for off" if elements.kind == "unit" else ""
        raise InputError(*(problem + advice for problem in dict.fromkeys(problems)))
    reading.notes.append("what the table leaves empty was read as off")


def _doubtful_hours(reading: Reading, is_empty: Bools, is_labelled: bool, elements: Elements) -> Bools:
    """An empty cell is off if the table has no other way to say so, or if the demand leaves it no MW.

    Beside printed zeros it may also come from a row that lost a cell, so every hour must balance.
    """
    prints_off = ((reading.values == 0) & ~is_empty & ~reading.marked_on)[: elements.required].any()
    if reading.is_commitment:
        return np.full(elements.hours, prints_off or not is_labelled)
    slack = np.where(reading.values != 0, 0.0 if reading.rounding is None else reading.rounding, 0.0).sum(
        axis=0
    )
    balanced = hours_in_balance(
        reading.values, elements.case, np.minimum(slack, 2e-3 * np.abs(elements.case.demand))
    )
    if balanced.all() or (not prints_off and balanced[is_empty.any(axis=0)].any()):
        return np.zeros(elements.hours, dtype=bool)
    return ~balanced if (~balanced & is_empty.any(axis=0)).any() else np.ones(elements.hours, dtype=bool)
