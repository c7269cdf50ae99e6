"""A network, translated into a case."""

import math
from typing import Any, NamedTuple

from ucverify.formats.pypsa_network import grid
from ucverify.formats.pypsa_network.components import Components, keep_names_apart
from ucverify.formats.pypsa_network.containers import read_stored
from ucverify.formats.pypsa_network.coverage import reading_notes, refuse_what_is_not_modelled
from ucverify.formats.pypsa_network.generators import units_and_renewables
from ucverify.formats.pypsa_network.periods import count_periods, periods_of
from ucverify.formats.pypsa_network.storage import storage_units, stores
from ucverify.formats.pypsa_network.stored import StoredNetwork
from ucverify.formats.pypsa_network.vocabulary import DEFAULTS
from ucverify.model.case import Case
from ucverify.model.case_faults import size_fault
from ucverify.model.errors import FieldError, InputError
from ucverify.model.network import Network

_SCHEDULED = ("generators", "links", "storage_units", "stores")


class Translation(NamedTuple):
    """`parts` leads from the case back to the network's components."""

    case: Case
    stored: StoredNetwork
    parts: dict[str, Components]


def read_network(source: Any) -> Translation:
    """`source` is anything for which `is_network` holds."""
    stored = read_stored(source)
    periods = count_periods(stored)
    parts = {kind: Components(stored, kind, periods) for kind in DEFAULTS}
    if fault := size_fault(sum(len(parts[kind]) for kind in _SCHEDULED), periods):
        raise InputError(f"{stored.origin}: {fault}")
    refuse_what_is_not_modelled(stored, parts)
    keep_names_apart(*(parts[kind] for kind in _SCHEDULED))
    keep_names_apart(parts["lines"], parts["transformers"])
    try:
        return Translation(_case(stored, parts), stored, parts)
    except FieldError as error:
        raise InputError(*(f"{stored.origin}, {problem}" for problem in error.problems)) from None


def _case(stored: StoredNetwork, parts: dict[str, Components]) -> Case:
    periods = periods_of(stored, has_storage=bool(parts["storage_units"] or parts["stores"]))
    units, renewables = units_and_renewables(parts["generators"], periods)
    storage = [*storage_units(parts["storage_units"], periods), *stores(parts["stores"], periods)]
    buses, loads = parts["buses"], grid.bus_loads(parts["buses"], parts["loads"])
    links, lines = (
        grid.links(parts["links"], periods),
        grid.branches(buses, parts["lines"], parts["transformers"]),
    )
    network = Network(buses=grid.loaded_buses(buses, loads), lines=lines, base_mva=grid.BASE_MVA)
    notes = list(reading_notes(stored, parts))
    if (periods.cost_factor != 1).any():
        notes.append("A period's length is not its objective weight, so the running costs carry the ratio.")
    return Case(
        name=stored.name,
        units=tuple(units),
        renewables=tuple(renewables),
        demand=tuple(map(math.fsum, loads.T)),
        network=network if len(buses) > 1 or links else None,
        period_hours=tuple(periods.hours),
        storage=tuple(storage),
        links=tuple(links),
        notes=tuple(notes),
    )
