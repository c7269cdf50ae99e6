"""Holds a solver's claims against the audit, and against the other schedules at hand."""

from dataclasses import replace

import numpy as np

from ucverify.audit.judge import audit_commitment
from ucverify.audit.misreadings import misreadings, solvers_discount
from ucverify.harness.runner.solver_call import Attempt
from ucverify.harness.runner.task import Task
from ucverify.harness.verify.claimed_cost import cents, exceeds, misstates
from ucverify.harness.verify.dispatch import dispatch_commitment, settled_dispatch
from ucverify.harness.verify.global_dispatch import with_proof
from ucverify.harness.verify.tidying import tidied_and_audited
from ucverify.model.answers import DEFAULT_GAP
from ucverify.model.case import Case
from ucverify.model.features import LOCAL_OPTIMA
from ucverify.model.words import money
from ucverify.results.solution import Solution


def judge(task: Task, claim: Attempt, *, redispatch: bool = False) -> Solution:
    """Bounds, `optimal` and `infeasible` are passed on only from solvers whose proofs we stand for.

    With `redispatch`, and for every proof, the commitment's best dispatch is found too.
    """
    bare = Solution(
        case=task.case,
        solver=task.solver,
        status=claim.status,
        bound=claim.bound if task.proves else None,
        seconds=claim.seconds,
        message=claim.message or ("interrupted" if claim.interrupted else ""),
        history=claim.history,
    )
    if (claim.on is not None) != (claim.status in ("optimal", "feasible")):
        return failed(bare, f"says {claim.status} but gives {'no' if claim.on is None else 'a'} schedule")
    if claim.on is not None:
        solution = _judge_schedule(task, claim, bare, redispatch=redispatch or task.proves)
    elif claim.status in ("infeasible", "unbounded", "undecided") and not task.proves:
        solution = replace(bare, status="no_solution", message=f"says {claim.status}, without proof")
    else:
        solution = replace(bare, bound=None) if claim.status == "failed" else bare
    if task.proves and (misread := next(misreadings(task.case), None)):
        return failed(solution, f"the solvers and the audit disagree on {misread}")
    return solution


def failed(solution: Solution, message: str) -> Solution:
    """A schedule that has passed the audit stays; what was claimed about it goes."""
    return replace(solution, status="failed", bound=None, message=message)


def _judge_schedule(task: Task, claim: Attempt, bare: Solution, *, redispatch: bool) -> Solution:
    case, on = task.case, np.array(claim.on, dtype=bool)
    best = settled_dispatch(case, on) if claim.output is None else None
    if best is None:
        schedule = tidied_and_audited(case, on, np.array(claim.output))
    elif best.audited:
        schedule = best.audited
    elif best.status == "infeasible":
        return failed(bare, "its commitment has no feasible dispatch")
    elif broken := audit_commitment(case, on):
        return replace(failed(bare, f"its commitment is infeasible: {broken[0]}"), violations=broken)
    else:
        reason = "it has no lowest cost" if best.status == "unbounded" else best.message
        return replace(
            bare, status="undecided", bound=None, message=f"its commitment was not priced: {reason}"
        )
    if violations := schedule.audit.violations:
        return replace(failed(bare, f"its schedule is infeasible: {violations[0]}"), violations=violations)
    # A global search for each run takes too long.
    is_local = best is None and bool(case.features & LOCAL_OPTIMA)
    if best is None and redispatch:
        best = (
            dispatch_commitment(case, on, start=schedule.output) if is_local else settled_dispatch(case, on)
        )
    solution = replace(bare, audited=schedule, redispatch=best)
    if fault := _false_claim(task, claim, solution):
        return failed(solution if task.proves else bare, fault)
    bound = None if bare.bound is None else min(bare.bound, schedule.audit.cost, solution.firm_cost or np.inf)
    solution = replace(solution, bound=bound)
    if is_local and best and bound is not None:
        solution = replace(solution, redispatch=with_proof(best, on, solution))
    proven = solution.gap is not None and solution.gap <= task.arguments.get("gap", DEFAULT_GAP)
    return replace(solution, status="optimal" if proven else "feasible")


def _false_claim(task: Task, claim: Attempt, solution: Solution) -> str | None:
    case, cost = task.case, solution.cost or 0.0
    if claim.cost is not None:
        hours_on = np.sum(claim.on or 0, axis=1) * (task.packed is None)
        discount = sum(solvers_discount(unit) * hours for unit, hours in zip(case.units, hours_on))
        if misstates(case, claim.cost, cost, discount):
            return f"claims a cost of {money(claim.cost)} for a schedule that costs {money(cost)}"
    own = solution.firm_cost if task.proves else cost
    if claim.bound is not None and own is not None and _is_above(task, claim.bound, own):
        return f"claims a lower bound of {money(claim.bound)}, above its own cost of {money(own)}"
    return None


def _is_above(task: Task, bound: float, cost: float) -> bool:
    return exceeds(task.case, bound - (0.0 if task.proves else cents(bound)), cost)


def contradiction(
    task: Task, claim: Attempt, solution: Solution, cheapest: float | None, gap: float
) -> str | None:
    """What the `cheapest` audited schedule at hand shows to be false in this run."""
    case = task.case
    if claim.status == "unbounded" and "unlimited-output" not in case.features:
        return "says unbounded, though every output is limited"
    if cheapest is None:
        return None
    if claim.status == "infeasible":
        return "says infeasible, but there is a feasible schedule"
    if claim.bound is not None and _is_above(task, claim.bound, cheapest):
        return (
            f"claims a lower bound of {money(claim.bound)}, but a feasible schedule costs {money(cheapest)}"
        )
    if claim.status == "optimal" and not task.proves and _is_beaten(case, solution.cost, cheapest, gap):
        return (
            f"says optimal at {money(solution.cost or 0.0)}, but a feasible schedule costs {money(cheapest)}"
        )
    return None


def _is_beaten(case: Case, cost: float | None, cheapest: float, gap: float) -> bool:
    return cost is not None and exceeds(case, cost, cheapest + gap * abs(cheapest))
