"""Adds the statistics to a study whose runs are audited."""

import math
from dataclasses import replace

from ucverify.harness.study.statistics.friedman import friedman
from ucverify.harness.study.statistics.intervals import estimate_gap
from ucverify.harness.study.statistics.pairwise import all_pairs
from ucverify.harness.study.statistics.samples import Sample, samples_of
from ucverify.harness.study.statistics.timing import gap_curve, target_times
from ucverify.model.case import Case
from ucverify.results.stored import CaseResult, Study
from ucverify.results.stored_statistics import CaseStatistics


def with_statistics(study: Study, cases: list[Case], rivals: list[str]) -> Study:
    """Only `rivals` are tested against each other: a prover that joined for its bound is the yardstick."""
    results, blocks = [], []
    for case, result in zip(cases, study.cases):
        samples = samples_of(result.runs)
        contest = [each for each in samples if each.solver in rivals]
        results.append(replace(result, statistics=_of_case(case, result, samples, contest)))
        blocks.append((case, contest))
    return replace(study, cases=results, friedman=friedman(blocks))


def _of_case(
    case: Case, result: CaseResult, samples: list[Sample], contest: list[Sample]
) -> CaseStatistics | None:
    """None if no run has a schedule."""
    best = min((run.cost for run in result.runs if run.cost is not None), default=math.inf)
    if best == math.inf:
        return None
    base = best if result.bound is None else result.bound
    judged = [each for each in samples if each.runs]
    return CaseStatistics(
        against="best found" if result.bound is None else "bound" if result.optimum is None else "optimum",
        estimates=[estimate_gap(case, each, base) for each in samples],
        pairs=all_pairs(case, contest),
        targets=[times for each in judged for times in target_times(case, each, best)],
        curves=[gap_curve(case, each, base) for each in judged],
    )
