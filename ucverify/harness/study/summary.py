"""Everything that `compare` says about one case, from the runs on it."""

import statistics
from dataclasses import dataclass, replace

import numpy as np

from ucverify.harness.runner.solver_call import Attempt
from ucverify.harness.runner.task import Task
from ucverify.harness.study.cross_check import (
    COST_TOLERANCE,
    compare_dispatches,
    random_horizons,
    random_hours,
)
from ucverify.harness.study.record import outline, shown_solution
from ucverify.harness.study.thesis_audit import audit_published
from ucverify.harness.verify.dispatch import all_available, dispatch_commitment
from ucverify.harness.verify.infeasibility import data_warnings, explain
from ucverify.harness.verify.solver_run import contradiction, exceeds, judge
from ucverify.ipm.sparse.steps import METHODS
from ucverify.model.arrays import Bools
from ucverify.model.case import Case
from ucverify.model.findings import relative_gap
from ucverify.results.solution import Solution
from ucverify.results.stored import Agreement, CaseResult, Check, Run, Summary

_MOST_VIOLATIONS = 20
_RANDOM_HOURS = 340


@dataclass(frozen=True)
class Assessment:
    """`variant` is the exact run under the other rule that the audit of the thesis needs."""

    case: Case
    attempts: list[tuple[Task, Attempt]]
    variant: tuple[Task, Attempt] | None
    gap: float
    reference: str

    def run(self) -> CaseResult:
        case = self.case
        attempts = [(task, claim) for task, claim in self.attempts if claim.status != "unsupported"]
        solutions = self._cross_examine(attempts, [judge(task, claim) for task, claim in attempts])
        bound = max((each.bound for each in solutions if each.bound is not None), default=None)
        feasible = sorted((each for each in solutions if each.feasible), key=lambda each: each.cost or 0.0)
        proofs = [each for each in feasible if each.bound is not None]
        optimum = (
            feasible[0].cost
            if feasible and bound is not None and not exceeds(feasible[0].cost or 0.0, bound)
            else None
        )
        runs = [_run(task, claim, solution, bound) for (task, claim), solution in zip(attempts, solutions)]
        best = {each.solver: each for each in reversed(feasible)}
        around = next((each._on for each in proofs + feasible if each._on is not None), all_available(case))
        agreements = self._agreements(feasible, around)
        notes = data_warnings(case) + sorted(
            {f"Left out: {claim.message}" for task, claim in self.attempts if claim.status == "unsupported"}
        )
        if any(each.status == "infeasible" for each in solutions):
            notes += map(str, explain(case)[:_MOST_VIOLATIONS])
        checks = [
            _dispatch_check(agreements),
            _constraint_check(runs),
            _claim_check(runs),
            _optimum_check(solutions, bound, optimum),
        ]
        names = list(dict.fromkeys(run.solver for run in runs))
        return replace(
            outline(case, bound, optimum, checks),
            notes=notes,
            runs=runs,
            summaries=sorted(
                (_summary(name, runs, bound, optimum) for name in names),
                key=lambda each: (
                    each.feasible < each.runs,
                    round(each.mean, 2) if each.mean is not None else np.inf,
                ),
            ),
            agreements=agreements,
            schedules=[
                shown
                for name in names
                if name in best
                for shown in shown_solution(best[name], proven=best[name].bound is not None)
            ],
            ipm_histories={
                method: list(dispatch_commitment(case, around, f"ipm:{method}").history) for method in METHODS
            }
            if feasible
            else {},
            tables=audit_published(proofs[0], judge(*self.variant)) if self.variant and proofs else [],
        )

    def _cross_examine(
        self, attempts: list[tuple[Task, Attempt]], solutions: list[Solution]
    ) -> list[Solution]:
        best_cost = min((each.cost for each in solutions if each.cost is not None), default=None)
        bound = max((each.bound for each in solutions if each.bound is not None), default=None)
        examined = []
        for (_, claim), solution in zip(attempts, solutions):
            fault = solution.status != "failed" and contradiction(
                claim, solution.cost, best_cost, bound, self.gap
            )
            examined.append(
                Solution(
                    case=self.case,
                    solver=solution.solver,
                    status="failed",
                    seconds=solution.seconds,
                    message=fault,
                )
                if fault
                else solution
            )
        return examined

    def _agreements(self, feasible: list[Solution], around: Bools) -> list[Agreement]:
        """Large cases get fewer dispatches, so that each case takes about as long."""
        case, rng = self.case, np.random.default_rng(0)
        size = len(case.generators) + len(case.lines)
        horizons = int(np.clip(15_000 // (size * case.hours), 1, 10))
        agreements = []
        for solver in dict.fromkeys(each.solver for each in feasible):
            distinct = {
                each._on.tobytes(): each._on
                for each in feasible
                if each.solver == solver and each._on is not None
            }
            agreements.append(
                compare_dispatches(
                    f"from {solver}",
                    [(case, on) for on in distinct.values()][:horizons],
                    "ipm",
                    self.reference,
                )
            )
        hours = random_hours(case, int(np.clip(25_000 // size, 3, min(_RANDOM_HOURS, 20 * case.hours))), rng)
        return [
            *agreements,
            compare_dispatches(
                "random horizons", random_horizons(case, around, horizons, rng), "ipm", self.reference
            ),
            compare_dispatches("random hours, compiled path", hours, "ipm:hourly", self.reference),
        ]


def _run(task: Task, claim: Attempt, solution: Solution, bound: float | None) -> Run:
    return Run(
        solver=task.solver,
        seed=task.seed,
        status=solution.status,
        cost=solution.cost,
        gap=relative_gap(solution.cost, bound),
        seconds=solution.seconds,
        message=solution.message,
        violations=list(solution.violations[:_MOST_VIOLATIONS]),
        history=list(claim.history) if solution.feasible else [],
    )


def _summary(solver: str, runs: list[Run], bound: float | None, optimum: float | None) -> Summary:
    own = [run for run in runs if run.solver == solver]
    costs = [run.cost for run in own if run.cost is not None]
    mean = statistics.fmean(costs) if costs else None
    return Summary(
        solver=solver,
        runs=len(own),
        feasible=len(costs),
        failed=sum(run.status == "failed" for run in own),
        best=min(costs, default=None),
        mean=mean,
        worst=max(costs, default=None),
        spread=statistics.pstdev(costs) if costs else None,
        best_gap=relative_gap(min(costs, default=None), bound),
        mean_gap=relative_gap(mean, bound),
        hit_rate=None if optimum is None else sum(not exceeds(cost, optimum) for cost in costs) / len(own),
        seconds=statistics.median(run.seconds for run in own),
    )


def _dispatch_check(agreements: list[Agreement]) -> Check:
    if faults := [fault for each in agreements for fault in each.disagreements]:
        return Check("dispatch optimal", False, f"{len(faults)} disagreements, the first in {faults[0]}")
    compared, failures = (
        sum(sum(each.references.values()) for each in agreements),
        sum(each.reference_failures for each in agreements),
    )
    names = " and ".join(sorted({name for each in agreements for name in each.references}))
    detail = (
        f"the IPM agrees with {names} within {COST_TOLERANCE:g} on {compared} dispatches"
        if compared
        else "nothing could be compared"
    )
    return Check(
        "dispatch optimal",
        bool(compared) or None,
        detail + (f"; the reference failed on {failures}" if failures else ""),
    )


def _named(run: Run) -> str:
    return f"{run.solver}{'' if run.seed is None else f', seed {run.seed}'}: {run.message}"


def _constraint_check(runs: list[Run]) -> Check:
    if broken := [run for run in runs if run.violations]:
        return Check("constraints met", False, _named(broken[0]))
    schedules, empty = (
        sum(run.cost is not None for run in runs),
        sum(run.status == "no_solution" for run in runs),
    )
    if not schedules:
        return Check("constraints met", False, "no solver found a feasible schedule")
    return Check(
        "constraints met",
        True,
        f"{schedules} of {schedules} schedules pass the audit"
        + (f"; {empty} runs found none" if empty else ""),
    )


def _claim_check(runs: list[Run]) -> Check:
    if failed := [run for run in runs if run.status == "failed"]:
        return Check("runs sound", False, f"{len(failed)} of {len(runs)} runs failed; {_named(failed[0])}")
    return Check("runs sound", True, "no crash, no false claim, no cost below the bound")


def _optimum_check(solutions: list[Solution], bound: float | None, optimum: float | None) -> Check:
    if any(each.status == "infeasible" for each in solutions):
        return Check("optimum", False, "the case is infeasible")
    if optimum is not None:
        return Check("optimum", True, f"{optimum:,.2f}, proven by a lower bound of {bound:,.2f}")
    return Check(
        "optimum",
        None,
        "no bound was proven" if bound is None else f"at least {bound:,.2f}; gaps are against this bound",
    )
