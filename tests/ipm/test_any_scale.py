"""The dispatch is right whatever the units, the width of idle limits, or the rounding of sums."""

import math
from dataclasses import replace

import numpy as np
import pytest

import ucverify
from benchmarks.disguises import rescaled
from tests.ipm.transforms import with_grids, with_shedding, with_units
from tests.support import all_on, case_of, network_of, pair, tiny_case, triangle, unit
from ucverify import Renewable
from ucverify.audit.certificate import certify
from ucverify.audit.judge import audit
from ucverify.ipm.dispatch import dispatch
from ucverify.model.schedule import Weights

VARIANTS = [None, "hourly"]
WIDE = [1e6, 1e9, math.inf]


def cost_of(case, variant=None, on=None):
    """Audited and certified; None if infeasible."""
    on = all_on(case) if on is None else on
    answer = dispatch(case, on, variant)
    if answer.status == "infeasible":
        return None
    certificate = certify(case, on, answer.output, answer.multipliers)
    assert certificate.primal_residual < 0.1 * case.scale.tolerance
    assert certificate.bound == pytest.approx(certificate.objective, rel=1e-7)
    return audit(case, on, answer.output).fuel_cost


def grid(limit, name="grid", **fields):
    return unit(name, p_min=-limit, p_max=limit, must_run=True, **fields)


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize(("power", "money"), [(1e-3, 1e-3), (1e-3, 1e7), (1e3, 1e-3), (1e3, 1e7), (1, 1e7)])
def test_other_units_change_nothing(power, money, variant):
    for seed in range(8):
        case = replace(tiny_case(seed), reserve=())
        cost = cost_of(case)
        assert cost_of(rescaled(case, power, money), variant) == (
            cost and pytest.approx(cost * money, rel=1e-9)
        )


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("limit", WIDE)
def test_a_wide_grid_connection(limit, variant):
    case = case_of([grid(limit, cost_quadratic=0.1), unit("B", p_min=0, p_max=300, cost_linear=30)], [150])
    assert cost_of(case, variant) == pytest.approx(3500, rel=1e-12)


@pytest.mark.parametrize("limit", WIDE)
def test_two_wide_units_trade_far_more_than_the_demand(limit):
    case = case_of([grid(limit, cost_quadratic=1e-4), grid(limit, "buyer", cost_linear=30)], [50])
    assert dispatch(case, all_on(case)).output[:, 0] == pytest.approx([100_000, -99_950], rel=1e-12)


@pytest.mark.parametrize(("limit", "status"), [(1e6, "optimal"), (1e9, "optimal"), (math.inf, "unbounded")])
def test_a_trade_that_only_the_limits_end(limit, status):
    case = case_of([grid(limit), grid(limit, "buyer", cost_linear=30)], [50])
    answer = dispatch(case, all_on(case))
    assert answer.status == status
    assert status == "unbounded" or answer.output[:, 0].tolist() == [limit, 50 - limit]


@pytest.mark.parametrize("limit", WIDE)
def test_wide_limits_on_generated_cases(limit):
    for seed in range(6):
        costs = []
        for width in (5000, limit):
            case = with_grids(tiny_case(seed), width, 1 + seed % 2)
            output = dispatch(case, all_on(case)).output
            costs.append(None if output is None else audit(case, all_on(case), output).cost)
        assert costs[1] == (costs[0] and pytest.approx(costs[0], rel=1e-10))


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("limit", WIDE)
def test_a_wide_rating_and_a_ramp_that_is_wide_one_way(limit, variant):
    """A may fall by 10 MW only, so B supplies 60 MW of hour 1."""
    units = [unit(bus=1, ramp_up=limit, ramp_down=10), unit("B", bus=2, p_min=0, cost_linear=20)]
    case = case_of(units, [100, 30], network=network_of({1: 0, 2: 1}, (1, 2, 0.1, {"limit_mw": limit})))
    assert cost_of(case, variant) == pytest.approx(1900, rel=1e-12)


