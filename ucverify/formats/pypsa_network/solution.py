"""The solution that is stored in a network. It is a solver's output, so it has no rounding."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ucverify.formats.pypsa_network.components import STORAGE_ROWS, Components
from ucverify.formats.pypsa_network.reader import Translation
from ucverify.formats.pypsa_network.repeated_results import contradictions, disagreements, rates_of
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.errors import InputError
from ucverify.model.schedule import FlowTable, Schedule

_INTEGRALITY = 1e-4  # ten times what the laxest common solver allows by default
_DISPATCH = ("generators-p", "storage_units-p", "stores-p", "links-p0")


class StoredSolution(NamedTuple):
    schedule: Schedule
    flows: FlowTable | None
    objective: float | None


def stored_solution(network: Translation, case: Case) -> StoredSolution | None:
    """None if it is unsolved. `case` is the network's own, under any rules."""
    stored, parts = network.stored, network.parts
    objective = stored.attribute("objective")
    if math.isnan(objective) and not any(stored.table(name).columns for name in _DISPATCH):
        return None
    if case.hours != network.case.hours:
        raise InputError(f"{stored.origin}: its solution has {network.case.hours} periods, not {case.hours}")
    generators = parts["generators"]
    running, rows = _status(generators), dict(_rows(parts))
    on = dict(zip(generators.own_names, running))
    notes = ["The schedule is the solution stored in the network.", *disagreements(parts, case, running)]
    output = np.array([rows[name] for name in case.rows.names])
    if not math.isfinite(objective):
        notes.append("The network stores no finite objective, so it claims no cost.")
    if (is_blank := ~output.any(axis=0) & (np.array(case.demand) != 0)).any():
        notes.append(
            f"Every stored result is 0 in {is_blank.sum()} of the periods, first in period "
            f"{is_blank.argmax() + 1}. Were only some snapshots optimised? All are judged."
        )
    flows = None
    if case.lines and any(parts[kind].series_table("p0") for kind in ("lines", "transformers")):
        flows = np.vstack([parts[kind].series("p0") for kind in ("lines", "transformers")])
    is_single = any(
        getattr(column, "dtype", None) == np.float32
        for name in _DISPATCH
        for column in stored.table(name).columns.values()
    )

    def rounding(mw: Floats) -> Floats | None:
        """Only an export in single precision has one."""
        return np.spacing(np.abs(mw).astype(np.float32)).astype(float) / 2 if is_single else None

    return StoredSolution(
        Schedule(
            np.array([on[unit.name] for unit in case.units]),
            output,
            rounding(output),
            tuple(notes),
            contradictions=tuple(contradictions(parts, case)),
        ),
        None if flows is None else FlowTable(flows, rounding(flows)),
        objective if math.isfinite(objective) else None,
    )


def _status(generators: Components) -> Bools:
    """One that is not committable runs, whatever is stored for it."""
    committable = generators.static("committable")[:, None] == 1
    status = np.where(committable, generators.unchecked_series("status", 1), 1.0)
    is_whole = np.minimum(np.abs(status), np.abs(status - 1)) <= _INTEGRALITY
    generators.refuse(~is_whole, "status", "{:g} is neither 0 nor 1", status)
    return status > 0.5


def _rows(parts: dict[str, Components]) -> Iterator[tuple[str, Floats]]:
    generators, links, units, stores = (
        parts[kind] for kind in ("generators", "links", "storage_units", "stores")
    )
    yield from zip(generators.own_names, generators.series("p") * generators.static("sign")[:, None])
    yield from zip(links.own_names, links.series("p0"))
    level, given = units.series("state_of_charge"), stores.series("p")
    units.refuse(np.isnan(level), "state_of_charge", "the stored solution has no value for it")
    for components, rows in (
        (units, (*rates_of(units), units.series("spill"), level)),
        (stores, (np.maximum(-given, 0), np.maximum(given, 0), 0 * given, stores.series("e"))),
    ):
        for part, values in zip(STORAGE_ROWS, rows):
            yield from zip((f"{name}:{part}" for name in components.own_names), values)
