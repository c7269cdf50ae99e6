"""Prices a workspace's outputs, measures what they violate, and adds those constraints to the active set."""

from ucverify.ipm.compiled.arrays import PowerSystem, Workspace, fuel_cost
from ucverify.jit.decorators import entry_kernel, kernel

NEGLIGIBLE = 5e-7  # MW
ACTIVE_SOLVES = 6  # solves for which a constraint stays in the problem after it last bound


@entry_kernel
def evaluate_hour(system: PowerSystem, workspace: Workspace, hour: int, coupled: bool) -> int:
    """Sets the hour's fuel and shortfall. Returns how many constraints it added to the active set."""
    points, islands, flows = workspace.points[hour], workspace.islands[hour], workspace.flows
    for island in islands:
        island.surplus = -island.load
    for k in range(len(flows)):
        flows[k] = 0.0
    fuel = shortfall = 0.0
    for g in range(len(points)):
        if points[g].on:
            mw, shift = points[g].output, system.shift[g]
            fuel += fuel_cost(system, g, mw)
            islands[system.generators[g].island].surplus += mw
            for k in range(len(flows)):
                flows[k] += shift[k] * mw
    for island in islands:
        if not abs(island.surplus) <= NEGLIGIBLE:
            shortfall += abs(island.surplus)
    found = 0
    for k in range(len(flows)):
        line = workspace.lines[hour, k]
        excess = max(flows[k] - line.high, line.low - flows[k])
        if excess > NEGLIGIBLE:
            shortfall += excess
            found += line.active == 0
            line.active = ACTIVE_SOLVES
    workspace.hours[hour].fuel, workspace.hours[hour].shortfall = fuel, shortfall
    return found + _evaluate_ramps_and_reserve(system, workspace, hour) if coupled else found


@kernel
def _evaluate_ramps_and_reserve(system: PowerSystem, workspace: Workspace, hour: int) -> int:
    summary = workspace.hours[hour]
    found, available = 0, 0.0
    for g in range(len(system.generators)):
        point, generator = workspace.points[hour, g], system.generators[g]
        if not generator.thermal:
            available += point.output
        elif point.on and hour > 0 and workspace.points[hour - 1, g].on:
            previous = workspace.points[hour - 1, g].output
            available += min(point.ceiling, previous + generator.reserve_ramp)
            excess = max(
                point.output - previous - generator.ramp_up, previous - point.output - generator.ramp_down
            )
            if excess > NEGLIGIBLE:
                summary.shortfall += excess
                found += point.active == 0
                point.active = ACTIVE_SOLVES
        elif point.on:
            available += point.ceiling
    if summary.required - available > NEGLIGIBLE:
        summary.shortfall += summary.required - available
        found += summary.active == 0
        summary.active = ACTIVE_SOLVES
    return found