@pytest.mark.parametrize("p_max", WIDE)
def test_the_ramp_limits_the_reserve_of_a_wide_unit(p_max):
    """B must stand at 30 MW, so that in hour 2 it could reach the 50 MW that A cannot give."""
    units = [unit(p_min=0), unit("B", p_min=0, p_max=p_max, cost_linear=20, ramp_up=20)]
    case = case_of(units, [100, 100], [0, 50]).with_rules(reserve="ramp-limited")
    assert dispatch(case, all_on(case)).output.tolist() == [[pytest.approx(70), 100], [pytest.approx(30), 0]]


@pytest.mark.parametrize("price", [1e4, 1e8, 1e12])
def test_the_price_of_shedding_does_not_blur_the_others(price):
    case = with_shedding(pair([120, 230]), price, 1e9)
    assert dispatch(case, all_on(case)).output == pytest.approx(
        np.array([[100, 100], [20, 100], [0, 30]]), abs=1e-9
    )
    assert cost_of(with_shedding(pair([120]), price, 1e9)) == pytest.approx(1420, rel=1e-12)


TIGHT = case_of([unit(p_max=110.1)], [100.2], [9.9])


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("power", [1e-3, 1, 1e3, 1e7])
@pytest.mark.parametrize(
    ("case", "cost"),
    [
        (replace(TIGHT, renewables=[Renewable(name="night", min_mw=[0], max_mw=[0])]), 1002),
        (TIGHT.with_rules(reserve="ramp-limited"), 1002),
        (case_of([unit(p_min=10.1, p_max=10.1), unit("B", p_min=20.2, p_max=20.2)], [30.3]), 303),
        (case_of([unit(p_max=10.1), unit("B", p_max=20.2)], [30.3]), 303),
        (case_of([unit(p_min=0.1), unit("B", p_min=0.2)], [0.3]), 3),
        (case_of([unit(ramp_up=10.1, initial_mw=20.2)], [30.3, 40.4]), 707),
    ],
)
def test_sums_that_meet_a_limit_in_decimals(case, cost, power, variant):
    assert cost_of(rescaled(case, power, 1), variant) == pytest.approx(cost)


@pytest.mark.parametrize("variant", VARIANTS)
def test_outputs_sit_exactly_on_their_limits(variant):
    case = ucverify.load_case("kazarlis10")
    output = dispatch(case, all_on(case), variant).output
    for limits in zip(*((each.p_min, each.p_max) for each in case.units)):
        distance = np.abs(output - np.array(limits)[:, None])
        assert (distance == 0).sum() > 20
        assert distance[distance > 0].min() > 1e-3


def angle_limited(x, **fields):
    lines = (1, 2, x, {"angle_min_deg": 5} | fields)
    return case_of([unit(bus=1), unit("B", bus=2)], [80], network=network_of({1: 0, 2: 1}, lines))


INFEASIBLE = {
    "shortage": pair([120, 200.001]),
    "surplus": pair([19.999]),
    "fixed outputs": case_of([unit(p_min=100)], [99]),
    "line": triangle(limit=20),
    "ramp": case_of([unit(ramp_up=10)], [50, 61]),
    "reserve": case_of([unit(ramp_up=10)], [50, 55], [0, 6]).with_rules(reserve="ramp-limited"),
    "surplus beside a wide unit": with_units(pair([15]), {"p_min": 0, "p_max": 1e9}),
    "rating against angle": angle_limited(0.1, limit_mw=10),
    "angle of a short": angle_limited(0.0),
}


@pytest.mark.parametrize(("power", "money"), [(1, 1), (1e-3, 1e7), (1e4, 1e-3)])
@pytest.mark.parametrize("name", INFEASIBLE)
def test_infeasible_comes_with_a_ray_that_the_audit_accepts(name, power, money):
    case = rescaled(INFEASIBLE[name], power, money)
    answer, anything = dispatch(case, all_on(case)), np.zeros((len(case.units), case.hours))
    assert answer.status == "infeasible"
    assert certify(case, all_on(case), anything, answer.ray, Weights(0, 0)).bound > case.scale.round_off
