import math
import multiprocessing
import pickle
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks.disguises import rescaled
from benchmarks.evaluator import findings, fuzz_case, fuzz_population
from tests.support import all_on, case_of, network_of, pair, slow, triangle, unit
from ucverify import Evaluator, InputError, Renewable, Solution, dispatch
from ucverify.api import evaluating
from ucverify.ga.fitness import kernels
from ucverify.ga.fitness.assessment import UNSETTLED
from ucverify.harness.verify import settling
from ucverify.model.errors import UnsupportedError

BEST, RESTARTS, TOO_FEW = [[1, 1, 1], [1, 1, 1]], [[1, 1, 1], [1, 0, 1]], [[1, 1, 1], [0, 0, 0]]


def same(one, other):
    return all(map(np.array_equal, one, other))


def violation_of(case, on=None):
    return Evaluator(case).evaluate(all_on(case) if on is None else on).violation[0]


@pytest.fixture(scope="module")
def mixed():
    """A population of ieee24 with both kinds of individual, and its evaluation."""
    evaluator = Evaluator("ieee24")
    population = fuzz_population(evaluator, 0, 40)
    result = evaluator.evaluate(population)
    assert 5 < result.feasible.sum() < 35
    return population, result


@pytest.fixture
def unsettled(monkeypatch):
    """The kernels give no verdict."""
    monkeypatch.setattr(kernels, "assess", lambda *arguments: arguments[-1]["verdict"].fill(UNSETTLED))


@pytest.mark.parametrize("seeds", [range(18), pytest.param(range(18, 120), marks=slow)], ids=["few", "many"])
def test_it_agrees_with_dispatch_on_generated_cases(seeds):
    counts = Counter(finding for seed in seeds for finding in findings(seed, 4))
    assert set(counts) == {"feasible", "infeasible"}
    assert min(counts.values()) > len(seeds)


def test_the_kernels_settle_ieee24_by_themselves(mixed):
    population, result = mixed
    assert UNSETTLED not in kernels.Kernels(Evaluator("ieee24").case).assess(population)["verdict"]
    for at in np.flatnonzero(result.feasible)[:4]:
        assert result.cost[at] == pytest.approx(dispatch("ieee24", population[at]).cost, rel=1e-9)


@pytest.mark.parametrize(("seed", "least"), [(14, 5288.626208), (44, 435.705158)])
def test_the_violation_is_the_least_breach_of_any_dispatch(seed, least):
    """HiGHS found these for one individual each, whose commitment breaks nothing by itself."""
    evaluator = Evaluator(fuzz_case(seed))
    results = kernels.Kernels(evaluator.case).assess(fuzz_population(evaluator, seed, 8))
    assert UNSETTLED not in results["verdict"]
    assert pytest.approx(least) in results["breach"].tolist()


def test_costs_and_the_count():
    evaluator = Evaluator(pair())
    cost, feasible, violation = evaluator.evaluate([BEST, RESTARTS, TOO_FEW, BEST])
    assert cost.tolist() == pytest.approx([4160, 4540, evaluator.infeasible_cost, 4160])
    assert feasible.tolist() == [True, True, False, True]
    assert violation.tolist() == [0, 0, 2 * (20 + 50), 0]  # short of both the demand and the reserve
    assert 4540 < evaluator.infeasible_cost < math.inf
    evaluator.evaluate(BEST)
    evaluator.repair(BEST)
    assert evaluator.evaluations == 5


def test_it_takes_the_rules():
    case = case_of([unit(ramp_up=10)], [20, 50])
    assert [Evaluator(case, ramp=rule).evaluate([[1, 1]]).feasible[0] for rule in ("online", "none")] == [
        0,
        1,
    ]


def test_a_feature_that_it_does_not_declare_is_refused(monkeypatch):
    monkeypatch.setattr(Evaluator, "ucverify_features", frozenset())
    with pytest.raises(UnsupportedError, match="Evaluator does not support start-costs"):
        Evaluator(pair())


