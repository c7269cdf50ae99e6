"""The dynamic program, the merit order and the caches, against brute force."""

import itertools
from dataclasses import replace

import numba
import numpy as np
import pytest

from benchmarks.generated import random_case
from tests.support import case_of, unit
from ucverify.audit.judge import audit
from ucverify.ga import merit
from ucverify.ga.memetic import hourly, row_program, state
from ucverify.ga.memetic.levels import FULL, OFF, REACH
from ucverify.ga.memetic.state import TRIAL, Span, new_search
from ucverify.ga.problem import WorkingProblem
from ucverify.ga.thesis import fitness
from ucverify.ga.thesis.generation import score
from ucverify.ipm.dispatch import dispatch


@numba.njit
def best_row(tables, scratch, current, free, weight):
    return row_program.best_row(tables, scratch, 0, current, free, weight)


@numba.njit
def dispatch_by_merit(system, order, events, points, load, penalty):
    return merit.dispatch_by_merit(system, order, events, points, 0, load, penalty)


@numba.njit
def costs_with_level(search, hour, at, level):
    """Through the cache, then afresh."""
    cell = search.state.cells[TRIAL, hour, at]
    hourly.refresh_hour(search, hour)
    cached = hourly.cost_with_level(search, hour, at, level)
    before, cell.level = cell.level, level
    hourly.refresh_hour(search, hour)
    cell.level = before
    return cached, search.state.hours[TRIAL, hour].cost


@pytest.fixture(autouse=True)
def small_caches(monkeypatch):
    """So that entries overwrite each other."""
    monkeypatch.setattr(state, "CACHE_SLOTS", 32)
    monkeypatch.setattr(fitness, "_CACHE_BYTES", 1024)


def search_of(case):
    return new_search(WorkingProblem(case, "ga"), np.zeros(1, dtype=np.int64))


def levels_of(row, initially_on, level_of):
    """Counts each on-hour's distance from its start and its stop."""
    states = [initially_on, *row]
    for hour, on in enumerate(row):
        since = next((k for k in range(hour + 1) if not states[hour - k]), REACH)
        until = next((k for k in range(len(row) - hour - 1) if not row[hour + k + 1]), REACH)
        yield level_of[since, until] if on else OFF


@pytest.mark.parametrize("seed", range(40))
def test_the_dynamic_program_finds_the_best_of_all_rows(seed):
    rng, hours = np.random.default_rng(seed), 6
    only = replace(
        random_case(seed, 1, 1, extended=True).units[0],
        initial_mw=None,
        must_run=seed % 5 == 0,
        initial_hours=int(rng.choice([-4, -1, 1, 4])),
        min_up=int(rng.integers(1, 4)),
        min_down=int(rng.integers(1, 4)),
    )
    case = case_of([only], [only.p_max] * hours)
    search, weight = search_of(case), float(seed % 4 > 0)
    values = search.scratch.choices["value"]
    values[:] = rng.normal(0, 1000, values.shape)
    current = search.state.cells[TRIAL, :, 0]
    current["level"] = rng.random(hours) < 0.7
    free = Span(0, hours) if seed % 3 else Span(1, 5)
    outside = [hour for hour in range(hours) if not free.first <= hour < free.end]
    current["level"][0] = only.initially_on
    current["level"] |= only.must_run

    allowed = {}
    for row in itertools.product((False, True), repeat=hours):
        on = np.array([row])
        findings = audit(case, on, on * only.p_min)
        broken = {each.kind for each in findings.violations} & {"min_up", "min_down", "must_run"}
        if not broken and all(row[hour] == current["level"][hour] for hour in outside):
            levels = tuple(levels_of(row, only.initially_on, search.tables.level_of[0]))
            switching = findings.start_cost + findings.stop_cost
            allowed[levels] = (values[range(hours), levels].sum() + weight * switching, switching)

    found = best_row(search.tables, search.scratch, current, free, weight)
    if allowed:
        assert found == pytest.approx(min(allowed.values()))
        assert found == pytest.approx(allowed[tuple(search.scratch.stages["level"][:hours])])
    else:
        assert found[0] == np.inf


