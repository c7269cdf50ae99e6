"""`exact:scip` for the non-convex features: SCIP's own global search on the model as it is stated."""

import math

import numpy as np

from reference_models.commitment import limits
from reference_models.commitment.deadline import Deadline
from reference_models.commitment.incumbent import INFEASIBLE, Bound, Incumbent
from reference_models.commitment.pricing import Priced
from reference_models.commitment.pyomo_solvers import PyomoSolver, find_solver
from reference_models.nonconvex.scip_model import TrueModel, fuel_cost
from reference_models.nonconvex.scip_repair import repaired
from reference_models.working.problem import Problem, problem_of
from reference_models.working.switching import switching_cost
from ucverify.model.answers import Answer
from ucverify.model.case import Case
from ucverify.model.errors import UnsupportedError

_LEAST_SECONDS = 0.01
_STANDS_FOR_INFINITY = 1e19
_WIDEST = 256.0  # times the peak; with more, the tolerance on a binary would swamp the model


def solve_with_scip(case: Case, gap: float, deadline: Deadline) -> Answer:
    solver = find_solver("scip")
    incumbent = Incumbent(problem_of(case), deadline)
    model = TrueModel(_with_finite_limits(incumbent.problem))
    bound = _run(solver, model, incumbent, gap)
    if not (bound.value == math.inf or incumbent.is_within(gap, bound.value) or deadline.passed):
        solver.tighten_tolerances()  # the repair cost more than the gap had room for
        closer = _run(solver, model, incumbent, gap)
        if closer.value > bound.value and not incumbent.disproves(closer.value):
            bound = closer
    return incumbent.answer(bound, gap)


def _with_finite_limits(problem: Problem) -> Problem:
    if not problem.case.losses:  # with them, the demand does not limit an output
        problem = limits.tightened(problem)
    for unit in problem.units:
        if max(unit.p_max, -unit.p_min) > _WIDEST * problem.peak:
            raise UnsupportedError(
                f"exact:scip needs limits within {_WIDEST:g} times the peak demand on this case; "
                f"give unit {unit.stated.name} a realistic p_min and p_max"
            )
    return problem


def _run(solver: PyomoSolver, model: TrueModel, incumbent: Incumbent, gap: float) -> Bound:
    deadline = incumbent.deadline
    seconds = max(deadline.seconds_left, _LEAST_SECONDS)
    try:
        with deadline.hearing_ctrl_c(raises=True):
            report = solver.solve(model.model, gap / 2, seconds if math.isfinite(seconds) else None)
    except Exception as error:  # PySCIPOpt raises the bare kind when an LP breaks down
        return Bound(trouble=f"the solver stopped with: {error}")
    if report.ending == "interrupted":
        deadline.interrupt()
    if report.ending in ("infeasible", "infeasible or unbounded"):  # every output has limits
        return INFEASIBLE
    sound = report.ending in ("finished", "interrupted")
    trouble = "" if sound or deadline.interrupted else f"the solver stopped with: {report.ending}"
    if report.has_solution and not _offer(model, incumbent):
        trouble = "the solver's schedule is feasible only within its own tolerances"
    if not sound or report.bound is None or not abs(report.bound) < _STANDS_FOR_INFINITY:
        return Bound(trouble=trouble)
    return Bound(report.bound * model.problem.money, trouble)


def _offer(model: TrueModel, incumbent: Incumbent) -> bool:
    case, on = incumbent.problem.case, model.commitment()
    output = repaired(incumbent.problem, on, *model.outputs_and_ranges())
    if output is None:
        return False
    cost = math.fsum(
        switching_cost(unit, case.rules, running) + fuel_cost(unit, mw[running]).sum()
        for unit, running, mw in zip(case.units, on, output)
    )
    incumbent.keep_if_better(Priced(cost, on, output, np.zeros(on.shape)))
    return True
