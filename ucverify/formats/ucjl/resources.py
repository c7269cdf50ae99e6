"""Profiled generators, price-sensitive loads and storage units."""

import math

import numpy as np

from ucverify.formats.ucjl.entries import Entry
from ucverify.model.resources import FlexibleLoad, Storage
from ucverify.model.unit import Renewable

# Each section of a file has names of its own. One that is taken already gets this ending.
LOAD_ENDING, STORAGE_ENDING = " (load)", " (storage)"

PROFILED_KEYS = {"min_mw": "Minimum power (MW)", "max_mw": "Maximum power (MW)"}
LOAD_KEYS = {"max_mw": "Demand (MW)"}
_STORAGE_SERIES = {
    "min_mwh": ("Minimum level (MWh)", 0.0),
    "max_mwh": ("Maximum level (MWh)", None),
    "charge_efficiency": ("Charge efficiency", 1.0),
    "discharge_efficiency": ("Discharge efficiency", 1.0),
    "standing_loss": ("Loss factor", 0.0),
    "min_charge_mw": ("Minimum charge rate (MW)", 0.0),
    "max_charge_mw": ("Maximum charge rate (MW)", None),
    "min_discharge_mw": ("Minimum discharge rate (MW)", 0.0),
    "max_discharge_mw": ("Maximum discharge rate (MW)", None),
}
STORAGE_KEYS = {name: key for name, (key, _) in _STORAGE_SERIES.items()} | {
    "final_min_mwh": "Last period minimum level (MWh)",
    "final_max_mwh": "Last period maximum level (MWh)",
}


def read_profiled(entry: Entry, bus: str | None) -> Renewable:
    low, high = (
        tuple(np.broadcast_to(entry.series(key, default), entry.source.periods))
        for key, default in zip(PROFILED_KEYS.values(), (0.0, None))
    )
    return Renewable(
        name=entry.name, bus=bus, min_mw=low, max_mw=high, cost_linear=entry.price("Cost ($/MW)")
    )


def read_load(entry: Entry, bus: str | None, taken: set[str]) -> FlexibleLoad:
    return FlexibleLoad(
        name=_free_name(entry, taken, LOAD_ENDING),
        bus=bus,
        max_mw=tuple(entry.series(LOAD_KEYS["max_mw"])),
        revenue=entry.price("Revenue ($/MW)"),
    )


def read_storage(entry: Entry, bus: str | None, taken: set[str]) -> Storage:
    final_min, final_max = (
        entry.number(key) if (key := STORAGE_KEYS[name]) in entry.given else otherwise
        for name, otherwise in (("final_min_mwh", -math.inf), ("final_max_mwh", math.inf))
    )
    may_do_both = entry.flags("Allow simultaneous charging and discharging", True)
    return Storage(
        name=_free_name(entry, taken, STORAGE_ENDING),
        bus=bus,
        initial_mwh=entry.number("Initial level (MWh)", 0.0),
        cyclic=False,
        final_min_mwh=final_min,
        final_max_mwh=final_max,
        charge_cost=entry.price("Charge cost ($/MW)"),
        discharge_cost=entry.price("Discharge cost ($/MW)"),
        exclusive=tuple(float(not each) for each in may_do_both),
        **{name: tuple(entry.series(*source)) for name, source in _STORAGE_SERIES.items()},
    )


def _free_name(entry: Entry, taken: set[str], ending: str) -> str:
    if entry.name not in taken:
        return entry.name
    entry.remark(f"A name that another element has too gets the ending '{ending.strip()}'")
    return entry.name + ending
