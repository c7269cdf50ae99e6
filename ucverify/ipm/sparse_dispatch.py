"""Solves a horizon on the sparse core, and gives the answer in the case's own units."""

from dataclasses import replace

import numpy as np

from ucverify.ipm.fleet import Fleet, Limits
from ucverify.ipm.horizon import Horizon
from ucverify.ipm.kirchhoff import Kirchhoff
from ucverify.ipm.sparse.evidence import Evidence
from ucverify.ipm.sparse.far_bounds import solve_within_working_bounds
from ucverify.ipm.sparse.iterate import Settings
from ucverify.ipm.sparse.polish import polish
from ucverify.ipm.sparse.problem import Problem
from ucverify.ipm.sparse.stopping import Outcome, Stop
from ucverify.model.answers import DispatchAnswer
from ucverify.model.arrays import Bools
from ucverify.model.schedule import Weights

_NOISE = 1e-11  # in a ray whose largest weight is 1
DEAR = 1e3  # times the usual price


def dispatch_horizon(
    fleet: Fleet, network: Kirchhoff, limits: Limits, weights: Weights, settings: Settings
) -> DispatchAnswer:
    horizon, (power, money) = Horizon(fleet, network, limits), fleet.working_units
    worth = objective_worth(fleet, weights)
    problem = horizon.problem(weights.fuel * money / worth, weights.losses * power / worth)
    outcome = solve_horizon(horizon, problem, settings, DEAR * fleet.usual_price)
    history = tuple(each._replace(objective=each.objective * worth) for each in outcome.history)
    if outcome.stop is Stop.CONVERGED and outcome.point:
        x, row_duals, bound_duals = outcome.point
        return DispatchAnswer(
            status="optimal",
            solver="ipm",
            output=horizon.outputs(x) * power,
            flows=horizon.flows(x) * power,
            multipliers=horizon.multipliers(row_duals, bound_duals, worth),
            history=history,
        )
    ray = None
    if outcome.farkas_ray is not None:
        on_bounds = -(problem.columns @ outcome.farkas_ray)
        ray = horizon.multipliers(outcome.farkas_ray, on_bounds * (np.abs(on_bounds) > _NOISE), power)
    message = f"the interior-point method failed ({outcome.stop.value})" if outcome.status == "failed" else ""
    return DispatchAnswer(status=outcome.status, solver="ipm", ray=ray, history=history, message=message)


def objective_worth(fleet: Fleet, weights: Weights) -> float:
    """One unit of the objective. Where the losses outweigh the fuel, they set it."""
    power, money = fleet.working_units
    return max(weights.fuel * money, weights.losses * power / fleet.usual_price) or 1.0


def solve_horizon(horizon: Horizon, problem: Problem, settings: Settings, dear: float) -> Outcome:
    is_output = np.arange(len(problem.linear)) < horizon.pieces
    return solve_with_dear_prices(problem, settings, horizon.size, is_output, dear)


def solve_with_dear_prices(
    problem: Problem, settings: Settings, size: float, boxed: Bools, dear: float
) -> Outcome:
    """A price far above the others, as of load shedding, drowns them in round-off.

    Such prices are first lowered, in the same order. That usually leaves the same limits binding, and the
    polish, which has the stated prices, shows whether it did.
    """
    evidence = Evidence(problem)
    excess = np.maximum(np.abs(problem.linear) / dear, 1.0)
    if excess.max(initial=0.0) > 1:
        lowered = replace(problem, linear=problem.linear / excess * (1 + np.log(excess)))
        outcome = solve_within_working_bounds(lowered, settings, size, boxed)
        if outcome.stop is Stop.INFEASIBLE:
            return outcome
        if outcome.point and (polished := polish(evidence, outcome.point)):
            return outcome._replace(stop=Stop.CONVERGED, point=polished)
    outcome = solve_within_working_bounds(problem, settings, size, boxed)
    if outcome.point and (polished := polish(evidence, outcome.point)):
        return outcome._replace(stop=Stop.CONVERGED, point=polished)
    return outcome
