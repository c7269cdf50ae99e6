"""Results that a network stores twice, held against those that are judged."""

from collections.abc import Iterator

import numpy as np

from ucverify.formats.pypsa_network.components import Components
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case

_ROUNDING = 1e-4  # of the peak demand or of the figure: more than a rounded export can explain
_LOSSES = (
    "{:g} differs from what p0 gives, and losses, as from transmission_losses or an AC power flow, "
    "are not modelled"
)
_BRANCHES = ("lines", "transformers")


def contradictions(parts: dict[str, Components], case: Case) -> Iterator[str]:
    """Two different figures for the MW that reach a bus are no solution at all."""
    _refuse_losses(parts, case)
    for components, attribute, judged, words in _repeated_powers(parts, case):
        stored = components.series(attribute)
        cause = f"{{:g}} differs from {words}"
        yield from components.problems(_contradict(stored, judged, case), attribute, cause, stored)


def disagreements(parts: dict[str, Components], case: Case, running: Bools) -> Iterator[str]:
    """Notes on what rounding or an earlier solve may explain."""
    for components, attribute, judged, words in _repeated_powers(parts, case):
        stored = components.series(attribute)
        differs = ~np.isclose(stored, judged, 1e-6, case.scale.tolerance) & ~_contradict(stored, judged, case)
        yield from components.problems(differs, attribute, f"differs from {words}, which is judged")[:1]
    yield from _left_from_another_solve(parts, case.scale.tolerance)
    yield from _other_switches(parts["generators"], case, running)


def _contradict(stored: Floats, judged: Floats, case: Case) -> Bools:
    return ~np.isclose(stored, judged, _ROUNDING, _ROUNDING * case.scale.power)


def _refuse_losses(parts: dict[str, Components], case: Case) -> None:
    """Losses show wherever power flows, which tells them from a few wrong figures."""
    ends = [each for each in _repeated_powers(parts, case) if each[0].kind in _BRANCHES]
    losing = sum((each.series("p1") - judged > case.scale.tolerance).sum() for each, _, judged, _ in ends)
    if 2 * losing > sum((np.abs(judged) > case.scale.tolerance).sum() for _, _, judged, _ in ends):
        for branches, _, judged, _ in ends:
            stored = branches.series("p1")
            branches.refuse(_contradict(stored, judged, case), "p1", _LOSSES, stored)


def _repeated_powers(parts: dict[str, Components], case: Case) -> list[tuple[Components, str, Floats, str]]:
    """Each stored one, with what the judged results make of it."""
    links, units = parts["links"], parts["storage_units"]
    charge, discharge = rates_of(units)
    repeated = [
        (units, "p", discharge - charge, "p_dispatch less p_store"),
        (links, "p", links.series("p0"), "p0"),
        (links, "p1", -links.series("efficiency") * links.series("p0"), "what p0 gives"),
        *(
            (parts[kind], "p1", -parts[kind].series("p0"), "what p0 gives")
            for kind in _BRANCHES
            if case.lines
        ),
    ]
    return [each for each in repeated if (table := each[0].series_table(each[1])) and table.columns]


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
