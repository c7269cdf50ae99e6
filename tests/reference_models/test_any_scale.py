"""The witnesses are called directly, so that no fallback in the harness can stand in for them."""

import math
from dataclasses import replace

import numpy as np
import pytest

import ucverify
from benchmarks.disguises import rescaled
from reference_models.commitment import enumeration, exact
from reference_models.commitment.elastic import find_shortfalls
from reference_models.dispatch.dcopf import dispatch
from tests.reference_models.awkward import awkward_case
from tests.support import all_on, case_of, near, network_of, pair, slow, unit
from ucverify import Renewable
from ucverify.audit.judge import audit

PROVERS = pytest.mark.parametrize("solve", [exact.solve, enumeration.solve], ids=["exact", "enumeration"])
WIDE = pytest.mark.parametrize("limit", [1e6, 1e9, math.inf])
WIND = Renewable(name="wind", min_mw=[0], max_mw=[20])


def grid(limit, name="grid", **fields):
    return unit(name, **{"p_min": -limit, "p_max": limit, "must_run": True} | fields)


def assert_proves(answer, case, cost):
    assert answer.status == "optimal", answer.message
    assert (answer.cost, answer.bound) == pytest.approx((cost, cost), rel=1e-6)
    findings = audit(case, answer.commitment, answer.output, case.scale.tolerance / 4)
    assert (findings.violations, findings.cost) == ((), pytest.approx(answer.cost, rel=1e-9))


DENTED = [(0, 0), (10, 300), (20, 400), (900, 18_000), (1000, 1_018_000)]
KNOWN = {
    "costs in rupiah": (
        case_of(
            [
                unit(p_min=109, p_max=1092.7, cost_linear=0, cost_quadratic=119.52),
                unit(
                    "B",
                    p_min=0,
                    p_max=1000,
                    cost_linear=0,
                    cost_points=[(280, 53_120_000), (290, 53_120_000), (520, 75_200_000), (890, 181_760_000)],
                ),
            ],
            [1842],
        ),
        283_944_478.02,
    ),
    "the middle start is the cheapest": (
        case_of([unit(cost_linear=1, start_categories=[(1, 90), (3, 0), (4, 100)])], [0, 20] * 3),
        330,
    ),
    "a short at its angle limit": (
        case_of(
            [unit(p_max=500, bus=1)],
            [300],
            network=network_of({1: 0, 2: 1}, (2, 1, 0, {"angle_min_deg": 0, "angle_max_deg": 30})),
        ),
        3000,
    ),
    "limits that add up in decimals": (
        case_of([unit(p_min=10.1, p_max=10.1), unit("B", p_min=20.2, p_max=20.2)], [30.3]),
        303,
    ),
    "a reserve that just fits": (
        case_of([unit(p_max=110.1)], [100.2], [9.9]).with_rules(reserve="ramp-limited"),
        1002,
    ),
    "a dent": (case_of([unit(p_min=0, p_max=1000, cost_linear=0, cost_points=DENTED)], [10]), 300),
    "a dent that changes the dispatch": (
        case_of(
            [
                unit(p_min=0, p_max=1000, cost_linear=0, cost_points=DENTED),
                unit("B", p_min=0, cost_linear=25),
            ],
            [10, 20],
        ),
        650,
    ),
}


@PROVERS
@pytest.mark.parametrize(("power", "money"), [(1, 1), (1e-3, 1e7), (1e3, 1e-3)])
@pytest.mark.parametrize("name", KNOWN)
def test_known_optima(name, power, money, solve):
    case = rescaled(KNOWN[name][0], power, money)
    assert_proves(solve(case), case, money * KNOWN[name][1])


def wide_cases(limit):
    small = [
        unit(p_min=30, cost_linear=8, cost_fixed=60, start_cost=100),
        unit("B", p_min=20, p_max=50, initial_hours=-2, cost_linear=16, cost_fixed=40, start_cost=200),
    ]
    fixed = [unit(p_min=7.6, p_max=25.35, cost_linear=0), unit("B", p_min=50.04, p_max=50.04, cost_linear=0)]
    shed = unit("shed", p_min=0, p_max=limit, cost_linear=1000)
    curved = grid(limit, cost_quadratic=0.1)
    behind_a_line = network_of({1: 0, 2: 1}, (1, 2, 0.1, {"limit_mw": 70}))
    yield case_of([*small, replace(curved, cost_linear=20)], [182]), 2642.40
    yield case_of([curved, unit("B", p_min=0, p_max=300, cost_linear=30)], [150]), 3500
    yield case_of([*fixed, shed], [140.4], renewables=[WIND]), 45_010
    # The reserve counts the stated maximum, and being on is not free.
    yield case_of([unit(), replace(shed, cost_fixed=7)], [50], [5000]), 507
    yield case_of([grid(limit, p_max=40), replace(shed, cost_fixed=7)], [50]), 10_407
    # The grid buys 45 MW, where its marginal price has fallen to the seller's.
    yield case_of([curved, unit(p_max=limit, cost_linear=1, cost_fixed=9)], [50]), -143.5
    yield case_of([grid(limit), grid(limit, "twin"), shed], [50]), 500
    yield case_of([grid(limit), unit(p_max=limit, cost_fixed=9)], [50]), 500
    yield (
        case_of([unit(p_max=limit, cost_linear=1, bus=1), grid(limit, bus=2)], [50], [], behind_a_line),
        -130,
    )


