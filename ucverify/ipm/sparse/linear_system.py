"""The reduced Newton system [[H + D, Rᵀ], [R, −W]], with D and W diagonal."""

import numpy as np
import qdldl
from scipy import sparse
from scipy.sparse.linalg import splu

from ucverify.ipm.sparse.problem import Problem
from ucverify.model.arrays import Floats

_REFINEMENTS = 4


class LinearSystem:
    """A regularised factorisation, with iterative refinement to take the regularisation out again.

    The regularisation makes the matrix quasi-definite, so LDLᵀ needs no pivoting even with free
    variables, dependent rows and a singular Hessian. `pivoting` trades speed for a sparse LU, which
    stays stable with far less of it.
    """

    def __init__(self, problem: Problem, regularisation: float, *, pivoting: bool) -> None:
        self._variables, self._pivoting = len(problem.linear), pivoting
        size = self._variables + len(problem.limits)
        hessian, rows, everything = problem.hessian.tocoo(), problem.rows.tocoo(), np.arange(size)
        above = hessian.row < hessian.col
        first = np.concatenate([hessian.row[above], rows.col])
        second = np.concatenate([hessian.col[above], rows.row + self._variables])
        values = np.concatenate([hessian.data[above], rows.data])
        self._off_diagonal = sparse.csr_array(
            (np.tile(values, 2), (np.append(first, second), np.append(second, first))), shape=(size, size)
        )
        self._upper = sparse.csc_matrix(
            (np.append(values, np.ones(size)), (np.append(first, everything), np.append(second, everything))),
            shape=(size, size),
        )
        self._hessian_diagonal = problem.hessian.diagonal()
        self._signs = np.where(everything < self._variables, 1.0, -1.0)
        self._diagonal = np.zeros(size)
        self._factor: qdldl.Solver | None = None
        self.regularisation = regularisation
        self.instability = (
            0.0  # the part of the latest solve's error that the regularisation does not explain
        )

    def factorise(self, variable_weights: Floats, row_weights: Floats) -> None:
        self._diagonal = np.concatenate([self._hessian_diagonal + variable_weights, -row_weights])
        shifted = self._diagonal + self.regularisation * self._signs
        if self._pivoting:
            self._factor = splu((self._off_diagonal + sparse.diags_array(shifted)).tocsc())
            return
        self._upper.data[self._upper.indptr[1:] - 1] = shifted
        if self._factor is None:
            self._factor = qdldl.Solver(self._upper, upper=True)
        else:
            self._factor.update(self._upper, upper=True)

    def solve(self, top: Floats, bottom: Floats, accuracy: float) -> tuple[Floats, Floats]:
        assert self._factor is not None
        right = np.concatenate([top, bottom])
        scale = np.abs(right).max() + 1e-300
        solution = self._factor.solve(right)
        residual = self._residual(right, solution)
        error = np.abs(residual).max()
        self.instability = np.abs(residual - self.regularisation * self._signs * solution).max() / scale
        for _ in range(_REFINEMENTS):
            if error <= accuracy * scale:
                break
            refined = solution + self._factor.solve(residual)
            residual = self._residual(right, refined)
            before, after = error, np.abs(residual).max()
            if after < before:
                solution, error = refined, after
            if not after < before / 3:
                break
        return solution[: self._variables], solution[self._variables :]

    def _residual(self, right: Floats, solution: Floats) -> Floats:
        return right - self._off_diagonal @ solution - self._diagonal * solution
