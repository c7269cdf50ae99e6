"""Rank tests between every two solvers on one case, with Holm's correction and an effect size."""

import math
from dataclasses import replace
from itertools import combinations, count

import numpy as np

from ucverify.harness.study.statistics.permutations import permutation_p
from ucverify.harness.study.statistics.samples import Sample, levels
from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.results.stored_statistics import SIGNIFICANCE, PairTest

_MOST_FOR_EXACT = 100  # runs of both solvers together
_ALL_TIE = "all runs tie"
_EFFECTS = ((0.71, "large"), (0.64, "medium"), (0.56, "small"), (0.0, "negligible"))  # Vargha and Delaney's


def all_pairs(case: Case, samples: list[Sample]) -> list[PairTest]:
    return compare_pairs([(case, *pair) for pair in combinations(samples, 2)])


def compare_pairs(pairs: list[tuple[Case, Sample, Sample]]) -> list[PairTest]:
    """The pairs are one family for Holm's correction."""
    tests = [_test(*pair) for pair in pairs]
    tested = {at: test.p_value for at, test in enumerate(tests) if test.p_value is not None}
    for at, p_holm in zip(tested, holm(list(tested.values()))):
        tests[at] = _concluded(tests[at], pairs[at][1:], p_holm, len(tested))
    return tests


def holm(p_values: list[float]) -> list[float]:
    """The k-th smallest of m is multiplied by m − k + 1, and none may overtake a larger one."""
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.sort(p_values) * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1.0).tolist()


def _test(case: Case, first: Sample, second: Sample) -> PairTest:
    from scipy import stats

    untested = PairTest(
        first=first.solver,
        second=second.solver,
        test="none",
        effect=None,
        p_value=None,
        p_holm=None,
        better=None,
        finding="undecided runs leave nothing to compare",
    )
    if not first.runs or not second.runs:
        return untested
    one, other = np.split(levels(case, first.costs + second.costs), [len(first.runs)])
    wins, losses = int((one[:, None] < other).sum()), int((one[:, None] > other).sum())
    result = replace(untested, effect=0.5 + (wins - losses) / (2 * one.size * other.size))
    if first.deterministic and second.deterministic:
        better = first.solver if wins else second.solver if losses else None
        finding = f"{better} is better" if better else "they tie"
        return replace(result, better=better, finding=f"{finding}; neither takes a seed, so there is no test")
    if first.deterministic or second.deterministic:
        p_value = stats.binomtest(wins, wins + losses).pvalue if wins + losses else 1.0
        return replace(result, test="sign", p_value=float(p_value), finding="" if wins + losses else _ALL_TIE)
    p_value = _mann_whitney(one, other) if wins + losses else 1.0
    return replace(result, test="Mann-Whitney", p_value=p_value, finding="" if wins + losses else _ALL_TIE)


def _mann_whitney(one: Floats, other: Floats) -> float:
    from scipy import stats

    # In a fixed order, so that the drawn arrangements do not depend on the order of solvers or seeds.
    ordered = sorted([sorted(one), sorted(other)])
    pooled = np.concatenate(ordered)
    if len(set(pooled)) == len(pooled) <= _MOST_FOR_EXACT:
        return float(stats.mannwhitneyu(one, other, method="exact").pvalue)
    ranks = np.split(stats.rankdata(pooled), [len(ordered[0])])
    if min(map(len, ranks)) == 1:  # SciPy rearranges no sample of one; its run could be any of the pool
        alone, every = min(ranks, key=len)[0], np.concatenate(ranks)
        return min(1.0, 2 * float(min(np.mean(every <= alone), np.mean(every >= alone))))
    return permutation_p(ranks, lambda own, _, axis: own.sum(axis=axis), "independent", "two-sided")


def _concluded(test: PairTest, pair: tuple[Sample, Sample], p_holm: float, family: int) -> PairTest:
    test, effect = replace(test, p_holm=p_holm), test.effect or 0.0
    if p_holm < SIGNIFICANCE:
        better = test.first if effect > 0.5 else test.second
        size = next(word for least, word in _EFFECTS if max(effect, 1 - effect) >= least)
        return replace(test, better=better, finding=f"{better} is better ({size} effect)")
    seeded = [len(each.runs) for each in pair if not each.deterministic]
    if family * _least_p(seeded) < SIGNIFICANCE:
        return replace(test, finding=test.finding or "no difference shown")
    needed = next(runs for runs in count(2) if family * _least_p([runs] * len(seeded)) < SIGNIFICANCE)
    too_few = f"too few seeds to show a difference: run {needed} or more"
    return replace(test, finding="; ".join(filter(None, [test.finding, too_few])))


def _least_p(seeded: list[int]) -> float:
    """If every run of one solver beat every run of the other. With one seeded solver, of the sign test."""
    return 2 / (2 ** seeded[0] if len(seeded) == 1 else math.comb(sum(seeded), seeded[0]))
