"""The Evaluator on populations of MW."""

import math
import pickle
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks.evaluator import fuzz_case, random_outputs, rugged_kazarlis
from benchmarks.nonconvex_generated import nonconvex_case
from tests.ipm.rugged import rugged_case
from tests.support import case_of, network_of, pair, unit
from ucverify import Evaluator, InputError, Losses, Renewable
from ucverify.audit.judge import audit
from ucverify.formats.schedules.reader import read_outputs
from ucverify.ga.fitness.kernels import Kernels
from ucverify.model.errors import UnsupportedError

IN_HOURS = {"min_up", "min_down", "must_run"}


@pytest.fixture(autouse=True)
def _nothing_is_compiled(monkeypatch):
    monkeypatch.setattr(Kernels, "compile", lambda _: None)


def audited(case, mw):
    return audit(case, read_outputs(mw, case).on, mw)


def plant(demand=(100,), **fields):
    units = [unit("A", must_run=True, **fields), unit("B", must_run=True, cost_linear=12)]
    return case_of(units, demand)


@pytest.mark.parametrize("make", [nonconvex_case, rugged_case, fuzz_case])
def test_it_agrees_with_the_audit_on_random_repaired_and_borderline_outputs(make):
    counts = Counter()
    for seed in range(16):
        evaluator = Evaluator(case := make(seed), mw=True)
        given = random_outputs(case, 3, seed)
        repaired = evaluator.repair(given)
        noise = np.random.default_rng(seed).normal(0, 0.5 * case.scale.tolerance, given.shape)
        population = np.concatenate([given, repaired, repaired + noise * (repaired != 0)])
        for at, (cost, feasible, violation) in enumerate(zip(*evaluator.evaluate(population))):
            found = audited(case, population[at])
            kinds = {each.kind for each in found.violations}
            assert (cost, feasible) == (pytest.approx(found.cost, rel=1e-10), found.feasible)
            if not kinds & {"angle", *IN_HOURS}:
                assert violation == pytest.approx(sum(each.amount for each in found.violations), rel=1e-6)
            if at // 3 == 1:
                assert kinds <= {"balance", "reserve", "line", "angle"}
            counts[at // 3, feasible] += 1
    assert min(counts[0, False], counts[1, True], counts[2, True], counts[2, False]) >= 4


def test_an_infeasible_vector_keeps_its_cost_and_is_counted():
    evaluator = Evaluator(replace(plant(zones=[(40, 60)]), losses=Losses(b=[[1e-3, 0], [0, 0]])))
    result = evaluator.evaluate([[80, 26.4], [80, 20], [45, 57.025]])
    assert result.cost == pytest.approx([1116.8, 1040, 1134.3])
    assert result.violation == pytest.approx([0, 6.4, 5], rel=1e-12, abs=0)
    assert (*result.feasible, result.undecided.any(), evaluator.evaluations) == (True, False, False, False, 3)
    assert evaluator.infeasible_cost >= 2 * 2200


def test_an_hour_too_short_counts_as_for_a_commitment():
    case = case_of([unit("A"), unit("B", min_up=3, initial_hours=-1, start_cost=7)], [60] * 4)
    cost, _, violation = Evaluator(case, mw=True).evaluate([[50, 60, 60, 60], [10, 0, 0, 0]])
    assert (cost[0], violation[0]) == (2407, 60)


@pytest.mark.parametrize(("beyond", "feasible"), [(5e-9, True), (1e-6, False)])
def test_an_angle_limit_is_judged_as_the_audit_judges_it(beyond, feasible):
    line = (1, 2, 0.001, {"angle_max_deg": math.degrees(5e-4 - beyond)})
    case, mw = case_of([unit(bus=1)], [50], network=network_of({1: 0, 2: 1}, line)), np.array([[50.0]])
    assert Evaluator(case, mw=True).evaluate(mw).feasible[0] == audited(case, mw).feasible == feasible


@pytest.mark.parametrize("hours", [1, 24])
def test_repair_balances_exactly_and_leaves_the_feasible_alone(hours):
    evaluator = Evaluator(case := rugged_kazarlis(hours))
    given = random_outputs(case, 50)
    repaired = evaluator.repair(given)
    assert np.array_equal(given, random_outputs(case, 50))
    assert evaluator.evaluate(repaired).feasible.all()
    assert max(audited(case, mw).largest_residual for mw in repaired[:5]) < 1e-9
    assert np.array_equal(evaluator.repair(repaired + 1e-7), repaired + 1e-7)
    assert np.abs(evaluator.repair(repaired.round(2)) - repaired).max() < 0.05


def test_repair_jumps_a_zone_and_looks_ahead_to_a_steep_rise():
    assert Evaluator(plant([150], zones=[(20, 90)])).repair([15, 100]) == pytest.approx([90, 60])
    evaluator = Evaluator(plant([100, 190], ramp_up=20))
    assert evaluator.evaluate(evaluator.repair([[10, 10], [90, 90]])).feasible[0]


def test_repair_keeps_a_unit_running_that_could_not_restart_in_time():
    evaluator = Evaluator(case_of([unit("A"), unit("B", min_down=3)], [50, 50, 150]), mw=True)
    repaired = evaluator.repair([[50, 50, 100], [0, 0, 50]])
    assert repaired == pytest.approx(np.array([[40, 40, 100], [10, 10, 50]]))


def test_repair_goes_as_far_as_it_can():
    assert Evaluator(plant([250])).repair([50, 50]).tolist() == [100, 100]


def test_every_form_of_one_hour():
    evaluator, vector = Evaluator(plant()), [70, 30]
    frames = pd.DataFrame([vector], columns=["A", "B"]), pd.Series(vector, index=["A", "B"])
    for form in (vector, [vector], [[70], [30]], [[[70], [30]]], np.float32(vector), *frames):
        assert evaluator.evaluate(form).cost.tolist() == [1060]
        assert evaluator.repair(form).shape == np.shape(form)
    assert evaluator.evaluate([vector, vector]).cost.tolist() == [1060] * 2
    for empty in ([], np.zeros((0, 2))):
        assert Evaluator(plant(), mw=True).evaluate(empty).cost.shape == (0,)
        assert Evaluator(plant(), mw=True).repair(empty).shape == np.shape(empty)


def test_mw_are_recognised_only_where_no_generation_could_pass_for_commitments():
    assert Evaluator(case_of([unit("A"), unit("B")], [50])).evaluate([[50, 0]]).feasible[0]
    sun = Renewable(name="sun", min_mw=[0, 0], max_mw=[9, 9])
    assert Evaluator(case_of([unit()], [50, 50], renewables=[sun])).evaluate([[45, 45], [5, 5]]).feasible[0]
    per_unit = case_of([unit(p_min=0, p_max=1, must_run=True)], [0.5, 1])
    for case, mw in ((pair(), np.full((2, 3), 50)), (per_unit, [[0.5, 1]])):
        with pytest.raises(InputError, match="neither 0 nor 1; for MW, use Evaluator"):
            Evaluator(case).evaluate(mw)
    assert pickle.loads(pickle.dumps(Evaluator(per_unit, mw=True))).evaluate([[0.5, 1]]).feasible[0]


def test_commitments_of_a_non_convex_case_are_refused_by_name():
    evaluator = Evaluator(plant(valve_e=1, valve_f=1))
    for method in (evaluator.evaluate, evaluator.repair):
        for population in ([[1.0], [0.0]], np.zeros((2, 1), bool)):
            with pytest.raises(UnsupportedError, match=r"commitments with valve-points.*in MW"):
                method(population)
    assert Evaluator(evaluator.case, mw=True).evaluate([1, 1]).violation[0] == 98 + 2 * 9
    assert not evaluator.evaluate([0, 0]).feasible[0]


@pytest.mark.parametrize(
    ("population", "message"),
    [
        ([[70, 30], [70, math.nan]], r"population\[1\], unit B, hour 1: nan is not a finite number"),
        ([70, -math.inf], "-inf is not a finite number"),
        ([[70, 20, 10]], "individuals × 2 generators"),
        ([True, True], "True and False are no outputs"),
        ([[70, 30], [70]], "differ in length"),
        (np.ma.masked_equal([70, 30], 30), "masked"),
        (pd.DataFrame([[30, 70]], columns=["B", "A"]), "columns must be in the order"),
        (pd.Series([30, 70], index=["B", "A"]), "rows must be in the order"),
    ],
)
def test_bad_populations(population, message):
    evaluator = Evaluator(plant(), mw=True)
    for method in (evaluator.evaluate, evaluator.repair):
        with pytest.raises(InputError, match=message):
            method(population)


def test_threads_and_copies_give_the_same():
    evaluator = Evaluator(case := rugged_kazarlis(24))
    population = random_outputs(case, 300)
    with ThreadPoolExecutor(4) as pool:
        parts = list(pool.map(evaluator.evaluate, np.split(population, 20)))
    copy = pickle.loads(pickle.dumps(evaluator))
    for joined, whole in zip(map(np.concatenate, zip(*parts)), copy.evaluate(population)):
        assert joined == pytest.approx(whole, rel=1e-12)
    assert (evaluator.evaluations, copy.evaluations) == (300, 600)
