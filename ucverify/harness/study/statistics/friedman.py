"""Friedman's test: the solvers are ranked on each case, and the ranks are compared over the cases."""

import math
from itertools import count
from typing import Any

import numpy as np

from ucverify.harness.study.statistics.permutations import permutation_p
from ucverify.harness.study.statistics.samples import Sample, counted, levels
from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.results.stored_statistics import SIGNIFICANCE, Friedman

_FEW_CASES = 10


def friedman(blocks: list[tuple[Case, list[Sample]]]) -> Friedman | None:
    """None unless there are several cases, and several solvers that ran."""
    solvers = list(dict.fromkeys(each.solver for _, samples in blocks for each in samples if each.runs))
    if len(solvers) < 2 or len(blocks) < 2:
        return None
    ranked, left_out = {}, []
    for case, samples in blocks:
        judged = {each.solver: each for each in samples if each.runs}
        if absent := [solver for solver in solvers if solver not in judged]:
            left_out.append(f"{case.name} is left out, since {absent[0]} was skipped or undecided there")
        elif all(cost == math.inf for each in samples for cost in each.costs):
            left_out.append(f"{case.name} is left out, since none of these solvers has a schedule there")
        else:
            ranked[case.name] = _ranks(case, [judged[solver] for solver in solvers])
    if len(ranked) < 2:
        return Friedman(cases=[], finding="; ".join(["too few cases to rank the solvers", *left_out]))
    ranks = np.array(list(ranked.values())).T
    statistic, p_value = _test(ranks)
    return Friedman(
        cases=list(ranked),
        mean_ranks=dict(sorted(zip(solvers, ranks.mean(axis=1).tolist()), key=lambda each: each[1])),
        statistic=statistic,
        p_value=p_value,
        finding="; ".join([_finding(p_value, *ranks.shape), *left_out]),
    )


def _ranks(case: Case, samples: list[Sample]) -> Floats:
    """By the share of runs without a schedule, and then by the mean cost of the others."""
    from scipy import stats

    found = [[cost for cost in each.costs if cost < math.inf] for each in samples]
    missing = [1 - len(costs) / len(each.runs) for costs, each in zip(found, samples)]
    means = levels(case, [float(np.mean(costs)) if costs else math.inf for costs in found])
    return stats.rankdata(len(samples) * stats.rankdata(missing, method="dense") + means)


def _test(ranks: Floats) -> tuple[float, float]:
    """`ranks` is solver by case. The statistic is corrected for ties, and holds for two solvers too."""
    centred = ranks - ranks.mean()
    if not centred.any():
        return 0.0, 1.0
    scale = (len(ranks) - 1) / (centred**2).sum()

    def statistic(*solvers: Floats, axis: int) -> Any:
        return scale * sum(each.sum(axis=axis) ** 2 for each in solvers)

    return float(statistic(*centred, axis=0)), permutation_p(list(centred), statistic, "samples", "greater")


def _finding(p_value: float, solvers: int, cases: int) -> str:
    # The least p-value is the chance that every case repeats the order of the first.
    needed = next(each for each in count(2) if math.factorial(solvers) ** (each - 1) > 1 / SIGNIFICANCE)
    if cases < needed:
        return f"too few cases to show a difference: {solvers} solvers need {needed} or more"
    finding = "the solvers differ" if p_value < SIGNIFICANCE else "no difference shown"
    return finding + f", but {counted(cases, 'case')} say little about other cases" * (cases < _FEW_CASES)
