"""solve_qp."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ucverify.ipm.sparse.diagnosis import has_descent_ray, is_feasible
from ucverify.ipm.sparse.evidence import Evidence
from ucverify.ipm.sparse.iterate import TOLERANCE, Outcome, Settings, error_of, run
from ucverify.ipm.sparse.problem import Problem, read_problem
from ucverify.ipm.sparse.scaling import Point
from ucverify.ipm.sparse.start import STARTS
from ucverify.ipm.sparse.steps import METHODS
from ucverify.model.answers import Iteration
from ucverify.model.arrays import Floats
from ucverify.model.errors import InputError, suggest

_MOST_ENTRIES_FOR_PIVOTING = 150_000  # beyond this, the fill of an LU can take hours


@dataclass(frozen=True, kw_only=True)
class QPResult:
    """`status` is optimal, infeasible, unbounded or failed; only optimal comes with a point.

    The multipliers satisfy Px + q + Aᵀy + Gᵀz + z_box = 0 with z ≥ 0.
    """

    status: str
    x: Floats | None = None
    objective: float | None = None
    y: Floats | None = None
    z: Floats | None = None
    z_box: Floats | None = None
    history: tuple[Iteration, ...] = ()

    @property
    def iterations(self) -> int:
        return max(len(self.history) - 1, 0)


def solve_qp(
    P: Any,
    q: Any,
    G: Any = None,
    h: Any = None,
    A: Any = None,
    b: Any = None,
    lb: Any = None,
    ub: Any = None,
    *,
    method: str = "predictor-corrector",
    start: str = "mehrotra",
    max_iterations: int = 200,
) -> QPResult:
    """Minimise ½xᵀPx + qᵀx subject to Gx ≤ h, Ax = b and lb ≤ x ≤ ub.

    Matrices may be dense or sparse, and P may be None. `method` is affine-scaling, path-following or
    predictor-corrector; `start` is mehrotra or thesis. Raises InputError for input that is misshapen,
    NaN or not convex.
    """
    for name, value, choices in (("method", method, METHODS), ("start", start, STARTS)):
        if value not in choices:
            raise InputError(f"{name}: unknown value '{value}'; {suggest(value, choices)}")
    return solve_problem(read_problem(P, q, G, h, A, b, lb, ub), Settings(method, start, max_iterations))


def solve_problem(problem: Problem, settings: Settings) -> QPResult:
    contradictory = (problem.lower > problem.upper) | (problem.lower == np.inf) | (problem.upper == -np.inf)
    if contradictory.any() or (problem.limits == -np.inf).any():
        return QPResult(status="infeasible")
    evidence = Evidence(problem)
    with np.errstate(all="ignore"):  # diverging iterates overflow, and the loop tests for that
        status, point, history = (
            _decide(evidence, settings) if (problem.lower < problem.upper).any() else _all_fixed(evidence)
        )
    if status != "optimal" or point is None:
        return QPResult(status=status, history=tuple(history))
    return QPResult(
        status=status,
        x=point.x,
        objective=problem.objective(point.x),
        y=point.row_duals[: problem.equalities],
        z=point.row_duals[problem.equalities :],
        z_box=point.bound_duals,
        history=tuple(history),
    )


def _all_fixed(evidence: Evidence) -> Outcome:
    problem = evidence.problem
    point = Point(
        problem.lower, np.zeros(len(problem.limits)), -(problem.hessian @ problem.lower + problem.linear)
    )
    return Outcome("optimal" if error_of(evidence.measure(point)) < TOLERANCE else "infeasible", point, [])


def _decide(evidence: Evidence, settings: Settings) -> Outcome:
    first = run(evidence, settings)
    if first.status in ("optimal", "infeasible"):
        return first
    feasible = is_feasible(evidence)
    if feasible is False:
        return first._replace(status="infeasible")
    if feasible and (first.status == "ray" or has_descent_ray(evidence)):
        return first._replace(status="unbounded")
    if evidence.problem.rows.nnz + evidence.problem.hessian.nnz > _MOST_ENTRIES_FOR_PIVOTING:
        return first._replace(status="failed")
    careful = run(
        evidence,
        replace(
            settings,
            regularisation=1e-17,
            pivoting=True,
            patience=100,
            max_iterations=2 * settings.max_iterations,
        ),
    )
    return careful if careful.status in ("optimal", "infeasible") else first._replace(status="failed")
