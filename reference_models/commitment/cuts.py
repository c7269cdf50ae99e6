"""Perspective cuts, z ≥ a·(2·p̄·p − p̄²·u), which bound each quadratic cost term a·p² from below."""

import numpy as np
from scipy import sparse

from reference_models.commitment.limits import near_reach
from reference_models.commitment.milp import Milp
from reference_models.commitment.model import CommitmentModel
from ucverify.model.arrays import Bools, Floats

_FIRST_TANGENTS = 4
_FIRST_NEGLIGIBLE = 1e-6
_NEARBY = (-0.12, -0.06, -0.03, 0.03, 0.06, 0.12)  # shares of a unit's range
_LARGEST_COEFFICIENT = 1e14  # HiGHS takes none much larger, and leaving a cut out only relaxes the model


class PerspectiveCuts:
    """Arrays run over the unit-hours that have a quadratic term; p is the output above the block's origin."""

    def __init__(self, commitment: CommitmentModel, milp: Milp) -> None:
        self._milp, self._problem = milp, commitment.problem
        self._chosen = [
            (block, group.members)
            for block, group in zip(commitment.blocks, commitment.groups)
            if any(block.square_weights()) and block.span
        ]
        blocks = [block for block, _ in self._chosen]
        data = [
            (weight, block.unit.at("p_min", hour) - block.origin, block.unit.at("p_max", hour) - block.origin)
            for block in blocks
            for hour, weight in enumerate(block.square_weights())
        ]
        self._weight, self._low, self._high = np.reshape(data, (-1, 3)).T
        self._p = milp.columns(each for block in blocks for each in block.extra)
        self._u = milp.columns(each for block in blocks for each in block.on)
        self._z = milp.add_columns(np.ones(len(self)), np.zeros(len(self)), np.full(len(self), np.inf))
        self._points = [np.zeros(len(self))]
        spread = self._price_spread() * self._problem.lengths.max()
        extent = np.maximum(near_reach(self._problem), spread / np.where(self._weight, self._weight, np.inf))
        for end in (np.minimum(self._high, extent), np.maximum(self._low, -extent)):
            for step in range(_FIRST_TANGENTS):
                self.add(end * (step + 1) / _FIRST_TANGENTS, _FIRST_NEGLIGIBLE)

    def __len__(self) -> int:
        return len(self._p)

    def _price_spread(self) -> float:
        """What a trade between wide units can gain. Tangents must get steeper, or it would have no end."""
        units, reach = self._problem.units, near_reach(self._problem)
        curves = [(unit, fuel) for unit in units for fuel in unit.fuels or (unit.fuel,)]
        dumping = -min(self._problem.case.surplus_cost) * self._problem.power / self._problem.money
        buying = max([dumping, *(fuel.slopes[0] for unit, fuel in curves if unit.p_min < -reach)])
        selling = min((fuel.slopes[-1] for unit, fuel in curves if unit.p_max > reach), default=np.inf)
        return max(buying - selling, 0.0)

    def add(self, points: Floats, negligible: float) -> int:
        """Tangents at `points` (NaN for none), where the cuts so far err by more than `negligible`."""
        error = self._weight * np.fmin.reduce(np.abs(np.array(self._points) - points), axis=0) ** 2
        wanted = (error > negligible) & (self._weight * points**2 < _LARGEST_COEFFICIENT)
        if count := int(wanted.sum()):
            weight, at = self._weight[wanted], points[wanted]
            values = np.column_stack([np.ones(count), -2 * weight * at, weight * at**2]).ravel()
            columns = np.column_stack([self._z, self._p, self._u])[wanted].ravel()
            rows = sparse.csr_array((values, columns, np.arange(0, len(values) + 1, 3)))
            self._milp.add_rows(rows, np.zeros(count), np.full(count, np.inf))
            self._points.append(np.where(wanted, points, np.nan))
        return count

    def add_around(self, points: Floats, negligible: float) -> None:
        """Near those between their limits: such units make up for a small change of the commitment."""
        width = np.minimum(self._high - self._low, near_reach(self._problem))
        is_between = np.minimum(points - self._low, self._high - points) > 1e-4 * width
        for share in _NEARBY:
            nearby = np.clip(points + share * width, self._low, self._high)
            self.add(np.where(is_between, nearby, np.nan), negligible)

    def points_of_solution(self, solution: Floats) -> Floats:
        running = solution[self._u]
        return np.clip(solution[self._p] / np.where(running > 1e-4, running, np.nan), self._low, self._high)

    def points_of_dispatch(self, on: Bools, output_mw: Floats) -> Floats:
        means = []
        for block, members in self._chosen:
            running = on[members].sum(axis=0)
            total = output_mw[members].sum(axis=0) / self._problem.power
            means.append(total / np.where(running, running, np.nan) - block.origin)
        return np.ravel(means)

    def underestimate(self, solution: Floats) -> float:
        """The true cost of a solution less its objective value."""
        exact = self._weight * solution[self._p] * np.nan_to_num(self.points_of_solution(solution))
        return float((exact - solution[self._z]).sum())
