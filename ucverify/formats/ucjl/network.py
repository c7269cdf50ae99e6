"""Buses, transmission lines and contingencies."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ucverify.formats.ucjl.entries import Entry, some_of
from ucverify.model.errors import InputError
from ucverify.model.network import Bus, Line, Network

_KEYS = {
    "to_bus": "Target bus",
    "x": "Susceptance (S)",
    "limit_mw": "Normal flow limit (MW)",
    "limits_mw": "Normal flow limit (MW)",
    "emergency_mw": "Emergency flow limit (MW)",
    "overload_cost": "Flow limit penalty ($/MW)",
}
_UNLIMITED = 1e8


def read_bus(entry: Entry) -> Bus:
    loads = entry.series("Load (MW)")
    if loads.min() < 0:
        entry.refuse("Load (MW)", f"{loads.min():g} is negative, which leaves UnitCommitment.jl no schedule")
    if loads.min() == loads.max():
        return Bus(name=entry.name, load_mw=loads[0])
    return Bus(name=entry.name, loads_mw=tuple(loads.tolist()))


def read_network(document: Entry, buses: list[Bus]) -> Network | None:
    """None if there is no line. The first bus stays first, since the cut-offs depend on it."""
    section = document.child("Transmission lines", {})
    lines = [each for each in section.each(partial(_line, {bus.name: bus for bus in buses}), _KEYS) if each]
    document.source.stop_at_problems()
    network = Network(buses=tuple(buses), lines=tuple(lines))
    if section.given and (apart := _cut_off_buses(network)):
        raise InputError(
            f"{section.where}: UnitCommitment.jl needs one island, but no line leads from bus "
            f"{buses[0].name} to {some_of(apart)}"
        )
    splitting = {line.name for line in lines} - set(network.bearable_outages())
    outages = document.child("Contingencies", {}).each(partial(_outage, section, splitting))
    known = {line.name for line in lines}
    if lost := [name for name in outages if name in known]:
        if any(min(line.emergency_mw, default=math.inf) < math.inf for line in lines):
            return replace(network, contingencies=tuple(lost))
        document.source.remarks["No line has an emergency limit, so these outages limit nothing"] += lost
    return network if lines else None


def _line(buses: dict[str, Bus], entry: Entry) -> Line | None:
    ends = [entry.reference(key, buses, "bus") for key in ("Source bus", "Target bus")]
    susceptance, penalty = entry.number(_KEYS["x"]), entry.price(_KEYS["overload_cost"], 5000.0)
    normal, emergency = (
        np.where((limits := entry.series(_KEYS[name], _UNLIMITED)) < _UNLIMITED, limits, np.inf)
        for name in ("limits_mw", "emergency_mw")
    )
    if susceptance == 0:
        entry.remark("A line with no susceptance carries nothing, and is left out")
        return None
    is_plain, is_limited = 0 < normal.min() == normal.max(), min(normal.min(), emergency.min()) < np.inf
    return Line(
        name=entry.name,
        from_bus=ends[0],
        to_bus=ends[1],
        x=1 / susceptance,
        limit_mw=normal[0] if is_plain else math.inf,
        limits_mw=() if is_plain else tuple(normal),
        emergency_mw=tuple(emergency) if is_limited else (),
        overload_cost=penalty if is_limited else (math.inf,),
    )


def _outage(lines: Entry, splitting: set[str], entry: Entry) -> str | None:
    lost = entry.references("Affected lines", lines.given, "line")
    if entry.items("Affected generators", []) + entry.items("Affected units", []):
        entry.remark("As in UnitCommitment.jl, the generators that a contingency names stay in service")
    if len(lost) > 1:
        entry.remark("As in UnitCommitment.jl, only the first line that a contingency names is lost")
    if lost and lost[0] in splitting:
        entry.refuse(
            "Affected lines",
            f"the outage of line {lost[0]} would split the network, which leaves UnitCommitment.jl's flows "
            "undefined; remove this contingency",
        )
    return lost[0] if lost else None


def _cut_off_buses(network: Network) -> list[str]:
    neighbours: dict[str, list[str]] = {bus.name: [] for bus in network.buses}
    for line in network.lines:
        neighbours[line.from_bus].append(line.to_bus)
        neighbours[line.to_bus].append(line.from_bus)
    for bus in (queue := [network.buses[0].name]):
        queue += neighbours.pop(bus, [])
    return list(neighbours)
