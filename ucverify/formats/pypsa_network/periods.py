"""The snapshots and their weights."""

from typing import NamedTuple

import numpy as np

from ucverify.formats.pypsa_network.stored import StoredNetwork, Table
from ucverify.model.arrays import Floats
from ucverify.model.errors import InputError


class Periods(NamedTuple):
    """A case has one length for a period, so costs carry what PyPSA's `objective` weight differs by."""

    hours: Floats
    cost_factor: Floats


def count_periods(stored: StoredNetwork) -> int:
    """A series is read by position, as PyPSA does. Without snapshots, a network has one."""
    snapshots = stored.table("snapshots")
    count = len(snapshots.labels) or 1
    times = snapshots.texts("snapshot") if "snapshot" in snapshots.columns else snapshots.labels
    for name, table in stored.tables.items():
        if "-" not in name or not table.columns:
            continue
        if len(table.labels) != count:
            raise InputError(f"{table.origin}: has {len(table.labels)} rows for {count} snapshots")
        if table.labels not in (times, snapshots.labels) and sorted(table.labels) in (
            sorted(times),
            sorted(snapshots.labels),
        ):
            raise InputError(f"{table.origin}: its rows are not in the order of the snapshots")
    return count


def periods_of(stored: StoredNetwork, *, has_storage: bool) -> Periods:
    snapshots = stored.tables.get("snapshots")
    if not (snapshots and snapshots.labels):
        return Periods(np.ones(1), np.ones(1))
    costs = _weights(snapshots, "objective", 0)
    hours = _weights(snapshots, "stores", 1e-6) if has_storage else np.where(costs < 1e-6, 1.0, costs)
    return Periods(hours, costs / hours)


def _weights(snapshots: Table, column: str, least: float) -> Floats:
    column = column if column in snapshots.columns else "weightings"  # one weight served all, once
    weights = snapshots.numbers(column, 1.0)
    for row in np.flatnonzero(~np.isfinite(weights) | (weights < least)).tolist():
        raise InputError(
            f"{snapshots.place(row, column)}: {weights[row]:g} is not a finite weight of at least {least:g}"
        )
    return weights
