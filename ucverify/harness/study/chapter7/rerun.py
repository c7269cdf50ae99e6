"""Plans the runs of chapter 7, and puts its sections in the thesis's order."""

from dataclasses import replace

from ucverify.formats.bundled import read_bundled
from ucverify.harness.runner.registry import find_solver
from ucverify.harness.runner.task import Task, plan_tasks
from ucverify.harness.runner.workers import workers
from ucverify.harness.study.chapter7.adaptation import adaptation_study
from ucverify.harness.study.chapter7.commitments import commitment_figure
from ucverify.harness.study.chapter7.costs import literature_table, network_table, results_table
from ucverify.harness.study.chapter7.curves import fitness_figure
from ucverify.harness.study.chapter7.experiment import ADAPTIVE, NON_ADAPTIVE, THESIS_RUNS, Experiment
from ucverify.harness.study.chapter7.overloads import overloads
from ucverify.harness.study.chapter7.readings import seeds_of, variants
from ucverify.harness.study.chapter7.weights import weight_sweep
from ucverify.harness.study.provenance import provenance
from ucverify.harness.study.run import Plan, run_tasks
from ucverify.harness.study.summary import CaseSummary
from ucverify.harness.study.thesis_audit import variant_for_audit
from ucverify.model.case import Case
from ucverify.results.stored import CaseResult, Section, Study

_UNLIMITED = " without the network"
_SOURCE = (
    "R. F. A. Menezes, Programação diária da operação de sistemas termelétricos utilizando algoritmo "
    "genético adaptativo e método de pontos interiores, MSc thesis, "
    "Universidade Federal de Sergipe, 2017. "
    "thesis-ga is written from the text of its chapter 6, with the parameters of Table 7.1. It is not the "
    "author's program, so a difference in results may come from how we read the text or the data. "
    "The verdict is on our own runs and proofs, not on the thesis."
)


def thesis_cases() -> list[Case]:
    """The largest first, so that no worker is left alone with it at the end."""
    ieee24, ieee30, kazarlis10 = map(read_bundled, ("ieee24", "ieee30", "kazarlis10"))
    return [ieee24, _unlimited(ieee24), ieee30, _unlimited(ieee30), kazarlis10]


def _unlimited(case: Case) -> Case:
    return replace(case.with_rules(network=False), name=case.name + _UNLIMITED)


def rerun_chapter(plan: Plan, command: str) -> Study:
    """`plan.cases` are the `thesis_cases`."""
    own = [_tasks(plan, case) for case in plan.cases]
    other_rules = [_other_proof(plan, case) for case in plan.cases]
    every = [*(task for tasks in own for task in tasks), *filter(None, other_rules)]
    tasks = sorted({task.key: task for task in every}.values(), key=lambda task: not task.proves)
    tasks.insert(1, tasks.pop())  # one process compiles the GA while another proves
    total = len(tasks) + len(plan.cases)
    with workers(plan.jobs, plan.scheduler) as spread:
        done = run_tasks(plan, tasks, spread, total)
        summaries = [
            CaseSummary(
                case,
                [done[task.key] for task in each],
                {},
                done[other.key].solution if other else None,
                plan.gap,
                plan.reference,
            )
            for case, each, other in zip(plan.cases, own, other_rules)
        ]
        results: dict[int, CaseResult] = {}
        for number, result in spread(summaries):
            results[number] = result
            plan.on_progress(len(tasks) + len(results), total, f"{result.name}: audited, {result.outcome}")
    experiments = [
        Experiment(each.case.name.removesuffix(_UNLIMITED), each.case, results[number], each.audited_runs)
        for number, each in enumerate(summaries)
    ]
    other_seeds = seeds_of(NON_ADAPTIVE, plan.seeds)
    seeds = f"0 to {plan.seeds[-1]}, and {other_seeds[0]} to {other_seeds[-1]} for the non-adaptive GAs"
    return Study(
        title="Chapter 7 of the thesis, run again",
        command=command,
        provenance=provenance(seeds=seeds, time_limit=f"{plan.time_limit:g} s a run"),
        cases=[_without_histories(each.result) for each in experiments],
        sections=_sections(*experiments),
    )


def _proof(plan: Plan, case: Case) -> Task:
    return plan_tasks(case, find_solver("exact"), [0], plan.time_limit, plan.gap)[0]


def _tasks(plan: Plan, case: Case) -> list[Task]:
    unlimited = case.name.endswith(_UNLIMITED)
    seeds = plan.seeds[:THESIS_RUNS] if unlimited else plan.seeds
    return [
        _proof(plan, case),
        *(
            task
            for solver in ([ADAPTIVE] if unlimited else variants(case.name))
            for task in plan_tasks(
                case, find_solver(solver), seeds_of(solver, seeds), plan.time_limit, plan.gap
            )
        ),
    ]


def _other_proof(plan: Plan, case: Case) -> Task | None:
    """For the audit of the printed tables. Without the network, it is a proof that is planned anyway."""
    variant = variant_for_audit(case)
    return None if variant is None else _proof(plan, _unlimited(case) if case.rules.network else variant)


def _without_histories(result: CaseResult) -> CaseResult:
    """Hundreds of them would fill megabytes. The sections hold those that they draw."""
    return replace(result, runs=[replace(run, history=[]) for run in result.runs])


def _sections(
    ieee24: Experiment,
    ieee24_unlimited: Experiment,
    ieee30: Experiment,
    ieee30_unlimited: Experiment,
    kazarlis10: Experiment,
) -> list[Section]:
    return [
        Section(title="The source", text=[_SOURCE], in_brief=True),
        results_table("7.2", ieee30),
        fitness_figure("7.1", ieee30),
        commitment_figure(ieee30),
        results_table("7.3", ieee24),
        fitness_figure("7.3", ieee24),
        commitment_figure(ieee24),
        results_table("7.4", kazarlis10),
        fitness_figure("7.5", kazarlis10, both=True),
        commitment_figure(kazarlis10),
        literature_table(kazarlis10),
        network_table("7.6", ieee30, ieee30_unlimited),
        commitment_figure(ieee30_unlimited),
        overloads(ieee30, ieee30_unlimited),
        network_table("7.7", ieee24, ieee24_unlimited),
        commitment_figure(ieee24_unlimited),
        overloads(ieee24, ieee24_unlimited),
        adaptation_study([kazarlis10, ieee30, ieee24]),
        weight_sweep([ieee30, ieee24]),
    ]
