"""One solver on one case."""

from dataclasses import replace

from ucverify.harness.runner.registry import find_solver
from ucverify.harness.runner.task import plan_tasks
from ucverify.harness.verify.infeasibility import explain
from ucverify.harness.verify.solver_run import judge
from ucverify.model.answers import Solver
from ucverify.model.case import Case
from ucverify.model.errors import UnsupportedError
from ucverify.results.solution import Solution


def solve_case(case: Case, solver: str | Solver, seed: int, time_limit: float | None, gap: float) -> Solution:
    (task,) = plan_tasks(case, find_solver(solver), [seed], time_limit, gap)
    claim = task.run()
    if claim.status == "unsupported":
        raise UnsupportedError(claim.message)
    solution = judge(task, claim)
    if solution.status not in ("infeasible", "no_solution"):
        return solution
    has_time = solution.status == "infeasible" or (time_limit is None and not claim.interrupted)
    return replace(solution, violations=explain(case, elastic=has_time))
