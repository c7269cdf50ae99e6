"""Changes to a case or a table that must change no verdict."""

import math

import numpy as np
import pytest
from hypothesis import given, settings, strategies

import ucverify
from benchmarks import scales
from benchmarks.disguises import awkward_case, reordered, rescaled, widened
from tests.support import near

SEEDS = strategies.integers(0, 10**6)
FEW = settings(max_examples=12)


def assert_same_verdicts(case, other, money=1.0, power=1.0):
    first, second = ucverify.solve(case, "exact"), ucverify.solve(other, "exact")
    assert first.status == second.status in ("optimal", "infeasible")
    assert second.cost == near(first.cost and money * first.cost, rel=2e-6)
    if first.feasible:
        assert ucverify.check(other, first.commitment, claimed_cost=second.cost, bound=False).passed
        short = ucverify.check(other, 0.999 * power * first.schedule, bound=False)
        assert "balance" in {each.kind for each in short.violations}


@FEW
@given(SEEDS, strategies.sampled_from([1e-3, 0.03, 1e3]), strategies.sampled_from([1e-3, 1, 1e7]))
def test_rescaling_power_and_money(seed, power, money):
    assert_same_verdicts(awkward_case(seed), rescaled(awkward_case(seed), power, money), money, power)


@FEW
@given(SEEDS, strategies.sampled_from([1e6, 1e9, math.inf]))
def test_widening_a_slack_limit(seed, limit):
    case = next(each for each in map(awkward_case, range(seed, seed + 99)) if widened(each, limit) != each)
    assert_same_verdicts(case, widened(case, limit))


@FEW
@given(SEEDS)
def test_reordering_the_units(seed):
    assert_same_verdicts(awkward_case(seed), reordered(awkward_case(seed), np.random.default_rng(seed)))


@pytest.mark.parametrize("seed", range(16))
def test_all_of_them_and_rounding_the_optimal_table(seed):
    assert [each for each in scales.findings(seed) if each[0] in ("false", "undecided")] == []
