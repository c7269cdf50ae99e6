"""The energy that storage holds from one period to the next, and its modes."""

from functools import partial

import numpy as np

from ucverify.audit.by_period import spread
from ucverify.audit.ledger import Ledger, Tangent, both_ways
from ucverify.audit.reading import Operation
from ucverify.model.arrays import Floats, Ints
from ucverify.model.resources import Storage
from ucverify.model.words import mw

FEATURES = {"storage", "storage-modes"}


def check(ledger: Ledger, operation: Operation) -> None:
    """The limits of each rate and level are those of their rows, which `output.py` checks."""
    rows = np.transpose([operation.reading.rows[kind] for kind in ("charge", "discharge", "spill", "level")])
    for storage, own in zip(operation.case.storage, rows):
        _check_energy(ledger, operation, storage, own)
        _check_modes(ledger, storage, own[:2], operation.output[own[:2]])


def _check_energy(ledger: Ledger, operation: Operation, storage: Storage, rows: Ints) -> None:
    hours, length = operation.reading.hours, operation.reading.period_hours
    charge, discharge, spill, level = operation.output[rows]
    kept = 1 - spread(storage.standing_loss, hours)
    gains = length * spread(storage.charge_efficiency, hours)
    drains = length / spread(storage.discharge_efficiency, hours)
    before = np.append(level[-1] if storage.cyclic else storage.initial_mwh, level[:-1])
    inflow = length * (spread(storage.inflow_mw, hours) - spill)
    follows = kept * before + gains * charge - drains * discharge + inflow

    def describe(hour: int) -> str:
        return (
            f"storage {storage.name} holds {mw(level[hour])}h, but its level of {mw(before[hour])}h before "
            f"and its flows leave it {mw(follows[hour])}h"
        )

    def tangents(hour: int) -> tuple[Tangent, Tangent]:
        cells = np.append(rows * hours + hour, rows[3] * hours + (hour - 1) % hours)
        carried = kept[hour] * (hour > 0 or storage.cyclic)
        slopes = np.array([-gains[hour], drains[hour], length[hour], 1.0, -carried])
        excess = level[hour] - follows[hour]
        return both_ways(excess, -excess, cells[slopes != 0], slopes[slopes != 0])

    # In a vast reservoir, two neighbouring floats can be further apart than the tolerance.
    last_digit = np.spacing(np.maximum(np.abs(level), np.abs(before)))
    ledger.limit("storage", storage.name, np.abs(level - follows) - last_digit, describe, tangents)


def _check_modes(ledger: Ledger, storage: Storage, rows: Ints, rates: Floats) -> None:
    """Each is a choice between two limits. The excess is the distance to the nearer one."""
    hours = rates.shape[1]

    def either(applies: Floats, ways: Floats, cells: Ints, slopes: tuple[float, float], words: str) -> None:
        if applies.any():
            ledger.limit(
                "storage_mode",
                storage.name,
                np.where(applies > 0, ways.min(axis=0), -np.inf),
                lambda hour: (
                    f"storage {storage.name} " + words.format(*(mw(each[hour]) for each in (*rates, applies)))
                ),
                partial(_nearer_way, ways, cells * hours, slopes),
            )

    for at, (verb, least) in enumerate(
        (("charges {0}", storage.min_charge_mw), ("discharges {1}", storage.min_discharge_mw))
    ):
        minimum = spread(least, hours)
        ways = np.array([rates[at], minimum - rates[at]])
        either(minimum, ways, rows[[at, at]], (1, -1), verb + ", which is neither 0 nor its minimum of {2}")
    either(spread(storage.exclusive, hours), rates, rows, (1, 1), "charges {0} and discharges {1} at once")


def _nearer_way(ways: Floats, first_cells: Ints, slopes: tuple[float, float], hour: int) -> list[Tangent]:
    way = int(ways[:, hour].argmin())
    cell, slope = np.array([first_cells[way] + hour]), np.array([float(slopes[way])])
    return [Tangent(ways[way, hour], cell, slope, is_local=True)]
