"""What a point proves about the problem as it was given: optimality, infeasibility or unboundedness."""

import numpy as np

from ucverify.ipm.sparse.matrices import largest
from ucverify.ipm.sparse.problem import LeanProblem, Problem
from ucverify.ipm.sparse.scaling import Point
from ucverify.model.answers import Iteration
from ucverify.model.arrays import Floats

ROUND_OFF = 1e-15
# The share of its terms below which a sum along a ray counts as 0: to end a run, and for a proof.
_CANCELLED, _FLAT = 1e-9, 1e-13


def _largest(values: Floats) -> float:
    return largest(np.abs(values))


class Evidence:
    def __init__(self, problem: Problem | LeanProblem, *, strict: bool = False) -> None:
        self.problem = problem = problem.lean if isinstance(problem, Problem) else problem
        self._cancelled = _FLAT if strict else _CANCELLED
        self._has_limit = np.isfinite(problem.limits)
        self._limits = np.where(self._has_limit, problem.limits, 0.0)
        self._lower = np.where(np.isfinite(problem.lower), problem.lower, 0.0)
        self._upper = np.where(np.isfinite(problem.upper), problem.upper, 0.0)
        self.row_sizes, self._column_sizes = abs(problem.rows), abs(problem.columns)
        self._hessian_sizes = abs(problem.hessian)
        row_sums = self.row_sizes @ np.ones(len(problem.linear))
        self.row_floor = np.abs(self._limits) + np.minimum(row_sums, 1.0) + 1e-300
        self.column_floor = np.abs(problem.linear) + min(
            max(_largest(problem.linear), _largest(problem.hessian.data)) or 1.0, 1.0
        )

    def primal_residual(self, x: Floats) -> float:
        return _largest(self.problem.row_violations(x) / (self.row_floor + self.row_sizes @ np.abs(x)))

    def measure(self, point: Point) -> Iteration:
        """Each residual is relative to its own row's or column's terms, so large ones hide no small ones.

        The gap adds up, without cancellation, all that separates the primal from the dual objective.
        """
        problem, (x, row_duals, bound_duals) = self.problem, point
        size_of_x, curvature = np.abs(x), problem.hessian @ x
        objective = float(x @ (0.5 * curvature + problem.linear))
        row_terms = self.row_sizes @ size_of_x
        excess = problem.rows @ x - self._limits
        row_products = np.abs(row_duals) @ np.maximum(np.abs(excess) - ROUND_OFF * row_terms, 0.0)
        inequalities = slice(problem.equalities, None)
        excess[inequalities] = np.where(self._has_limit, np.maximum(excess, 0.0), 0.0)[inequalities]
        stationarity = curvature + problem.linear + problem.columns @ row_duals + bound_duals
        column_terms = (
            self.column_floor + self._hessian_sizes @ size_of_x + self._column_sizes @ np.abs(row_duals)
        )
        bound_products = bound_duals @ (np.where(bound_duals > 0, self._upper, self._lower) - x)
        gap = row_products + bound_products + abs(stationarity @ x)
        return Iteration(
            objective,
            _largest(excess / (self.row_floor + row_terms)),
            _largest(stationarity / column_terms),
            float(gap / (1 + abs(objective))),
        )

    def farkas_ray(self, row_duals: Floats) -> Floats | None:
        """These weights, cleaned, if the rows so combined cannot be met anywhere within the bounds.

        Where a variable has no bound, its coefficient must vanish to round-off.
        """
        problem = self.problem
        weights = row_duals / (_largest(row_duals) or 1.0)
        weights[problem.equalities :] = np.maximum(weights[problem.equalities :], 0.0)
        for negligible in (0.0, 1e-11, 1e-8):
            weights = np.where(np.abs(weights) > negligible, weights, 0.0)
            combined = problem.columns @ weights
            corner = np.where(combined > 0, self._lower, self._upper)
            margin = combined @ corner - weights @ self._limits
            if not margin > 1e-9 * (np.abs(weights) @ self.row_floor + np.abs(combined) @ np.abs(corner)):
                return None
            unbounded = np.isinf(np.where(combined > 0, problem.lower, problem.upper))
            if (np.abs(combined) <= self._cancelled * (self._column_sizes @ np.abs(weights)))[
                unbounded
            ].all():
                return weights
        return None

    def proves_descent_forever(self, direction: Floats) -> bool:
        """The objective falls along this ray, which has no curvature and leaves no constraint."""
        problem = self.problem
        ray = direction / (_largest(direction) or 1.0)
        ray[(np.isfinite(problem.lower) & (ray < 0)) | (np.isfinite(problem.upper) & (ray > 0))] = 0.0
        for negligible in (0.0, 1e-11, 1e-8):
            ray = np.where(np.abs(ray) > negligible, ray, 0.0)
            if not problem.linear @ ray < -1e-7 * (np.abs(problem.linear) @ np.abs(ray)):
                return False
            drift = np.where(self._has_limit, problem.rows @ ray, 0.0)
            drift[problem.equalities :] = np.maximum(drift[problem.equalities :], 0.0)
            stays_inside = (np.abs(drift) <= _FLAT * (self.row_sizes @ np.abs(ray))).all()
            if (
                stays_inside
                and (np.abs(problem.hessian @ ray) <= _FLAT * (self._hessian_sizes @ np.abs(ray))).all()
            ):
                return True
        return False
