"""Moves an interior point onto the limits that bind, and makes its multipliers exact.

An interior-point method only approaches its limits. Once it shows which of them bind, those are equations,
and the optimality conditions are one linear system.
"""

import numpy as np

from ucverify.ipm.sparse.evidence import Evidence
from ucverify.ipm.sparse.linear_system import LinearSystem
from ucverify.ipm.sparse.problem import LeanProblem
from ucverify.ipm.sparse.scaling import Point
from ucverify.ipm.sparse.stopping import TOLERANCE, error_of
from ucverify.model.arrays import Bools

_GUESSES = 6
_CORRECTIONS = 8
_MOST_CORRECTIONS = 20  # while each still gains
_REGULARISATION = 1e-8  # keeps the point where it is in the directions that the conditions leave open
_EXACT = 1e-3 * TOLERANCE
_NEAR = 1e-10  # relative to the largest variable: so close to a limit is on it, whatever the multiplier


@np.errstate(all="ignore")  # a wrong guess may overflow, and is then not taken
def polish(evidence: Evidence, point: Point) -> Point | None:
    """For a problem whose rows have entries near 1. None if no guess of the binding limits is optimal."""
    problem = evidence.problem
    best, least_error = None, min(max(error_of(evidence.measure(point)), _EXACT), TOLERANCE)
    tried = None
    for _ in range(_GUESSES):
        guess = _binding(problem, point)
        if tried and all((now == before).all() for now, before in zip(guess, tried)):
            break
        try:
            point, tried = _solve_on(problem, point, *guess), guess
        except RuntimeError:  # a singular factorisation
            break
        candidate = _admissible(problem, point)
        if (error := error_of(evidence.measure(candidate))) <= least_error:
            best, least_error = candidate, max(error, _EXACT)
    return best


def _binding(problem: LeanProblem, point: Point) -> tuple[Bools, Bools, Bools]:
    """Lower bounds, upper bounds and rows whose slack is smaller than their multiplier."""
    x, near = point.x, _NEAR * np.abs(point.x).max(initial=0.0)
    at_lower = (x - problem.lower <= near - point.bound_duals) | (problem.lower == problem.upper)
    at_upper = (problem.upper - x <= near + point.bound_duals) & ~at_lower
    rows = problem.limits - problem.rows @ x <= near + point.row_duals
    rows[: problem.equalities] = True
    return at_lower, at_upper, rows


def _solve_on(problem: LeanProblem, point: Point, at_lower: Bools, at_upper: Bools, binding: Bools) -> Point:
    free = ~(at_lower | at_upper)
    x = np.where(at_lower, problem.lower, np.where(at_upper, problem.upper, point.x))
    duals = np.where(binding, point.row_duals, 0.0)
    if free.any():
        reduced = LeanProblem(
            problem.hessian.submatrix(free, free),
            problem.linear[free],
            problem.rows.submatrix(binding, free),
            problem.limits[binding],
            int(binding.sum()),
            problem.lower[free],
            problem.upper[free],
        )
        system, variables = LinearSystem(reduced, _REGULARISATION, condense=False), len(reduced.linear)
        system.factorise(np.zeros(variables), np.zeros(binding.sum()))
        error = np.inf
        for count in range(_MOST_CORRECTIONS):
            gradient, room = problem.gradient(x, duals), problem.limits - problem.rows @ x
            correction = np.concatenate([-gradient[free], room[binding]])
            before, error = error, np.abs(correction).max()
            if count >= _CORRECTIONS and not error < before / 3:
                break
            system.solve(correction)
            x[free] += correction[:variables]
            duals[binding] += correction[variables:]
    return Point(x, duals, np.where(free, 0.0, -problem.gradient(x, duals)))


def _admissible(problem: LeanProblem, point: Point) -> Point:
    """Within the bounds, and with multipliers of the right sign. What that changes shows as a residual."""
    x, duals = np.clip(point.x, problem.lower, problem.upper), point.row_duals.copy()
    duals[problem.equalities :] = np.maximum(duals[problem.equalities :], 0.0)
    pushes = np.where(point.bound_duals > 0, x == problem.upper, x == problem.lower)
    return Point(x, duals, point.bound_duals * pushes)
