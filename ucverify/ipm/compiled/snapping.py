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
            for affected in range(hour, min(hour + 1 + (system.tiers.size > 0), len(workspace.hours))):
                evaluate_hour(system, workspace, affected, True)
            cost, moved = _cost(workspace, hour), False
            for g in range(len(points)):
                point = points[g]
                before[g] = point.output
                nearest = point.low if point.output - point.low < point.high - point.output else point.high
                if system.generators[g].island == island and 0 < abs(point.output - nearest) <= _NEAR:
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
    for affected in range(hour, min(hour + 2, len(workspace.hours))):
        evaluate_hour(system, workspace, affected, True)
        if workspace.hours[affected].shortfall > 0:
            return False
    return _cost(workspace, hour) <= most_cost


@kernel
def _cost(workspace: Workspace, hour: int) -> float:
    """All that the hour's outputs have a part in."""
    cost = workspace.hours[hour].fuel
    for affected in workspace.hours[hour : hour + 2]:
        cost += affected.reserve_cost
    return cost
