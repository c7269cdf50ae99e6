"""Prices a workspace's outputs, measures what they violate, and adds those constraints to the active set."""

import numpy as np

from ucverify.ipm.compiled.arrays import PowerSystem, Workspace, fuel_cost, generators_in
from ucverify.jit.decorators import entry_kernel, kernel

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
        offer = point.ceiling
        if generator.thermal and point.on and hour > 0 and workspace.points[hour - 1, g].on:
            previous = workspace.points[hour - 1, g].output
            offer = min(offer, previous + generator.reserve_ramp)
            excess = max(
                point.output - previous - generator.ramp_up, previous - point.output - generator.ramp_down
            )
            if excess > NEGLIGIBLE:
                summary.shortfall += excess
                found += point.active == 0
                point.active = ACTIVE_SOLVES
        if point.on:
            available += offer if generator.gives_reserve else point.output
    missing = summary.required - available
    if missing > NEGLIGIBLE:
        found += summary.active == 0
        summary.active = ACTIVE_SOLVES
    for tier in system.tiers[hour]:
        summary.reserve_cost += system.pays * tier.price * min(max(missing, 0.0), tier.amount)
        missing -= tier.amount
    if missing > NEGLIGIBLE:
        summary.shortfall += missing
    return found
