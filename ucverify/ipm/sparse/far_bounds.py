"""Solves a problem whose bounds are far beyond its solution, such as ±1e9 MW, within working bounds.

The problem is convex, so an optimum that stays clear of the working bounds is an optimum without them.
If it comes close to one, they are widened and the problem is solved again.
"""

from dataclasses import replace

import numpy as np

from ucverify.ipm.sparse.diagnosis import least_violation
from ucverify.ipm.sparse.evidence import Evidence
from ucverify.ipm.sparse.iterate import Settings
from ucverify.ipm.sparse.problem import Problem
from ucverify.ipm.sparse.solver import solve_problem
from ucverify.ipm.sparse.stopping import Outcome, Stop
from ucverify.model.arrays import Bools, Floats

_RADII = (16, 2**9, 2**14, 2**19)  # times the size; after the last one the stated bounds apply
_CLEAR = 0.9  # of the radius


def solve_within_working_bounds(problem: Problem, settings: Settings, size: float, boxed: Bools) -> Outcome:
    """`size` is what the variables are expected to reach. Only `boxed` ones get a bound in place of none."""
    size = max(size, np.abs(np.clip(0.0, problem.lower, problem.upper)).max(initial=0.0))
    for radius in np.multiply(_RADII, size):
        below = (problem.lower < -radius) & (boxed | np.isfinite(problem.lower))
        above = (problem.upper > radius) & (boxed | np.isfinite(problem.upper))
        working = _without_idle_rows(_with_bounds(problem, below, above, radius), radius)
        outcome = solve_problem(working.lean, settings)
        if not (below.any() or above.any()):
            return outcome
        if outcome.stop is Stop.CONVERGED and outcome.point:
            x, _, bound_duals = outcome.point
            if not ((below & (x < -_CLEAR * radius)) | (above & (x > _CLEAR * radius))).any():
                bound_duals[np.where(bound_duals > 0, above, below)] = 0.0
                return outcome
        elif outcome.farkas_ray is not None:
            ray = _ray_of(_with_bounds(working, below, above, np.inf), outcome.farkas_ray)
            if ray is not None:
                return outcome._replace(farkas_ray=ray)
    return solve_problem(problem.lean, settings)


def _with_bounds(problem: Problem, below: Bools, above: Bools, radius: float) -> Problem:
    return replace(
        problem, lower=np.where(below, -radius, problem.lower), upper=np.where(above, radius, problem.upper)
    )


def _without_idle_rows(problem: Problem, radius: float) -> Problem:
    """An inequality whose far limit no point within the bounds can reach has no limit."""
    idle = problem.limits > radius
    idle[: problem.equalities] = False
    if not idle.any():
        return problem
    idle &= problem.limits > abs(problem.rows) @ np.maximum(-problem.lower, problem.upper)
    return replace(problem, limits=np.where(idle, np.inf, problem.limits))


def _ray_of(relaxed: Problem, guess: Floats) -> Floats | None:
    """A proof of infeasibility that does not lean on the working bounds."""
    evidence = Evidence(relaxed)
    ray = evidence.farkas_ray(guess)
    return least_violation(evidence).farkas_ray if ray is None else ray
