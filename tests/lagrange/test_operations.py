"""The bound on operators' models, held against every commitment, and the search against the audit."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

import ucverify
from benchmarks.operations_generated import operations_case
from tests.harness.test_hybrid import allowed_commitments, every_schedule
from tests.support import case_of, network_of, slow, unit
from ucverify import Case, InputError, ReserveProduct, Storage, UnitSeries
from ucverify.audit.priced_bound import bounds_by_state, proven_bound
from ucverify.harness.verify.priced_bound import first_bound, notes_of
from ucverify.lagrange.dual import Dual
from ucverify.lagrange.search import find_prices
from ucverify.model.features import OPERATIONS
from ucverify.model.proof import ProofPrices


def forgeries(case, prices, rng):
    """From a nudge to the absurd, with prices on outages that exist and on some that do not."""
    for size in (1e-4, 0.1, 3, 1e3, 1e17, 1e300):
        places = rng.integers(0, [len(case.lines) + 2] * 2 + [case.hours + 2], (12, 3))
        outages = np.vstack([prices.contingency.reshape(-1, 4), np.pad(places, ((0, 0), (0, 1)))])
        outages[:, 3] += size * rng.normal(size=len(outages))
        yield ProofPrices(*(each + size * rng.normal(size=each.shape) for each in prices[:-1]), outages)
    yield ProofPrices(*(np.where(rng.random(each.shape) < 0.3, np.nan, -each) for each in prices))


def share_proven(seed, share):
    """Of the cheapest dispatch over all commitments, after holding every bound against each of them."""
    case = operations_case(seed, 3 - seed % 2, 2 + seed % 2, share=share)
    if not (schedules := every_schedule(case)):
        return None
    found, cheapest = find_prices(case, quick=True), schedules[0].audit.cost
    for prices in (found, *forgeries(case, found, np.random.default_rng(seed))):
        assert (proven_bound(case, prices) or -np.inf) <= cheapest + 1e-7 * abs(cheapest)
    off, on = bounds_by_state(case, found)
    for each in schedules:
        assert np.where(each.on, on, off).max() <= each.audit.cost + 1e-7 * abs(each.audit.cost)
    return 1 - (cheapest - proven_bound(case, found)) / abs(cheapest)


@pytest.mark.parametrize("seeds", [range(3), pytest.param(range(3, 16), marks=slow)])
def test_no_prices_prove_more_than_any_commitment_costs(seeds):
    shares = [each for seed in seeds if (each := share_proven(seed, (0.4, 0.7, 1)[seed % 3])) is not None]
    assert len(shares) >= len(seeds) / 4
    assert np.median(shares) > 0.85


def with_a_plan(case, each):
    """Where a fixed status leaves a unit no plan, the bound is a fine, which each side sets for itself."""
    if not each.by_period or not each.by_period.status:
        return each
    alone = Case(units=[each], demand=case.demand)
    if next(allowed_commitments(alone), None) is None:
        return replace(each, by_period=replace(each.by_period, status=()))
    lifted = dict.fromkeys(("start_limit", "stop_limit", "ramp_up", "ramp_down"), (each.p_max,))
    return replace(each, by_period=replace(each.by_period, **lifted))


def random_prices(seed):
    case = operations_case(seed, 4, 6, OPERATIONS, share=(0.5, 1)[seed % 3 == 0])
    case = replace(case, units=[with_a_plan(case, each) for each in case.units])
    # Each side has its own limit on what can be thrown away, which a dear surplus keeps out of play.
    case = replace(case, surplus_cost=100 * case.surplus_cost[0])
    dual, rng = Dual(case), np.random.default_rng(seed)
    start = np.zeros(dual.can_bind.shape)
    start[: dual.islands] = 60
    dual.review(start, start, 1.0)
    prices = np.minimum(rng.uniform(0, 5, dual.can_bind.shape), dual.penalties) * dual.can_bind
    prices[: dual.signed] = rng.uniform(0, 70, (dual.signed, case.hours))
    return case, dual, prices


@pytest.mark.parametrize("seed", range(12))
def test_the_search_and_the_audit_agree_on_any_prices(seed):
    case, dual, prices = random_prices(seed)
    # A proof prices one side of a limit, so only upper ones are priced here.
    if dual._watched:
        prices[len(prices) - len(dual._watched.rows) :][dual._watched.rows[:, 2] < 0] = 0
    lower = dual.always_priced + dual._grid.limits.shape[1] * np.array([[1, 2], [3, 4]])
    prices[np.r_[slice(*lower[0]), slice(*lower[1])]] = 0
    prices = dual.within_penalties(prices)
    value, proven = dual(prices, 1e-8)[0], proven_bound(case, dual.proof_prices(prices))
    assert proven == pytest.approx(value, abs=0.05)


@pytest.mark.parametrize("seed", range(6))
def test_the_gradient_is_that_of_the_smoothed_function(seed):
    _, dual, prices = random_prices(seed)
    step = 1e-4 * np.random.default_rng(seed).normal(size=prices.shape) * dual.can_bind
    change = dual(prices + step, 3.0)[0] - dual(prices - step, 3.0)[0]
    assert change == pytest.approx(2 * (dual(prices, 3.0)[1] * step).sum(), rel=1e-3)


def running(name, price, **fields):
    return unit(name, **{"p_min": 0, "p_max": 200, "cost_linear": price, "must_run": True} | fields)


def two_lines(**fields):
    """The cheap unit is across two lines from the load, and either line may be lost."""
    network = network_of({1: 0, 2: 1}, (1, 2, 0.1), (1, 2, 0.1))
    lines = [replace(line, name=name, limit_mw=30, **fields) for name, line in zip("ab", network.lines)]
    units = [running("A", 10, bus="1"), running("B", 50, bus="2")]
    return Case(units=units, demand=[100], network=replace(network, lines=lines, contingencies=("a", "b")))


STORE = Storage(name="S", max_mwh=30, max_charge_mw=40, max_discharge_mw=40, charge_efficiency=0.8)
FALLING = UnitSeries(ramp_up=(0, -20, math.inf), p_max=(200, 150, 90))
CONVEX = {
    "storage": Case(
        units=[running("A", 10, p_max=100), running("B", 50)],
        demand=[20, 160],
        storage=[STORE],
        period_hours=(2, 0.5),
    ),
    "a contingency": two_lines(emergency_mw=40),
    "one penalty for all overloads": two_lines(emergency_mw=60, overload_cost=5),
    "a negative ramp": case_of(
        [running("A", 10, initial_mw=80, by_period=FALLING), running("B", 50)], [100] * 3
    ),
    "products": Case(
        units=[running("A", 10, p_max=100), running("B", 50, p_max=60)],
        demand=[100],
        reserves=[
            ReserveProduct(name="hard", amount_mw=20, units=("A",)),
            ReserveProduct(name="soft", amount_mw=70, shortfall_cost=7),
        ],
    ),
    "shortage and surplus": Case(
        units=[running("A", 10, p_min=50, p_max=100)], demand=[20, 160], shortage_cost=900, surplus_cost=30
    ),
}


@pytest.mark.parametrize("name", CONVEX)
def test_the_bound_meets_the_optimum_of_a_convex_case_and_no_multiple_of_its_prices_passes_it(name):
    case = CONVEX[name]
    optimum, found = every_schedule(case)[0].audit.cost, ucverify.bound(case)
    assert optimum * (1 - 1e-3) < found.bound <= optimum * (1 + 1e-8)
    for factor in (1.01, 3):
        scaled = ProofPrices(*(factor * each for each in found.prices[:-1]))
        outages = found.prices.contingency.reshape(-1, 4) * [1, 1, 1, factor]
        assert proven_bound(case, scaled._replace(contingency=outages)) <= optimum * (1 + 1e-8)


@pytest.mark.parametrize("name", ["storage", "a contingency", "products"])
def test_a_saved_proof_proves_the_same(name, tmp_path):
    found = ucverify.bound(CONVEX[name], out=tmp_path / "proof.json")
    assert ucverify.check(CONVEX[name], proof=tmp_path / "proof.json", bound=False).bound == found.bound


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ({}, "must be a list of rows"),
        ([[1, 2, 1]], "row 1: must have lost line, line, hour, price"),
        ([[1, 3, 1, 5]], "row 1, line: 3 is not a whole number from 1 to 2"),
        ([[1, 2, 1, "x"]], "row 1, price: 'x' is not a finite number"),
    ],
)
def test_damaged_contingency_prices_are_named(rows, fault, tmp_path):
    case, path = CONVEX["a contingency"], tmp_path / "proof.json"
    ucverify.bound(case, out=path, time_limit=0.001)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"prices": {"contingency": rows}}))
    with pytest.raises(InputError, match=fault):
        ucverify.check(case, proof=path, bound=False)


def test_valve_points_beside_storage_are_refused_by_name():
    case = replace(CONVEX["storage"], units=[running("A", 10, valve_e=5, valve_f=0.1)])
    with pytest.raises(InputError, match="valve-points"):
        ucverify.bound(case)
    assert notes_of(first_bound(case, None)) == [
        "There is no Lagrangian bound: it does not support valve-points, which case case uses."
    ]


def gaps_with_the_optimal_states_fixed(seeds):
    """With every status fixed the bound is tight, so a small error in it would pass the cost."""
    for seed in seeds:
        case = operations_case(seed, 4, 7, OPERATIONS - {"fixed-status"}, share=(0.3, 0.6)[seed % 3 == 0])
        if (best := ucverify.solve(case, "exact", gap=1e-3)).feasible:
            units = [
                replace(each, by_period=replace(each.by_period or UnitSeries(), status=on.tolist()))
                for each, on in zip(case.units, best.audited.on)
            ]
            yield (best.cost - ucverify.bound(replace(case, units=units)).bound) / abs(best.cost)


@slow
def test_longer_horizons_against_exact():
    gaps = list(gaps_with_the_optimal_states_fixed(range(3, 10)))
    assert min(gaps) > -1e-7
    assert np.median(gaps) < 1e-3
