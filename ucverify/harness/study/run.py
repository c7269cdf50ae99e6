"""A study: every solver and seed on every case, saved as it goes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from ucverify.harness.runner.registry import FoundSolver, find_solver
from ucverify.harness.runner.run_cache import RunStore
from ucverify.harness.runner.solver_call import Attempt
from ucverify.harness.runner.task import Task, plan_tasks
from ucverify.harness.runner.workers import Spread, workers
from ucverify.harness.study.cross_check import COST_TOLERANCE, OUTPUT_TOLERANCE, PRICE_TOLERANCE
from ucverify.harness.study.provenance import provenance
from ucverify.harness.study.summary import Assessment
from ucverify.harness.study.thesis_audit import variant_for_audit
from ucverify.harness.verify.dispatch import all_available, dispatch_commitment
from ucverify.harness.verify.solver_run import judge
from ucverify.model.answers import DEFAULT_GAP
from ucverify.model.case import Case
from ucverify.model.findings import SOLVER_TOLERANCE
from ucverify.model.unit import Unit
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
    own = [
        [
            task
            for solver in solvers
            for task in plan_tasks(case, solver, plan.seeds, plan.time_limit, plan.gap)
        ]
        for case in cases
    ]
    variants = [
        plan_tasks(variant, find_solver("exact"), [], plan.time_limit, DEFAULT_GAP)[0]
        if plan.bound and (variant := variant_for_audit(case))
        else None
        for case in cases
    ]
    tasks = _in_running_order([*(task for each in own for task in each), *filter(None, variants)])
    total = len(tasks) + len(cases)
    with workers(plan.jobs, plan.scheduler) as spread:
        done = _run_tasks(plan, tasks, spread, total)
        assessments = [
            Assessment(
                case,
                [(task, done[task.key]) for task in each],
                (variant, done[variant.key]) if variant else None,
                plan.gap,
                plan.reference,
            )
            for case, each, variant in zip(cases, own, variants)
        ]
        results = {}
        largest_first = sorted(range(len(cases)), key=lambda at: -len(cases[at].units) - len(cases[at].lines))
        for number, result in spread([assessments[at] for at in largest_first]):
            results[largest_first[number]] = result
            plan.on_progress(
                len(tasks) + len(results),
                total,
                f"{result.name}: audited, {'passed' if result.passed else 'FAILED'}",
            )
    settings = provenance(
        seeds=", ".join(map(str, plan.seeds)),
        time_limit="none" if plan.time_limit is None else f"{plan.time_limit:g} s a run",
        tolerances=(
            f"constraints {SOLVER_TOLERANCE:g} MW; gap {plan.gap:g}; IPM against the reference: "
            f"cost {COST_TOLERANCE:g} relative, outputs {OUTPUT_TOLERANCE:g} MW, prices {PRICE_TOLERANCE:g}"
        ),
    )
    return Study(
        title="Unit commitment, cross-validated",
        command=command,
        provenance=settings,
        cases=[results[number] for number in sorted(results)],
    )


def _require_reference(reference: str) -> None:
    """A missing solver should be reported before the runs, not after them."""
    if reference != "cvxpy":
        probe = Case(units=(Unit(name="1", p_min=0, p_max=1, initial_hours=1),), demand=(1.0,))
        dispatch_commitment(probe, all_available(probe), reference)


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


def _run_tasks(plan: Plan, tasks: list[Task], spread: Spread, total: int) -> dict[str, Attempt]:
    store = RunStore(plan.store)
    done = {task.key: stored for task in tasks if not plan.fresh and (stored := store.load(task.key))}
    plan.on_progress(len(done), total, f"{len(done)} finished runs reused" if done else "")
    waiting = [task for task in tasks if task.key not in done]
    for number, attempt in spread(waiting):
        task = waiting[number]
        if attempt.interrupted and task.packed is None:
            raise KeyboardInterrupt
        store.save(task.key, attempt)
        done[task.key] = attempt
        plan.on_progress(len(done), total, _progress_line(plan, task, attempt))
    return done


def _progress_line(plan: Plan, task: Task, attempt: Attempt) -> str:
    """Names the rules only for a run that the audit of the thesis added."""
    solution = judge(task, attempt)
    if solution.cost is not None:
        outcome = f"{solution.cost:,.2f}"
    else:
        outcome = f"({solution.message})" if solution.message else ""
    seed = "" if task.seed is None else f" seed {task.seed}"
    line = f"{task.case.name} {task.solver}{seed}: {solution.status} {outcome} in {attempt.seconds:.1f} s"
    asked_for = any(case.name == task.case.name and case.rules == task.case.rules for case in plan.cases)
    return line if asked_for else f"{line} [{task.case.rules}]"
