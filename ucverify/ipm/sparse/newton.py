"""The optimality conditions of the scaled problem, and Newton's direction for them (3.23)."""

from dataclasses import replace

import numpy as np

from ucverify.ipm.sparse.linear_system import LinearSystem
from ucverify.ipm.sparse.matrices import Matrix
from ucverify.ipm.sparse.problem import LeanProblem
from ucverify.ipm.sparse.regularisation import Errors, Regularisation
from ucverify.ipm.sparse.scaling import Point
from ucverify.model.arrays import Floats


class Newton:
    """An iterate or a direction is one vector: x, the equations' duals, the other duals, and their slacks.

    Duals and slacks run over inequality rows, lower bounds and upper bounds. A residual, r2 and r1 of the
    thesis, is laid out in the same way but has no part for the slacks. Slacks and bound duals are
    eliminated, so the linear system has one row a variable and one a constraint.
    """

    def __init__(self, problem: LeanProblem, system: LinearSystem) -> None:
        self.problem, self.system = problem, system
        below, above = np.isfinite(problem.lower).nonzero()[0], np.isfinite(problem.upper).nonzero()[0]
        self.bounded = np.concatenate([below, above])
        self._sign = np.array([-1.0, 1.0]).repeat([len(below), len(above)])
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
        self.is_linear = problem.is_linear
        signs = Matrix(self._sign, self.bounded, np.arange(len(self.bounded) + 1), variables)
        self._add_to_variables = signs.transposed_adder()  # each bound's value, with the sign of its row
        self.conditions = self._conditions()
        self.allowance: Floats = np.ones(size)  # the error that the next direction may leave in a condition
        self.least_gap = 0.0  # that the next step should aim at
        self.errors = Errors()  # of the latest direction that was followed
        self._factorised_with: Regularisation | None = None

    def _conditions(self) -> Matrix:
        """The matrix that takes an iterate to the left sides of the linear conditions."""
        hessian, rows, size = self.problem.hessian, self.problem.rows, len(self.sides)
        constraints = [rows.row_of_entries + self.rows.start, np.arange(self.bounds.start, size)]
        variables, values = [rows.indices, self.bounded], [rows.data, self._sign]
        slacks = np.arange(size, size + self.pairs)
        return Matrix.from_entries(
            np.concatenate([hessian.data, *values, *values, np.ones(self.pairs)]),
            np.concatenate([hessian.row_of_entries, *variables, *constraints, slacks - self.pairs]),
            np.concatenate([hessian.indices, *constraints, *variables, slacks]),
            size,
            size + self.pairs,
        )

    def point(self, iterate: Floats) -> Point:
        bound_duals = np.zeros(self.x.stop)
        self._add_to_variables(iterate[self.bounds], bound_duals)
        return Point(iterate[self.x], iterate[self.rows], bound_duals)

    def residual(self, iterate: Floats) -> Floats:
        return self.sides - self.conditions @ iterate

    def factorise(self, iterate: Floats) -> None:
        if not self.pairs and self._factorised_with == self.system.regularisation:
            return  # without inequalities, nothing else changes the matrix
        self._factorised_with = None if self.pairs else replace(self.system.regularisation)
        rows = self._inequalities
        self._dual = iterate[self.dual]
        self._weights = iterate[self.slack] / self._dual
        self._bound_ratio = np.reciprocal(self._weights[rows:])
        self._signed_ratio = self._sign * self._bound_ratio
        self._row_weights[self.problem.equalities :] = self._weights[:rows]
        variable_weights = np.zeros(self.x.stop)
        self._add_to_variables(self._signed_ratio, variable_weights)
        self.system.factorise(variable_weights, self._row_weights)

    def direction(self, residual: Floats, target: Floats | float) -> Floats:
        """`target` is the wanted change in each product slack·dual: r3 or r4 of the thesis."""
        # The right side, which is turned into the direction in place.
        vector = np.concatenate([residual, target / self._dual])
        duals, bounds, slacks = vector[self.dual], vector[self.bounds], vector[self.slack]
        duals -= slacks  # eliminates the slacks
        bounds *= self._bound_ratio
        self._add_to_variables(bounds, vector[self.x])  # and the duals of the bounds
        self.system.solve(vector[self._reduced])
        np.subtract(self._signed_ratio * vector[self.bounded], bounds, out=bounds)
        slacks -= self._weights * duals
        return vector
