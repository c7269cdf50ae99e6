"""Finds a solver in Pyomo's current or older interface, and runs it with a time limit and a gap."""

import logging
import math
from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition

from ucverify.model.errors import InputError

_PACKAGES = {"scip": "pyscipopt", "gurobi": "gurobipy", "xpress": "xpress", "cplex": "cplex"}
_LINEAR_ONLY = ("cbc", "glpk", "appsi_cbc", "appsi_highs")
# The names of the time limit and the relative gap, for solvers that only the older interface reaches.
_OLDER_OPTIONS = {
    "cplex": ("timelimit", "mip_tolerances_mipgap"),
    "cplex_direct": ("timelimit", "mip_tolerances_mipgap"),
    "cplex_persistent": ("timelimit", "mip_tolerances_mipgap"),
    "cbc": ("sec", "ratio"),
    "glpk": ("tmlim", "mipgap"),
    "appsi_highs": ("time_limit", "mip_rel_gap"),
    "appsi_gurobi": ("TimeLimit", "MIPGap"),
}
_OTHER_OPTIONS = {"cbc": {"timeMode": "elapsed"}}
_TIGHT_TOLERANCES = {
    "scip": {"numerics/feastol": 1e-8},
    "gurobi": {"IntFeasTol": 1e-9, "FeasibilityTol": 1e-9},
    "cplex": {"mip_tolerances_integrality": 1e-9, "simplex_tolerances_feasibility": 1e-9},
}
_WHOLE_SECONDS = ("glpk",)
_GIVES_COST_AS_BOUND = ("cbc", "glpk")  # Pyomo does so for these when they stop within the gap
_ENDINGS = {
    TerminationCondition.convergenceCriteriaSatisfied: "finished",
    TerminationCondition.maxTimeLimit: "finished",
    TerminationCondition.interrupted: "interrupted",
    TerminationCondition.provenInfeasible: "infeasible",
    TerminationCondition.infeasibleOrUnbounded: "infeasible or unbounded",
}
_OLDER_ENDINGS = {
    pyo.TerminationCondition.optimal: "finished",
    pyo.TerminationCondition.feasible: "finished",
    pyo.TerminationCondition.maxTimeLimit: "finished",
    pyo.TerminationCondition.intermediateNonInteger: "finished",
    pyo.TerminationCondition.userInterrupt: "interrupted",
    pyo.TerminationCondition.resourceInterrupt: "interrupted",
    pyo.TerminationCondition.infeasibleOrUnbounded: "infeasible or unbounded",
}


class Report(NamedTuple):
    ending: str  # finished (at the gap or the time limit), interrupted, infeasible, or the solver's word
    has_solution: bool  # it is then in the model's variables
    bound: float | None


class PyomoSolver(ABC):
    def __init__(self, solver: Any, name: str, *, takes_limits: bool) -> None:
        self._solver, self._name, self._options = solver, name, dict[str, Any](_OTHER_OPTIONS.get(name, {}))
        self.takes_limits, self.takes_quadratic_costs = takes_limits, name not in _LINEAR_ONLY
        # For SCIP, Pyomo would make the whole objective one nonlinear row, which large prices break.
        self.needs_linear_objective = name.startswith("scip")

    def tighten_tolerances(self) -> bool:
        """True if they were loose."""
        before = dict(self._options)
        self._options |= _TIGHT_TOLERANCES.get(self._name.partition("_")[0], {})
        return self._options != before

    @abstractmethod
    def solve(self, model: Any, gap: float, seconds: float | None) -> Report: ...


class CurrentSolver(PyomoSolver):
    def solve(self, model: Any, gap: float, seconds: float | None) -> Report:
        limits = {"rel_gap": gap, "time_limit": seconds} if self.takes_limits else {}
        results = self._solver.solve(
            model,
            solver_options=self._options,
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
            **limits,
        )
        if found := results.solution_status in (SolutionStatus.optimal, SolutionStatus.feasible):
            results.solution_loader.load_vars()
        condition = results.termination_condition
        return Report(_ENDINGS.get(condition, condition.name), found, results.objective_bound)


class OlderSolver(PyomoSolver):
    def solve(self, model: Any, gap: float, seconds: float | None) -> Report:
        if seconds is not None and self._name in _WHOLE_SECONDS:
            seconds = math.ceil(seconds)
        limits = zip(_OLDER_OPTIONS.get(self._name, ()), (seconds, gap))
        options = self._options | {option: value for option, value in limits if value is not None}
        if self._name.endswith("_persistent"):
            self._solver.set_instance(model)
        results = self._solver.solve(model, options=options, load_solutions=False)
        condition, bound = results.solver.termination_condition, results.problem.lower_bound
        ending = _OLDER_ENDINGS.get(condition, condition.name)
        integral = condition != pyo.TerminationCondition.intermediateNonInteger
        if found := bool(len(results.solution)) and integral and ending in ("finished", "interrupted"):
            model.solutions.load_from(results)
            if self._name in _GIVES_COST_AS_BOUND and condition == pyo.TerminationCondition.optimal:
                cost = pyo.value(model.cost)
                bound = min(cost * (1 - gap), cost / (1 - gap)) if gap < 1 else None
        return Report(ending, found, bound)


def find_solver(name: str) -> PyomoSolver:
    if name == "highs":
        raise InputError(
            "exact:highs: HiGHS has no MIQP solver; plain `exact` runs it by outer approximation"
        )
    logging.getLogger("pyomo").setLevel(logging.ERROR)
    # gurobi_direct takes no quadratic cost.
    candidates = (
        ("gurobi_persistent", name) if name in ("gurobi", "gurobi_direct") else (f"{name}_direct", name)
    )
    for candidate in candidates:
        if candidate in SolverFactory and (solver := SolverFactory(candidate)).available():
            return CurrentSolver(solver, name, takes_limits="rel_gap" in solver.config)
    for candidate in (f"{name}_direct", name):
        if candidate in pyo.SolverFactory:
            solver = pyo.SolverFactory(candidate)
            if solver.available(exception_flag=False):
                return OlderSolver(solver, name, takes_limits=name in _OLDER_OPTIONS)
    advice = (
        f"install it with: pip install {_PACKAGES[name]}"
        if name in _PACKAGES
        else "name one that Pyomo supports, such as scip (pip install pyscipopt)"
    )
    raise InputError(f"exact:{name} is not installed; {advice}")
