"""Hands a program to one of cvxpy's solvers."""

import warnings
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from reference_models.dispatch.program import Point, Program
from ucverify.model.errors import InputError, suggest

_OPTIONS: dict[str, dict[str, Any]] = {
    # HiGHS's QP solver can cycle, less so without its regularisation; the limits end it when it does.
    "HIGHS": {"qp_regularization_value": 0.0, "qp_iteration_limit": 20_000, "time_limit": 30.0},
    "CLARABEL": {"tol_gap_abs": 1e-9, "tol_gap_rel": 1e-10, "tol_feas": 1e-10},
    "CPLEX": {"cplex_params": {"qpmethod": 2}},  # dual simplex: its barrier often ends undecided here
    "OSQP": {"eps_abs": 1e-9, "eps_rel": 1e-9, "max_iter": 200_000},
    "SCIP": {"scip_params": {"limits/time": 30.0}},
    "SCS": {"eps": 1e-9},
}
_PACKAGES = {
    "GUROBI": "gurobipy",
    "SCIP": "pyscipopt",
    "HIGHS": "highspy",
    "PROXQP": "proxsuite",
    "COPT": "coptpy",
} | {
    name: name.lower()
    for name in (
        "CPLEX",
        "MOSEK",
        "XPRESS",
        "PIQP",
        "CLARABEL",
        "OSQP",
        "SCS",
        "ECOS",
        "CVXOPT",
        "DAQP",
        "QOCO",
    )
}


@cache
def _installed() -> list[str]:
    return cp.installed_solvers()


def installed_versions() -> dict[str, str]:
    versions = dict.fromkeys(_installed(), "unknown")
    for solver in versions:
        with suppress(PackageNotFoundError):
            versions[solver] = version(_PACKAGES.get(solver, solver.lower()))
    return versions


def require_installed(solver: str) -> None:
    if solver in ("HIGHS", "CLARABEL") or solver in _installed():
        return
    if solver in _PACKAGES:
        raise InputError(f"cvxpy:{solver} is not installed; install it with: pip install {_PACKAGES[solver]}")
    raise InputError(
        f"cvxpy:{solver} is not a solver that cvxpy has here; "
        f"{suggest(solver, _installed())} (others install with pip)"
    )


def call_solver(program: Program, solver: str, unit: float = 1.0) -> tuple[str, Point | None]:
    """The solver's word and its point, neither checked. It sees the variables in multiples of `unit`."""
    x = cp.Variable(len(program.linear))
    rows, low, high = program.rows, program.low / unit, program.high / unit
    equal = low == high
    upper, lower = np.isfinite(high) & ~equal, np.isfinite(low) & ~equal
    blocks = [(equal, 1, rows[equal] @ x == high[equal])]
    if upper.any():
        blocks.append((upper, 1, rows[upper] @ x <= high[upper]))
    if lower.any():
        blocks.append((lower, -1, rows[lower] @ x >= low[lower]))
    objective = program.linear @ x
    if program.quadratic.any():
        objective += cp.quad_form(x, sparse.diags_array(unit * program.quadratic), assume_PSD=True)
    problem = cp.Problem(cp.Minimize(objective), [constraint for _, _, constraint in blocks])
    try:
        with warnings.catch_warnings(action="ignore"):
            problem.solve(solver=solver, warm_start=False, **_OPTIONS.get(solver, {}))
    except Exception as error:  # solvers raise their own kinds, for licence limits among others
        return str(error).partition("\n")[0] or type(error).__name__, None
    if x.value is None or not np.isfinite(x.value).all():
        return problem.status, None
    duals = np.zeros(len(low))
    for chosen, sign, constraint in blocks:
        if constraint.dual_value is None:
            return problem.status, Point(unit * x.value, None)
        duals[chosen] += sign * constraint.dual_value
    return problem.status, Point(unit * x.value, duals)
