"""Section 7.3: does the adaptive mutation rate help, under any reading of chapter 6?"""

from dataclasses import replace

import numpy as np

from ucverify.ga.thesis.parameters import Parameters
from ucverify.harness.study.chapter7.experiment import ADAPTIVE, NON_ADAPTIVE, Experiment
from ucverify.harness.study.chapter7.readings import contests, variants
from ucverify.harness.study.statistics.intervals import estimate_gap
from ucverify.harness.study.statistics.pairwise import compare_pairs
from ucverify.harness.study.statistics.samples import Sample, counted, gap_of
from ucverify.harness.verify.claimed_cost import exceeds
from ucverify.results.stored import Run, Section, Table
from ucverify.results.stored_statistics import PAIRWISE_METHOD, GapEstimate, PairTest

_TABLE_7_1 = Parameters()
_NEAR = 0.01
_INTRODUCTION = (
    "Section 6.2.7 does not define homogeneity or say how the rate decays, and 6.2.9 allows more than one "
    "rule for stopping. Each variant here changes one of these readings. Two more are controls. One mutates "
    "at a steady 35%, which is what the default averages. The other lacks the local search too, and so "
    "always reaches the last generation; a difference from it need not be due to adaptation."
)


def adaptation_study(experiments: list[Experiment]) -> Section:
    """The box plot is of the first experiment."""
    experiments = [each for each in experiments if each.result.optimum is not None]
    title = "Does adaptation help?"
    if not experiments:
        return Section(title=title, text=["This is not judged, for want of a proof."], in_brief=True)
    pairs = [(each, *pair) for each in experiments for pair in contests(each.system)]
    by_cost = compare_pairs([(each.case, each.sample(one), each.sample(other)) for each, one, other in pairs])
    by_speed = compare_pairs(
        [(each.case, _speed(each, one), _speed(each, other)) for each, one, other in pairs]
    )
    systems = [each.system for each, _, _ in pairs]
    boxes = [
        replace(_estimate(experiments[0], each), solver=_short(each))
        for each in variants(experiments[0].system)
    ]
    return Section(
        title=title,
        text=[
            _INTRODUCTION,
            _conclusion("In final cost", systems, by_cost),
            _conclusion(f"In generations to come within {_NEAR:.0%} of the optimum", systems, by_speed),
            _lengths(experiments[0]),
        ],
        boxes=boxes,
        tables=[
            _variants_table(experiments),
            _tests_table("cost", "final cost", systems, by_cost, ""),
            _tests_table(
                "speed",
                f"generations to come within {_NEAR:.0%}",
                systems,
                by_speed,
                " Here that generation stands for the cost; a run that never comes so near is last.",
            ),
        ],
        in_brief=True,
    )


def _short(solver: str) -> str:
    return solver.partition(":")[2] or "default"


def _estimate(experiment: Experiment, solver: str) -> GapEstimate:
    return estimate_gap(experiment.case, experiment.sample(solver), experiment.result.optimum or 0.0)


def _speed(experiment: Experiment, solver: str) -> Sample:
    """With the generation that first came near the optimum in place of each run's cost."""
    sample, optimum = experiment.sample(solver), experiment.result.optimum or 0.0

    def first_near(run: Run) -> int | None:
        costed = ((point.step, point.cost) for point in run.history if point.cost is not None)
        return next((step for step, cost in costed if gap_of(experiment.case, cost, optimum) <= _NEAR), None)

    return replace(sample, runs=[replace(run, cost=first_near(run)) for run in sample.runs])


