"""An instance of UnitCommitment.jl, in formats 0.1 to 0.4, as a case with the same optimum."""

from pathlib import Path

import numpy as np

from ucverify.formats.files import origin_of
from ucverify.formats.ucjl import resources, units
from ucverify.formats.ucjl.document import read_document
from ucverify.formats.ucjl.entries import Entry, Source, some_of
from ucverify.formats.ucjl.network import read_bus, read_network
from ucverify.formats.ucjl.parameters import GENERATOR_TYPES, Version, read_version, set_periods
from ucverify.formats.ucjl.reserves import Reserves
from ucverify.model.case import Case
from ucverify.model.errors import InputError
from ucverify.model.rules import Rules
from ucverify.model.unit import Renewable

_RESERVE_RULES = ("capacity", "ramp-up", "ramp-both")  # each is exact wherever those before it are
_PENALTY = "Power balance penalty ($/MW)"


def read_instance(path: Path, name: str, initial: str | None = None, *, all_on: bool = False) -> Case:
    """`initial`, on or off, is the state of the units that lack one. `all_on` implies on."""
    given, has_stray_brace = read_document(path)
    source = Source(origin_of(path))
    document = Entry(source, source.origin, name, given)
    parameters, bus_section, generators = map(document.child, ("Parameters", "Buses", "Generators"))
    load_section, storage_section, reserve_section = (
        document.child(key, {}) for key in ("Price-sensitive loads", "Storage units", "Reserves")
    )
    version, states_version = read_version(parameters), "Version" in parameters.given
    if not states_version:
        _refuse_later_layout(parameters, generators, storage_section, reserve_section)
    set_periods(parameters, sum(len(each.given) for each in (generators, load_section, storage_section)))
    if min(penalty := parameters.price(_PENALTY, 1000.0)) < 0:
        parameters.refuse(_PENALTY, "is negative")
    notes = [_heading(parameters), *["A stray } follows the document."] * has_stray_brace]
    notes += _settle_initial_state(generators, initial, all_on=all_on)
    if not bus_section.given:
        document.refuse("Buses", "there is no bus")
    buses = bus_section.each(read_bus)
    reserves = Reserves(reserve_section, generators, version, states_version=states_version)
    source.stop_at_problems()
    network = read_network(document, buses)
    if not network and len(buses) > 1:
        notes.append(f"There is no line, so the {len(buses):,} buses are one.")

    def bus_of(entry: Entry) -> str | None:
        bus = entry.reference("Bus", bus_section.given, "bus")
        return bus if network else None

    def generator(entry: Entry) -> units.Thermal | Renewable:
        if _is_profiled(entry, version):
            return resources.read_profiled(entry, bus_of(entry))
        return units.read_unit(
            entry, bus_of(entry), version, gives_reserve=reserves.enrol(entry), starts_on=initial != "off"
        )

    built, taken = generators.each(generator, units.KEYS | resources.PROFILED_KEYS), set(generators.given)
    loads = load_section.each(lambda x: resources.read_load(x, bus_of(x), taken), resources.LOAD_KEYS)
    taken |= set(load_section.given)
    storage = storage_section.each(
        lambda x: resources.read_storage(x, bus_of(x), taken), resources.STORAGE_KEYS
    )
    source.stop_at_problems()
    if not (thermal := [each for each in built if isinstance(each, units.Thermal)]):
        document.refuse("Generators", "a case without a thermal unit is not supported")
    demand = np.zeros(source.periods)
    for bus in buses:
        demand += bus.loads_mw or bus.load_mw
    reserve, products = reserves.split(len(thermal))
    title = parameters.text("Scenario name", "")
    origin = document.text("SOURCE") if isinstance(given.get("SOURCE"), str) else ""
    parameters.close()
    document.close()
    return Case(
        name=name,
        title=title,
        source=origin,
        units=tuple(each.unit for each in thermal),
        renewables=tuple(each for each in built if isinstance(each, Renewable)),
        flexible_loads=tuple(loads),
        storage=tuple(storage),
        demand=tuple(demand),
        reserve=reserve,
        reserves=products,
        network=network,
        period_hours=(1 / source.periods_an_hour,),
        shortage_cost=penalty,
        rules=Rules(
            reserve=max((each.reserve_rule for each in thermal), key=_RESERVE_RULES.index),
            flow_factors="cut-off" if network else "exact",
        ),
        notes=(*notes, *reserves.notes, *source.notes()),
    )


def _heading(parameters: Entry) -> str:
    version = parameters.given.get("Version")
    heading = "Read as an instance of UnitCommitment.jl" + (
        f", format {version}." if version else ". It has no 'Version', so the rules of 0.1 hold."
    )
    if (count := parameters.source.periods_an_hour) > 1:
        heading += (
            f" Its costs are for {60 // count} minutes, so those by the hour are {count} times as much."
        )
    return heading


def _refuse_later_layout(parameters: Entry, generators: Entry, storage: Entry, reserves: Entry) -> None:
    """The old rules would pass over these parts, and later versions refuse the file."""
    keys = {key for each in generators.given.values() if isinstance(each, dict) for key in each}
    later = sorted(keys & {"Reserve eligibility", "Commitment status", "Maximum power (MW)"})
    later += [storage.name] * bool(storage.given)
    later += [reserves.name] * any(isinstance(each, dict) for each in reserves.given.values())
    if later:
        parameters.refuse("Version", f"is missing, but '{later[0]}' is written as in format 0.3 or later")


def _is_profiled(entry: Entry, version: Version) -> bool:
    kind = entry.text("Type", "Thermal" if version < GENERATOR_TYPES else None)
    if kind.lower() not in ("thermal", "profiled"):
        entry.refuse("Type", f"'{kind}' is neither 'Thermal' nor 'Profiled'")
    return kind.lower() == "profiled"


def _settle_initial_state(generators: Entry, initial: str | None, *, all_on: bool) -> list[str]:
    lacking = [
        name
        for name, given in generators.given.items()
        if isinstance(given, dict)
        and str(given.get("Type")).lower() != "profiled"
        and units.lacks_initial_state(given)
    ]
    if initial and not lacking:
        raise InputError(f"--initial: {generators.source.origin} has an initial state of its own")
    if lacking and not (initial or all_on):
        raise InputError(
            f"{generators.where}: '{units.STATUS}' or '{units.POWER}' is missing for {some_of(lacking)}; "
            "add them, or give --initial on or --initial off"
        )
    note = (
        f"A unit with no initial status has been {initial or 'on'} for so long that no minimum time binds, "
        f"and one with no initial power has no ramp into period 1: {some_of(lacking)}."
    )
    return [note] if lacking else []
