"""The reduced Newton system [[H + D, Rᵀ], [R, −W]], with D and W diagonal."""

from functools import cached_property

import numpy as np
import qdldl
from scipy import sparse
from scipy.sparse.linalg import splu

from ucverify.ipm.sparse.condensation import Condensation, condensable
from ucverify.ipm.sparse.problem import LeanProblem
from ucverify.ipm.sparse.regularisation import Regularisation
from ucverify.model.arrays import Floats

_OF_ITS_PIVOT = 1e-15  # what a row gets on top, so that a dependent row does not cancel to nothing
_FLOPS_OF_A_CALL = 1.5e5  # the time that Python takes over a direction, however small


class LinearSystem:
    """A regularised factorisation.

    The regularisation makes the matrix quasi-definite, so LDLᵀ needs no pivoting even with free
    variables, dependent rows and a singular Hessian. The condensed part needs far less than `amount`, since
    its order of elimination is the stable one. `pivoting` trades speed for a sparse LU.
    """

    def __init__(
        self, problem: LeanProblem, amount: float, *, condense: bool, pivoting: bool = False
    ) -> None:
        removed = condensable(problem) if condense else np.zeros(len(problem.linear), bool)
        self._condensation = condensation = Condensation(problem, removed)
        self._hessian_diagonal, self._amount, self._pivoting = problem.hessian.diagonal, amount, pivoting
        self._on_variables = amount * np.where(removed, 1e-2, 1e2 if condense else 1.0)
        self._on_rows = amount * np.where(condensation.meets_kept | (not condense), 1.0, 1e-9)
        self._factor: qdldl.Solver | None = None
        self.regularisation = Regularisation()

    def factorise(self, variable_weights: Floats, row_weights: Floats) -> None:
        upper, level = self._condensation.upper, self.regularisation
        self.variable_shift = level.variables * self._on_variables
        on_variables = self._hessian_diagonal + variable_weights + self.variable_shift
        upper.data, diagonal = self._condensation.entries(on_variables, -row_weights)
        pivots = diagonal[self._condensation.first_row :]
        self.row_shift = level.rows * self._on_rows - (_OF_ITS_PIVOT * max(level.rows, 1.0)) * pivots
        self.row_shift[pivots == 0] = level.rows * self._amount
        pivots -= self.row_shift
        upper.data[self._condensation.diagonal_at] = diagonal
        if self._pivoting:
            self._factor = splu((upper + sparse.triu(upper, 1).T).tocsc())
        elif self._factor is not None:
            self._factor.update(upper, upper=True)
        elif len(upper.data):
            self._factor = qdldl.Solver(upper, upper=True)

    def solve(self, vector: Floats) -> None:
        """The solution is written over the right side."""
        self._condensation.solve(self._factor.solve if self._factor else np.copy, vector)

    @cached_property
    def effort(self) -> float:
        """About how many directions take as long as one factorisation. Counted, so that runs repeat."""
        if self._factor is None or self._pivoting or self._condensation.upper.nnz < 2000:
            return 0.0
        lengths = np.diff(self._factor.factors()[0].indptr).astype(float)
        unknowns = len(self._on_variables) + len(self._on_rows)
        return float(lengths @ lengths / (5 * lengths.sum() + 60 * unknowns + _FLOPS_OF_A_CALL))
