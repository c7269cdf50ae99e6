"""Prices a workspace's outputs, measures what they violate, and adds those constraints to the active set."""

import numpy as np

from ucverify.ipm.compiled.arrays import (
    PowerSystem,
    Workspace,
    fuel_cost,
    generators_in,
    runs_on_with_reserve,
)
from ucverify.jit.decorators import entry_kernel, kernel, small_kernel

NEGLIGIBLE = 5e-7  # MW
ACTIVE_SOLVES = 6  # solves for which a constraint stays in the problem after it last bound


@entry_kernel
def evaluate_hour(system: PowerSystem, workspace: Workspace, hour: int, coupled: bool) -> int:
    """Sets the hour's costs and shortfall. Returns how many constraints it added to the active set."""
    points, islands, flows = workspace.points[hour], workspace.islands[hour], workspace.flows
    for island in islands:
        island.surplus = -island.load
    for k in range(len(flows)):
        flows[k] = 0.0
    generators, summary = generators_in(system.by_period, hour), workspace.hours[hour]
    fuel = shortfall = overload_cost = 0.0
    for g in range(len(points)):
        if points[g].on:
            mw, shift = points[g].output, system.shift[g]
            fuel += fuel_cost(system.segments, generators[g], mw)
            islands[generators[g].island].surplus += mw
            for k in range(len(flows) * (mw != 0)):
                flows[k] += shift[k] * mw
    for island in islands:
        if not abs(island.surplus) <= NEGLIGIBLE:
            shortfall += abs(island.surplus)
    found = 0
    for k in range(len(flows)):
        line = workspace.lines[hour, k]
        excess = max(flows[k] - line.high, line.low - flows[k])
        if excess > 0 and line.overload_price < np.inf:
            overload_cost += system.pays * line.overload_price * excess
        if excess > NEGLIGIBLE:
            shortfall += excess if line.overload_price == np.inf else 0.0
            found += line.active == 0
            line.active = ACTIVE_SOLVES
    summary.fuel, summary.shortfall = fuel + overload_cost, shortfall
    summary.overload_cost, summary.reserve_cost = overload_cost, 0.0
    return found + _evaluate_ramps_and_reserve(system, workspace, hour) if coupled else found


@kernel
def _evaluate_ramps_and_reserve(system: PowerSystem, workspace: Workspace, hour: int) -> int:
    generators, summary = generators_in(system.by_period, hour), workspace.hours[hour]
    found, available = 0, 0.0
    for g in range(len(generators)):
        point, generator = workspace.points[hour, g], generators[g]
        if generator.thermal and point.on and hour > 0 and workspace.points[hour - 1, g].on:
            rise = point.output - workspace.points[hour - 1, g].output
            excess = max(rise - generator.ramp_up, -rise - generator.ramp_down)
            if excess > NEGLIGIBLE:
                summary.shortfall += excess
                found += point.active == 0
                point.active = ACTIVE_SOLVES
        if point.on:
            available += _offer(workspace, generator, hour, g)
    missing = summary.required - available
    for g in range(len(generators) * system.looks_ahead):
        missing += _withheld(system, workspace, hour, g)
    if missing > NEGLIGIBLE:
        found += summary.active == 0
        summary.active = ACTIVE_SOLVES
        for g in range(len(generators) * system.looks_ahead):
            if _withheld(system, workspace, hour, g) > 0:
                found += workspace.points[hour, g].fall_active == 0
                workspace.points[hour, g].fall_active = ACTIVE_SOLVES
    summary.reserve_missing = missing
    for tier in system.tiers[hour]:
        summary.reserve_cost += system.pays * tier.price * min(max(missing, 0.0), tier.amount)
        missing -= tier.amount
    if missing > NEGLIGIBLE:
        summary.shortfall += missing
    return found


@small_kernel
def _offer(workspace: Workspace, generator: np.recarray, hour: int, g: int) -> float:
    """The output plus reserve of a running generator, whatever it does in the next hour."""
    point = workspace.points[hour, g]
    if not generator.gives_reserve:
        return point.output
    if hour > 0 and workspace.points[hour - 1, g].on:
        return min(point.ceiling, workspace.points[hour - 1, g].output + generator.reserve_ramp)
    return point.ceiling


@small_kernel
def _withheld(system: PowerSystem, workspace: Workspace, hour: int, g: int) -> float:
    """The part of its offer from which it could not fall to the next hour's output."""
    if not runs_on_with_reserve(system, workspace, hour, g):
        return 0.0
    most = workspace.points[hour + 1, g].output + generators_in(system.by_period, hour + 1)[g].reserve_fall
    return max(_offer(workspace, generators_in(system.by_period, hour)[g], hour, g) - most, 0.0)
