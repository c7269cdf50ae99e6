"""solve_qp."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from ucverify.ipm.sparse.diagnosis import has_descent_ray, least_violation
from ucverify.ipm.sparse.evidence import Evidence
from ucverify.ipm.sparse.firm_rays import is_firm
from ucverify.ipm.sparse.iterate import Settings, run
from ucverify.ipm.sparse.problem import LeanProblem
from ucverify.ipm.sparse.reading import read_problem
from ucverify.ipm.sparse.scaling import Point
from ucverify.ipm.sparse.start import STARTS
from ucverify.ipm.sparse.steps import METHODS
from ucverify.ipm.sparse.stopping import TOLERANCE, Outcome, Stop, error_of
from ucverify.model.answers import Iteration
from ucverify.model.arrays import Floats
from ucverify.model.errors import InputError, suggest

_MOST_ENTRIES_FOR_PIVOTING = 150_000  # beyond this, the fill of an LU can take hours
_FINAL = (Stop.CONVERGED, Stop.INFEASIBLE, Stop.TIME_LIMIT)


@dataclass(frozen=True, kw_only=True)
class QPResult:
    """`status` is optimal, infeasible, unbounded or failed; only optimal comes with a point.

    The multipliers satisfy Px + q + Aᵀy + Gᵀz + z_box = 0 with z ≥ 0. Without a point, `message` says why;
    after `failed` it begins with "iteration limit", "time limit", "stall" or "numerical error".
    """

    status: str
    x: Floats | None = None
    objective: float | None = None
    y: Floats | None = None
    z: Floats | None = None
    z_box: Floats | None = None
    history: tuple[Iteration, ...] = ()
    message: str = ""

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
    time_limit: float | None = None,
) -> QPResult:
    """Minimise ½xᵀPx + qᵀx subject to Gx ≤ h, Ax = b and lb ≤ x ≤ ub.

    Matrices may be dense or sparse, and P may be None. `method` is affine-scaling, path-following or
    predictor-corrector; `start` is mehrotra or thesis. `time_limit` is in seconds, and is looked at between
    factorisations. Raises InputError for input that is misshapen, NaN or not convex.
    """
    if time_limit is not None and not (isinstance(time_limit, Real) and time_limit > 0):
        raise InputError(f"time_limit: is {time_limit!r}, not a positive number of seconds")
    deadline = math.inf if time_limit is None else time.perf_counter() + time_limit
    for name, value, choices in (("method", method, METHODS), ("start", start, STARTS)):
        if value not in choices:
            raise InputError(f"{name}: unknown value '{value}'; {suggest(value, choices)}")
    problem = read_problem(P, q, G, h, A, b, lb, ub)
    settings = Settings(method, start, max_iterations, deadline=deadline)
    outcome = _with_a_firm_ray(solve_problem(problem, settings), problem, settings)
    point, history = outcome.point, tuple(outcome.history)
    if outcome.stop is not Stop.CONVERGED or point is None:
        return QPResult(status=outcome.status, history=history, message=outcome.stop.value)
    return QPResult(
        status=outcome.status,
        x=point.x,
        objective=problem.objective(point.x),
        y=point.row_duals[: problem.equalities],
        z=point.row_duals[problem.equalities :],
        z_box=point.bound_duals,
        history=history,
    )


def solve_problem(problem: LeanProblem, settings: Settings) -> Outcome:
    """DESCENT_RAY is returned only for a problem that is also feasible, and so unbounded."""
    contradictory = (problem.lower > problem.upper) | (problem.lower == np.inf) | (problem.upper == -np.inf)
    if contradictory.any() or (problem.limits == -np.inf).any():
        return Outcome(Stop.INFEASIBLE, None, [])
    evidence = Evidence(problem)
    with np.errstate(all="ignore"):  # diverging iterates overflow, and the loop tests for that
        return _decide(evidence, settings) if (problem.lower < problem.upper).any() else _all_fixed(evidence)


def _with_a_firm_ray(outcome: Outcome, problem: LeanProblem, settings: Settings) -> Outcome:
    """A Farkas ray that only nearly cancels leaves room for a far solution, so it settles nothing yet."""
    ray = outcome.farkas_ray
    if outcome.stop is not Stop.INFEASIBLE or ray is None or (problem.lower == problem.upper).all():
        return outcome
    strict = Evidence(problem, strict=True)
    with np.errstate(all="ignore"):
        if is_firm(strict, ray) or least_violation(strict, settings.deadline).stop is Stop.INFEASIBLE:
            return outcome
        far_out = run(strict, settings)
    return far_out._replace(stop=Stop.STALL) if far_out.stop is Stop.DESCENT_RAY else far_out


def _all_fixed(evidence: Evidence) -> Outcome:
    problem = evidence.problem
    x = problem.lower.copy()  # it may be the array of the caller
    point = Point(x, np.zeros(len(problem.limits)), -(problem.hessian @ x + problem.linear))
    if error_of(evidence.measure(point)) < TOLERANCE:
        return Outcome(Stop.CONVERGED, point, [])
    violations = problem.row_violations(x)
    return Outcome(Stop.INFEASIBLE, None, [], violations / np.abs(violations).max())


def _decide(evidence: Evidence, settings: Settings) -> Outcome:
    first = run(evidence, settings)
    if first.stop in _FINAL:
        return first
    feasibility = least_violation(evidence, settings.deadline)
    if feasibility.stop is Stop.INFEASIBLE:
        return feasibility._replace(history=first.history)
    if feasibility.stop is Stop.CONVERGED and (
        first.stop is Stop.DESCENT_RAY or has_descent_ray(evidence, settings.deadline)
    ):
        return first._replace(stop=Stop.DESCENT_RAY)
    # A ray proves nothing while feasibility is open, and that is open for the reason just given.
    failure = first._replace(stop=feasibility.stop) if first.stop is Stop.DESCENT_RAY else first
    for careful in _careful_settings(evidence.problem, settings):
        if (outcome := run(evidence, careful)).stop in _FINAL:
            return outcome if outcome.history else outcome._replace(history=first.history)
    return failure


def _careful_settings(problem: LeanProblem, settings: Settings) -> Iterator[Settings]:
    """Other ways to factorise, which round off differently."""
    whole = replace(settings, condense=False)
    yield whole
    if len(problem.rows.data) + len(problem.hessian.data) <= _MOST_ENTRIES_FOR_PIVOTING:
        patient = replace(whole, stall_iterations=100, max_iterations=2 * settings.max_iterations)
        yield replace(patient, regularisation=1e-17, pivoting=True)
    yield replace(whole, regularisation=1e-7)  # holds the duals of dependent rows, which may run off
