"""The optimality conditions of the scaled problem, and Newton's direction for them (3.23)."""

import numpy as np
from scipy import sparse

from ucverify.ipm.sparse.linear_system import LinearSystem
from ucverify.ipm.sparse.matrices import row_of_entries, times
from ucverify.ipm.sparse.problem import Problem
from ucverify.ipm.sparse.regularisation import Errors
from ucverify.ipm.sparse.scaling import Point
from ucverify.model.arrays import Floats


class Newton:
    """An iterate or a direction is one vector: x, the equations' duals, the other duals, and their slacks.

    Duals and slacks run over inequality rows, lower bounds and upper bounds. A residual, r2 and r1 of the
    thesis, is laid out in the same way but has no part for the slacks. Slacks and bound duals are
    eliminated, so the linear system has one row a variable and one a constraint.
    """

    def __init__(self, problem: Problem, system: LinearSystem) -> None:
        self.problem, self.system = problem, system
        below, above = np.flatnonzero(np.isfinite(problem.lower)), np.flatnonzero(np.isfinite(problem.upper))
        self.bounded = np.concatenate([below, above])
        self._sign = np.concatenate([-np.ones(len(below)), np.ones(len(above))])
        self.sides = np.concatenate(
            [-problem.linear, problem.limits, -problem.lower[below], problem.upper[above]]
        )
        variables, size = len(problem.linear), len(self.sides)
        first_dual, first_bound = variables + problem.equalities, variables + len(problem.limits)
        self.pairs = size - first_dual
        self.x, self.rows = slice(variables), slice(variables, first_bound)
        self.multipliers, self.bounds = slice(variables, size), slice(first_bound, size)
        self.dual, self.slack, self.positive = (
            slice(first_dual, size),
            slice(size, None),
            slice(first_dual, None),
        )
        self._inequalities, self._reduced = first_bound - first_dual, slice(first_bound)
        self._row_weights = np.zeros(len(problem.limits))
        self.is_linear = problem.hessian.nnz == 0
        self.conditions = self._conditions()
        self.allowance: Floats = np.ones(size)  # the error that the next direction may leave in a condition
        self.least_gap = 0.0  # that the next step should aim at
        self.errors = Errors()  # of the latest direction that was followed

    def _conditions(self) -> sparse.csr_array:
        """The matrix that takes an iterate to the left sides of the linear conditions."""
        hessian, rows, size = self.problem.hessian, self.problem.rows, len(self.sides)
        constraint = np.concatenate(
            [row_of_entries(rows) + self.rows.start, np.arange(self.bounds.start, size)]
        )
        variable, values = (
            np.concatenate([rows.indices, self.bounded]),
            np.concatenate([rows.data, self._sign]),
        )
        slacks = np.arange(size, size + self.pairs)
        return sparse.csr_array(
            (
                np.concatenate([hessian.data, values, values, np.ones(self.pairs)]),
                (
                    np.concatenate(
                        [row_of_entries(hessian), variable, constraint, slacks - self.pairs], dtype=np.int32
                    ),
                    np.concatenate([hessian.indices, constraint, variable, slacks], dtype=np.int32),
                ),
            ),
            (size, size + self.pairs),
        )

    def point(self, iterate: Floats) -> Point:
        return Point(iterate[self.x], iterate[self.rows], self._gather(self._sign * iterate[self.bounds]))

    def residual(self, iterate: Floats) -> Floats:
        return self.sides - times(self.conditions, iterate)

    def factorise(self, iterate: Floats) -> None:
        rows = self._inequalities
        self._dual = iterate[self.dual]
        self._weights = iterate[self.slack] / self._dual
        self._bound_ratio = 1 / self._weights[rows:]
        self._signed_ratio = self._sign * self._bound_ratio
        self._row_weights[self.problem.equalities :] = self._weights[:rows]
        self.system.factorise(self._gather(self._bound_ratio), self._row_weights)

    def direction(self, residual: Floats, target: Floats | float) -> Floats:
        """`target` is the wanted change in each product slack·dual: r3 or r4 of the thesis."""
        right, slack_change = residual.copy(), target / self._dual
        right[self.dual] -= slack_change
        on_bounds = right[self.bounds]
        right[self.x] += self._gather(self._signed_ratio * on_bounds)
        reduced = self.system.solve(right[self._reduced])
        bound_duals = self._signed_ratio * reduced[self.bounded] - self._bound_ratio * on_bounds
        direction = np.concatenate([reduced, bound_duals, slack_change])
        direction[self.slack] -= self._weights * direction[self.dual]
        return direction

    def _gather(self, by_bound: Floats) -> Floats:
        return np.bincount(self.bounded, by_bound, self.x.stop).astype(float, copy=False)
