"""One solver on one case."""

from dataclasses import replace
from typing import NamedTuple

from ucverify.audit.judge import FEATURES
from ucverify.audit.reading import reading_of
from ucverify.harness.runner.registry import find_solver
from ucverify.harness.runner.task import plan_tasks
from ucverify.harness.verify.infeasibility import explain
from ucverify.harness.verify.second_witness import corroborated
from ucverify.harness.verify.solver_run import judge
from ucverify.model.answers import DEFAULT_GAP, Solver
from ucverify.model.arrays import Bools
from ucverify.model.case import Case
from ucverify.model.errors import UnsupportedError
from ucverify.model.features import require_support
from ucverify.results.bound import Bound
from ucverify.results.solution import Solution

_PREFERRED = ("ga", "exact")


class AtHand(NamedTuple):
    """What a prover is told of the schedule that is being judged."""

    cost: float | None = None  # if it is feasible; any bound must respect it
    on: Bools | None = None  # a commitment to try first


class Proofs(NamedTuple):
    exact: Solution
    priced: Bound


def require_auditable(case: Case) -> None:
    """Before any solver spends time on the case."""
    require_support(case, "the audit", FEATURES)
    reading_of(case)


def solve_with_any(case: Case, seed: int, time_limit: float | None, gap: float) -> Solution:
    """With the first of our solvers that takes the case."""
    refusals: list[str] = []
    for name in _PREFERRED:
        try:
            solution = solve_case(case, name, seed, time_limit, gap)
        except UnsupportedError as error:
            refusals.append(str(error))
        else:
            return replace(solution, notes=tuple(f"{name} was chosen, since {each}" for each in refusals))
    raise UnsupportedError(*dict.fromkeys(refusals))


def solve_case(
    case: Case,
    solver: str | Solver,
    seed: int,
    time_limit: float | None,
    gap: float,
    at_hand: AtHand | None = None,
) -> Solution:
    require_auditable(case)
    feasible_cost, start = at_hand or AtHand()
    (task,) = plan_tasks(case, find_solver(solver), [seed], time_limit, gap, start)
    claim = task.run()
    if claim.status == "unsupported":
        raise UnsupportedError(claim.message)
    solution, *others = corroborated(task, claim, judge(task, claim), feasible_cost)
    if solution.broke_down:
        return _salvaged(solution, others, gap)
    if solution.status == "no_solution":
        has_time = time_limit is None and not claim.interrupted
        return replace(solution, violations=explain(case, elastic=has_time))
    return solution


def _salvaged(broken: Solution, others: list[Solution], gap: float) -> Solution:
    """The cheapest schedule and the highest bound that still stand."""
    everything, cause = (
        [*others, broken],
        f"{broken.solver} broke down ({broken.message or 'it gave no bound'})",
    )
    seconds = sum(each.seconds for each in everything)
    witness = next((each for each in others if each.bound is not None or each.status == "infeasible"), None)
    if witness and witness.status in ("optimal", "infeasible"):
        return replace(witness, seconds=seconds, message=f"{cause}; this answer is {witness.solver}'s")
    feasible = [each for each in everything if each.feasible]
    best = min(feasible, key=lambda each: each.cost or 0.0, default=broken)
    bound = max((each.bound for each in everything if each.bound is not None), default=None)
    status = "feasible" if feasible else "undecided"
    solution = replace(
        best,
        status=status,
        bound=bound if bound is None or best.cost is None else min(bound, best.cost),
        violations=(),
        seconds=seconds,
        message=f"{cause}, and no other witness settled it",
        broke_down=True,
    )
    if solution.gap is not None and solution.gap <= gap:
        return replace(solution, status="optimal", message=cause, broke_down=False)
    return solution


def prove_bound(case: Case, time_limit: float | None, at_hand: AtHand | None) -> Solution:
    try:
        return solve_case(case, "exact", 0, time_limit, DEFAULT_GAP, at_hand)
    except UnsupportedError as error:
        return Solution(case=case, solver="exact", status="no_solution", message=str(error))
