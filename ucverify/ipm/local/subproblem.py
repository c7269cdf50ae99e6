"""The QP of one step: the horizon, with further terms in the outputs and with a plane for the loss."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ucverify.ipm.horizon import Horizon
from ucverify.ipm.sparse.problem import Problem
from ucverify.model.arrays import Floats
from ucverify.model.schedule import Multipliers


class Subproblem(Horizon):
    """With losses there is one bus, so the first rows are the balances of the hours."""

    def with_terms(
        self, problem: Problem, around: Floats, slopes: Floats, curvature: sparse.csr_array
    ) -> Problem:
        """Adds slopes·Δ + ½Δᵀ·curvature·Δ, where Δ is the outputs' distance from `around`."""
        to_output = self._widened(self._to_output, problem)
        return replace(
            problem,
            hessian=(problem.hessian + to_output.T @ curvature @ to_output).tocsr(),
            linear=problem.linear
            + to_output.T @ (slopes.ravel() + curvature @ (self._base - around.ravel())),
        )

    def with_balance(self, problem: Problem, around: Floats, shortage: Floats, delivered: Floats) -> Problem:
        """The balance becomes delivered·Δ = shortage."""
        hours, cells = self._hours, np.arange(around.size)
        by_hour = sparse.csr_array((delivered.ravel(), (cells % hours, cells)), shape=(hours, len(cells)))
        rows, limits = problem.rows, problem.limits.copy()
        if self._reserve_is_headroom:
            # The horizon's reserve row takes the generation to be the demand. The old balance undoes that.
            reserve = np.arange(len(limits) - len(self._reserve_hours), len(limits))
            chosen = (np.ones(len(reserve)), (reserve, self._reserve_hours))
            adding = sparse.csr_array(chosen, shape=(len(limits),) * 2)
            rows, limits = rows + adding @ rows, limits + adding @ limits
        limits[:hours] = shortage + by_hour @ (around.ravel() - self._base)
        limits[np.abs(limits) <= self._round_off] = 0.0
        balance = self._widened(by_hour @ self._to_output, problem)
        return replace(problem, rows=sparse.vstack([balance, rows[hours:]], format="csr"), limits=limits)

    def with_slack(self, problem: Problem, price: float) -> Problem:
        """Each hour may miss its balance either way, at this price."""
        slack, added = sparse.eye_array(len(problem.limits), self._hours), 2 * self._hours
        return Problem(
            sparse.block_diag([problem.hessian, sparse.csr_array((added, added))], format="csr"),
            np.append(problem.linear, np.full(added, price)),
            sparse.hstack([problem.rows, slack, -slack], format="csr"),
            problem.limits,
            problem.equalities,
            np.append(problem.lower, np.zeros(added)),
            np.append(problem.upper, np.full(added, np.inf)),
        )

    def between(self, below: Problem, above: Problem) -> Problem:
        """No shortage on the balance of the one, and no surplus on that of the other. They come last."""
        hours = self._hours
        rows = sparse.vstack([below.rows[hours:], -below.rows[:hours], above.rows[:hours]], format="csr")
        limits = np.concatenate([below.limits[hours:], -below.limits[:hours], above.limits[:hours]])
        finite = np.isfinite(limits + abs(rows).sum(axis=1))
        rows.data[~np.repeat(finite, np.diff(rows.indptr))] = 0.0
        rows.eliminate_zeros()
        return replace(
            below, rows=rows, limits=np.where(finite, limits, np.inf), equalities=below.equalities - hours
        )

    def multipliers(self, row_duals: Floats, bound_duals: Floats, money: float) -> Multipliers:
        found = super().multipliers(row_duals, bound_duals, money)
        return replace(found, prices=found.prices - found.reserve) if self._reserve_is_headroom else found

    def pressures(self, bound_duals: Floats) -> Floats:
        """What one more MW of room would save, below each output's lower limit and above its upper one."""
        least = np.full((2, *self._limits.low.shape), np.inf)
        for side, sign in zip(least, (-1, 1)):
            np.minimum.at(side, (self._owner, self._hour), sign * bound_duals[: self.pieces])
        return np.where(np.isfinite(least), least, 0.0)

    @property
    def _reserve_is_headroom(self) -> bool:
        case = self._fleet.case
        return case.losses is not None and case.rules.reserve == "ramp-limited"

    @staticmethod
    def _widened(on_pieces: sparse.csr_array, problem: Problem) -> sparse.csr_array:
        return (on_pieces @ sparse.eye_array(on_pieces.shape[1], len(problem.linear))).tocsr()
