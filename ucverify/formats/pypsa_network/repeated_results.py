"""Results that a network stores twice, held against those that are judged."""

from collections.abc import Iterator

import numpy as np

from ucverify.formats.pypsa_network.components import Components
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case

_ROUNDING = 1e-4  # of the peak demand or of the figure: more than a rounded export can explain
_LOSSES = ", and losses, as from transmission_losses or an AC power flow, are not modelled"


def disagreements(parts: dict[str, Components], case: Case, running: Bools) -> Iterator[str]:
    """Notes. Two different figures for the MW that reach a bus are no solution at all, and are refused."""
    for components, attribute, judged, words, consequence in _repeated_powers(parts, case):
        if (table := components.series_table(attribute)) and table.columns:
            stored = components.series(attribute)
            contradicts = ~np.isclose(stored, judged, _ROUNDING, _ROUNDING * case.scale.power)
            components.refuse(contradicts, attribute, f"{{:g}} differs from {words}{consequence}", stored)
            differs = ~np.isclose(stored, judged, 1e-6, case.scale.tolerance)
            yield from components.problems(differs, attribute, f"differs from {words}, which is judged")[:1]
    yield from _left_from_another_solve(parts, case.scale.tolerance)
    yield from _other_switches(parts["generators"], case, running)


def _repeated_powers(
    parts: dict[str, Components], case: Case
) -> Iterator[tuple[Components, str, Floats, str, str]]:
    links, units, verdict = (
        parts["links"],
        parts["storage_units"],
        ", so the stored solution contradicts itself",
    )
    charge, discharge = rates_of(units)
    yield units, "p", discharge - charge, "p_dispatch less p_store", verdict
    yield links, "p", links.series("p0"), "p0", verdict
    yield links, "p1", -links.series("efficiency") * links.series("p0"), "what p0 gives", verdict
    for branches in (parts["lines"], parts["transformers"]) if case.lines else ():
        yield branches, "p1", -branches.series("p0"), "what p0 gives", _LOSSES


def _left_from_another_solve(parts: dict[str, Components], tolerance: float) -> Iterator[str]:
    """PyPSA keeps old results when a network is edited, so these alone show nothing to be wrong."""
    loads = parts["loads"]
    if (table := loads.series_table("p")) and table.columns:
        differs = ~np.isclose(loads.unchecked_series("p", 0), loads.series("p_set"), 1e-6, tolerance)
        yield from loads.problems(differs, "p", "differs from p_set, which is the load that is judged")[:1]
    for kind in ("generators", "storage_units", "stores", "links", "lines", "transformers"):
        components = parts[kind]
        table = components.series_table("p0" if "bus0" in components.table.columns else "p")
        for name in sorted({*components.table.labels} - {*components.names}):
            if table and name in table.columns and (np.abs(table.numbers(name)) > tolerance).any():
                yield f"{table.origin}, column {name}: is not 0, but it is inactive and so counts as 0"
                break


def _other_switches(generators: Components, case: Case, running: Bools) -> Iterator[str]:
    switches, committable = switches_of(generators, case, running), generators.static("committable") == 1
    for attribute, made in (("start_up", switches > 0), ("shut_down", switches < 0)):
        if generators.series_table(attribute):
            is_paid = (generators.series(f"{attribute}_cost") > 0) & committable[:, None]
            differs = is_paid & ((generators.unchecked_series(attribute, 1) > 0.5) != made)
            yield from generators.problems(differs, attribute, "differs from the status, which is priced")[:1]


def rates_of(units: Components) -> tuple[Floats, Floats]:
    """Charge and discharge. Old versions store only their difference."""
    if units.series_table("p_store") or units.series_table("p_dispatch"):
        return units.series("p_store"), units.series("p_dispatch")
    return np.maximum(-units.series("p"), 0), np.maximum(units.series("p"), 0)


def switches_of(generators: Components, case: Case, running: Bools) -> Floats:
    """Generator by period: 1 at a start and −1 at a stop."""
    was_off = {unit.name for unit in case.units if not unit.initially_on}
    before = np.array([name not in was_off for name in generators.own_names])
    return np.diff(np.column_stack([before, running]).astype(float))
