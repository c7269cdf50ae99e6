"""Constraints that join the generators: balance, reserve and the network."""

from functools import partial

import numpy as np

from ucverify.audit.ledger import Ledger, mw
from ucverify.audit.power_flow import PowerFlow
from ucverify.audit.ramps import reserve_ceiling
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.network import Line

_ANGLE_ROUND_OFF = 1e-8  # radians


def check_balance(ledger: Ledger, case: Case, grid: PowerFlow, injections: Floats) -> None:
    surplus, load = grid.island_sums(injections), grid.island_sums(case.bus_loads())
    buses = list(case.bus_index)

    def describe(island: int, where: str, hour: int) -> str:
        verb = "exceeds" if surplus[island, hour] > 0 else "falls short of"
        return (
            f"generation{where} {verb} the demand of {mw(load[island, hour])} "
            f"by {mw(abs(surplus[island, hour]))}"
        )

    for island, first_bus in enumerate(np.unique(grid.island, return_index=True)[1]):
        element, where = (
            ("system", "")
            if len(surplus) == 1
            else (buses[first_bus], f" on the island of bus {buses[first_bus]}")
        )
        ledger.limit("balance", element, np.abs(surplus[island]), partial(describe, island, where))


def available_reserve(case: Case, on: Bools, output: Floats | None) -> Floats:
    """Without outputs, the most that the commitment could offer."""
    if case.rules.reserve == "capacity" or output is None:
        capacity = np.where(on, [[unit.p_max] for unit in case.units], 0.0).sum(axis=0)
        renewable = [each.max_mw for each in case.renewables] if output is None else output[len(on) :]
        return capacity + np.sum(renewable, axis=0) - np.array(case.demand)
    total = np.zeros(case.hours)
    for unit, running, unit_mw in zip(case.units, on, output):
        headroom = np.minimum(*reserve_ceiling(unit, case.rules, running, unit_mw)) - unit_mw
        total += np.where(running, np.maximum(headroom, 0.0), 0.0)
    return total


def check_reserve(ledger: Ledger, case: Case, available: Floats) -> None:
    missing = np.array(case.reserve) - available

    def describe(hour: int) -> str:
        return (
            f"the running units leave {mw(available[hour])} of reserve, "
            f"{mw(missing[hour])} short of {mw(case.reserve[hour])}"
        )

    ledger.limit("reserve", "system", missing, describe)


def line_title(line: Line) -> str:
    return f"line {line.name} ({line.from_bus}-{line.to_bus})"


def check_line_limits(ledger: Ledger, case: Case, flows: Floats) -> None:
    def describe(line: Line, flow: Floats, hour: int) -> str:
        return (
            f"{line_title(line)} carries {mw(flow[hour])}, "
            f"{mw(flow[hour] - line.limit_mw)} over its limit of {mw(line.limit_mw)}"
        )

    for line, flow in zip(case.lines, np.abs(flows)):
        ledger.limit("line", line.name, flow - line.limit_mw, partial(describe, line, flow))


def check_angle_limits(ledger: Ledger, case: Case, grid: PowerFlow, angles: Floats) -> None:
    """An angle may be off by what the MW tolerance amounts to on that line."""
    for line, susceptance, has_angle, degrees in zip(
        case.lines, grid.susceptance, grid.has_angle, np.degrees(angles)
    ):
        allowance = np.degrees(ledger.tolerance / (abs(susceptance) or case.base_mva) + _ANGLE_ROUND_OFF)
        excess = np.maximum(degrees - line.angle_max_deg, line.angle_min_deg - degrees)
        for hour in np.flatnonzero(has_angle & (excess > allowance)).tolist():
            message = (
                f"{line_title(line)} has an angle difference of {degrees[hour]:.4g}°, "
                f"{excess[hour]:.3g}° beyond its limit"
            )
            ledger.add("angle", line.name, hour, excess[hour], message)
