"""What happens when a prover says `infeasible`, breaks down or is proven wrong: another one is asked."""

from collections.abc import Iterator
from dataclasses import replace

from ucverify.audit.impossibility import case_faults
from ucverify.audit.judge import audit_commitment
from ucverify.audit.states import may_be_on
from ucverify.harness.runner.registry import find_solver
from ucverify.harness.runner.solver_call import Attempt
from ucverify.harness.runner.task import Task, plan_tasks
from ucverify.harness.verify.dispatch import dispatch_commitment, settled_dispatch
from ucverify.harness.verify.infeasibility import ELASTIC_SECONDS, explain, in_words, relax
from ucverify.harness.verify.solver_run import contradiction, failed, judge
from ucverify.model.answers import DEFAULT_GAP
from ucverify.model.errors import InputError
from ucverify.results.solution import Solution

_PROVERS = ("enumeration", "exact:scip", "exact")
_ON_HIGHS = ("exact", "hybrid")  # they share one MILP, so neither is a witness for the other
_FEW_UNIT_HOURS = 24  # enumeration, which shares no constraint with the others, is then quick
_LEAST_SECONDS = 10.0
_ENUMERATION_SECONDS = 60.0


def corroborated(
    task: Task, claim: Attempt, solution: Solution, at_hand: float | None = None
) -> list[Solution]:
    """The run as it stands, then what another witness adds. `at_hand` is the cost of a feasible schedule."""
    if not task.proves:
        return [solution]
    found: list[Solution] = []
    if solution.status != "failed" and (fault := contradiction(task, claim, solution, at_hand, DEFAULT_GAP)):
        solution = failed(solution, fault)
    elif solution.status == "infeasible":
        solution, *found = _confirm_infeasible(task, solution)
    elif solution.status == "unbounded" and not _is_unbounded(solution):
        solution = replace(solution, status="undecided", message="says unbounded, and no witness confirms it")
    elif task.solver in _ON_HIGHS and claim.status == "failed":
        solution = replace(solution, status="undecided")
    if task.solver not in _ON_HIGHS or not _broke_down(task, claim, solution):
        return [solution, *found]
    if not any(each.status == "optimal" for each in found):
        costs = [at_hand, *(each.firm_cost for each in (solution, *found))]
        found += _another_proof(task, claim, min((cost for cost in costs if cost is not None), default=None))
    return [replace(solution, broke_down=True), *found]


def _broke_down(task: Task, claim: Attempt, solution: Solution) -> bool:
    if solution.status in ("failed", "undecided"):
        return True
    was_stopped = claim.interrupted or (task.time_limit is not None and claim.seconds >= task.time_limit / 2)
    is_short = solution.gap is None or solution.gap > DEFAULT_GAP
    return claim.status in ("feasible", "no_solution") and is_short and not was_stopped


def _run(task: Task, name: str, seconds: float | None) -> tuple[Task, Attempt, Solution] | None:
    """None if that prover is the one in doubt, is not installed, or does not take the case."""
    if name == task.solver or {name, task.solver} <= {*_ON_HIGHS}:
        return None
    if name == "enumeration":
        seconds = min(seconds or _ENUMERATION_SECONDS, _ENUMERATION_SECONDS)
    try:
        (other,) = plan_tasks(
            task.case, find_solver(name), [0], seconds, task.arguments.get("gap", DEFAULT_GAP)
        )
        claim = other.run()
    except InputError:
        return None
    if claim.interrupted:
        raise KeyboardInterrupt
    return None if claim.status == "unsupported" else (other, claim, judge(other, claim))


def _seconds_left(task: Task, used: float) -> float | None:
    limit = task.time_limit
    return None if limit is None else max(limit - used, min(limit, _LEAST_SECONDS))


def _another_proof(task: Task, claim: Attempt, at_hand: float | None) -> list[Solution]:
    for name in _PROVERS:
        if run := _run(task, name, _seconds_left(task, claim.seconds)):
            second = corroborated(*run, at_hand)[0]
            if second.bound is not None or second.status == "infeasible":
                return [second]
    return []


def _confirm_infeasible(task: Task, solution: Solution) -> list[Solution]:
    if case_faults(task.case):
        return [replace(solution, violations=explain(task.case, elastic=False))]
    for opinion in _opinions(task, solution):
        if opinion.feasible:
            return [failed(solution, "says infeasible, but there is a feasible schedule"), opinion]
        if opinion.status == "infeasible":
            return [replace(solution, violations=opinion.violations or explain(task.case))]
    return [replace(solution, status="undecided", message="says infeasible, and no witness confirms it")]


def _opinions(task: Task, solution: Solution) -> Iterator[Solution]:
    case, seconds = task.case, _seconds_left(task, solution.seconds)
    is_tiny = len(case.units) * case.hours <= _FEW_UNIT_HOURS
    if is_tiny and (run := _run(task, "enumeration", _LEAST_SECONDS)):
        yield run[2]
    relaxation = relax(case, None, max(seconds or 0.0, ELASTIC_SECONDS))
    for on in (relaxation.on, may_be_on(case)):
        if on is not None and (dispatch := dispatch_commitment(case, on)).feasible:
            yield Solution(
                case=case, solver="ipm", status="feasible", audited=dispatch.audited, redispatch=dispatch
            )
    if relaxation.proven and relaxation.shortfalls:
        yield Solution(
            case=case, solver="elastic", status="infeasible", violations=in_words(case, relaxation)
        )
    for name in _PROVERS[is_tiny:]:
        if run := _run(task, name, max(seconds or 0.0, ELASTIC_SECONDS)):
            yield run[2]


def _is_unbounded(solution: Solution) -> bool:
    case, on = solution.case, may_be_on(solution.case)
    return not audit_commitment(case, on) and settled_dispatch(case, on).status == "unbounded"
