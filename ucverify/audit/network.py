"""The balance of each island, and the limits on flows and angles."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from ucverify.audit.ledger import Ledger, Tangent, both_ways
from ucverify.audit.lines import Dependence, check_line_limits, line_title
from ucverify.audit.reading import Operation, Reading
from ucverify.model.arrays import Floats, Ints
from ucverify.model.words import mw

FEATURES = {"network", "phase-shifters", "angle-limits", "loads-by-period"}

_ANGLE_ROUND_OFF = 1e-8  # radians


def check(ledger: Ledger, operation: Operation) -> None:
    reading, (flows, angles) = operation.reading, operation.flows_and_angles
    first_cells = np.arange(len(reading.bus_of)) * reading.hours

    def on_outputs(respond: Callable[[int], Floats], line: int, hour: int) -> tuple[Ints, Floats, Floats]:
        by_bus = respond(line)
        return first_cells + hour, reading.by_row(by_bus, hour), -by_bus

    _check_balance(ledger, operation)
    check_line_limits(ledger, reading, flows, partial(on_outputs, cache(reading.factors.flow_response)))
    check_angle_limits(ledger, reading, angles, partial(on_outputs, cache(reading.grid.angle_response)))


def _check_balance(ledger: Ledger, operation: Operation) -> None:
    reading, grid = operation.reading, operation.reading.grid
    surplus, load = grid.island_sums(operation.injections), grid.island_sums(reading.loads)

    def describe(island: int, where: str, hour: int) -> str:
        verb = "exceeds" if surplus[island, hour] > 0 else "falls short of"
        loss = f" and the loss of {mw(operation.losses[hour])}" if reading.case.losses else ""
        return (
            f"generation{where} {verb} the demand of {mw(load[island, hour])}{loss} "
            f"by {mw(abs(surplus[island, hour]))}"
        )

    def tangents(island: int, hour: int) -> list[Tangent]:
        members = grid.island == island
        given = reading.by_row(1.0 * members, hour)
        rows, excess = np.flatnonzero(given), surplus[island, hour]
        delivered = (given - reading.losses.slopes(operation.output[:, [hour]])[:, 0])[rows]
        sides = both_ways(excess, -excess, rows * reading.hours + hour, delivered, -1.0 * members)
        return [each._replace(is_local=reading.case.losses is not None) for each in sides]

    for island, (element, where) in enumerate(reading.island_names()):
        excess = np.abs(surplus[island])
        ledger.limit("balance", element, excess, partial(describe, island, where), partial(tangents, island))


def check_angle_limits(ledger: Ledger, reading: Reading, angles: Floats, dependence: Dependence) -> None:
    """An angle counts as the MW that it amounts to on that line, so that one tolerance serves."""
    grid = reading.grid
    limits = np.radians([(line.angle_min_deg, line.angle_max_deg) for line in reading.lines]).reshape(-1, 2)
    mw_per_radian = np.where(grid.susceptance != 0, np.abs(grid.susceptance), reading.base_mva)
    above, below = angles - limits[:, 1:], limits[:, :1] - angles
    beyond = np.maximum(above, below)
    excess = (beyond - np.clip(beyond, 0, _ANGLE_ROUND_OFF)) * mw_per_radian[:, None]

    def describe(at: int, hour: int) -> str:
        return (
            f"{line_title(reading.lines[at])} has an angle difference of "
            f"{np.degrees(angles[at, hour]):.4g}°, {np.degrees(beyond[at, hour]):.3g}° beyond its limit"
        )

    def tangents(at: int, hour: int) -> tuple[Tangent, Tangent]:
        (cells, slopes, load_slopes), factor = dependence(at, hour), mw_per_radian[at]
        high, low = (min(side[at, hour] * factor, excess[at, hour]) for side in (above, below))
        return both_ways(high, low, cells, factor * slopes, factor * load_slopes)

    for at in np.flatnonzero(grid.has_angle & np.isfinite(limits).any(axis=1)).tolist():
        name, mw_per_degree = reading.lines[at].name, np.radians(mw_per_radian[at])
        ledger.limit("angle", name, excess[at], partial(describe, at), partial(tangents, at), mw_per_degree)
