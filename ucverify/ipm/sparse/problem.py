"""A convex quadratic program."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ucverify.ipm.sparse.matrices import Matrix
from ucverify.model.arrays import Floats


@dataclass(frozen=True)
class Problem:
    """min ½xᵀ·hessian·x + linearᵀx  subject to  rows·x = or ≤ limits, and lower ≤ x ≤ upper.

    The first `equalities` rows are equations.
    """

    hessian: sparse.csr_array
    linear: Floats
    rows: sparse.csr_array
    limits: Floats
    equalities: int
    lower: Floats
    upper: Floats

    @cached_property
    def lean(self) -> "LeanProblem":
        hessian, rows = Matrix.of(self.hessian), Matrix.of(self.rows)
        return LeanProblem(hessian, self.linear, rows, self.limits, self.equalities, self.lower, self.upper)

    @property
    def columns(self) -> Matrix:
        return self.lean.columns


@dataclass(frozen=True)
class LeanProblem:
    """The same, as the method holds it. SciPy's matrices are easier to build, and these quicker to use."""

    hessian: Matrix
    linear: Floats
    rows: Matrix
    limits: Floats
    equalities: int
    lower: Floats
    upper: Floats

    @property
    def columns(self) -> Matrix:
        return self.rows.transposed

    @property
    def is_linear(self) -> bool:
        return not len(self.hessian.data)

    def objective(self, x: Floats) -> float:
        return float(x.dot(self.linear) + (0.0 if self.is_linear else 0.5 * x.dot(self.hessian @ x)))

    def gradient(self, x: Floats, row_duals: Floats) -> Floats:
        """Of the Lagrangian, without the bounds."""
        return self.hessian @ x + self.linear + self.columns @ row_duals

    def row_violations(self, x: Floats) -> Floats:
        excess = self.rows @ x - self.limits
        excess[self.equalities :] = np.maximum(excess[self.equalities :], 0.0)
        return excess
