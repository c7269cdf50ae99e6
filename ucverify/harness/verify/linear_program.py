"""The small linear programs behind rounding and prices. No answer is used without its own proof."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ucverify.ipm.sparse.solver import solve_qp
from ucverify.model.arrays import Floats
from ucverify.model.errors import UndecidedError


class LinearProgram(NamedTuple):
    """min cost·x subject to rows·x ≤ limits and lower ≤ x ≤ upper. Every bound is finite."""

    cost: Floats
    rows: sparse.csr_array
    limits: Floats
    lower: Floats
    upper: Floats

    def minimise(self) -> Floats:
        if not len(self.limits) or not len(self.cost):
            return np.where(self.cost == 0, np.clip(0.0, self.lower, self.upper), self._corner(self.cost))
        for x, multipliers in self._answers():
            x = np.clip(x, self.lower, self.upper)
            if self._is_optimal(x, np.maximum(multipliers, 0.0)):
                return x
        raise UndecidedError("neither the simplex method nor the IPM solved a linear program")

    def _corner(self, slopes: Floats) -> Floats:
        return np.where(slopes > 0, self.lower, self.upper)

    def _answers(self) -> Iterator[tuple[Floats, Floats]]:
        from scipy.optimize import linprog

        bounds = np.column_stack([self.lower, self.upper])
        options = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}
        for presolve in (True, False):
            with suppress(ArithmeticError, RuntimeError, ValueError):
                found = linprog(
                    self.cost, self.rows, self.limits, bounds=bounds, options=options | {"presolve": presolve}
                )
                if found.status == 0:
                    yield found.x, -found.ineqlin.marginals
        with suppress(ArithmeticError, RuntimeError, ValueError):
            result = solve_qp(None, self.cost, self.rows, self.limits, lb=self.lower, ub=self.upper)
            if result.x is not None and result.z is not None:
                yield result.x, result.z

    def _is_optimal(self, x: Floats, multipliers: Floats) -> bool:
        """Feasible, and no dearer than the Lagrangian bound of the multipliers."""
        sizes, excess = abs(self.rows), self.rows @ x - self.limits
        reduced = self.cost + self.rows.T @ multipliers
        reduced[np.abs(reduced) <= 2e-9 * (1 + np.abs(self.cost) + sizes.T @ multipliers)] = 0.0
        gap = reduced @ (x - self._corner(reduced)) - multipliers @ excess
        return bool(
            (excess <= 1e-7 + 1e-12 * (sizes @ np.abs(x))).all()
            and gap <= 1e-6 + 1e-9 * (np.abs(self.cost) @ np.abs(x))
        )
