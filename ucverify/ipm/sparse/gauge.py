"""Estimates, on the scaled problem and at little cost, what Evidence would measure on the stated one."""

import numpy as np

from ucverify.ipm.sparse.evidence import ROUND_OFF, Evidence
from ucverify.ipm.sparse.matrices import largest
from ucverify.ipm.sparse.newton import Newton
from ucverify.ipm.sparse.scaling import Scaling
from ucverify.model.answers import Iteration
from ucverify.model.arrays import Floats

_OF_THE_RESIDUAL = 1e-2  # the error that a direction may leave
_OF_THE_GAP = 1e-4
_LAG = 1e-3  # the products are not aimed below this share of what the residuals add to the gap


class Gauge:
    """It steers the loop, and proves nothing."""

    def __init__(self, evidence: Evidence, scaling: Scaling, newton: Newton) -> None:
        self._newton, self._scaling = newton, scaling
        self._sizes = abs(newton.conditions)
        columns, rows, units = scaling.floors(evidence.column_floor, evidence.row_floor)
        self._floor = np.concatenate([columns, rows, units[newton.bounded]])

    def read(self, iterate: Floats, residual: Floats, products: float) -> Iteration:
        """Also tells Newton how exact, and how bold, the step from this iterate should be."""
        newton, scaling = self._newton, self._scaling
        constraints, columns = newton.multipliers, newton.x
        values, errors = np.abs(iterate), np.abs(residual)
        terms = self._floor.copy()
        self._sizes.add_product(values, terms)
        relative = errors / terms
        primal, dual = largest(relative[constraints]), largest(relative[columns])
        objective = newton.problem.objective(iterate[columns]) / scaling.cost + scaling.constant
        unit = scaling.cost * (1 + abs(objective))
        violations = np.maximum(errors[constraints] - ROUND_OFF * terms[constraints], 0.0)
        from_residuals = float(
            values[constraints].dot(violations) + abs(residual[columns].dot(iterate[columns]))
        )
        leeway = _OF_THE_GAP * min(products / unit, 1e-2)
        terms[columns] *= max(_OF_THE_RESIDUAL * dual, leeway, 1e-12)
        terms[constraints] *= max(_OF_THE_RESIDUAL * primal, leeway, 1e-14)
        newton.allowance, newton.least_gap = terms, min(products, _LAG * from_residuals)
        return Iteration(float(objective), primal, dual, float((products + from_residuals) / unit))
