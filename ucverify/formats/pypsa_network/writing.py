"""Puts a schedule into a live network, where PyPSA's optimisation would have left its own."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ucverify.formats.pypsa_network.components import Components
from ucverify.formats.pypsa_network.live import frames_of
from ucverify.formats.pypsa_network.reader import Translation
from ucverify.formats.pypsa_network.repeated_results import switches_of
from ucverify.formats.pypsa_network.vocabulary import DERIVED
from ucverify.model.arrays import Bools, Floats

Results = dict[str, dict[str, Floats]]  # by kind and attribute; component by period


def write_results(
    network: Any, read: Translation, on: Bools, output: Floats, flows: Floats, objective: float
) -> None:
    """Prices, duals and angles of an earlier solve are removed, since they belong to another schedule."""
    import pandas as pd

    results = _results(read, on, output, flows)
    results["buses"] = {"p": _injections(read.parts, results)}
    for kind, written in results.items():
        (static, series), components = frames_of(network, kind), read.parts[kind]
        for attribute in filter(DERIVED.fullmatch, list(series)):
            series[attribute] = series[attribute].iloc[:, :0]
        for attribute, values in written.items():
            frame = pd.DataFrame(values.T + 0.0, network.snapshots, components.names)
            series[attribute] = frame.reindex(columns=static.index, fill_value=0.0)
    network.calculate_dependent_values()  # a transformer's type sets its size
    for kind in results:
        static = frames_of(network, kind)[0]
        for size in {"p_nom", "e_nom", "s_nom"}.intersection(static.columns):
            static[f"{size}_opt"] = static[size]
    prefix = "_" * isinstance(getattr(type(network), "objective", None), property)
    setattr(network, f"{prefix}objective", objective)
    setattr(network, f"{prefix}objective_constant", 0.0)


def _results(read: Translation, on: Bools, output: Floats, flows: Floats) -> Results:
    case, parts = read.case, read.parts
    position = {name: at for at, name in enumerate(case.rows.names)}

    def rows(kind: str, part: str = "") -> Floats:
        return output[[position[name + part] for name in parts[kind].own_names]]

    generators, taken, lines = parts["generators"], rows("links"), len(parts["lines"])
    running = np.ones(output.shape, dtype=bool)
    running[: len(on)] = on
    running = running[[position[name] for name in generators.own_names]]
    switches = switches_of(generators, case, running)
    charge, discharge = rows("storage_units", ":charge"), rows("storage_units", ":discharge")
    return {
        "generators": {
            "p": rows("generators") / generators.static("sign")[:, None],
            "status": running * generators.static("committable")[:, None],
            "start_up": 1.0 * (switches > 0),
            "shut_down": 1.0 * (switches < 0),
        },
        "loads": {"p": parts["loads"].series("p_set")},
        "links": {"p": taken, "p0": taken, "p1": -parts["links"].series("efficiency") * taken},
        "storage_units": {
            "p": discharge - charge,
            "p_dispatch": discharge,
            "p_store": charge,
            "spill": rows("storage_units", ":spill"),
            "state_of_charge": rows("storage_units", ":level"),
        },
        "stores": {
            "p": rows("stores", ":discharge") - rows("stores", ":charge"),
            "e": rows("stores", ":level"),
        },
        "lines": {"p0": flows[:lines], "p1": -flows[:lines]},
        "transformers": {"p0": flows[lines:], "p1": -flows[lines:]},
    }


def _injections(parts: dict[str, Components], results: Results) -> Floats:
    """What each bus gives to its lines and transformers."""
    buses = parts["buses"]
    position = {name: at for at, name in enumerate(buses.names)}
    given = np.zeros((len(buses), buses.periods))
    for names, mw in _terminals(parts, results):
        np.add.at(given, np.array([position[name] for name in names], dtype=int), mw)
    return given


def _terminals(parts: dict[str, Components], results: Results) -> Iterator[tuple[list[str], Floats]]:
    for kind in ("generators", "loads"):
        yield parts[kind].texts("bus"), parts[kind].static("sign")[:, None] * results[kind]["p"]
    for kind in ("storage_units", "stores"):
        yield parts[kind].texts("bus"), results[kind]["p"]
    for end in "01":
        yield parts["links"].texts(f"bus{end}"), -results["links"][f"p{end}"]
