"""A study: every solver and seed on every case, saved as it goes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from ucverify.audit.states import may_be_on
from ucverify.harness.runner.registry import FoundSolver, find_solver
from ucverify.harness.runner.run_cache import RunStore
from ucverify.harness.runner.task import Task, plan_tasks
from ucverify.harness.runner.workers import Spread, workers
from ucverify.harness.study.audited_run import AuditedRun, RunJob
from ucverify.harness.study.cross_check import COST_TOLERANCE, OUTPUT_TOLERANCE, PRICE_TOLERANCE
from ucverify.harness.study.first_bounds import BoundJob, progress_line
from ucverify.harness.study.provenance import provenance
from ucverify.harness.study.statistics.gather import with_statistics
from ucverify.harness.study.summary import CaseSummary
from ucverify.harness.study.thesis_audit import variant_for_audit
from ucverify.harness.verify.dispatch import dispatch_commitment
from ucverify.harness.verify.solve import require_auditable
from ucverify.model.answers import DEFAULT_GAP
from ucverify.model.case import Case
from ucverify.model.errors import UnsupportedError
from ucverify.model.unit import Unit
from ucverify.model.words import money
from ucverify.results.bound import Bound
from ucverify.results.stored import Study

# Called with the steps done, the steps in all, and a line on the latest.
OnProgress = Callable[[int, int, str], None]


@dataclass(frozen=True, kw_only=True)
class Plan:
    cases: list[Case]
    solvers: list[FoundSolver]
    seeds: list[int]
    time_limit: float | None
    gap: float
    reference: str
    bound: bool
    jobs: int | None
    scheduler: str | None
    store: Path | None
    fresh: bool
    on_progress: OnProgress


def run_study(plan: Plan, command: str) -> Study:
    _require_reference(plan.reference)
    solvers = plan.solvers
    if plan.bound and not any(solver.proves for solver in solvers):
        solvers = [find_solver("exact"), *solvers]
    cases = [
        replace(case, name=name)
        for case, name in zip(plan.cases, _distinct([case.name for case in plan.cases]))
    ]
    solvers = [
        solver if solver.ours else replace(solver, name=name)
        for solver, name in zip(solvers, _distinct([each.name for each in solvers]))
    ]
    own, skipped = zip(*(_plan_case(plan, case, solvers) for case in cases))
    variants = [
        plan_tasks(variant, find_solver("exact"), [0], plan.time_limit, DEFAULT_GAP)[0]
        if plan.bound and (variant := variant_for_audit(case))
        else None
        for case in cases
    ]
    tasks = _in_running_order([*(task for each in own for task in each), *filter(None, variants)])
    total = len(tasks) + len(cases)
    with workers(plan.jobs, plan.scheduler) as spread:
        bounds = _find_bounds(plan, cases, spread, total) if plan.bound else {}
        done = run_tasks(plan, tasks, spread, total)
        summaries = [
            CaseSummary(
                case,
                [run for run in runs if run.claim.status != "unsupported"],
                refusals
                | {run.task.solver: run.claim.message for run in runs if run.claim.status == "unsupported"},
                done[variant.key].solution if variant else None,
                plan.gap,
                plan.reference,
                bounds.get(case.name),
            )
            for case, runs, refusals, variant in zip(
                cases, ([done[task.key] for task in each] for each in own), skipped, variants
            )
        ]
        results = {}
        largest_first = sorted(range(len(cases)), key=lambda at: -len(cases[at].units) - len(cases[at].lines))
        for number, result in spread([summaries[at] for at in largest_first]):
            results[largest_first[number]] = result
            plan.on_progress(
                len(tasks) + len(results),
                total,
                f"{result.name}: audited, {result.outcome}",
            )
    tolerances = " or ".join(dict.fromkeys(f"{case.scale.tolerance:.2g}" for case in cases))
    settings = provenance(
        seeds=", ".join(map(str, plan.seeds)),
        time_limit="none" if plan.time_limit is None else f"{plan.time_limit:g} s a run",
        tolerances=(
            f"constraints {tolerances} MW; gap {plan.gap:g}; IPM against the reference: "
            f"cost {COST_TOLERANCE:g} relative, outputs {OUTPUT_TOLERANCE:g} MW, prices {PRICE_TOLERANCE:g}"
        ),
    )
    study = Study(
        title="Unit commitment, cross-validated",
        command=command,
        provenance=settings,
        cases=[results[number] for number in sorted(results)],
    )
    return with_statistics(study, cases, [solver.name for solver in solvers[-len(plan.solvers) :]])


def _plan_case(plan: Plan, case: Case, solvers: list[FoundSolver]) -> tuple[list[Task], dict[str, str]]:
    """The tasks, and the solvers that are skipped, each with the reason."""
    require_auditable(case)
    tasks, skipped = [], {}
    for solver in solvers:
        try:
            tasks += plan_tasks(case, solver, plan.seeds, plan.time_limit, plan.gap)
        except UnsupportedError as error:
            skipped[solver.name] = str(error)
    return tasks, skipped


def _require_reference(reference: str) -> None:
    """A missing solver should be reported before the runs, not after them."""
    if reference != "cvxpy":
        probe = Case(units=(Unit(name="1", p_min=0, p_max=1, initial_hours=1),), demand=(1.0,))
        dispatch_commitment(probe, may_be_on(probe), reference)


def _distinct(names: list[str]) -> list[str]:
    return [
        name if name not in names[:at] else f"{name} ({names[:at].count(name) + 1})"
        for at, name in enumerate(names)
    ]


def _in_running_order(tasks: list[Task]) -> list[Task]:
    """Proofs go first, with one GA run among them, so that one process compiles while another gives
    results.
    """
    ordered = sorted(
        {task.key: task for task in tasks}.values(), key=lambda task: (not task.proves, task.solver == "ga")
    )
    first_ga = next((at for at, task in enumerate(ordered) if task.solver == "ga"), None)
    if first_ga is not None:
        ordered.insert(1, ordered.pop(first_ga))
    return ordered


def _find_bounds(plan: Plan, cases: list[Case], spread: Spread, total: int) -> dict[str, Bound]:
    """By the case's name."""
    store, bounds = RunStore(plan.store), {}
    jobs = [BoundJob.planned(case, plan.time_limit, store, fresh=plan.fresh) for case in cases]
    for number, found in spread(jobs):
        jobs[number].save(found, store)
        bounds[cases[number].name] = found
        plan.on_progress(0, total, progress_line(found))
    return bounds


