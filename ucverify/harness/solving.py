"""One solver on one case."""

from dataclasses import replace

from ucverify.harness.explain import explain
from ucverify.harness.judging import judge
from ucverify.harness.registry import find_solver
from ucverify.harness.solution import Solution
from ucverify.harness.tasks import plan_tasks
from ucverify.model.answers import Solver
from ucverify.model.case import Case
from ucverify.model.errors import UnsupportedError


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
