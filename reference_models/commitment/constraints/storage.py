"""The energy that storage holds, and its choices between charging, discharging and neither."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from reference_models.commitment.supply import Supply

# The binaries, by storage, direction (0 charges, 1 discharges) and hour.
ModeVariables = dict[tuple[int, int, int], Any]


def add_stored_energy(system: Supply) -> None:
    problem, stores = system.problem, system.problem.stores
    for at, rows in enumerate(stores.rows.T):
        charge, discharge, spill, level = (system.resources[row] for row in rows)
        before = level[-1] if stores.cyclic[at] else float(stores.before[0, at])
        tables = (stores.kept[at], stores.gain[at], stores.drain[at], stores.inflow[at], problem.lengths)
        for hour, (kept, gain, drain, inflow, length) in enumerate(np.transpose(tables).tolist()):
            stored = gain * charge[hour] - drain * discharge[hour] + length * (inflow - spill[hour])
            system.require(level[hour] == kept * before + stored)
            before = level[hour]
            if system.elastic:
                _loosen(system, problem.case.storage[at].name, level[hour], hour)


def _loosen(system: Supply, name: str, level: Any, hour: int) -> None:
    (low, high), level.bounds = level.bounds, (None, None)
    system.require(level + system.give("storage_empty", name, hour) >= low)
    system.require(level - system.give("storage_full", name, hour) <= high)


def add_modes(system: Supply) -> ModeVariables:
    stores, modes = system.problem.stores, {}
    system.model.mode = pyo.VarList(domain=pyo.Binary)
    for at, hour in np.argwhere(stores.has_modes).tolist():
        for direction, least in enumerate((stores.min_charge[at, hour], stores.min_discharge[at, hour])):
            if least or stores.exclusive[at, hour]:
                rate = system.resources[stores.rows[direction, at]][hour]
                modes[at, direction, hour] = chosen = system.model.mode.add()
                system.require(rate <= rate.ub * chosen)
                system.require(rate >= float(least) * chosen)
        if stores.exclusive[at, hour]:
            system.require(modes[at, 0, hour] + modes[at, 1, hour] <= 1)
    return modes
