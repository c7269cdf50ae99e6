"""Hands the Pyomo MIQP, unchanged, to a solver that takes MIQPs."""

import logging
import math
from typing import Any

import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition

from reference_models.commitment.grouping import single_units
from reference_models.commitment.model import CommitmentModel
from reference_models.commitment.pricing import price
from ucverify.model.answers import Answer
from ucverify.model.case import Case
from ucverify.model.errors import InputError
from ucverify.model.findings import relative_gap

_PACKAGES = {"scip": "pyscipopt", "gurobi": "gurobipy", "xpress": "xpress", "cplex": "cplex"}
# The names of the time limit and the relative gap, for solvers that only Pyomo's older interface reaches.
_OLDER_OPTIONS = {"cplex": ("timelimit", "mip_tolerances_mipgap")}


def solve_miqp(case: Case, name: str, gap: float, time_limit: float | None) -> Answer:
    solver, is_current = _find(name)
    model = CommitmentModel(case, single_units(case))
    solve = _solve_current if is_current else _solve_older
    status, bound = solve(solver, name, model.model, 0.9 * gap, time_limit)
    priced = price(case, model.commitment()) if status == "feasible" else None
    bound = bound if bound is not None and math.isfinite(bound) and abs(bound) < 1e19 else None
    if priced is None:
        return Answer(status="failed" if status == "feasible" else status, bound=bound)
    proven = relative_gap(priced.cost, bound)
    return Answer(
        status="optimal" if proven is not None and proven <= gap else "feasible",
        commitment=priced.on,
        output=priced.output,
        cost=priced.cost,
        bound=bound,
    )


def _find(name: str) -> tuple[Any, bool]:
    if name == "highs":
        raise InputError(
            "exact:highs: HiGHS has no MIQP solver; plain `exact` runs it by outer approximation"
        )
    logging.getLogger("pyomo").setLevel(logging.ERROR)
    for is_current, factory in ((True, SolverFactory), (False, pyo.SolverFactory)):
        for candidate in (f"{name}_direct", name):
            if candidate in factory:
                solver = factory(candidate)
                if solver.available() if is_current else solver.available(exception_flag=False):
                    return solver, is_current
    advice = (
        f"install it with: pip install {_PACKAGES[name]}"
        if name in _PACKAGES
        else "name one that Pyomo supports, such as scip (pip install pyscipopt)"
    )
    raise InputError(f"exact:{name} is not installed; {advice}")


def _solve_current(
    solver: Any, _: str, model: Any, gap: float, time_limit: float | None
) -> tuple[str, float | None]:
    results = solver.solve(
        model,
        rel_gap=gap,
        time_limit=time_limit,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )
    if results.termination_condition in (
        TerminationCondition.provenInfeasible,
        TerminationCondition.infeasibleOrUnbounded,
    ):
        return "infeasible", None
    if results.solution_status not in (SolutionStatus.optimal, SolutionStatus.feasible):
        return "no_solution", results.objective_bound
    results.solution_loader.load_vars()
    return "feasible", results.objective_bound


def _solve_older(
    solver: Any, name: str, model: Any, gap: float, time_limit: float | None
) -> tuple[str, float | None]:
    options = {
        option: value
        for option, value in zip(_OLDER_OPTIONS.get(name, ()), (time_limit, gap))
        if value is not None
    }
    results = solver.solve(model, options=options, load_solutions=False)
    if results.solver.termination_condition in (
        pyo.TerminationCondition.infeasible,
        pyo.TerminationCondition.infeasibleOrUnbounded,
    ):
        return "infeasible", None
    if not len(results.solution):
        return "no_solution", results.problem.lower_bound
    model.solutions.load_from(results)
    return "feasible", results.problem.lower_bound
