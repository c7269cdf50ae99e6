"""Puts outputs exactly on the limits that the interior-point method has only approached."""

import numpy as np

from ucverify.ipm.compiled.arrays import PowerSystem, Workspace, set_limits
from ucverify.ipm.compiled.evaluation import evaluate_hour
from ucverify.ipm.fleet import Limits
from ucverify.jit.decorators import entry_kernel, kernel
from ucverify.model.arrays import Floats

_NEAR = 1e-4  # MW
_SAME_COST = 1e-10  # relative
_MOST_TRIES = 16


def snapped(system: PowerSystem, workspace: Workspace, limits: Limits, output: Floats) -> Floats:
    """`output` is generator by hour."""
    set_limits(workspace, limits)
    workspace.points["output"] = output.T
    snap_to_limits(system, workspace, np.empty(len(output)))
    return workspace.points["output"].T.copy()


@entry_kernel
def snap_to_limits(system: PowerSystem, workspace: Workspace, before: Floats) -> None:
    """An island stays as it was in an hour in which that would break a constraint or cost more.

    `before` is scratch space, one value a generator.
    """
    for hour in range(len(workspace.hours)):
        points = workspace.points[hour]
        for island in range(workspace.islands.shape[1]):
            cost, moved = 0.0, False
            for g in range(len(points)):
                point = points[g]
                before[g] = point.output
                nearest = point.low if point.output - point.low < point.high - point.output else point.high
                if system.generators[g].island == island and 0 < abs(point.output - nearest) <= _NEAR:
                    if not moved:
                        cost = _appraise(system, workspace, hour)[0]
                    point.output, moved = nearest, True
            if moved and not _rebalance(system, workspace, hour, island, cost + _SAME_COST * abs(cost)):
                for g in range(len(points)):
                    points[g].output = before[g]


@kernel
def _rebalance(system: PowerSystem, workspace: Workspace, hour: int, island: int, most_cost: float) -> bool:
    """Gives the island's surplus to one generator between its limits. False if none can take it."""
    points, tries = workspace.points[hour], 0
    holds_as_it_is = _holds(system, workspace, hour, most_cost)
    surplus = workspace.islands[hour, island].surplus
    for g in range(len(points)):
        point, mw = points[g], points[g].output
        inside = point.low < min(mw, mw - surplus) and max(mw, mw - surplus) < point.high
        if inside and system.generators[g].island == island and tries < _MOST_TRIES:
            point.output = mw - surplus
            if _holds(system, workspace, hour, most_cost):
                return True
            point.output = mw
            tries += 1
    return holds_as_it_is


@kernel
def _holds(system: PowerSystem, workspace: Workspace, hour: int, most_cost: float) -> bool:
    cost, is_broken = _appraise(system, workspace, hour)
    return cost <= most_cost and not is_broken


@kernel
def _appraise(system: PowerSystem, workspace: Workspace, hour: int) -> tuple[float, bool]:
    """Of all that the hour's outputs have a part in: the cost, and whether a constraint is broken."""
    cost, is_broken = 0.0, False
    for affected in range(max(hour - system.looks_ahead, 0), min(hour + 2, len(workspace.hours))):
        evaluate_hour(system, workspace, affected, True)
        cost += workspace.hours[affected].reserve_cost
        is_broken |= workspace.hours[affected].shortfall > 0
    return cost + workspace.hours[hour].fuel, is_broken
