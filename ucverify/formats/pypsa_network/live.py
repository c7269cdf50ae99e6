"""The tables of a `pypsa.Network` in memory. PyPSA is never imported: whoever has a network has done so."""

import sys
from typing import Any, Protocol

from ucverify.formats.pypsa_network.stored import Table, as_text, require_unique
from ucverify.formats.pypsa_network.vocabulary import TABLES, is_needed
from ucverify.model.errors import InputError


class LiveNetwork(Protocol):
    """A `pypsa.Network`."""

    @property
    def snapshot_weightings(self) -> Any: ...


def is_live(source: Any) -> bool:
    return isinstance(source, getattr(sys.modules.get("pypsa"), "Network", ()))


def frames_of(network: Any, kind: str) -> tuple[Any, Any]:
    """The static DataFrame, None if this version has no such components, and those of the series by name."""
    if not hasattr(network, "c"):
        return getattr(network, kind, None), getattr(network, f"{kind}_t", {})
    components = getattr(network.c, kind, None)
    return (None, {}) if components is None else (components.static, components.dynamic)


def live_tables(network: Any) -> dict[str, Table]:
    if getattr(network, "has_scenarios", False):
        raise InputError("network.scenarios: a scenario is not modelled")
    if network.snapshots.nlevels > 1:
        raise InputError("network.investment_periods: an investment period is not modelled")
    # The installed version is the one that optimises it, whichever wrote the file that it came from.
    attributes = {"pypsa_version": [sys.modules["pypsa"].__version__]} | {
        name: [vars(network).get(name)] for name in ("objective", "_objective", "_linearized_uc")
    }
    tables = {
        "network": Table("network", ["1"], attributes),
        "snapshots": _table("network.snapshot_weightings", network.snapshot_weightings),
    }
    for kind in TABLES:
        if kind in (*tables, "investment_periods"):
            continue
        static, series = frames_of(network, kind)
        if static is not None:
            tables[kind] = _table(f"network.{kind}", static)
        for attribute, frame in series.items():
            if not frame.empty and is_needed(name := f"{kind}-{attribute}"):
                tables[name] = _table(f"network.{kind}_t.{attribute}", frame.reindex(network.snapshots))
        components = getattr(getattr(network, "c", None), kind, None)
        for attribute, frame in getattr(components, "piecewise", {}).items():
            if not frame.empty:
                tables[f"{kind}-{attribute}-pw"] = Table(f"network.{kind}, piecewise {attribute}", [], {})
    return tables


def _table(origin: str, frame: Any) -> Table:
    require_unique(origin, "column", list(map(as_text, frame.columns)))
    columns = {as_text(name): column.to_numpy() for name, column in frame.items()}
    return Table(origin, list(map(as_text, frame.index)), columns)