BREACHES = {
    "shortage": lambda mw: case_of([unit()], [100 + mw], reserve=[0], renewables=[SUN]),
    "surplus": lambda mw: case_of([unit(p_min=50)], [50 - mw]),
    "reserve": lambda mw: case_of([unit()], [50], [50 + mw]),
    "ramp-limited reserve": lambda mw: case_of([unit(ramp_up=20)], [50, 50], [0, 20 + mw]).with_rules(
        reserve="ramp-limited"
    ),
    "ramp up": lambda mw: case_of([unit(ramp_up=20)], [30, 50 + mw]),
    "ramp down": lambda mw: case_of([unit(ramp_down=20)], [50 + mw, 30]),
    "initial output": lambda mw: case_of([unit(ramp_down=20, initial_mw=80)], [60 - mw]),
    "line": lambda mw: case_of(
        [unit(bus=1)], [50 + mw], network=network_of({1: 0, 2: 1}, (1, 2, 0.1, {"limit_mw": 50}))
    ),
}
SUN = Renewable(name="sun", min_mw=[0], max_mw=[0])


@pytest.mark.parametrize("kind", BREACHES)
def test_the_violation_is_the_breach_in_mw(kind):
    assert [violation_of(BREACHES[kind](mw)) for mw in (-1, 0)] == [0, 0]
    breaches = [0.01, 1, 7]
    assert [violation_of(BREACHES[kind](mw)) for mw in breaches] == pytest.approx(breaches, rel=1e-3)
    assert violation_of(rescaled(BREACHES[kind](7), 1e-4, 1e3)) == pytest.approx(7e-4, rel=1e-3)


@pytest.mark.parametrize("kind", BREACHES)
@pytest.mark.parametrize("mw", [1e-9, 3e-7, 3e-6, 1e-4])
def test_a_breach_near_the_tolerance_is_judged_as_dispatch_judges_it(kind, mw):
    case = BREACHES[kind](mw)
    result = Evaluator(case).evaluate(all_on(case))
    assert result.feasible[0] == dispatch(case, all_on(case)).feasible


def test_an_hour_too_short_counts_as_a_units_share_of_the_peak():
    case = case_of([unit("A"), unit("B", min_up=4, initial_hours=-1)], [60] * 5)
    rows = [[1] * hours + [0] * (5 - hours) for hours in (4, 3, 2, 1)]
    assert [violation_of(case, [[1] * 5, row]) for row in rows] == [0, 30, 60, 90]


def test_a_dented_curve_is_priced_as_stated():
    points = ((10, 100), (50, 500.05), (100, 1000))
    case = case_of([unit(cost_linear=0, cost_points=points)], [50, 100])
    assert Evaluator(case).evaluate([[1, 1]]).cost[0] == pytest.approx(1500.05, rel=1e-12)


def test_a_trade_beyond_the_working_limits_is_not_cut_short():
    units = [
        unit("G", p_min=-math.inf, p_max=math.inf, cost_linear=50, must_run=True),
        unit("A", p_min=0, p_max=math.inf, cost_quadratic=1e-4),
    ]
    case = case_of(units, [10])
    population = [[[1], [1]], [[1], [0]]]
    costs = [dispatch(case, on).cost for on in population]
    assert Evaluator(case).evaluate(population).cost == pytest.approx(costs, rel=1e-9)


def test_a_network_too_large_for_the_kernels_is_left_to_the_sparse_ipm(monkeypatch):
    monkeypatch.setattr(kernels, "_MOST_SHIFT_FACTORS", 0)
    cost, feasible, violation = Evaluator(triangle()).evaluate([[[1], [1]], [[1], [0]], [[0], [0]]])
    assert (cost[0], *feasible) == (pytest.approx(1200), True, False, False)
    assert 0 < violation[1] < violation[2]


def test_the_sparse_ipm_settles_what_the_kernels_do_not(unsettled):
    result = Evaluator(pair()).evaluate([BEST, TOO_FEW])
    assert (result.cost[0], *result.feasible) == (pytest.approx(4160), True, False)
    assert result.violation[1] > 0
    assert not result.undecided.any()


def test_what_nothing_settles_is_flagged_every_time(unsettled, monkeypatch):
    failure = Solution(case=pair(), solver="ipm", status="undecided", message="both broke down")
    monkeypatch.setattr(settling, "settled_dispatch", lambda *_: failure)
    evaluator = Evaluator(pair())
    for _ in ("afresh", "from the cache"):
        with pytest.warns(RuntimeWarning, match=r"population\[0\] is undecided.*both broke down"):
            result = evaluator.evaluate(BEST)
        assert (result.undecided[0], result.feasible[0], result.violation[0] > 0) == (True, False, True)


