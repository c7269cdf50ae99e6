"""The bound on operators' models, held against every commitment, and the search against the audit."""

import numpy as np
import pytest

import ucverify
from benchmarks.operations_generated import operations_case
from tests.support import allowed_commitments, slow
from ucverify.audit.priced_bound import bounds_by_state, proven_bound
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
    dispatches = (ucverify.dispatch(case, on) for on in allowed_commitments(case))
    if not (schedules := [each for each in dispatches if each.cost is not None and each.audit.feasible]):
        return None
    found, cheapest = find_prices(case, quick=True), min(each.cost for each in schedules)
    for prices in (found, *forgeries(case, found, np.random.default_rng(seed))):
        assert (proven_bound(case, prices) or -np.inf) <= cheapest + 1e-7 * abs(cheapest)
    off, on = bounds_by_state(case, found)
    for each in schedules:
        assert np.where(each.on, on, off).max() <= each.cost + 1e-7 * abs(each.cost)
    return 1 - (cheapest - proven_bound(case, found)) / abs(cheapest)


@pytest.mark.parametrize("seeds", [range(4), pytest.param(range(4, 30), marks=slow)])
def test_no_prices_prove_more_than_any_commitment_costs(seeds):
    shares = [each for seed in seeds if (each := share_proven(seed, (0.4, 0.7, 1)[seed % 3])) is not None]
    assert len(shares) >= len(seeds) / 4
    assert np.median(shares) > 0.85


def random_prices(seed):
    case = operations_case(seed, 4, 8, OPERATIONS, share=(0.5, 1)[seed % 3 == 0])
    dual, rng = Dual(case), np.random.default_rng(seed)
    start = np.zeros(dual.can_bind.shape)
    start[: dual.islands] = 60
    dual.review(start, start, 1.0)
    prices = np.minimum(rng.uniform(0, 5, dual.can_bind.shape), dual.penalties) * dual.can_bind
    prices[: dual.signed] = rng.uniform(0, 70, (dual.signed, case.hours))
    return case, dual, prices


@pytest.mark.parametrize("seed", range(18))
def test_the_search_and_the_audit_agree_on_any_prices(seed):
    case, dual, prices = random_prices(seed)
    lines = dual.always_priced + len(case.lines)
    if not case.features & {"line-limits-by-period", "soft-lines", "contingencies", "cut-off-factors"}:
        prices[lines : lines + len(case.lines)] = 0  # a proof prices one side of a line
    prices = dual.within_penalties(prices)
    value, proven = dual(prices, 1e-8)[0], proven_bound(case, dual.proof_prices(prices))
    assert proven == pytest.approx(value, abs=0.05)


@pytest.mark.parametrize("seed", range(9))
def test_the_gradient_is_that_of_the_smoothed_function(seed):
    _, dual, prices = random_prices(seed)
    step = 1e-4 * np.random.default_rng(seed).normal(size=prices.shape) * dual.can_bind
    change = dual(prices + step, 3.0)[0] - dual(prices - step, 3.0)[0]
    assert change == pytest.approx(2 * (dual(prices, 3.0)[1] * step).sum(), rel=1e-3)
