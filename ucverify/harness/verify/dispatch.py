"""Dispatches a commitment, and has the audit judge and certify the answer."""

import inspect
from dataclasses import replace
from functools import partial

import numpy as np

from ucverify.audit.certificate import certify, proves_infeasible
from ucverify.audit.impossibility import dispatch_faults
from ucverify.audit.judge import audit_commitment
from ucverify.audit.reading import reading_of
from ucverify.harness.runner.registry import find_dispatcher
from ucverify.harness.verify.global_dispatch import best_of
from ucverify.harness.verify.prices import nodal_prices
from ucverify.harness.verify.tidying import tidied_and_audited
from ucverify.jit.clock import CLOCK
from ucverify.model.answers import DEFAULT_GAP, SEARCH_SECONDS, DispatchAnswer
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.errors import InputError
from ucverify.model.features import LOCAL_OPTIMA, declared_by, require_support
from ucverify.model.schedule import FUEL_ONLY, Weights
from ucverify.results.solution import Solution

_NO_OPTIMUM = ("infeasible", "unbounded")


def settled_dispatch(
    case: Case,
    on: Bools,
    solver: str = "ipm",
    weights: Weights = FUEL_ONLY,
    *,
    start: Floats | None = None,
    seconds: float | None = SEARCH_SECONDS,
) -> Solution:
    """The solver's answer if it stands, else the other witness's, else `undecided`.

    `infeasible` stands on a proof that the audit checks, or on the word of both witnesses. Where the
    dispatch is not convex, the other witness searches globally for so many `seconds`, from `start`.
    """
    first = dispatch_commitment(case, on, solver, weights, start=start, seconds=seconds)
    family, is_convex = solver.partition(":")[0], not case.features & LOCAL_OPTIMA
    if _stands(first, on) or (family != "ipm" and first.status not in _NO_OPTIMUM):
        return first
    other = "ipm" if family != "ipm" else "cvxpy" if is_convex else "exact"
    start = first.audited.output if first.audited else start
    try:
        second = dispatch_commitment(case, on, other, weights, start=start, seconds=seconds)
    except InputError as error:
        second = Solution(case=case, solver="the other witness", status="failed", message=str(error))
    if first.status == second.status and first.status in _NO_OPTIMUM:
        return first
    if not is_convex and (best := best_of(first, second, *_polished(second, on))):
        return best
    if first.audited and second.status != "optimal":
        return first
    if second.audited or _stands(second, on):
        message = f"{_outcome(first)}; this answer is {second.solver}'s"
        return replace(second, seconds=first.seconds + second.seconds, message=message)
    return replace(
        first, status="undecided", violations=(), message=f"{_outcome(first)}, and {_outcome(second)}"
    )


def _polished(found: Solution, on: Bools) -> list[Solution]:
    """The IPM's local optimum at a global search's answer, which brings prices."""
    if found.audited is None or found.multipliers is not None:
        return []
    return [dispatch_commitment(found.case, on, start=found.audited.output)]


def _stands(solution: Solution, on: Bools) -> bool:
    return solution.status == "optimal" or (
        solution.status == "infeasible" and (solution.has_ray or bool(dispatch_faults(solution.case, on)))
    )


def _outcome(solution: Solution) -> str:
    if solution.status in _NO_OPTIMUM:
        return f"{solution.solver} says {solution.status} without proof"
    if solution.status == "feasible":
        return f"{solution.solver}'s dispatch is not proven optimal"
    return f"{solution.solver} broke down ({solution.message})"


def dispatch_commitment(
    case: Case,
    on: Bools,
    solver: str = "ipm",
    weights: Weights = FUEL_ONLY,
    *,
    start: Floats | None = None,
    seconds: float | None = SEARCH_SECONDS,
) -> Solution:
    """One witness's answer. `optimal` is for this commitment, which may itself break a constraint."""
    dispatcher, variant = find_dispatcher(solver)
    require_support(case, solver, declared_by(dispatcher, solver))
    reading_of(case)  # refuses a network whose flows are undetermined
    offered = {"start": start if case.features & LOCAL_OPTIMA else None, "time_limit": seconds}
    hints = {name: hint for name, hint in offered.items() if name in inspect.signature(dispatcher).parameters}
    started = CLOCK.now()
    try:
        solution = _judge(case, on, dispatcher(case, on, variant, weights, **hints), weights)
    except InputError:
        raise
    except Exception as error:  # numerical libraries raise many kinds
        solution = Solution(
            case=case, status="failed", solver=solver, message=f"{type(error).__name__}: {error}"
        )
    solution = replace(solution, seconds=CLOCK.now() - started, is_dispatch=True)
    if (
        solver == "cvxpy"
        and solution.status in ("failed", "feasible")
        and solution.solver != "cvxpy:CLARABEL"
        and not (solution.audited and "storage-modes" in case.features)  # the modes leave the gap, not HiGHS
    ):
        second = dispatch_commitment(case, on, "cvxpy:CLARABEL", weights, start=start)
        if second.audited or not solution.audited:
            return replace(
                second, message="HiGHS's answer did not stand up to the audit; this one is Clarabel's"
            )
    return solution


def _judge(case: Case, on: Bools, answer: DispatchAnswer, weights: Weights) -> Solution:
    bare = Solution(
        case=case, solver=answer.solver, status=answer.status, message=answer.message, history=answer.history
    )
    if answer.output is None:
        if answer.status not in _NO_OPTIMUM:
            return replace(bare, status="failed", message=answer.message or "it gave no outputs")
        return replace(bare, has_ray=answer.ray is not None and proves_infeasible(case, on, answer.ray))
    if not np.isfinite(answer.output).all():
        return replace(bare, status="failed", message="the outputs are not finite")
    dispatch = tidied_and_audited(case, on, answer.output)
    findings = dispatch.audit
    unavoidable = audit_commitment(case, on) if findings.violations else ()
    places = {each.place for each in unavoidable}
    if own := tuple(each for each in findings.violations if each.place not in places):
        return replace(
            bare, status="failed", violations=own, message=f"the audit rejects its dispatch: {own[0]}"
        )
    solution = replace(bare, status="feasible", violations=findings.violations, audited=dispatch)
    if answer.bound is not None:
        bounded = replace(solution, bound=answer.bound + findings.start_cost + findings.stop_cost)
        return best_of(bounded) or solution
    if answer.multipliers is None:
        return solution
    certificate = certify(case, on, dispatch.output, answer.multipliers, weights)
    if certificate.gap is not None and -DEFAULT_GAP < certificate.gap < 0:  # round-off
        certificate = replace(certificate, gap=0.0)
    proven = certificate.gap is not None and certificate.gap <= DEFAULT_GAP
    bound = None
    if certificate.bound is not None and weights == FUEL_ONLY:
        bound = min(certificate.bound + findings.start_cost + findings.stop_cost, findings.cost)
    return replace(
        solution,
        status="optimal" if proven else "feasible",
        bound=bound,
        certificate=certificate,
        multipliers=answer.multipliers,
        find_prices=partial(nodal_prices, case, dispatch, answer.multipliers.prices, weights),
    )
