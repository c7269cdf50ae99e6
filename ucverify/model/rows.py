"""The rows of a schedule. All are in MW, but for a storage level, which is in MWh at the period's end."""

import math
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from ucverify.model.case import Case


class Rows(NamedTuple):
    """Where each group lies, in this order. Within a group, rows follow the case's elements or buses."""

    units: slice
    renewables: slice
    flexible_loads: slice  # what is served
    links: slice  # what is taken from `from_bus`
    charge: slice
    discharge: slice
    spill: slice
    level: slice
    shortage: slice  # load that is shed at each bus, if that has a price
    surplus: slice  # generation that is thrown away there, if that has one
    names: tuple[str, ...]


def rows_of(case: "Case") -> Rows:
    groups = [
        [each.name for each in elements]
        for elements in (case.units, case.renewables, case.flexible_loads, case.links_in_force)
    ]
    groups += [[f"{each.name}:{part}" for each in case.storage] for part in Rows._fields[4:8]]
    for kind, costs in (("shortage", case.shortage_cost), ("surplus", case.surplus_cost)):
        groups.append([f"{bus}:{kind}" for bus in case.bus_index] if min(costs) < math.inf else [])
    places: list[slice] = []
    names: list[str] = []
    for group in groups:
        places.append(slice(len(names), len(names) + len(group)))
        names += group
    return Rows._make([*places, tuple(names)])
