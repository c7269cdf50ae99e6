"""`exact:NAME` hands the Pyomo MIQP, without cuts or grouping, to another solver."""

import math
from dataclasses import replace
from functools import partial

from reference_models.commitment.deadline import Deadline
from reference_models.commitment.grouping import single_units
from reference_models.commitment.incumbent import INFEASIBLE, Bound, Incumbent
from reference_models.commitment.lines.matrix import PyomoMatrix
from reference_models.commitment.model import CommitmentModel
from reference_models.commitment.proof import prove
from reference_models.commitment.pyomo_solvers import PyomoSolver, find_solver
from reference_models.working.problem import Problem
from ucverify.model.answers import Answer
from ucverify.model.case import Case
from ucverify.model.errors import UnsupportedError

_LEAST_SECONDS = 0.01
_STANDS_FOR_INFINITY = 1e19


def solve_miqp(case: Case, name: str, gap: float, deadline: Deadline) -> Answer:
    solver = find_solver(name)
    curved = [unit.name for unit in case.units if unit.cost_quadratic]
    if curved and not solver.takes_quadratic_costs:
        raise UnsupportedError(
            f"exact:{name} takes no quadratic cost, and unit {curved[0]} has one; use exact or exact:scip"
        )
    answer = prove(case, partial(_search, solver), gap, deadline)
    if solver.takes_limits:
        return answer
    note = f"{name} ran with its own time limit and gap, because ucverify does not know how to set them"
    return replace(answer, message="; ".join(filter(None, (answer.message, note))))


def _search(solver: PyomoSolver, problem: Problem, incumbent: Incumbent, gap: float) -> Bound:
    model = CommitmentModel(problem, single_units(problem))
    if solver.needs_linear_objective:
        model.move_squares_to_rows()
    matrix = PyomoMatrix(model.model)
    lines = model.line_rows(matrix)
    while lines and not _has_limits(problem) and lines.add_more():
        pass  # lines may be all that ends a trade

    def run() -> Bound:
        """Again, for as long as a solution breaks the limit of a line that has no row yet."""
        bound = _run(solver, model, incumbent, gap)
        while lines and math.isfinite(bound.value) and not _is_settled(incumbent, bound, gap):
            if not lines.add_violated(matrix.solution()):
                break
            later = _run(solver, model, incumbent, gap)
            bound = Bound(max(bound.value, later.value), later.trouble)
        return bound

    bound = run()
    if _is_settled(incumbent, bound, gap) or not solver.tighten_tolerances():
        return bound
    try:
        closer = run()
    except Exception as error:  # solvers raise their own kinds when such tolerances are beyond them
        return Bound(bound.value, f"the gap stopped closing, and tighter tolerances gave: {error}")
    return closer if closer.value > bound.value and not incumbent.disproves(closer.value) else bound


def _is_settled(incumbent: Incumbent, bound: Bound, gap: float) -> bool:
    return bound.value == math.inf or incumbent.is_within(gap, bound.value) or incumbent.deadline.passed


def _has_limits(problem: Problem) -> bool:
    return all(math.isfinite(unit.p_max - unit.p_min) for unit in problem.units)


def _run(solver: PyomoSolver, model: CommitmentModel, incumbent: Incumbent, gap: float) -> Bound:
    problem, deadline = model.problem, incumbent.deadline
    seconds = max(deadline.seconds_left, _LEAST_SECONDS)
    with deadline.hearing_ctrl_c(raises=True):  # some interfaces swallow the exception
        report = solver.solve(model.model, 0.9 * gap, seconds if math.isfinite(seconds) else None)
    if report.ending == "interrupted":
        deadline.interrupt()
    if report.ending == "infeasible" or (report.ending == "infeasible or unbounded" and _has_limits(problem)):
        return INFEASIBLE
    sound = report.ending in ("finished", "interrupted")
    trouble = "" if sound or deadline.interrupted else f"the solver stopped with: {report.ending}"
    if report.has_solution:
        incumbent.offer(model.commitment(), model.segments(), model.modes())
        if incumbent.best is None and not (model.lacks_line_rows and deadline.passed):
            trouble = "the solver's commitment has no dispatch"
    if not sound or report.bound is None or not abs(report.bound) < _STANDS_FOR_INFINITY:
        return Bound(trouble=trouble)
    return Bound(report.bound * problem.money, trouble)