@PROVERS
@WIDE
def test_wide_limits_change_nothing(limit, solve):
    for case, cost in wide_cases(limit):
        assert_proves(solve(case), case, cost)


@WIDE
@pytest.mark.parametrize("solver", ["HIGHS", "CLARABEL"])
def test_a_dispatch_is_clean_whatever_the_limits(limit, solver):
    units = [grid(limit, cost_quadratic=0.1), unit("B", p_min=0, p_max=300, cost_linear=30)]
    case = case_of(units, [150, 455])
    answer = dispatch(case, all_on(case), solver)
    assert answer.output.tolist() == [[100, 155], [50, 300]]
    assert answer.multipliers.prices[0] == pytest.approx([30, 41], rel=1e-12)


@PROVERS
@pytest.mark.parametrize("seller", [{"must_run": True}, {"cost_fixed": 9}])
def test_a_trade_goes_as_far_as_the_limits(seller, solve):
    def case(limit):
        return case_of([grid(limit), unit(p_max=limit, cost_linear=9, **seller)], [50])

    assert_proves(solve(case(1e6)), case(1e6), 500 - 1e6 + seller.get("cost_fixed", 0))
    assert solve(case(math.inf)).status == "unbounded"
    assert dispatch(case(math.inf), all_on(case(1e6))).status == "unbounded"


def test_without_a_working_limit_nothing_is_proven():
    """The seller ties with the grid, so no cost argument limits it, and it must start to serve the load."""
    seller = unit(p_max=math.inf, initial_hours=-1, start_cost=100)
    answer = exact.solve(case_of([grid(math.inf, p_max=20), seller], [50]))
    assert (answer.status, answer.cost, answer.bound) == ("feasible", near(600), near(500))
    assert "nothing limits what A could sell" in answer.message
    with pytest.raises(ucverify.InputError, match="nothing limits what A could sell"):
        exact.solve(case_of([grid(math.inf, p_max=20), replace(seller, min_down=2)], [50]))


@PROVERS
def test_reactances_that_cancel_are_refused(solve):
    network = network_of({1: 0, 2: 1}, (1, 2, 0.1), (1, 2, -0.1))
    with pytest.raises(ucverify.InputError, match="reactances around a loop cancel"):
        solve(case_of([unit(bus=1)], [50], network=network))


@pytest.mark.parametrize("power", [1e-3, 1, 1e3])
@pytest.mark.parametrize("on", [None, np.ones((2, 1), dtype=bool)])
def test_a_shortfall_is_found_down_to_the_tolerance(power, on):
    fits = rescaled(pair([200]), power, 1)
    missing = fits.scale.tolerance / 2
    assert find_shortfalls(fits, on, 60).shortfalls == []
    shortfalls, proven, commitment = find_shortfalls(replace(fits, demand=[200 * power + missing]), on, 60)
    assert shortfalls == [("shortage", "system", 1, pytest.approx(missing, rel=1e-3, abs=0), "")]
    assert proven
    assert commitment.all()


@WIDE
def test_shortfalls_beside_wide_units(limit):
    units = [unit(p_max=limit, bus=1), grid(limit, bus=1)]
    case = case_of(units, [50], network=network_of({1: 0, 2: 1}, (1, 2, 0.1, {"limit_mw": 30})))
    assert find_shortfalls(case, None, 60)[:2] == ([("line", "1", 1, pytest.approx(20), "")], True)


@pytest.mark.parametrize("seed", [*range(1, 7), *(pytest.param(each, marks=slow) for each in range(7, 90))])
def test_rescaled_awkward_cases_agree_with_enumeration_of_the_original(seed):
    rng, original = np.random.default_rng(seed), awkward_case(seed)
    power, money = 10 ** rng.uniform(-3, 3), 10 ** rng.uniform(-3, 7)
    case, truth = rescaled(original, power, money), enumeration.solve(original)
    answer, relaxation = exact.solve(case), find_shortfalls(case, None, 60)
    assert answer.status == truth.status != "failed"
    assert (truth.status == "infeasible") == (bool(relaxation.shortfalls) or relaxation.on is None)
    if truth.status == "optimal":
        assert_proves(answer, case, money * truth.cost)
