"""The answer for a case with losses, valve points, zones or non-convex curves."""

import math
import time
from dataclasses import replace

import numpy as np

from ucverify.ipm.fleet import Fleet, Limits
from ucverify.ipm.kirchhoff import Kirchhoff
from ucverify.ipm.local.choosing import clear_of_zones, is_cheaper, polished
from ucverify.ipm.local.descent import Descent, Landing
from ucverify.ipm.local.loss_matrix import LossMatrix
from ucverify.ipm.local.subproblem import Subproblem
from ucverify.ipm.local.terrain import Terrain
from ucverify.ipm.sparse.iterate import Settings
from ucverify.ipm.sparse.stopping import Stop
from ucverify.ipm.sparse_dispatch import DEAR, dispatch_horizon, solve_horizon
from ucverify.model.answers import DispatchAnswer
from ucverify.model.arrays import Floats
from ucverify.model.features import NON_CONVEX
from ucverify.model.schedule import Weights


def dispatch_locally(
    fleet: Fleet,
    network: Kirchhoff,
    limits: Limits,
    weights: Weights,
    settings: Settings,
    start: Floats | None,
    time_limit: float | None,
) -> DispatchAnswer:
    case, terrain = fleet.case, Terrain(fleet)
    deadline = time.monotonic() + (math.inf if time_limit is None else time_limit)
    limits = terrain.trimmed(limits)
    if (limits.low > limits.high).any():
        return DispatchAnswer(status="infeasible", solver="ipm")
    losses = LossMatrix(case.losses, fleet, limits.running) if case.losses else None
    descent = Descent(fleet, network, terrain, losses, weights, settings, deadline)
    if start is None:
        relaxed = descent.relax(limits, np.clip(0.0, limits.low, limits.high))
    else:
        start = np.clip(start / fleet.working_units.power, limits.low, limits.high)
        landing = polished(descent, limits, start, roams=False)
        if landing.is_feasible:
            if is_cheaper(descent, limits, Landing(start), landing):
                nearest = descent.project(terrain.segments(limits, start).limits, start)
                landing = _better(descent, limits, landing, nearest)
            return _answer(descent, landing)
        relaxed = descent.project(limits, start)
    if not relaxed.is_feasible:
        return _without_dispatch(descent, limits, relaxed.output)
    if start is None and case.features & NON_CONVEX == {"losses"}:
        return _answer(descent, relaxed)
    if (clear := clear_of_zones(descent, limits, relaxed, start)) is None:
        return _failure(descent, "found no dispatch outside the prohibited zones")
    landing = polished(descent, limits, clear.output, roams=start is None)
    return _answer(descent, _better(descent, limits, landing, clear))


def _better(descent: Descent, limits: Limits, optimum: Landing, other: Landing) -> Landing:
    """The other one is no optimum of the stated costs, so its multipliers are left out."""
    if other.is_feasible and (not optimum.is_feasible or is_cheaper(descent, limits, other, optimum)):
        return Landing(other.output, other.flows)
    return optimum


def _answer(descent: Descent, landing: Landing) -> DispatchAnswer:
    """Only with convex losses that cost something is a stationary point known to be the optimum."""
    assert landing.flows is not None
    case, power, found = descent.fleet.case, descent.fleet.working_units.power, landing.multipliers
    is_optimal = (
        landing.is_stationary
        and case.features & NON_CONVEX == {"losses"}
        and bool(descent.losses and descent.losses.is_convex)
        and bool(found and (found.prices >= found.reserve * (case.rules.reserve == "capacity")).all())
    )
    doubt = "the dispatch is a local optimum" if landing.is_stationary else "the polish did not converge"
    return DispatchAnswer(
        status="optimal" if is_optimal else "feasible",
        solver="ipm",
        output=landing.output * power,
        flows=landing.flows * power,
        multipliers=found,
        message="" if is_optimal else doubt,
        history=tuple(descent.history),
    )


def _without_dispatch(descent: Descent, limits: Limits, output: Floats) -> DispatchAnswer:
    """Infeasible only if a linear relaxation is. `output` is where the balance was missed by least."""
    fleet, network, settings = descent.fleet, descent.network, descent.settings
    if not descent.losses:
        answer = dispatch_horizon(fleet, network, limits, descent.weights, settings)
        is_true = answer.status != "unbounded" or "prohibited-zones" not in fleet.case.features
        return answer if answer.output is None and is_true else _failure(descent, "found no optimum")
    horizon, hours = Subproblem(fleet, network, limits), fleet.case.hours
    with np.errstate(invalid="ignore"):
        planes = descent.losses.envelope(limits, np.clip(output, limits.low, limits.high))
        sides = (horizon.with_balance(horizon.problem(0, 0), output, *plane) for plane in planes)
        problem = horizon.between(*sides)
    outcome = solve_horizon(horizon, problem, settings, DEAR * fleet.usual_price)
    if outcome.stop is not Stop.INFEASIBLE:
        return _failure(descent, "found no dispatch that balances with the losses")
    answer = DispatchAnswer(status="infeasible", solver="ipm", history=tuple(descent.history))
    if (ray := outcome.farkas_ray) is None:
        return answer
    others, short, over = np.split(ray, [len(ray) - 2 * hours, len(ray) - hours])
    on_rows, on_bounds = np.append(over - short, others), -(problem.columns @ ray)
    return replace(answer, ray=horizon.multipliers(on_rows, on_bounds, fleet.working_units.power))


def _failure(descent: Descent, finding: str) -> DispatchAnswer:
    message = f"the interior-point method {finding}{' in the time allowed' * descent.is_out_of_time}"
    return DispatchAnswer(status="failed", solver="ipm", message=message, history=tuple(descent.history))
