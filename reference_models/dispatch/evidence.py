"""Linear programs that show a program infeasible or unbounded. A solver's word for either is not taken."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from reference_models.dispatch.program import Program
from ucverify.model.arrays import Floats

_OPTIONS = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-9, "time_limit": 60.0}
_LEAST_DESCENT = 1e-9  # relative to the prices of the variables that move


class Violation(NamedTuple):
    amount: float
    ray: Floats  # by row; a Farkas ray if the amount is positive


def least_violation(program: Program) -> Violation | None:
    """The least amount by which all rows but the firm ones must be widened. Costs play no part."""
    equal = program.firm & (program.low == program.high)
    upper, lower = np.isfinite(program.high) & ~equal, np.isfinite(program.low) & ~equal
    give = sparse.csr_array(-1.0 * ~program.firm[:, None])
    above, below = (sparse.hstack([sign * program.rows, give], format="csr") for sign in (1, -1))
    count = len(program.linear)
    result = _solve(
        np.append(np.zeros(count), 1.0),
        A_ub=sparse.vstack([above[upper], below[lower]]),
        b_ub=np.append(program.high[upper], -program.low[lower]),
        A_eq=above[equal],
        b_eq=program.high[equal],
        bounds=[(None, None)] * count + [(0, None)],
    )
    if result is None:
        return None
    ray = np.zeros(len(equal))
    ray[equal] = -result.eqlin.marginals
    ray[upper] -= result.ineqlin.marginals[: upper.sum()]
    ray[lower] += result.ineqlin.marginals[upper.sum() :]
    return Violation(result.fun, ray)


def falls_for_ever(program: Program) -> bool:
    """Whether there is a direction that meets no limit, and along which the cost falls in a straight line."""
    rows = sparse.vstack([program.rows[np.isfinite(program.high)], -program.rows[np.isfinite(program.low)]])
    free = 1.0 * (program.quadratic == 0)
    result = _solve(
        program.linear, A_ub=rows, b_ub=np.zeros(rows.shape[0]), bounds=np.column_stack([-free, free])
    )
    return (
        result is not None
        and np.abs(result.x).max() > 0.5
        and result.fun < -_LEAST_DESCENT * np.abs(program.linear * result.x).sum()
    )


def _solve(cost: Floats, **constraints: Any) -> Any:
    for method in ("highs-ds", "highs-ipm"):
        result = linprog(cost, **constraints, method=method, options=_OPTIONS)
        if result.success:
            return result
    return None
