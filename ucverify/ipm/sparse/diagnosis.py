"""Two auxiliary linear programs, always solvable, for when the main problem yields no proof."""

import math

import numpy as np
from scipy import sparse

from ucverify.ipm.sparse.evidence import Evidence
from ucverify.ipm.sparse.iterate import Settings, run
from ucverify.ipm.sparse.problem import Problem
from ucverify.ipm.sparse.scaling import Point
from ucverify.ipm.sparse.stopping import TOLERANCE, Outcome, Stop


def least_violation(evidence: Evidence, deadline: float = math.inf) -> Outcome:
    """Minimises the total violation. CONVERGED shows feasibility; otherwise the duals may be a Farkas ray."""
    problem = evidence.problem
    size, identity = len(problem.linear), sparse.eye_array(len(problem.limits), format="csr")
    rows = sparse.hstack(
        [problem.rows.to_scipy(), -identity, identity[:, : problem.equalities]], format="csr"
    )
    added = rows.shape[1] - size
    elastic = Problem(
        sparse.csr_array((size + added, size + added)),
        np.append(np.zeros(size), np.ones(added)),
        rows,
        problem.limits,
        problem.equalities,
        np.append(problem.lower, np.zeros(added)),
        np.append(problem.upper, np.full(added, np.inf)),
    )

    def decides(point: Point) -> bool:
        is_feasible = evidence.primal_residual(point.x[:size]) < TOLERANCE * 1e-3
        return is_feasible or evidence.farkas_ray(point.row_duals) is not None

    for settings in (
        Settings(deadline=deadline),
        Settings(regularisation=1e-13, condense=False, deadline=deadline),
    ):
        outcome = run(Evidence(elastic), settings, decides)
        if outcome.stop is Stop.CONVERGED and outcome.point is not None:
            ray = evidence.farkas_ray(outcome.point.row_duals)
            return Outcome(Stop.CONVERGED if ray is None else Stop.INFEASIBLE, None, [], ray)
    return Outcome(outcome.stop, None, [])


def has_descent_ray(evidence: Evidence, deadline: float) -> bool:
    """Minimises the slope over the directions in a unit box that no constraint or curvature stops."""
    problem = evidence.problem
    lower, upper = np.where(np.isinf(problem.lower), -1.0, 0.0), np.where(np.isinf(problem.upper), 1.0, 0.0)
    if (lower == upper).all():
        return False
    curved = problem.hessian.to_scipy()[problem.hessian.lengths > 0]
    directions = Problem(
        sparse.csr_array((len(lower), len(lower))),
        problem.linear,
        sparse.vstack([curved, problem.rows.to_scipy()], format="csr"),
        np.append(np.zeros(curved.shape[0]), np.where(np.isfinite(problem.limits), 0.0, np.inf)),
        curved.shape[0] + problem.equalities,
        lower,
        upper,
    )
    return (
        run(
            Evidence(directions),
            Settings(max_iterations=60, deadline=deadline),
            lambda point: evidence.proves_descent_forever(point.x),
        ).stop
        is Stop.CONVERGED
    )
