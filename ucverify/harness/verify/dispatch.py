"""Dispatches a commitment, and has the audit judge and certify the answer."""

from dataclasses import replace

import numpy as np

from ucverify.audit.certificate import certify
from ucverify.audit.judge import audit, audit_commitment
from ucverify.harness.runner.registry import find_dispatcher
from ucverify.jit.clock import CLOCK
from ucverify.model.answers import DEFAULT_GAP, DispatchAnswer
from ucverify.model.arrays import Bools
from ucverify.model.case import Case
from ucverify.model.schedule import FUEL_ONLY, Weights
from ucverify.results.solution import Solution


def all_available(case: Case) -> Bools:
    """Every unit on, from the first hour that its minimum down time allows."""
    waits = [0 if unit.initially_on else unit.down_hours + unit.initial_hours for unit in case.units]
    return np.arange(case.hours) >= np.array(waits)[:, None]


def dispatch_commitment(case: Case, on: Bools, solver: str = "ipm", weights: Weights = FUEL_ONLY) -> Solution:
    """`optimal` means optimal for this commitment, which may itself break a constraint."""
    dispatcher, variant = find_dispatcher(solver)
    started = CLOCK.now()
    answer = dispatcher(case, on, variant, weights)
    solution = replace(_judge(case, on, answer, weights), seconds=CLOCK.now() - started)
    if solver == "cvxpy" and solution.status in ("failed", "feasible") and answer.solver != "cvxpy:CLARABEL":
        second = dispatch_commitment(case, on, "cvxpy:CLARABEL", weights)
        return replace(second, message="HiGHS's answer did not stand up to the audit; this one is Clarabel's")
    return solution


def _judge(case: Case, on: Bools, answer: DispatchAnswer, weights: Weights) -> Solution:
    bare = Solution(
        case=case, solver=answer.solver, status=answer.status, message=answer.message, history=answer.history
    )
    if answer.output is None:
        return bare
    if not np.isfinite(answer.output).all():
        return replace(bare, status="failed", message="the outputs are not finite")
    findings = audit(case, on, answer.output)
    unavoidable = {(each.kind, each.element, each.hour) for each in audit_commitment(case, on)}
    if own := tuple(
        each for each in findings.violations if (each.kind, each.element, each.hour) not in unavoidable
    ):
        return replace(
            bare, status="failed", violations=own, message="the audit rejects the solver's dispatch"
        )
    certificate = (
        certify(case, on, answer.output, answer.multipliers, weights) if answer.multipliers else None
    )
    proven = certificate is not None and certificate.gap is not None and certificate.gap <= DEFAULT_GAP
    bound = None
    if certificate is not None and certificate.bound is not None and weights == FUEL_ONLY:
        bound = min(certificate.bound + findings.start_cost + findings.stop_cost, findings.cost)
    return replace(
        bare,
        status="optimal" if proven else "feasible",
        bound=bound,
        violations=findings.violations,
        certificate=certificate,
        _on=on,
        _output=answer.output,
        _audit=findings,
        _multipliers=answer.multipliers,
    )
