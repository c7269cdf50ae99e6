"""Perspective cuts, z ≥ a·(2·p̄·p − p̄²·u), which bound each quadratic cost term a·p² from below."""

import numpy as np
from scipy import sparse

from reference_models.commitment.milp import Milp
from reference_models.commitment.model import CommitmentModel
from ucverify.model.arrays import Bools, Floats


class PerspectiveCuts:
    """Arrays run over the unit-hours that have a quadratic term; p is the output above the minimum."""

    def __init__(self, commitment: CommitmentModel, milp: Milp) -> None:
        self._milp, self._hours = milp, commitment.case.hours
        chosen = [
            at for at, block in enumerate(commitment.blocks) if block.unit.cost_quadratic and block.span
        ]
        blocks, self._groups = (
            [commitment.blocks[at] for at in chosen],
            [commitment.groups[at] for at in chosen],
        )
        self._weight = np.repeat([block.unit.cost_quadratic for block in blocks], self._hours)
        self.span = np.repeat([block.span for block in blocks], self._hours)
        self._p = milp.columns(each for block in blocks for each in block.extra)
        self._u = milp.columns(each for block in blocks for each in block.on)
        self._z = milp.add_columns(
            np.ones(len(self._p)), np.zeros(len(self._p)), np.full(len(self._p), np.inf)
        )
        self._points = [np.zeros(len(self._p))]

    def __len__(self) -> int:
        return len(self._p)

    def add(self, points: Floats, negligible: float) -> int:
        """Tangents at `points` (NaN for none), where the cuts so far err by over `negligible` dollars."""
        error = self._weight * np.fmin.reduce(np.abs(np.array(self._points) - points), axis=0) ** 2
        new = np.flatnonzero(error > negligible)
        if len(new):
            weight, at = self._weight[new], points[new]
            values = np.column_stack([np.ones(len(new)), -2 * weight * at, weight * at**2]).ravel()
            columns = np.column_stack([self._z[new], self._p[new], self._u[new]]).ravel()
            rows = sparse.csr_array((values, columns, np.arange(0, len(values) + 1, 3)))
            self._milp.add_rows(rows, np.zeros(len(new)), np.full(len(new), np.inf))
            self._points.append(np.where(error > negligible, points, np.nan))
        return len(new)

    def points_of_solution(self, solution: Floats) -> Floats:
        running = solution[self._u]
        return np.minimum(solution[self._p] / np.where(running > 1e-4, running, np.nan), self.span)

    def points_of_dispatch(self, on: Bools, output: Floats) -> Floats:
        means = [
            output[members].sum(axis=0) / np.where(on[members].any(axis=0), on[members].sum(axis=0), np.nan)
            - unit.p_min
            for unit, members in self._groups
        ]
        return np.ravel(means)

    def underestimate(self, solution: Floats) -> float:
        """The true cost of a solution less its objective value."""
        exact = self._weight * solution[self._p] * np.nan_to_num(self.points_of_solution(solution))
        return float((exact - solution[self._z]).sum())