def jumps_and_checks(runs: list[Run]) -> tuple[int, int]:
    """A history keeps every corner of the rate's curve, and the rate is at its highest only after a jump."""
    jumps = sum(point.mutation_rate == _TABLE_7_1.max_mutation_rate for run in runs for point in run.history)
    return jumps, sum(last // _TABLE_7_1.homogeneity_interval for last in _last_generations(runs))


def _last_generations(runs: list[Run]) -> list[int]:
    return [run.history[-1].step for run in runs if run.history]


def _lengths(experiment: Experiment) -> str:
    adaptive, fixed = (_last_generations(experiment.runs(solver)) for solver in (ADAPTIVE, NON_ADAPTIVE))
    limit = _TABLE_7_1.max_generations
    return (
        f"Section 7.3 reports that the non-adaptive GA always reaches generation {limit:,}, and that the "
        f"adaptive one stops before half of that. With the default readings on {experiment.system}, "
        f"{fixed.count(limit)} of {len(fixed)} non-adaptive runs reach it, and "
        f"{sum(each < limit / 2 for each in adaptive)} of {len(adaptive)} adaptive runs stop before half."
    )


def _variants_table(experiments: list[Experiment]) -> Table:
    rows: list[list[str | float | None]] = []
    remarks: list[str] = []
    for experiment in experiments:
        adaptive, optimum = dict(contests(experiment.system)), experiment.result.optimum or 0.0
        for solver in variants(experiment.system):
            sample, estimate = experiment.sample(solver), _estimate(experiment, solver)
            ends = _last_generations(sample.runs)
            rows.append(
                [
                    experiment.system,
                    _short(solver),
                    estimate.runs,
                    estimate.mean_gap,
                    estimate.low,
                    estimate.high,
                    sum(not exceeds(experiment.case, cost, optimum) for cost in sample.costs),
                    float(np.median(ends)) if ends else None,
                    ends.count(_TABLE_7_1.max_generations),
                    "{:,} of {:,}".format(*jumps_and_checks(sample.runs)) if solver in adaptive else "",
                ]
            )
            if estimate.without_schedule or estimate.undecided or not remarks:
                remarks.append(
                    estimate.remark and f" {experiment.system}, {_short(solver)}: {estimate.remark}."
                )
    columns = {
        "Case": "",
        "Variant": "",
        "Runs": ".0f",
        "Mean gap": ".3%",
        "95% from": ".3%",
        "95% to": ".3%",
    }
    columns |= {"At optimum": ".0f", "Generations": ",.0f", "At the limit": ".0f", "Checks that fired": ""}
    note = (
        "Gaps are against the proven optimum, with Student's t interval. Generations is the median length of "
        "a run. A check fires when it raises the mutation rate." + "".join(remarks)
    )
    return Table("adaptation-variants", "The readings of chapter 6", columns, rows, note)


def _tests_table(name: str, measure: str, systems: list[str], tests: list[PairTest], note: str) -> Table:
    columns = {"Case": "", "Adaptive": "", "Non-adaptive": "", "A": ".2f", "p": ".2g", "p, Holm": ".2g"}
    rows: list[list[str | float | None]] = [
        [
            system,
            _short(each.first),
            _short(each.second),
            each.effect,
            each.p_value,
            each.p_holm,
            _finding(each),
        ]
        for system, each in zip(systems, tests)
    ]
    return Table(
        f"adaptation-{name}",
        f"Adaptive against non-adaptive: {measure}",
        columns | {"Finding": ""},
        rows,
        f"{PAIRWISE_METHOD} Holm's correction is over the whole table.{note}",
    )


def _finding(test: PairTest) -> str:
    if test.better is None:
        return test.finding
    return test.finding.replace(test.better, "adaptive" if test.better == test.first else "non-adaptive", 1)


def _conclusion(measure: str, systems: list[str], tests: list[PairTest]) -> str:
    def shown(side: str) -> str:
        found = [
            f"{_short(each.first)} against {_short(each.second)} on {system}"
            for system, each in zip(systems, tests)
            if each.better == getattr(each, side)
        ]
        return f"{len(found)} ({'; '.join(found)})" if found else "none"

    too_few = " There are too few seeds to show a difference." * any(
        "too few" in each.finding for each in tests
    )
    return (
        f"{measure}, of {counted(len(tests), 'comparison')} the adaptive GA is shown to be better in "
        f"{shown('first')}, and worse in {shown('second')}.{too_few}"
    )
