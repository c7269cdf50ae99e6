"""Everything that `compare` says about one case, from the runs on it."""

import statistics
from dataclasses import dataclass, replace

import numpy as np

from ucverify.audit.misreadings import misreadings
from ucverify.audit.states import may_be_on
from ucverify.harness.study import checks
from ucverify.harness.study.audited_run import AuditedRun
from ucverify.harness.study.cross_check import cross_check
from ucverify.harness.study.record import outline, shown_solution
from ucverify.harness.study.thesis_audit import audit_published
from ucverify.harness.verify.case_notes import notes_on
from ucverify.harness.verify.claimed_cost import exceeds
from ucverify.harness.verify.dispatch import dispatch_commitment
from ucverify.harness.verify.global_dispatch import with_proof
from ucverify.harness.verify.priced_bound import held_against, notes_of
from ucverify.harness.verify.solver_run import contradiction, failed
from ucverify.ipm.sparse.steps import METHODS
from ucverify.model.case import Case
from ucverify.model.features import LOCAL_OPTIMA
from ucverify.model.findings import relative_gap
from ucverify.results.bound import LAGRANGIAN, Bound
from ucverify.results.solution import Solution
from ucverify.results.stored import CaseResult, Run, Summary

_MOST_VIOLATIONS = 20


@dataclass(frozen=True)
class CaseSummary:
    """`variant` is the exact solver's answer under the other rule that the audit of the thesis needs."""

    case: Case
    audited_runs: list[AuditedRun]
    skipped: dict[str, str]
    variant: Solution | None
    gap: float
    reference: str
    priced: Bound | None = None

    def run(self) -> CaseResult:
        case, rows = self.case, self._cross_examined()
        solutions = [solution for _, solution in rows]
        feasible = sorted((each for each in solutions if each.feasible), key=lambda each: each.cost or 0.0)
        proofs = [each for each in feasible if each.bound is not None]
        priced = self._priced_bound(solutions)
        bounds = [(each.bound, each.solver) for each in solutions if each.bound is not None]
        bounds += [(priced.bound, LAGRANGIAN)] if priced and priced.bound is not None else []
        highest, bound_by = max(bounds, key=lambda each: each[0], default=(None, None))
        bound, optimum = _bound_and_optimum(case, highest, feasible)
        runs = [_run(seed, _with_global_dispatch(solution, proofs), bound) for seed, solution in rows]
        names = list(dict.fromkeys(run.solver for run in runs))
        summaries = [_summary(case, name, runs, bound, optimum) for name in names]
        around = next((each.audited.on for each in proofs + feasible if each.audited), may_be_on(case))
        agreements = cross_check(case, feasible, around, self.reference)
        unpriced = [
            _run(each.task.seed, each.solution, None)
            for each in self.audited_runs
            if each.solution.status == "undecided" and each.claim.on is not None
        ]
        verdict = [
            checks.dispatch_check(agreements, summaries),
            checks.constraint_check(runs, unpriced),
            checks.soundness_check(runs, list(misreadings(case)), priced),
            checks.optimum_check(solutions, bound, optimum, bound_by),
        ]
        best = {each.solver: each for each in reversed(feasible)}
        reasons = next((each.violations for each in solutions if each.status == "infeasible"), ())
        return replace(
            outline(case, bound, optimum, verdict),
            bound_by=bound_by,
            notes=[
                *notes_on(case),
                *notes_of(priced),
                *(f"{solver} was skipped: {reason}" for solver, reason in self.skipped.items()),
                *map(str, reasons[:_MOST_VIOLATIONS]),
            ],
            skipped=self.skipped,
            runs=runs,
            summaries=sorted(summaries, key=_rank),
            agreements=agreements,
            schedules=[
                shown
                for name in names
                if name in best
                for shown in shown_solution(best[name], proven=best[name].bound is not None)
            ],
            ipm_histories={
                method: list(dispatch_commitment(case, around, f"ipm:{method}").history)
                for method in METHODS
                if feasible
            },
            tables=audit_published(proofs[0], self.variant) if self.variant and proofs else [],
        )

    def _priced_bound(self, solutions: list[Solution]) -> Bound | None:
        if self.priced is None or any(each.status == "infeasible" for each in solutions):
            return None
        return held_against(self.priced, *(each.firm_cost for each in solutions))

    def _cross_examined(self) -> list[tuple[int | None, Solution]]:
        """Each run with its seed. A schedule that beats a bound fails the prover, and stays."""
        everything = [each for run in self.audited_runs for each in (run.solution, *run.others)]
        cheapest = min((each.firm_cost for each in everything if each.firm_cost is not None), default=None)
        rows: list[tuple[int | None, Solution]] = []
        for task, claim, solution, others in self.audited_runs:
            if solution.status != "failed" and (
                fault := contradiction(task, claim, solution, cheapest, self.gap)
            ):
                kept = solution if task.proves else replace(solution, audited=None, redispatch=None)
                solution = failed(replace(kept, violations=()), fault)
            rows.append((task.seed, solution))
            for other in others:
                is_beaten = cheapest is not None and (
                    other.status == "infeasible"
                    or (other.bound and exceeds(self.case, other.bound, cheapest))
                )
                rows.append((None, failed(other, "a feasible schedule disproves it") if is_beaten else other))
        return rows


