"""Solves a dispatch's program, and checks whatever the solver says about it."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from reference_models.dispatch.cvxpy_call import call_solver
from reference_models.dispatch.evidence import falls_for_ever, least_violation
from reference_models.dispatch.model import DcOpf
from reference_models.dispatch.polish import polish
from reference_models.dispatch.program import Point, Program
from reference_models.working.scaling import power_of_two
from ucverify.model.arrays import Floats

_NEAR = 64.0  # times the peak
_WIDENING = 1024.0
_SECOND_TRY_SIZE = 16.0  # of the largest limit, as the solver sees it


class Outcome(NamedTuple):
    status: str  # optimal, infeasible, unbounded or failed
    point: Point | None = None
    ray: Floats | None = None
    message: str = ""


Solve = Callable[[Program, str, float], Outcome]


def solve_dispatch(model: DcOpf, solver: str, solve: Solve | None = None) -> Outcome:
    """Far limits ruin a solver's accuracy, so they stay out as long as the optimum obeys them anyway."""
    if model.contradictory:
        return Outcome("infeasible")
    problem = model.problem
    for relaxed in _relaxations(model.program, _NEAR * problem.peak):
        outcome = (solve or _solve)(relaxed, solver, problem.negligible)
        if outcome.status == "infeasible":
            return outcome
        if outcome.point and model.program.violation(outcome.point.x) <= problem.tolerance / 4:
            return outcome
    if outcome.point is None or solve:
        return outcome
    return Outcome("failed", message="its answer breaks a limit")


def _relaxations(program: Program, reach: float) -> Iterator[Program]:
    """Each has more of the far limits, and the last has them all."""
    largest = -1.0
    while largest < program.largest_limit():
        relaxed = program.within(reach)
        if relaxed.largest_limit() > largest or reach >= program.largest_limit():
            largest = relaxed.largest_limit() if reach < program.largest_limit() else np.inf
            yield relaxed
        reach *= _WIDENING


def _solve(program: Program, solver: str, negligible: float) -> Outcome:
    word, point = _attempt(program, solver, negligible, 1.0)
    if point is not None:
        return Outcome("optimal", point)
    if (violation := least_violation(program)) is not None:
        if violation.amount > negligible:
            return Outcome("infeasible", ray=violation.ray)
        if falls_for_ever(program):
            return Outcome("unbounded")
        give = max(violation.amount, 0.0) * ~program.firm
        program = program._replace(low=program.low - give, high=program.high + give)
    unit = power_of_two(max(program.largest_limit(), 1.0) / _SECOND_TRY_SIZE)
    point = _attempt(program, solver, negligible, unit)[1]
    return Outcome("failed", message=word) if point is None else Outcome("optimal", point)


def _attempt(program: Program, solver: str, negligible: float, unit: float) -> tuple[str, Point | None]:
    """A point that polishing shows optimal, or else one that is feasible and that the solver calls so."""
    word, point = call_solver(program, solver, unit)
    if point is None or word not in ("optimal", "optimal_inaccurate"):
        return word, None
    if point.duals is not None and (polished := polish(program, point.x, point.duals, negligible, unit)):
        return word, polished
    if word == "optimal" and program.violation(point.x) <= 10 * negligible:
        return word, point
    return "inaccurate", None
