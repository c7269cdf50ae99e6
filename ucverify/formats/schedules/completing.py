"""Fills the rows that a schedule leaves out where they have one sensible reading, and names the rest."""

import numpy as np

from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.model.errors import InputError
from ucverify.model.resources import Storage
from ucverify.model.series import in_periods

_KINDS = {"renewables": "renewable", "flexible_loads": "flexible load", "links": "link"}


def optional_rows(case: Case) -> list[int]:
    """Those that may be left out when they are all 0."""
    rows = case.rows
    return [
        at for group in (rows.spill, rows.shortage, rows.surplus) for at in range(group.start, group.stop)
    ]


def completed(
    origin: str, given: Floats, rounding: Floats | None, case: Case
) -> tuple[Floats, Floats | None, list[str]]:
    """The rows of `Case.rows`, their rounding, and notes.

    `given` is NaN in the rows that are left out. After those of the case, it may have a signed row for
    each storage.
    """
    rows, count = case.rows, len(case.rows.names)
    if len(given) == count and not np.isnan(given[:, 0]).any():
        return given, rounding, []
    values = np.full((count + len(case.storage), case.hours), np.nan)
    values[: len(given)], reach = given, np.zeros(values.shape)
    reach[: len(given)] = 0.0 if rounding is None else rounding
    absent = np.isnan(values[:, 0])
    values[absent], reach[absent] = 0.0, 0.0
    problems = [
        f"{word} {rows.names[at]} is missing"
        for kind, word in _KINDS.items()
        for at in range(count)[getattr(rows, kind)]
        if absent[at]
    ]
    signed, followed = [], []
    for at, storage in enumerate(case.storage):
        own = [group.start + at for group in (rows.charge, rows.discharge, rows.spill, rows.level)]
        rates, level, net = own[:2], own[3], count + at
        if absent[net]:
            problems += [f"the row {rows.names[each]} is missing" for each in rates if absent[each]]
        elif absent[rates].all():
            both = np.array([-values[net], values[net]])
            values[rates], reach[rates] = both.clip(0), np.where(both >= 0, reach[net], 0.0)
            signed.append(storage.name)
        else:
            problems.append(f"storage {storage.name} has both a signed row and rows of its rates; keep one")
        if absent[level] and storage.cyclic:
            problems.append(f"the row {rows.names[level]} is missing, which a cyclic storage needs")
        elif absent[level]:
            values[level], reach[level] = _levels(case, storage, values[own[:3]], reach[own[:3]])
            followed.append(storage.name)
    if problems:
        raise InputError(*(f"{origin}: {problem}" for problem in problems))
    notes = {
        "the one row of storage {} was read as discharge where positive, and else as charge": signed,
        "the levels of storage {} are not given, and were worked out from its other rows": followed,
    }
    return (
        values[:count],
        None if rounding is None else reach[:count],
        [note.format(", ".join(names)) for note, names in notes.items() if names],
    )


def _levels(case: Case, storage: Storage, rates: Floats, rounding: Floats) -> tuple[Floats, Floats]:
    """With the rounding of all the rates before each, since that adds up in a level."""
    length, gain, drain, loss, inflow = (
        in_periods(series, case.hours)
        for series in (
            case.period_hours,
            storage.charge_efficiency,
            storage.discharge_efficiency,
            storage.standing_loss,
            storage.inflow_mw,
        )
    )
    slopes = length * np.array([gain, -1 / drain, -np.ones(case.hours)])
    steps = np.array([(slopes * rates).sum(axis=0) + length * inflow, (abs(slopes) * rounding).sum(axis=0)])
    held = np.array([storage.initial_mwh, 0.0])
    for period in range(case.hours):
        held = steps[:, period] = (1 - loss[period]) * held + steps[:, period]
    return steps[0], steps[1]
