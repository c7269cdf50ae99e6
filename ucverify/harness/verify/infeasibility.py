"""Says why a case or a commitment has no feasible schedule: quick checks first, then an elastic re-solve."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ucverify.audit.cost import switches
from ucverify.audit.judge import audit_commitment
from ucverify.audit.ledger import mw
from ucverify.audit.power_flow import bus_injections, power_flow_of
from ucverify.audit.ramps import ramp_limits
from ucverify.audit.system_checks import line_title
from ucverify.harness.runner.registry import find_elastic_model
from ucverify.harness.verify.dispatch import all_available
from ucverify.model.answers import Shortfall
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.errors import UnsupportedError
from ucverify.model.findings import SOLVER_TOLERANCE, Violation

_ELASTIC_SECONDS = 30.0
_MOST_ELASTIC_TERMS = 300_000  # beyond this, explaining a dispatch would cost far more than the dispatch


def data_warnings(case: Case) -> list[str]:
    """Data that is legal but can never work as its author presumably meant."""
    warnings = []
    for unit in case.units:
        limits = ramp_limits(unit, case.rules)
        for verb, limit, title in (("start", limits.first, "start-up"), ("stop", limits.last, "shut-down")):
            if limit < unit.p_min - 1e-9 and not (unit.must_run and unit.initially_on):
                warnings.append(
                    f"unit {unit.name} can never {verb}: its {title} limit of {mw(limit)} "
                    f"is below its minimum output of {mw(unit.p_min)}"
                )
    return warnings + list(_dead_ends(case))


def _dead_ends(case: Case) -> Iterator[str]:
    """Case tables list no buses, so a misprinted bus in lines.csv shows only as a line to nowhere."""
    buses = case.network.buses if case.network and case.rules.network else ()
    if any(bus.load_share for bus in buses):
        lines_at = Counter(end for line in case.lines for end in (line.from_bus, line.to_bus))
        used = {each.bus for each in case.generators} | {
            bus.name for bus in buses if bus.load_share or bus.load_mw
        }
        for line in case.lines:
            for end in (line.from_bus, line.to_bus):
                if lines_at[end] == 1 and end not in used:
                    yield f"{line_title(line)} can carry nothing: bus {end} has no load, unit or other line"


def explain(case: Case, on: Bools | None = None, *, elastic: bool = True) -> tuple[Violation, ...]:
    """Empty if nothing is found, which does not prove feasibility."""
    found = [*_commitment_faults(case, on), *_capacity_faults(case, on)]
    explains_dispatch = any(each.kind in ("balance", "ramp", "must_run") or on is None for each in found)
    too_large = on is not None and len(case.lines) * len(case.generators) * case.hours > _MOST_ELASTIC_TERMS
    if elastic and not explains_dispatch and not too_large:
        known = {(each.kind, each.hour) for each in found}
        try:
            shortfalls, proven, _ = find_elastic_model()(case, on, _ELASTIC_SECONDS)
        except UnsupportedError:
            shortfalls, proven = [], False
        found += [_describe(case, each, proven) for each in shortfalls if (each.kind, each.hour) not in known]
    return tuple(sorted(found, key=lambda each: each.hour))


def _commitment_faults(case: Case, on: Bools | None) -> Iterator[Violation]:
    if on is None:
        for unit, available in zip(case.units, _may_run(case)):
            if unit.must_run and not available[0]:
                yield Violation(
                    "must_run", unit.name, 1, 1.0, f"unit {unit.name} must run, but cannot start in hour 1"
                )
        return
    yield from audit_commitment(case, on)
    for unit, row in zip(case.units, on):
        limits = ramp_limits(unit, case.rules)
        for hour, starts, _ in switches(unit, row):
            lowest, limit = unit.p_min, limits.first if starts else limits.last
            if not starts and row[:hour].all() and unit.initially_on:
                if unit.initial_mw is not None:
                    lowest = max(lowest, unit.initial_mw - (hour * limits.down if hour else 0))
                elif hour == 0:
                    continue
            if lowest > limit + 1e-9:
                message = (
                    f"unit {unit.name} cannot {'start' if starts else 'stop'}: "
                    f"it would produce at least {mw(lowest)}, over its limit of {mw(limit)}"
                )
                yield Violation("ramp", unit.name, hour + 1, lowest - limit, message)


def _may_run(case: Case) -> Bools:
    starts = [
        unit.initially_on or ramp_limits(unit, case.rules).first >= unit.p_min - 1e-9 for unit in case.units
    ]
    return all_available(case) & np.array(starts)[:, None]


def _output_range(case: Case, on: Bools | None) -> tuple[Floats, Floats]:
    held = [
        case.hours if unit.must_run else unit.up_hours - unit.initial_hours if unit.initially_on else 0
        for unit in case.units
    ]
    must, may = (np.arange(case.hours) < np.array(held)[:, None], _may_run(case)) if on is None else (on, on)
    low = np.where(must, [[unit.p_min] for unit in case.units], 0.0)
    high = np.where(may, [[unit.p_max] for unit in case.units], 0.0)
    return np.vstack([low, *(each.min_mw for each in case.renewables)]), np.vstack(
        [high, *(each.max_mw for each in case.renewables)]
    )


def _capacity_faults(case: Case, on: Bools | None) -> Iterator[Violation]:
    """Too little or too much generation on an island, at a bus behind its lines, or for the reserve."""
    grid, buses = power_flow_of(case), list(case.bus_index)
    least, most = (bus_injections(case, output) for output in _output_range(case, on))
    firsts = [buses[at] for at in np.unique(grid.island, return_index=True)[1]]
    areas = (
        [("system", "")] if len(firsts) == 1 else [(bus, f" on the island of bus {bus}") for bus in firsts]
    )
    ratings = (abs(grid.incidence).T @ np.array([line.limit_mw for line in case.lines], dtype=float))[:, None]
    at_buses = [(bus, f" at bus {bus}, with its lines at their limits,") for bus in buses]
    failing: set[int] = set()
    for places, missing, surplus in (
        (areas, -grid.island_sums(most), grid.island_sums(least)),
        (at_buses, -most - ratings, least - ratings),
    ):
        unexplained = ~np.isin(np.arange(case.hours), list(failing))
        for amounts, text in (
            (missing, "the most generation{} falls short of the demand"),
            (surplus, "the least generation{} exceeds the demand"),
        ):
            for at, hour in np.argwhere((amounts > SOLVER_TOLERANCE) & unexplained).tolist():
                failing.add(hour)
                element, where = places[at]
                yield Violation(
                    "balance",
                    element,
                    hour + 1,
                    float(amounts[at, hour]),
                    f"{text.format(where)} by {mw(amounts[at, hour])}",
                )
    for hour, amount in enumerate((np.array(case.reserve) - most.sum(axis=0)).tolist()):
        if on is None and amount > SOLVER_TOLERANCE and hour not in failing:
            yield Violation(
                "reserve",
                "system",
                hour + 1,
                amount,
                f"all units that can run fall short of demand plus reserve by {mw(amount)}",
            )


def _describe(case: Case, shortfall: Shortfall, proven: bool) -> Violation:
    kind, element, hour, amount = shortfall
    where = "" if element == "system" else f" on the island of bus {element}"
    if kind in ("line", "angle"):
        title = line_title(next(line for line in case.lines if line.name == element))
        need = (
            f"{mw(amount)} more than its limit"
            if kind == "line"
            else f"{amount:.3g}° more than its angle limit"
        )
        message = f"{title} would need {need} allows"
    elif kind == "reserve":
        message = f"{mw(amount)} of reserve is missing"
    else:
        outcome = "of demand cannot be served" if kind == "shortage" else "of generation cannot be avoided"
        kind, message = (
            "balance",
            f"{mw(amount)} {outcome}{where}, given the ramps, output limits and minimum times",
        )
    return Violation(
        kind, element, hour, amount, message + ("" if proven else " (in the best relaxation found in time)")
    )