@pytest.mark.parametrize("seed", range(20))
def test_the_merit_order_beats_every_dispatch_on_a_grid_and_equals_the_ipm(seed):
    rng = np.random.default_rng(seed)
    costs = [
        {"cost_linear": 12},
        {"cost_linear": 10, "cost_quadratic": 0.05},
        {"cost_linear": 11, "cost_quadratic": 0.2},
        {"cost_linear": 0, "cost_points": [(0, 0), (14, 112), (22, 208), (40, 568)]},
    ]
    units = [
        unit(str(at), p_min=int(rng.integers(10)), p_max=int(rng.integers(10, 40)), **costs[rng.integers(4)])
        for at in range(3)
    ]
    low, high = np.array([[each.p_min, each.p_max] for each in units]).T
    load, on = float(rng.integers(low.sum(), high.sum() + 1)), np.ones((3, 1), dtype=bool)
    case = case_of(units, [load])
    search = search_of(case)
    points = search.workspace.points[0]
    points["on"], points["low"], points["high"] = True, low, high
    arguments = search.system, search.tables.merit[0], search.scratch.events, points
    dispatch_by_merit(*arguments, load, 1e4)
    found = audit(case, on, points["output"][:, None].copy())

    def fuel(each, mw):
        if each.cost_points:
            return np.interp(mw, *np.transpose(each.cost_points))
        return mw * (each.cost_linear + each.cost_quadratic * mw)

    first, second = np.meshgrid(*(np.arange(low[at], high[at] + 0.01, 0.25) for at in range(2)))
    third = load - first - second
    on_grid = sum(map(fuel, units, (first, second, third)))[(low[2] <= third) & (third <= high[2])].min()
    assert found.feasible
    assert on_grid - 0.02 < found.cost < on_grid + 1e-9
    assert found.cost == pytest.approx(audit(case, on, dispatch(case, on).output).cost, rel=1e-12)
    assert [dispatch_by_merit(*arguments, mw, 1e4) for mw in (low.sum() - 1.0, high.sum() + 1.0)] == [
        -1e4,
        1e4,
    ]


def test_the_hourly_cache_answers_as_a_fresh_dispatch_does():
    case, rng = random_case(3, 3, 2, buses=4, extended=True), np.random.default_rng(0)
    search = search_of(replace(case, units=[*case.units, replace(case.units[0], name="identical")]))
    levels, seen = search.state.cells["level"][TRIAL], set()
    levels[:] = FULL
    for _ in range(2000):
        hour, at = int(rng.integers(2)), int(rng.integers(4))
        level = int(rng.integers(min(search.tables.units["levels"][at], 3)))
        cached, fresh = costs_with_level(search, hour, at, level)
        assert cached == pytest.approx(fresh, rel=1e-8)
        seen.add(round(fresh))
        if rng.random() < 0.2:
            levels[hour, at] = level
    assert len(seen) > len(search.scratch.cache)


def test_the_thesis_cache_scores_every_commitment_as_the_audit_does():
    case = random_case(4, 3, 3, buses=4).with_rules(ramp="none")
    case = replace(case, demand=np.multiply(case.demand, 0.6), reserve=())
    individuals = np.array(list(itertools.product((False, True), repeat=9))).reshape(-1, 3, 3)
    scores = np.empty((len(individuals), 2))
    score(
        fitness.make_evaluator(WorkingProblem(case, "thesis-ga")),
        individuals,
        scores,
        np.zeros(3, dtype=bool),
    )
    for on, (broken, cost) in zip(individuals, scores):
        output = dispatch(case, on, "hourly").output
        findings = None if output is None else audit(case, on, output)
        assert (not broken) == bool(findings and findings.feasible)
        assert broken or cost == pytest.approx(findings.cost)
    assert 1 < (scores[:, 0] == 0).sum() < len(scores)
