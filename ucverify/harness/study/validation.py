"""Holds the IPM against several solvers. The audit's certificates say whose fault a difference is."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from ucverify.audit.impossibility import dispatch_faults
from ucverify.harness.runner.registry import find_dispatcher
from ucverify.harness.study.cross_check import COST_TOLERANCE, differences_between
from ucverify.harness.study.validation_problems import notes_on_what_is_left_out, problems_of
from ucverify.harness.verify.case_notes import notes_on
from ucverify.harness.verify.dispatch import dispatch_commitment
from ucverify.model.arrays import Bools
from ucverify.model.case import Case
from ucverify.model.errors import InputError, suggest
from ucverify.results.solution import Solution
from ucverify.results.stored import Check
from ucverify.results.validation import CaseValidation, SolverAgreement

AGREED, DISAGREED, INACCURATE, NOT_COMPARED = "agreed", "disagreed", "inaccurate", "not compared"
_NO_OPTIMUM = ("infeasible", "unbounded")
_ROUND_OFF = 1e-13  # a certificate's gap below this is as good as none
_MOST_REMARKS = 5


class Finding(NamedTuple):
    kind: str
    cause: str = ""
    differences: Mapping[str, float] = {}


class _Dispatch(NamedTuple):
    label: str
    problem: Case
    finding: Finding


def chosen_solvers(names: list[str]) -> dict[str, str]:
    """Those named, or else all that cvxpy has, each with its version."""
    installed = find_dispatcher("cvxpy")[0].installed_solvers()  # type: ignore[attr-defined]
    wanted = [str(name).upper().removeprefix("CVXPY:") for name in names] or sorted(installed)
    for name in wanted:
        if name not in installed:
            raise InputError(f"solver '{name}' is not installed for cvxpy; {suggest(name, installed)}")
    return {name: installed[name] for name in wanted}


def validate_case(case: Case, solvers: dict[str, str]) -> CaseValidation:
    dispatches: dict[str, list[_Dispatch]] = {name: [] for name in solvers}
    faults, doubts, statuses, wasteful = [], [], Counter[str](), 0
    for label, problem, on, ipm in problems_of(case):
        ours = dispatch_commitment(problem, on, ipm)
        if _would_rather_waste_power(ours, on):
            wasteful += 1
            continue
        statuses[ours.status] += 1
        if ours.status == "feasible" or (ours.status == "failed" and ours.violations):
            faults.append(f"{label}: {ours.message or 'the audit does not certify its dispatch as optimal'}")
        elif ours.status == "failed":
            doubts.append(f"{label}: it broke down ({ours.message})")
        else:
            answers = {name: dispatch_commitment(problem, on, f"cvxpy:{name}:unaided") for name in solvers}
            for name, theirs in answers.items():
                if finding := compare_answers(ours, theirs):
                    dispatches[name].append(_Dispatch(label, problem, finding))
            if not (_is_proven(ours, on) or any(each.status == ours.status for each in answers.values())):
                doubts.append(f"{label}: it says {ours.status}, and nothing confirms that")
    rows = [_row(name, version, dispatches[name]) for name, version in solvers.items()]
    checks = [_own_check(faults, doubts, statuses), _agreement_check(rows)]
    agreed_on = [each.problem for own in dispatches.values() for each in own if each.finding.kind == AGREED]
    notes = [*notes_on(case), *notes_on_what_is_left_out(case, agreed_on)]
    if wasteful:
        notes.append(
            f"not compared: {wasteful} of the commitments would gain by wasting power, "
            "which makes a dispatch with losses non-convex"
        )
    return CaseValidation(name=case.name, rules=case.rules, checks=checks, solvers=rows, notes=notes)


def _would_rather_waste_power(ours: Solution, on: Bools) -> bool:
    """The IPM finds a negative price, and the reference that the convex form has no balanced optimum."""
    if not (ours.case.losses and ours.status == "feasible" and ours.multipliers):
        return False
    return (
        ours.multipliers.prices.min() < 0 and dispatch_commitment(ours.case, on, "cvxpy").status == "failed"
    )


def _is_proven(ours: Solution, on: Bools) -> bool:
    """With losses, no convex solver can confirm that the least generation is too much. The audit can."""
    if ours.audited or ours.has_ray:
        return True
    return bool(ours.case.losses and ours.status == "infeasible" and dispatch_faults(ours.case, on))


def compare_answers(ours: Solution, theirs: Solution) -> Finding | None:
    """None for a commitment of which neither has a dispatch."""
    if ours.audited is None:
        is_contradicted = theirs.audited or theirs.status in set(_NO_OPTIMUM) - {ours.status}
        return Finding(DISAGREED, f"the IPM says {ours.status}, and it does not") if is_contradicted else None
    if theirs.status in _NO_OPTIMUM:
        return Finding(DISAGREED, f"it says {theirs.status}, but the audit accepts the IPM's dispatch")
    if theirs.audited is None:
        if theirs.violations:
            return Finding(INACCURATE, "its dispatch breaks a constraint")
        return Finding(NOT_COMPARED, theirs.message)
    measured = list(differences_between(ours, theirs))
    differences = {quantity: difference for quantity, difference, _ in measured}
    too_wide = [
        f"the {quantity} differs by {size:.2g}" for quantity, size, limit in measured if not size <= limit
    ]
    if theirs.certificate and theirs.status != "optimal" and not _beats(theirs, ours):
        return Finding(INACCURATE, "the audit does not certify its dispatch as optimal")
    if not too_wide:
        return Finding(AGREED, differences=differences)
    if _is_less_accurate(theirs, ours) and not _beats(theirs, ours):
        return Finding(INACCURATE, "it differs, and the audit certifies the IPM's dispatch more closely")
    return Finding(DISAGREED, too_wide[0], differences)


def _beats(theirs: Solution, ours: Solution) -> bool:
    """With a cheaper dispatch that gains nothing from the tolerance. No certificate excuses that."""
    if ours.cost is None or theirs.cost is None or theirs.audited is None or _leans_on_tolerance(theirs):
        return False
    return ours.cost - theirs.cost > COST_TOLERANCE * max(abs(ours.cost), ours.case.scale.least_cost)


def _leans_on_tolerance(solution: Solution) -> bool:
    residual = solution.audited.audit.largest_residual if solution.audited else 0.0
    if solution.violations:  # the commitment's own shortfall of reserve is among the audit's residuals
        residual = solution.certificate.primal_residual if solution.certificate else 0.0
    return residual > solution.case.scale.tolerance / 100


def _is_less_accurate(theirs: Solution, ours: Solution) -> bool:
    own, other = (each.certificate.gap if each.certificate else None for each in (ours, theirs))
    if own is None or own > COST_TOLERANCE:
        return False
    return other is None or abs(other) > max(abs(own), _ROUND_OFF) or _leans_on_tolerance(theirs)


def _row(solver: str, version: str, dispatches: list[_Dispatch]) -> SolverAgreement:
    findings = [each.finding for each in dispatches]
    counts = Counter(each.kind for each in findings)
    causes = Counter((each.kind, each.cause) for each in findings if each.kind in (INACCURATE, NOT_COMPARED))
    remarks = [f"{label}: {finding.cause}" for label, _, finding in dispatches if finding.kind == DISAGREED]
    remarks += [f"{count} {kind}: {cause}" for (kind, cause), count in causes.most_common()]

    def largest(quantity: str) -> float | None:
        return max(
            (each.differences[quantity] for each in findings if quantity in each.differences), default=None
        )

    return SolverAgreement(
        solver=solver,
        version=version,
        result=_result(counts),
        dispatches=len(findings),
        agreed=counts[AGREED],
        disagreed=counts[DISAGREED],
        inaccurate=counts[INACCURATE],
        not_compared=counts[NOT_COMPARED],
        agreed_over_hours=sum(each.problem.hours > 1 and each.finding.kind == AGREED for each in dispatches),
        cost_difference=largest("cost"),
        output_difference=largest("output"),
        price_difference=largest("price"),
        remarks=remarks[:_MOST_REMARKS],
    )


def _result(counts: Counter[str]) -> str:
    if counts[DISAGREED]:
        return "disagrees"
    if counts[AGREED]:
        return "agrees" if counts[AGREED] == counts.total() else "agrees in part"
    return "reference inaccurate" if counts[INACCURATE] else "not compared"


def _own_check(faults: list[str], doubts: list[str], statuses: Counter[str]) -> Check:
    name, total = "IPM audited", statuses.total()
    if faults:
        return Check(name, False, f"it fails on {len(faults)} of {total} commitments; {faults[0]}")
    if doubts:
        return Check(
            name, None, f"{len(doubts)} of {total} commitments are open; {doubts[0]}", undecided=True
        )
    optimal = statuses["optimal"]
    return Check(
        name, True, f"{optimal} dispatches are certified optimal; {total - optimal} commitments have none"
    )


def _agreement_check(rows: list[SolverAgreement]) -> Check:
    name = "agreement"
    if against := [row for row in rows if row.disagreed]:
        return Check(name, False, "; ".join(f"{row.solver}, {row.remarks[0]}" for row in against))
    if agreeing := [row.solver for row in rows if row.agreed]:
        return Check(
            name, True, f"{', '.join(agreeing)} confirmed dispatches of the IPM, and no solver disagrees"
        )
    return Check(name, None, "no dispatch could be compared with any solver's", undecided=True)
