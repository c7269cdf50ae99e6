"""The market's dynamic program against brute force, and the search that is built on it."""

import itertools
import multiprocessing
from dataclasses import replace

import numpy as np
import pytest

import ucverify
from benchmarks import public_sets
from benchmarks.generated import random_case, study_cases
from tests.support import case_of, needs_data, pair, unit
from ucverify.audit.judge import audit
from ucverify.ga.cores import free_cores
from ucverify.ga.market.rounds import Schedule, trade
from ucverify.ga.market.state import RESERVE, new_market
from ucverify.ga.memetic import market_evolution, parameters, solver
from ucverify.ga.memetic.state import new_search
from ucverify.ga.problem import WorkingProblem
from ucverify.ipm.dispatch import dispatch

RAMPS = ("online", "strict", "above-minimum", "none")


def search_of(case):
    problem = WorkingProblem(case, "ga")
    return problem, new_search(problem, np.zeros(1, dtype=np.int64))


@pytest.fixture
def market_only(monkeypatch):
    """On a case of any size, for a short time, and with no other search to fall back on."""
    monkeypatch.setattr(solver, "suits_market", lambda _: True)
    monkeypatch.setattr(solver._Evolution, "_search_by_moves", lambda _: None)
    monkeypatch.setattr(parameters, "market_budget", lambda genes: 2e6 * genes)


@pytest.mark.parametrize("seed", range(24))
def test_a_unit_takes_the_best_of_all_plans(seed):
    """With no prices, the penalty on the balance is the cost of a grid that trades at a quadratic price."""
    rng, hours, stiffness = np.random.default_rng(seed), 5, 0.5
    own = random_case(seed, 1, 1, extended=True, slow=seed % 3 == 0).units[0]
    own = replace(own, min_up=int(rng.integers(1, 4)), min_down=int(rng.integers(1, 3)))
    demand = own.p_max * rng.choice([0.01, 0.5, 1.5], hours)
    problem, search = search_of(case_of([own], demand, ramp=RAMPS[seed % 4]))
    market = new_market(problem, search.tables, search.stop)
    market.constraints["stiffness"] = stiffness
    trade(market, Schedule(1, 1.0, 1.0, 0.0))

    grid = unit("grid", p_min=-900, p_max=900, cost_linear=0, cost_quadratic=stiffness / 2, must_run=True)
    case = case_of([own, grid], demand, ramp=RAMPS[seed % 4])

    def audited_cost(row, output):
        verdict = audit(case, np.array([row, [True] * hours]), output)
        return verdict.cost if verdict.feasible else np.inf

    rows = itertools.product((False, True), repeat=hours)
    answers = {row: dispatch(case, np.array([row, [True] * hours])) for row in rows}
    least = min(audited_cost(row, each.output) for row, each in answers.items() if each.output is not None)
    plan = market.plans[0]
    assert audited_cost(plan["on"], np.array([plan["output"], demand - plan["output"]])) == pytest.approx(
        least
    )


@pytest.mark.parametrize("ramp", RAMPS[:3])
def test_the_market_counts_the_reserve_that_the_ramps_leave(ramp):
    case = random_case(5, 8, 12, extended=True).with_rules(ramp=ramp, reserve="ramp-limited")
    problem, search = search_of(replace(case, renewables=()))
    market = new_market(problem, search.tables, search.stop)
    market.constraints["stiffness"] = 0.1
    trade(market, Schedule(20, 1.0, 1.0, 0.0))
    on, output = market.plans["on"], market.plans["output"]
    available = problem.limits(on).ceiling
    reachable = np.where(on[:, :-1], output[:, :-1] + market.generators["reserve_ramp"][:, None], np.inf)
    assert (reachable < available[:, 1:]).any()
    available[:, 1:] = np.minimum(available[:, 1:], reachable)
    assert market.constraints["activity"][:, RESERVE] == pytest.approx(available.sum(axis=0))


@pytest.mark.usefixtures("market_only")
@pytest.mark.parametrize("seed", [1, 3, 4])
def test_close_to_exact_on_congested_cases(seed):
    case = random_case(seed, 8, 6, buses=6, extended=seed % 2 == 1, slow=seed > 3)
    assert ucverify.solve(case).cost == pytest.approx(ucverify.solve(case, "exact").cost, rel=1e-4)


@pytest.mark.usefixtures("market_only")
def test_the_number_of_cores_changes_nothing(monkeypatch):
    case, runs = random_case(5, 20, 12), []
    for cores, seed in ((1, 0), (2, 0), (2, 1)):
        monkeypatch.setattr(market_evolution, "free_cores", lambda cores=cores: cores)
        runs.append(ucverify.solve(case, seed=seed))
    alone, together, other = ([point.cost for point in run.history] for run in runs)
    assert None not in alone
    assert alone == together != other
    assert runs[0].schedule.equals(runs[1].schedule)


def test_a_worker_keeps_to_one_core(monkeypatch):
    monkeypatch.setattr("joblib.cpu_count", lambda: 8)
    assert free_cores() == 8
    monkeypatch.setattr(multiprocessing.current_process(), "name", "LokyProcess-1")
    assert free_cores() == 1


@pytest.mark.usefixtures("market_only")
def test_impossible_cases_have_no_solution():
    cannot_start = case_of([unit(p_min=0), unit("B", initial_hours=-1, min_down=3, must_run=True)], [50])
    assert [ucverify.solve(case).status for case in (pair([120, 201]), cannot_start)] == ["no_solution"] * 2


def test_the_search_by_moves_takes_over_when_the_market_finds_nothing(monkeypatch):
    monkeypatch.setattr(solver, "suits_market", lambda _: True)
    monkeypatch.setattr(market_evolution.Breeder, "seed", lambda _: [])
    assert ucverify.solve(pair([120, 60])).feasible


def test_the_market_is_for_large_cases_and_slow_ramps():
    slow_ramps = next(study_cases(107))
    cases = (
        random_case(0, 60, 48),
        slow_ramps,
        slow_ramps.with_rules(ramp="none"),
        ucverify.load_case("ieee24"),
    )
    assert [market_evolution.suits_market(search_of(case)[1]) for case in cases] == [True, True, False, False]


def test_slow_ramps_in_a_network(monkeypatch):
    """`exact` proves the bound in 25 s. The search by moves alone ends 1% above it."""
    monkeypatch.setattr(parameters, "market_budget", lambda _: 1.5e9)
    assert 2_543_385 <= ucverify.solve(next(study_cases(107))).cost <= 2_543_385 * 1.004


@needs_data
def test_a_thousand_units(monkeypatch):
    """The first two individuals, against the Lagrangian bound."""
    monkeypatch.setattr(parameters, "market_budget", lambda _: 1)
    solution = ucverify.solve(public_sets.data_folder("pglib-uc") / "ferc_2015-01-01_lw.json")
    assert 84_748_683 <= solution.cost <= 84_748_683 * 1.001