def _bound_and_optimum(
    case: Case, bound: float | None, feasible: list[Solution]
) -> tuple[float | None, float | None]:
    costs = [
        each.cost if each.firm_cost is None else max(each.firm_cost, each.cost or 0.0) for each in feasible
    ]
    best = min((cost for cost in costs if cost is not None), default=None)
    if bound is None or best is None:
        return bound, None
    return min(bound, best), None if exceeds(case, best, bound) else best


def _gap(case: Case, cost: float | None, bound: float | None) -> float | None:
    """A cost can lie below the bound only by what the tolerance is worth."""
    gap = relative_gap(cost, bound, case.scale.least_cost)
    return None if gap is None else max(gap, 0.0)


def _with_global_dispatch(solution: Solution, proofs: list[Solution]) -> Solution:
    """A run's own redispatch is only local where that is not convex. A proof at its commitment is global."""
    if solution.audited and solution.redispatch and solution.case.features & LOCAL_OPTIMA:
        for proof in proofs:
            if best := with_proof(solution.redispatch, solution.audited.on, proof):
                return replace(solution, redispatch=best)
    return solution


def _run(seed: int | None, solution: Solution, bound: float | None) -> Run:
    best, loss = solution.redispatch, None
    if best and best.status == "optimal" and best.cost is not None and solution.cost is not None:
        loss = max(solution.cost - best.cost, 0.0)
    return Run(
        solver=solution.solver,
        seed=seed,
        status=solution.status,
        cost=solution.cost,
        gap=_gap(solution.case, solution.cost, bound),
        seconds=solution.seconds,
        message=solution.message,
        dispatch_loss=loss,
        violations=list(solution.violations[:_MOST_VIOLATIONS]) if solution.status == "failed" else [],
        history=list(solution.history) if solution.feasible else [],
    )


def _summary(case: Case, solver: str, runs: list[Run], bound: float | None, optimum: float | None) -> Summary:
    own = [run for run in runs if run.solver == solver]
    costs = [run.cost for run in own if run.cost is not None]
    losses = [run.dispatch_loss for run in own if run.dispatch_loss is not None]
    mean = statistics.fmean(costs) if costs else None
    hits = None if optimum is None else sum(not exceeds(case, cost, optimum) for cost in costs)
    return Summary(
        solver=solver,
        runs=len(own),
        feasible=len(costs),
        failed=sum(run.status == "failed" for run in own),
        best=min(costs, default=None),
        mean=mean,
        worst=max(costs, default=None),
        spread=statistics.pstdev(costs) if costs else None,
        best_gap=_gap(case, min(costs, default=None), bound),
        mean_gap=_gap(case, mean, bound),
        hit_rate=None if hits is None else hits / len(own),
        seconds=statistics.median(run.seconds for run in own),
        dispatch_loss=statistics.fmean(losses) if losses and len(losses) == len(costs) else None,
    )


def _rank(summary: Summary) -> tuple[bool, float]:
    """Means that differ by round-off keep their order."""
    return summary.feasible < summary.runs, np.inf if summary.mean is None else float(f"{summary.mean:.8g}")
