"""The `cvxpy` dispatcher: the reference DC-OPF on any solver that cvxpy knows."""

import warnings
from dataclasses import replace
from functools import cache
from typing import Any

import cvxpy as cp

from reference_models.dispatch.model import DcOpf
from ucverify.model.answers import DispatchAnswer
from ucverify.model.arrays import Bools
from ucverify.model.case import Case
from ucverify.model.errors import InputError, suggest
from ucverify.model.features import FIRST_RELEASE, supports
from ucverify.model.schedule import FUEL_ONLY, Weights

_OPTIONS: dict[str, dict[str, Any]] = {
    # HiGHS's QP solver can cycle, less so without its regularisation; the limits end it when it does.
    "HIGHS": {"qp_regularization_value": 0.0, "qp_iteration_limit": 20_000, "time_limit": 30.0},
    "CLARABEL": {"tol_gap_abs": 1e-9, "tol_gap_rel": 1e-10, "tol_feas": 1e-10},
    "CPLEX": {"cplex_params": {"qpmethod": 2}},  # dual simplex: its barrier often ends undecided here
    "OSQP": {"eps_abs": 1e-9, "eps_rel": 1e-9, "max_iter": 200_000},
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


@supports(FIRST_RELEASE)
def dispatch(
    case: Case, on: Bools, variant: str | None = None, weights: Weights = FUEL_ONLY
) -> DispatchAnswer:
    """Without a `variant`: HiGHS, and if that fails, Clarabel under its own name."""
    solver = (variant or "HIGHS").upper()
    if solver not in ("HIGHS", "CLARABEL") and solver not in _installed():
        if solver in _PACKAGES:
            raise InputError(
                f"cvxpy:{solver} is not installed; install it with: pip install {_PACKAGES[solver]}"
            )
        raise InputError(
            f"cvxpy:{solver} is not a solver that cvxpy has here; "
            f"{suggest(solver, _installed())} (others install with pip)"
        )
    model = DcOpf(case, on, weights)
    answer = _solve(model, solver)
    if answer.status == "failed" and variant is None:
        return replace(_solve(model, "CLARABEL"), message=f"{answer.message}; this answer is Clarabel's")
    return answer


def _solve(model: DcOpf, solver: str) -> DispatchAnswer:
    name = f"cvxpy:{solver}"
    if model.contradictory:
        return DispatchAnswer(status="infeasible", solver=name)
    # An interior solver that stalls short of our tolerances gets a second try at its own.
    for options in [_OPTIONS.get(solver, {}), *([{}] if solver == "CLARABEL" else [])]:
        try:
            with warnings.catch_warnings(action="ignore"):
                model.problem.solve(solver=solver, warm_start=False, **options)
            status = model.problem.status
        except Exception as error:  # solvers raise their own kinds, for licence limits among others
            status = str(error).partition("\n")[0] or type(error).__name__
        if status in ("infeasible", "unbounded"):
            return DispatchAnswer(status=status, solver=name)
        if status == "optimal":
            return DispatchAnswer(
                status=status,
                solver=name,
                output=model.output(),
                flows=model.flows(),
                multipliers=model.multipliers(),
            )
    return DispatchAnswer(status="failed", solver=name, message=f"{solver} failed ({status})")
