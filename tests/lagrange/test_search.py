"""The search for prices and the audit of them, held against enumeration and against each other."""

import math
from dataclasses import replace

import numpy as np
import pytest

import ucverify
from benchmarks.disguises import awkward_case, rescaled, widened
from benchmarks.generated import random_case
from tests.support import case_of, network_of, pair, slow, triangle, unit
from ucverify.audit.priced_bound import proven_bound
from ucverify.lagrange.dual import Dual
from ucverify.lagrange.search import find_prices
from ucverify.model.proof import ProofPrices


def forgeries(prices, rng):
    """From a nudge, which keeps a bound tight, to prices that are absurd."""
    for size in (1e-6, 1e-2, 1, 1e3, 1e17, 1e300):
        yield ProofPrices(*(each + size * rng.normal(size=each.shape) for each in prices))
    yield ProofPrices(*(np.where(rng.random(each.shape) < 0.3, np.nan, -each) for each in prices))


def assert_valid(case, solver, seed):
    best = ucverify.solve(case, solver)
    prices = find_prices(case)
    bounds = [proven_bound(case, each) for each in (prices, *forgeries(prices, np.random.default_rng(seed)))]
    if best.status == "optimal":
        assert bounds[0] > best.cost - 0.5 * abs(best.cost)  # so few units leave a wide gap
        assert max(each for each in bounds if each is not None) <= best.cost + 1e-8 * abs(best.cost)
    else:
        assert best.status == "infeasible"


@pytest.mark.parametrize("seed", range(10))
def test_no_prices_prove_more_than_enumeration_finds(seed):
    assert_valid(awkward_case(seed), "enumeration", seed)


@pytest.mark.parametrize("seed", range(2))
def test_long_runs_with_slow_ramps(seed):
    assert_valid(random_case(seed, 5, 10, extended=True, slow=seed % 2 == 0), "exact", seed)


@slow
@pytest.mark.parametrize("first", [10, 50, 90])
def test_many_more_cases(first):
    for seed in range(first, first + 10):
        assert_valid(awkward_case(seed), "enumeration", seed)
        assert_valid(random_case(seed, 5, 10, extended=True, slow=seed % 2 == 0), "exact", seed)


def random_prices(seed):
    case = random_case(seed, 6, 14, buses=4 * (seed % 2), extended=seed % 4 > 0, slow=seed % 3 == 0)
    dual, rng = Dual(case), np.random.default_rng(seed)
    prices = rng.uniform(0, 5, dual.can_bind.shape) * dual.can_bind
    prices[0] = rng.uniform(0, 70, case.hours)
    return case, dual, prices


@pytest.mark.parametrize("seed", range(24))
def test_the_search_and_the_audit_agree_on_any_prices(seed):
    case, dual, prices = random_prices(seed)
    prices[2 + len(case.lines) : 2 + 2 * len(case.lines)] = 0  # a proof prices one side of a line
    assert proven_bound(case, dual.proof_prices(prices)) == pytest.approx(dual(prices, 1e-8)[0], abs=0.05)


@pytest.mark.parametrize("seed", range(8))
def test_the_gradient_is_that_of_the_smoothed_function(seed):
    _, dual, prices = random_prices(seed)
    step = 1e-5 * np.random.default_rng(seed).normal(size=prices.shape) * dual.can_bind
    change = dual(prices + step, 3.0)[0] - dual(prices - step, 3.0)[0]
    assert change == pytest.approx(2 * (dual(prices, 3.0)[1] * step).sum(), rel=1e-4)


def shifted_triangle():
    lines = (1, 3, 0.1, {"shift_deg": 1, "angle_max_deg": 3, "angle_min_deg": -3}), (1, 2, 0.1), (2, 3, 0.1)
    return replace(triangle(), network=network_of({1: 0, 2: 0, 3: 1}, *lines))


CONVEX = {
    "a full line": triangle(),
    "an angle limit and a shift": shifted_triangle(),
    "islands": replace(triangle(), network=network_of({1: 1, 2: 0, 3: 2}, (2, 3, 0.0))),
    "a ramp": case_of(
        [unit("A", must_run=True, ramp_up=10, initial_mw=20), unit("B", p_min=0, cost_linear=30)],
        [40, 90, 90],
    ),
    "no limits": case_of([unit(p_min=-math.inf, p_max=math.inf, must_run=True)], [40, -90], [5, 5]),
}


@pytest.mark.parametrize("name", CONVEX)
def test_the_bound_meets_the_optimum_of_a_convex_case(name):
    optimum = ucverify.solve(CONVEX[name], "enumeration").cost
    assert optimum - 1e-4 * abs(optimum) < ucverify.bound(CONVEX[name]).bound <= optimum + 1e-6


@pytest.mark.parametrize(("power", "money"), [(1e3, 1e-6), (1e-4, 1e7)])
def test_any_scale(power, money):
    case = random_case(1, 5, 6, buses=4, extended=True)
    scaled = ucverify.bound(rescaled(case, power, money)).bound
    assert scaled / money == pytest.approx(ucverify.bound(case).bound, rel=1e-4)


@pytest.mark.parametrize("limit", [1e12, math.inf])
def test_wide_limits_cost_nothing(limit):
    case = case_of([*pair().units, unit("shed", p_min=0, p_max=5000, cost_linear=900)], [120, 260], [9, 9])
    assert ucverify.bound(widened(case, limit)).bound == pytest.approx(ucverify.bound(case).bound, rel=1e-6)


@pytest.mark.parametrize("price", [1e9, 1e15, 1e17, 3e22, 1e59, -1e17])
def test_round_off_in_huge_prices_does_not_raise_the_bound(price):
    """Every price is optimal here, so the huge terms must cancel exactly."""
    sizes = np.random.default_rng(0).integers(1, 999, 30) / 8
    units = [unit(str(at), p_min=mw, p_max=mw, must_run=True) for at, mw in enumerate(sizes)]
    case = case_of(units, [sizes.sum()] * 3)
    prices = find_prices(case, quick=True)
    for factor in np.linspace(1, 2, 12):
        forged = prices._replace(energy=np.full((1, 3), price * factor))
        assert proven_bound(case, forged) <= 30 * sizes.sum()


def test_a_miss_that_the_audit_takes_for_round_off_is_no_lever():
    case = case_of([unit()], [100 + 1e-10])
    forged = find_prices(case)._replace(energy=np.array([[1e20]]))
    assert proven_bound(case, forged) <= ucverify.check(case, [[100]], bound=False).feasible_cost


def test_an_unbounded_case_has_no_bound():
    ends = {"p_min": -math.inf, "p_max": math.inf, "must_run": True}
    found = ucverify.bound(case_of([unit("A", **ends), unit("B", cost_linear=20, **ends)], [50]))
    assert found.bound is None
    assert found.check.undecided


def test_a_search_that_is_cut_short_still_gives_a_bound():
    assert 500_000 < ucverify.bound("kazarlis10", time_limit=0.001).bound < 563_937.69
