"""A case cut down to some of its periods."""

from dataclasses import fields, replace
from typing import Any

from ucverify.model.case import Case
from ucverify.model.series import Series

_ALSO_BY_PERIOD = {"UnitSeries": ("cost_points", "status"), "Renewable": ("min_mw", "max_mw")}


def cut_to_hours(case: Case, hours: slice, **changes: Any) -> Case:
    """Initial states, and the final levels of storage, are for the caller to change."""
    network = case.network
    if network:
        buses, lines = (tuple(_cut(each, hours) for each in part) for part in (network.buses, network.lines))
        network = (
            network
            if (buses, lines) == (network.buses, network.lines)
            else replace(network, buses=buses, lines=lines)
        )
    groups: dict[str, Any] = {
        name: tuple(_cut(each, hours) for each in changes.pop(name, getattr(case, name)))
        for name in ("renewables", "storage", "links", "flexible_loads", "reserves")
    }
    units = tuple(
        replace(unit, by_period=_cut(unit.by_period, hours)) if unit.by_period else unit
        for unit in changes.pop("units", case.units)
    )
    own: dict[str, Any] = _cut_series(case, hours) | {
        "demand": case.demand[hours],
        "reserve": case.reserve[hours],
    }
    own |= groups | {"units": units, "network": network}
    return replace(case, **own | changes)


def _cut(element: Any, hours: slice) -> Any:
    series = _cut_series(element, hours)
    return replace(element, **series) if series else element


def _cut_series(element: Any, hours: slice) -> dict[str, Any]:
    """A series of one figure holds in every period, and stays."""
    also = _ALSO_BY_PERIOD.get(type(element).__name__, ())
    names = [field.name for field in fields(element) if field.type == Series or field.name in also]
    return {name: series[hours] for name in names if len(series := getattr(element, name)) > 1}
