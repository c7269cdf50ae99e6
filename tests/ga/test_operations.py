"""`ga` and the Evaluator with periods, outages and soft constraints."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import ucverify
from benchmarks.evaluator import findings, operations_fuzz_case
from benchmarks.operations_awkward import awkward_operations_case
from tests.support import case_of, near, network_of, pair, slow, triangle, unit
from ucverify import Evaluator, FlexibleLoad, Renewable, ReserveProduct, Storage, UnitSeries
from ucverify.ga.features import FEATURES
from ucverify.ga.fitness.assessment import UNSETTLED
from ucverify.ga.fitness.kernels import Kernels
from ucverify.ga.market import state
from ucverify.ga.market.rounds import Schedule
from ucverify.ga.market.watching import trade_and_watch
from ucverify.ga.memetic import parameters, solver
from ucverify.ga.memetic.tables import build_tables
from ucverify.ga.problem import WorkingProblem
from ucverify.model.errors import UnsupportedError
from ucverify.model.features import OPERATIONS


def with_b(case, **series):
    a, b = case.units
    return replace(case, units=(a, replace(b, by_period=UnitSeries(**series))))


def with_first_line(case, **fields):
    first, *others = case.network.lines
    return replace(case, network=replace(case.network, lines=(replace(first, **fields), *others)))


def with_soft_reserve(case, amount, givers=None):
    product = ReserveProduct(name="spin", amount_mw=amount, units=givers, shortfall_cost=3)
    return replace(case, reserves=(product,))


def loads_that_move():
    case = replace(triangle(), demand=(90, 90), reserve=())
    one, two, three = case.network.buses
    return replace(case, network=replace(case.network, buses=(replace(one, loads_mw=(0, 90)), two, three)))


def falling(rule):
    """Its output falls by its whole ramp, which leaves it no reserve in hour 1 under `ramp-both`."""
    return with_soft_reserve(case_of([unit(ramp_down=20)], [60, 40], reserve=()).with_rules(reserve=rule), 30)


def weak_line():
    """The line from c to a takes 1/201 of what A sends to b, so A can send 2.01 MW."""
    lines = ("c", "b", 0.1), ("b", "a", 0.001), ("c", "a", 0.1, {"limit_mw": 0.01})
    case = case_of([unit(p_min=0, bus="a")], [26], [2], network_of({"c": 0, "b": 1, "a": 0}, *lines))
    return replace(case, shortage_cost=1000)


def paid_to_produce(p_max):
    return replace(case_of([unit(p_max=p_max, cost_linear=-9)], [20]), surplus_cost=1)


# Worked out by hand. In `pair`, A costs 10 a MWh, and B costs 20 a MWh, 20 an hour and 500 a start.
WORKED = {
    "an outage": (with_b(pair(), status=[None, False, None]), 4540),
    "fixed on": (with_b(pair((60, 60, 60)), status=[None, True, None]), 1800 + 2 * 120),
    "a higher minimum": (with_b(pair(), p_min=(10, 50, 10)), 4540),
    "a minimum above the start limit": (
        replace(
            pair((60, 60, 150)),
            units=(
                unit("A"),
                unit(
                    "B",
                    cost_linear=20,
                    initial_hours=-1,
                    start_limit=30,
                    by_period=UnitSeries(p_min=(10, 10, 40)),
                ),
            ),
        ),
        600 + 700 + 2000,
    ),
    "a derating": (replace(with_b(pair(), p_max=(100, 100, 40)), shortage_cost=100), 4160 + 10 * 80),
    "a long period": (replace(pair(), period_hours=(1, 5, 0.5)), 1420 + 5 * 600 + 500 + 1010),
    "a cheap start": (with_b(pair(), start_cost=(500, 500, 50)), 4090),
    "a cheap hour": (with_b(pair(), cost_linear=(20, 1, 20)), 1420 + 80 + 2020),
    "shedding": (replace(pair(), shortage_cost=15), 1300 + 600 + 1750),
    "a surplus": (replace(case_of([unit(must_run=True)], [4]), surplus_cost=7), 100 + 6 * 7),
    "a priced renewable": (
        replace(pair(), renewables=(Renewable(name="W", min_mw=[0] * 3, max_mw=[50] * 3, cost_linear=12),)),
        1240 + 600 + 1600,
    ),
    "a flexible load": (
        replace(pair(), flexible_loads=(FlexibleLoad(name="L", max_mw=30, revenue=15),)),
        4160 - 30 * 5,
    ),
    "a soft reserve": (with_soft_reserve(pair((90, 90, 90)), 30), 2700 + 3 * 20 * 3),
    "a reserve from one unit": (with_soft_reserve(pair(), 70, ["B"]), 4160 + 20 * 3),
    "a reserve that ignores the next hour": (falling("ramp-up"), 1000),
    "a reserve that looks ahead": (falling("ramp-both"), 1000 + 30 * 3),
    "a soft line": (with_first_line(triangle(), overload_cost=6), 900 + 10 * 6),
    "a limit by period": (with_first_line(triangle(), limits_mw=(40,)), 300 + 1200),
    "a line with a vast price": (weak_line(), 20.1 + 23_990),
    "a surplus that pays": (paid_to_produce(2400), -9 * 2400 + 2380),
    "loads by period": (loads_that_move(), 1200 + 900),
}


@pytest.mark.parametrize("name", WORKED)
def test_worked_examples(name):
    case, optimum = WORKED[name]
    solution = ucverify.solve(case, "ga")
    assert solution.feasible
    assert solution.cost == pytest.approx(optimum)
    on = solution.commitment.to_numpy(bool)
    assert Evaluator(case).evaluate(on).cost[0] == pytest.approx(optimum)
    assert Kernels(case).assess(on[None].copy())["verdict"] != UNSETTLED


@pytest.mark.parametrize("seeds", [range(6), pytest.param(range(6, 30), marks=slow)], ids=["few", "many"])
def test_ga_finds_the_optimum_of_tiny_cases(seeds):
    cases = [awkward_operations_case(seed, 3, 3) for seed in seeds]
    optima = [ucverify.solve(case, "exact").cost for case in cases]
    assert [ucverify.solve(case, "ga").cost for case in cases] == [near(each, rel=2e-6) for each in optima]
    assert optima.count(None) < len(cases) / 2


@pytest.mark.parametrize("seed", [1, *(pytest.param(seed, marks=slow) for seed in range(2, 8))])
def test_hybrid_proves_what_exact_does(seed):
    case = awkward_operations_case(seed, 4, 4)
    found, exact = (ucverify.solve(case, name) for name in ("hybrid", "exact"))
    assert (found.status, found.cost) == (exact.status, near(exact.cost, rel=2e-6))


@pytest.mark.parametrize("name", ["an outage", "fixed on", "a derating", "a soft reserve", "a soft line"])
def test_the_market_alone_solves_them(name, monkeypatch):
    monkeypatch.setattr(solver, "suits_market", lambda _: True)
    monkeypatch.setattr(solver._Evolution, "_search_by_moves", lambda _: None)
    monkeypatch.setattr(parameters, "market_budget", lambda _: 1)
    case, optimum = WORKED[name]
    assert ucverify.solve(case, "ga").cost == pytest.approx(optimum)


@pytest.mark.parametrize("seeds", [range(12), pytest.param(range(12, 70), marks=slow)], ids=["few", "many"])
def test_the_evaluator_agrees_with_dispatch(seeds):
    counts = Counter(finding for seed in seeds for finding in findings(seed, 4, operations_fuzz_case))
    assert set(counts) == {"feasible", "infeasible"}
    assert min(counts.values()) > len(seeds)


def test_the_generated_cases_use_every_feature_that_is_declared():
    used = set().union(*(operations_fuzz_case(seed).features for seed in range(70)))
    assert used & OPERATIONS == FEATURES & OPERATIONS


def test_a_profit_without_end_is_refused():
    with pytest.raises(UnsupportedError, match="throw power away"):
        ucverify.solve(paid_to_produce(math.inf), "ga")


def test_the_lines_of_a_large_network_join_the_market_when_overloaded(monkeypatch):
    monkeypatch.setattr(state, "_MOST_LINES_FROM_THE_START", 0)
    problem = WorkingProblem(with_first_line(triangle(), limits_mw=(40,)), "ga")
    market = state.new_market(problem, build_tables(problem), np.zeros(1, dtype=np.int64))
    market.constraints["stiffness"] = 1.0
    assert market.watched.tolist() == [0, -1, -1]
    trade_and_watch(market, Schedule(300, 1.0, 1.0, 0.0))
    assert market.watched.tolist() == [0, 1, -1]
    assert market.plans["output"][:, 0] == pytest.approx([30, 60], abs=0.1)


def test_repair_keeps_a_fixed_status():
    evaluator = Evaluator(with_b(pair((60, 60, 60)), status=[True, False, None]))
    wrong = [[1, 1, 1], [0, 1, 0]]
    assert not evaluator.evaluate(wrong).feasible[0]
    assert evaluator.repair(wrong).tolist() == [[1, 1, 1], [1, 0, 0]]


def test_an_infeasible_individual_ranks_behind_the_dearest_penalties():
    evaluator = Evaluator(replace(with_b(pair(), status=[False] * 3), shortage_cost=1e9))
    cost, feasible, _ = evaluator.evaluate([[[0, 0, 0], [0, 0, 0]], [[1, 1, 1], [1, 1, 1]]])
    assert feasible.tolist() == [True, False]
    assert cost[0] == pytest.approx(330e9)
    assert 2 * cost[0] <= cost[1] < math.inf


@pytest.mark.parametrize(
    ("feature", "changes"),
    [
        ("storage", {"storage": [Storage(name="S", max_mwh=9, max_charge_mw=3, max_discharge_mw=3)]}),
        (
            "reserve-pools",
            {"reserves": [ReserveProduct(name=each, amount_mw=5, units=[each]) for each in "AB"]},
        ),
    ],
)
def test_the_rest_is_refused_by_name(feature, changes):
    case = replace(pair(), **changes)
    with pytest.raises(UnsupportedError, match=f"ga does not support {feature},"):
        ucverify.solve(case, "ga")
    with pytest.raises(UnsupportedError, match=f"Evaluator does not support {feature},"):
        Evaluator(case)
