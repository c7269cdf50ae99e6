"""The audit and its certificate with valve points, zones, losses and non-convex curves."""

import math
from dataclasses import replace

import numpy as np
import pytest

from tests.support import all_on, case_of, unit
from ucverify import Losses
from ucverify.audit.certificate import certify
from ucverify.audit.fuel import fuel_cost, marginal_cost
from ucverify.audit.impossibility import case_faults
from ucverify.audit.judge import audit
from ucverify.model.schedule import Multipliers


def audited(case, *outputs):
    return audit(case, all_on(case), np.array(outputs, dtype=float)[:, None])


def lossy(b=((1e-3, 2e-4), (0, 2e-3)), demand=100, **fields):
    units = [unit(cost_quadratic=0.01, **fields), unit("B", cost_linear=12)]
    return replace(case_of(units, [demand]), losses=Losses(b=b, b0=(0.01, 0), b00=0.5))


def test_the_ripple_is_counted_from_the_minimum_in_radians():
    valved = unit(valve_e=30, valve_f=0.05)
    assert audited(case_of([valved], [90]), 90).cost == pytest.approx(900 + 30 * abs(math.sin(-4)))
    mw = np.array([20.0, 60.0, 90.0])
    rise = (fuel_cost(valved, mw + 1e-6) - fuel_cost(valved, mw - 1e-6)) / 2e-6
    assert marginal_cost(valved, mw) == pytest.approx(rise)


def test_a_curve_that_is_not_convex_is_priced_as_stated():
    case = case_of([unit(cost_linear=0, cost_points=[(10, 0), (50, 900), (100, 1000)])], [75])
    assert (audited(case, 75).cost, "non-convex-costs" in case.features) == (950, True)


@pytest.mark.parametrize(
    ("mw", "depth"),
    [(30, None), (30.00002, 2e-5), (45, 10), (55, None), (57, 2), (60, None), (95, 5), (99, 9)],
)
def test_zones_join_where_they_overlap_and_allow_their_ends(mw, depth):
    case = case_of([unit(zones=[(30, 45), (40, 55), (55, 60), (90, 101)])], [mw])
    found = [(each.kind, each.amount) for each in audited(case, mw).violations]
    assert found == ([] if depth is None else [("zone", pytest.approx(depth))])


def test_a_unit_that_is_off_is_in_no_zone():
    case = case_of([unit(zones=[(-5, 20)]), unit("B")], [50])
    assert audit(case, np.array([[False], [True]]), np.array([[0.0], [50.0]])).feasible


def test_generation_must_equal_demand_and_loss():
    loss = 1e-3 * 3600 + 2e-4 * 3000 + 2e-3 * 2500 + 0.6 + 0.5
    assert audited(lossy(demand=110 - loss), 60, 50).feasible
    assert audited(lossy(), 60, 50).losses == pytest.approx([loss])
    for demand, verb in ((100, "falls short of"), (99, "exceeds")):
        (violation,) = audited(lossy(demand=demand), 60, 50).violations
        assert f"{verb} the demand of {demand}.00 MW and the loss of 10.30 MW" in violation.message


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (lossy(demand=170), "falls short of the demand and its loss"),
        (
            case_of([unit(zones=[(30, 70)]), unit("B", p_max=20, min_up=9)], [60]),
            "between 50.00 MW and 80.00",
        ),
        (
            case_of([unit(zones=[(30, 70)], initial_mw=50, ramp_up=9, ramp_down=9, must_run=True)], [50]),
            "reach",
        ),
    ],
)
def test_plain_reasons_for_an_infeasible_case(case, words):
    case = replace(case, units=[replace(each, must_run=True) for each in case.units])
    assert words in case_faults(case)[0].message


def test_no_reason_is_found_where_a_schedule_exists():
    assert not case_faults(lossy(demand=160))
    assert not case_faults(case_of([unit(zones=[(30, 70)]), unit("B", p_max=60)], [60]))


@pytest.mark.parametrize("b", [((1e-3, 2e-4), (0, 2e-3)), ((1e-3, 4e-3), (0, -1e-3))])
@pytest.mark.parametrize("fields", [{}, {"valve_e": 40, "valve_f": 0.1}, {"zones": [(40, 85)]}])
def test_no_price_lifts_the_certificate_above_the_optimum(b, fields):
    case, rng = lossy(b, **fields), np.random.default_rng(0)
    (aa, ab), (_, bb) = b
    first = np.linspace(10, 100, 9001)
    linear, constant = ab * first - 1, aa * first**2 - 0.99 * first + 100.5
    second = (-linear - np.sqrt(linear**2 - 4 * bb * constant)) / (2 * bb)
    low, high = fields.get("zones", [(0, 0)])[0]
    allowed = (second >= 10) & (second <= 100) & ~((low < first) & (first < high))
    optimum = (fuel_cost(case.units[0], first) + 12 * second)[allowed].min()
    none = np.zeros((0, 1))
    bounds = [
        certify(
            case,
            all_on(case),
            rng.uniform(10, 100, (2, 1)),
            Multipliers(
                prices=np.array([[price]]),
                lines=none,
                angles=none,
                ramps=np.zeros((2, 1)),
                reserve=np.zeros(1),
            ),
        ).bound
        for price in rng.uniform(-5, 20, 100)
    ]
    assert 0.85 * optimum < max(bounds) <= optimum
