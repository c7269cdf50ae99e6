"""The optimality conditions of the scaled problem, and Newton's direction for them (3.23)."""

from typing import NamedTuple

import numpy as np

from ucverify.ipm.sparse.linear_system import LinearSystem
from ucverify.ipm.sparse.problem import Problem
from ucverify.ipm.sparse.scaling import Point
from ucverify.model.arrays import Floats


class Iterate(NamedTuple):
    """A point or a direction. Slacks and their duals run over inequality rows, lower bounds, upper bounds."""

    x: Floats
    y: Floats
    slack: Floats
    dual: Floats

    def moved(self, direction: "Iterate", primal_step: float, dual_step: float) -> "Iterate":
        return Iterate(
            self.x + primal_step * direction.x,
            self.y + dual_step * direction.y,
            self.slack + primal_step * direction.slack,
            self.dual + dual_step * direction.dual,
        )


class Residuals(NamedTuple):
    """r1 of the thesis, for the equations and for the inequalities, and r2."""

    equality: Floats
    inequality: Floats
    dual: Floats


class Newton:
    """Slacks and bound duals are eliminated, so the linear system has one row a variable and one a
    constraint.
    """

    def __init__(self, problem: Problem, system: LinearSystem) -> None:
        self.problem, self.system = problem, system
        below, above = np.flatnonzero(np.isfinite(problem.lower)), np.flatnonzero(np.isfinite(problem.upper))
        self._bounded = np.concatenate([below, above])
        self._sign = np.concatenate([-np.ones(len(below)), np.ones(len(above))])
        self._rows = len(problem.limits) - problem.equalities
        self.limits = np.concatenate(
            [problem.limits[problem.equalities :], -problem.lower[below], problem.upper[above]]
        )
        self.is_linear = problem.hessian.nnz == 0

    def activities(self, x: Floats) -> tuple[Floats, Floats]:
        """The left sides of the equations, and of the inequalities."""
        rows, split = self.problem.rows @ x, self.problem.equalities
        return rows[:split], np.concatenate([rows[split:], self._sign * x[self._bounded]])

    def point(self, iterate: Iterate) -> Point:
        rows = self._rows
        return Point(
            iterate.x,
            np.concatenate([iterate.y, iterate.dual[:rows]]),
            self._gather(self._sign * iterate.dual[rows:]),
        )

    def residuals(self, iterate: Iterate, point: Point) -> Residuals:
        problem = self.problem
        equations, inequalities = self.activities(iterate.x)
        gradient = problem.linear if self.is_linear else problem.linear + problem.hessian @ iterate.x
        return Residuals(
            problem.limits[: problem.equalities] - equations,
            self.limits - inequalities - iterate.slack,
            -(gradient + problem.columns @ point.row_duals + point.bound_duals),
        )

    def factorise(self, iterate: Iterate) -> None:
        ratio, rows = iterate.dual / iterate.slack, self._rows
        self.system.factorise(
            self._gather(ratio[rows:]), np.concatenate([np.zeros(len(iterate.y)), 1 / ratio[:rows]])
        )

    def direction(
        self, iterate: Iterate, residuals: Residuals, target: Floats, accuracy: float = 1e-11
    ) -> Iterate:
        """`target` is the wanted change in each product slack·dual: r3 or r4 of the thesis."""
        rows, split = self._rows, len(iterate.y)
        slack, dual = iterate.slack, iterate.dual
        bound_part = (target[rows:] - dual[rows:] * residuals.inequality[rows:]) / slack[rows:]
        dx, row_duals = self.system.solve(
            residuals.dual - self._gather(self._sign * bound_part),
            np.concatenate([residuals.equality, residuals.inequality[:rows] - target[:rows] / dual[:rows]]),
            accuracy,
        )
        bound_slack = residuals.inequality[rows:] - self._sign * dx[self._bounded]
        return Iterate(
            dx,
            row_duals[:split],
            np.concatenate([(target[:rows] - slack[:rows] * row_duals[split:]) / dual[:rows], bound_slack]),
            np.concatenate([row_duals[split:], (target[rows:] - dual[rows:] * bound_slack) / slack[rows:]]),
        )

    def _gather(self, by_bound: Floats) -> Floats:
        return np.bincount(self._bounded, by_bound, len(self.problem.linear)).astype(float, copy=False)
