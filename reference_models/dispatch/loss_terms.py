"""The losses of a B matrix, in the variables of a dispatch's program."""

import numpy as np
from scipy import sparse

from reference_models.dispatch.model import DcOpf
from reference_models.dispatch.program import Program
from ucverify.model.arrays import Floats
from ucverify.model.losses import Losses

_ROUND_OFF = 1e-12  # of the largest eigenvalue


class LossTerms:
    def __init__(self, model: DcOpf, losses: Losses) -> None:
        self._model, power, thermal = model, model.problem.power, len(model.outputs.thermal)
        self._unit, self._hour = model.outputs.generator[:thermal], model.outputs.hour[:thermal]
        self._b = power * (np.array(losses.b) + np.transpose(losses.b)) / 2
        self._b0, self._b00 = np.array(losses.b0)[:, None], losses.b00 / power
        eigenvalues, vectors = np.linalg.eigh(self._b)
        zero = _ROUND_OFF * np.abs(eigenvalues).max()
        self.is_convex = bool(eigenvalues[0] >= -zero)
        self._root = (vectors[:, eigenvalues > zero] * np.sqrt(eigenvalues[eigenvalues > zero])).T

    def surplus(self, x: Floats) -> Floats:
        """By hour: generation less demand and loss."""
        outputs, problem, table = self._model.outputs, self._model.problem, self._table(x)
        loss = (table * (self._b @ table + self._b0)).sum(axis=0) + self._b00
        return np.bincount(outputs.hour, x[outputs.columns], problem.hours) - problem.demand - loss

    def tangent_error(self, x: Floats, at: Floats) -> float:
        """The most by which the tangent at `at` misses an hour's loss at `x`."""
        step = self._table(x) - self._table(at)
        return float(np.abs((step * (self._b @ step)).sum(axis=0)).max())

    def linearised(self, at: Floats, *, allows_surplus: bool = False) -> Program:
        """The model's program, with each hour's loss replaced by its tangent."""
        program, balance, table = self._model.program, self._model.balance_rows, self._table(at)
        slopes = (2 * self._b @ table + self._b0)[self._unit, self._hour]
        lost = sparse.csr_array(
            (slopes, (balance[self._hour], self._model.outputs.thermal)), shape=program.rows.shape
        )
        low, high = program.low.copy(), program.high.copy()
        low[balance] += self._b00 - (table * (self._b @ table)).sum(axis=0)
        high[balance] = np.inf if allows_surplus else low[balance]
        return program._replace(rows=program.rows - lost, low=low, high=high)

    def curved(self, program: Program, at: Floats, prices: Floats) -> Program:
        """Charges each hour's price for what the tangent leaves out, ΔᵀBΔ, if B is convex.

        With B = RᵀR, that is the sum of the squares of new variables R·Δ.
        """
        hours, rank = len(prices), len(self._root)
        into = np.arange(rank)[:, None] * hours + self._hour
        roots = sparse.csr_array(
            (self._root[:, self._unit].ravel(), (into.ravel(), np.tile(self._model.outputs.thermal, rank))),
            shape=(rank * hours, len(program.linear)),
        )
        centre = (self._root @ self._table(at)).ravel()
        return Program(
            np.append(program.linear, np.zeros(len(centre))),
            np.append(program.quadratic, np.tile(prices, rank)),
            sparse.block_array([[program.rows, None], [roots, -sparse.eye_array(len(centre))]], format="csr"),
            np.append(program.low, centre),
            np.append(program.high, centre),
            np.append(program.firm, np.ones(len(centre), dtype=bool)),
        )

    def _table(self, x: Floats) -> Floats:
        table = np.zeros((len(self._b), self._model.problem.hours))
        table[self._unit, self._hour] = x[self._model.outputs.thermal]
        return table