def run_tasks(plan: Plan, tasks: list[Task], spread: Spread, total: int) -> dict[str, AuditedRun]:
    store = RunStore(plan.store)
    jobs = [RunJob(task, None if plan.fresh else store.load(task.key)) for task in tasks]
    finished = sum(job.saved is not None for job in jobs)
    plan.on_progress(finished, total, f"{finished} finished runs reused" if finished else "")
    done = {}
    for number, run in spread(jobs):
        if run.claim.interrupted and run.task.packed is None:
            raise KeyboardInterrupt
        done[run.task.key] = run
        if jobs[number].saved is None:
            if not run.solution.broke_down:
                store.save(run.task.key, run.claim)
            finished += 1
            plan.on_progress(finished, total, _progress_line(plan, run))
    return done


def _progress_line(plan: Plan, run: AuditedRun) -> str:
    """Names the rules only for a run that the audit of the thesis added."""
    task, solution = run.task, run.solution
    if solution.cost is not None:
        outcome = money(solution.cost)
    else:
        outcome = f"({solution.message})" if solution.message else ""
    seed = "" if task.seed is None else f" seed {task.seed}"
    line = f"{task.case.name} {task.solver}{seed}: {solution.status} {outcome} in {solution.seconds:.1f} s"
    asked_for = any(case.name == task.case.name and case.rules == task.case.rules for case in plan.cases)
    return line if asked_for else f"{line} [{task.case.rules}]"
