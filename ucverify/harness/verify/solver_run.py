"""Holds a solver's claims against the audit."""

from dataclasses import replace

import numpy as np

from ucverify.audit.judge import audit
from ucverify.harness.runner.solver_call import Attempt
from ucverify.harness.runner.task import Task
from ucverify.harness.verify.dispatch import dispatch_commitment
from ucverify.model.answers import DEFAULT_GAP
from ucverify.model.findings import relative_gap
from ucverify.results.solution import Solution

_HALF_A_CENT = 0.005


def exceeds(larger: float, smaller: float) -> bool:
    """By more than solver tolerances and rounding to cents explain."""
    return larger - smaller > DEFAULT_GAP * abs(smaller) + _HALF_A_CENT


def judge(task: Task, claim: Attempt) -> Solution:
    """Bounds, `optimal` and `infeasible` are passed on only from solvers whose proofs we stand for."""
    bare = Solution(
        case=task.case,
        solver=task.solver,
        status=claim.status,
        bound=claim.bound if task.proves else None,
        seconds=claim.seconds,
        message=claim.message or ("interrupted" if claim.interrupted else ""),
        history=claim.history,
    )

    def failed(message: str) -> Solution:
        return replace(bare, status="failed", bound=None, message=message)

    if (claim.on is not None) != (claim.status in ("optimal", "feasible")):
        return failed(f"says {claim.status} but gives {'no' if claim.on is None else 'a'} schedule")
    if claim.on is None:
        if claim.status in ("infeasible", "unbounded") and not task.proves:
            return replace(bare, status="no_solution", message=f"says {claim.status}, without proof")
        return bare
    on = np.array(claim.on, dtype=bool)
    output = dispatch_commitment(task.case, on)._output if claim.output is None else np.array(claim.output)
    if output is None:
        return failed("its commitment has no feasible dispatch")
    findings = audit(task.case, on, output)
    if not findings.feasible:
        return replace(
            failed(f"its schedule is infeasible: {findings.violations[0]}"), violations=findings.violations
        )
    if claim.cost is not None and (exceeds(claim.cost, findings.cost) or exceeds(findings.cost, claim.cost)):
        return failed(f"claims a cost of {claim.cost:,.2f} for a schedule that costs {findings.cost:,.2f}")
    if claim.bound is not None and exceeds(claim.bound, findings.cost):
        return failed(
            f"claims a lower bound of {claim.bound:,.2f}, above its own cost of {findings.cost:,.2f}"
        )
    bound = None if bare.bound is None else min(bare.bound, findings.cost)
    gap = relative_gap(findings.cost, bound)
    proven = gap is not None and gap <= task.arguments.get("gap", DEFAULT_GAP)
    return replace(
        bare, status="optimal" if proven else "feasible", bound=bound, _on=on, _output=output, _audit=findings
    )


def contradiction(
    claim: Attempt, cost: float | None, best_cost: float | None, bound: float | None, gap: float
) -> str | None:
    """What the other runs on the same case show to be false in this one."""
    if cost is not None and bound is not None and exceeds(bound, cost):
        return f"its cost of {cost:,.2f} is below the proven bound of {bound:,.2f}"
    if claim.status == "unbounded":
        return "says unbounded, though every output is limited"
    if best_cost is None:
        return None
    if claim.status == "infeasible":
        return "says infeasible, but another solver found a feasible schedule"
    if claim.bound is not None and exceeds(claim.bound, best_cost):
        return f"claims a lower bound of {claim.bound:,.2f}, but a feasible schedule costs {best_cost:,.2f}"
    if claim.status == "optimal" and cost is not None and exceeds(cost, best_cost + gap * abs(best_cost)):
        return f"says optimal at {cost:,.2f}, but a feasible schedule costs {best_cost:,.2f}"
    return None