def test_an_unproven_cost_is_flagged(unsettled, monkeypatch):
    unproven = replace(dispatch(pair(), BEST), status="feasible", bound=4000)
    monkeypatch.setattr(settling, "settled_dispatch", lambda *_: unproven)
    with pytest.warns(RuntimeWarning, match="not proven the cheapest"):
        result = Evaluator(pair()).evaluate(BEST)
    assert (result.undecided[0], result.feasible[0]) == (True, True)


def test_neither_the_order_nor_the_bounded_cache_changes_a_digit(mixed, monkeypatch):
    population, result = mixed
    monkeypatch.setattr(evaluating, "_CACHE_BYTES", 3000)
    evaluator, rng = Evaluator("ieee24"), np.random.default_rng(1)
    for size in (40, 3, 25, 1, 60):
        chosen = rng.integers(len(population), size=size)
        assert same(evaluator.evaluate(population[chosen]), (each[chosen] for each in result))
        assert 0 < len(evaluator._cache) < 12


def test_threads_share_one_evaluator(mixed):
    population, result = mixed
    evaluator = Evaluator("ieee24")
    with ThreadPoolExecutor(4) as pool:
        parts = list(pool.map(evaluator.evaluate, np.split(population, 20)))
    assert same(map(np.concatenate, zip(*parts)), result)
    assert evaluator.evaluations == len(population)


def test_it_travels_to_another_process(mixed):
    population, result = mixed
    evaluator = Evaluator("ieee24")
    evaluator.evaluate(population[:3])
    assert pickle.loads(pickle.dumps(evaluator)).evaluations == 3
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert same(pool.submit(evaluator.evaluate, population).result(), result)


def test_every_form_of_population():
    evaluator, on = Evaluator(pair()), np.array([BEST, RESTARTS])
    frozen = on.astype(bool)
    frozen.flags.writeable = False
    frames = [pd.DataFrame(each, index=["A", "B"]) for each in on]
    forms = [on.astype(kind) for kind in (bool, np.uint8, np.float32, object)]
    for form in (*forms, np.asfortranarray(on), frozen, on.tolist(), tuple(on), frames):
        assert Evaluator(pair()).evaluate(form).cost == pytest.approx([4160, 4540])
        assert np.array_equal(evaluator.repair(form), on)
    assert evaluator.evaluate(frames[1]).cost.tolist() == [4540]
    for empty in ([], on[:0]):
        assert [each.shape for each in evaluator.evaluate(empty)] == [(0,)] * 3
        assert evaluator.repair(empty).shape == np.shape(empty)


@pytest.mark.parametrize(
    ("population", "message"),
    [
        ([[1, 1, 1], [1, 0.5, 1]], r"population\[0\], unit B, hour 2: 0.5 is neither 0 nor 1"),
        ([BEST, [[1, 1, math.nan], [1, 1, 1]]], r"population\[1\], unit A, hour 3: nan"),
        ([[1, 1, 1], [1, -1, 2]], "-1 is neither"),
        (np.ones((4, 3, 2)), "swapaxes"),
        (np.ones((4, 6)), r"reshape\(-1, 2, 3\)"),
        (np.ones((1, 1, 2, 3)), "its shape is"),
        (1, "its shape is"),
        ([[1, 1, 1], [1]], "differ in length"),
        (None, "no array of numbers"),
        ("111", "no array of numbers"),
        (iter([BEST]), "no array of numbers"),
        (np.ones((2, 3), complex), "no array of numbers"),
        (np.ma.masked_equal(RESTARTS, 0), "masked"),
        (pd.DataFrame(RESTARTS, index=["B", "A"]), "order of the case's units, A first"),
    ],
)
def test_bad_populations(population, message):
    evaluator = Evaluator(pair())
    for method in (evaluator.evaluate, evaluator.repair):
        with pytest.raises(InputError, match=message):
            method(population)
    assert evaluator.evaluations == 0
