"""The Evaluator's repair, against the audit and brute force."""

import itertools

import numpy as np
import pytest

from benchmarks.evaluator import fuzz_case
from tests.support import case_of, unit
from ucverify import Evaluator
from ucverify.audit.judge import audit_commitment
from ucverify.audit.states import may_be_on


def faults(case, on):
    return {(each.kind, each.hour) for each in audit_commitment(case, on)}


@pytest.mark.parametrize("initial_hours", [-5, -1, 1, 5])
@pytest.mark.parametrize(("up", "down"), [(1, 1), (3, 2), (2, 4), (9, 9)])
def test_a_row_becomes_the_nearest_that_keeps_the_minimum_times(initial_hours, up, down):
    case = case_of([unit(p_min=0, min_up=up, min_down=down, initial_hours=initial_hours)], [0] * 6)
    rows = np.array(list(itertools.product([False, True], repeat=6)))[:, None]
    allowed = rows[[not faults(case, row) for row in rows]]
    for row, repaired in zip(rows, Evaluator(case).repair(rows)):
        assert not faults(case, repaired)
        assert (row != repaired).sum() == (row != allowed).sum(axis=(1, 2)).min()


@pytest.mark.parametrize("seed", range(30))
def test_nothing_stays_broken_that_all_units_together_could_mend(seed):
    evaluator, rng = Evaluator(fuzz_case(seed)), np.random.default_rng(seed)
    case = evaluator.case
    population = rng.random((8, len(case.units), case.hours)) < np.linspace(0, 1, 8)[:, None, None]
    before = population.copy()
    repaired = evaluator.repair(population)
    assert np.array_equal(population, before)
    assert np.array_equal(evaluator.repair(repaired), repaired)
    for on in repaired:
        assert faults(case, on) <= faults(case, may_be_on(case))


def test_the_reserve_takes_the_fewest_hours_and_then_the_cheaper_unit():
    others = [unit("slow", min_up=3, cost_linear=1), unit("dear", cost_linear=30), unit("cheap")]
    case = case_of([unit(), *others], [50, 50, 90, 50, 50], [0, 0, 20, 0, 0])
    on = np.array([[1] * 5, *[[0] * 5] * 3])
    assert np.argwhere(Evaluator(case).repair(on) != on).tolist() == [[3, 2]]


def test_a_unit_whose_minimum_would_overshoot_the_demand_is_passed_over():
    case = case_of([unit(), unit("big", p_min=95, cost_linear=1), unit("small")], [90], [20])
    assert Evaluator(case).repair([[1], [0], [0]]).tolist() == [[1], [0], [1]]


def test_a_unit_stays_on_until_it_has_ramped_down():
    case = case_of([unit(), unit("B", initial_mw=90, ramp_down=30, stop_limit=30)], [100] * 4)
    assert Evaluator(case).repair([[1] * 4, [0] * 4]).tolist() == [[1] * 4, [1, 1, 0, 0]]


def test_a_unit_starts_sooner_when_its_ramp_holds_back_the_reserve():
    late = unit("B", initial_hours=-5, start_limit=10, ramp_up=30)
    evaluator = Evaluator(case_of([unit(), late], [90] * 4, [0, 0, 0, 45]), reserve="ramp-limited")
    repaired = evaluator.repair([[1] * 4, [0, 0, 0, 1]])
    assert repaired.tolist() == [[1] * 4, [0, 0, 1, 1]]
    assert evaluator.evaluate(repaired).feasible.all()
