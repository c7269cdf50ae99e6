"""The balance of each island, and line and angle limits by shift factors."""

import math
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from reference_models.commitment.system import System
from reference_models.working.grid import first_of_each
from ucverify.model.arrays import Floats

_ROUND_OFF = 1e-12  # in a shift factor


class LineLimit(NamedTuple):
    """low ≤ factors·outputs ≤ high in each hour, for balanced islands."""

    kind: str  # line or angle
    line: int
    factors: list[float]
    low: Floats
    high: Floats
    stated_unit: float  # MW or degrees in one unit of the row


def add_balance(system: System, hour: int) -> None:
    problem, island_of = system.problem, system.problem.grid.island
    names = list(problem.case.bus_index)
    for island, first_bus in enumerate(first_of_each(island_of)):
        element = names[first_bus] if island_of.any() else "system"
        here = island_of[system.buses] == island
        supply = pyo.quicksum(output for output, counts in zip(system.outputs[hour], here) if counts)
        gives = system.give("shortage", element, hour) - system.give("surplus", element, hour)
        system.require(supply + system.zero + gives == float(problem.loads[island_of == island, hour].sum()))


def add_line_limits(system: System, limits: list[LineLimit], hour: int) -> dict[Any, int]:
    """Returns the line of each new row."""
    line_of_row = {}
    for kind, line, factors, low, high, stated_unit in limits:
        name = system.problem.case.lines[line].name
        flow = pyo.quicksum(
            factor * output for factor, output in zip(factors, system.outputs[hour]) if factor
        )
        under, over = (system.give(kind, name, hour, stated_unit) for _ in range(2))
        row = system.require((float(low[hour]), flow + system.zero + under - over, float(high[hour])))
        line_of_row[row] = line
    return line_of_row


def line_limits(system: System) -> list[LineLimit]:
    problem, grid, count = system.problem, system.problem.grid, len(system.buses)
    if not len(grid.rating):
        return []
    injections = np.hstack([np.equal.outer(np.arange(len(grid.island)), system.buses), -problem.loads])
    flows, angles = grid.respond(injections, 1.0 * (np.arange(injections.shape[1]) >= count))
    limits = []
    for line, radians in enumerate(grid.radians_per_flow.tolist()):
        angle_range = grid.angle_min[line] / radians, grid.angle_max[line] / radians
        for kind, row, (low, high), stated_unit in (
            ("line", flows[line], (-grid.rating[line], grid.rating[line]), problem.power),
            ("angle", angles[line] / radians, angle_range, math.degrees(radians)),
        ):
            if np.isfinite(low) or np.isfinite(high):
                factors = np.where(np.abs(row[:count]) < _ROUND_OFF, 0.0, row[:count]).tolist()
                limits.append(
                    LineLimit(kind, line, factors, low - row[count:], high - row[count:], stated_unit)
                )
    return limits
