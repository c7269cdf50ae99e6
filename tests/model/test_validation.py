import math

import pytest

from tests.support import case_of, network_of, unit
from ucverify import InputError, Rules


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"p_min": 101}, "above the maximum"),
        ({"p_max": math.nan}, "not a finite number"),
        ({"initial_hours": 0}, "neither on nor off"),
        ({"initial_hours": 1.5}, "whole number"),
        ({"cost_quadratic": -1e-9}, "not convex"),
        ({"cost_linear": 0, "cost_points": [(10, 100), (50, 500), (50, 600), (100, 900)]}, "two costs at 50"),
        ({"zones": [(40, 30)]}, "the lower one first"),
        ({"p_min": -float("inf"), "must_run": True, "valve_e": 1, "valve_f": 1}, "must be finite"),
        ({"cost_points": [(10, 0), (100, 1000)]}, "not both"),
        ({"cost_linear": 0, "cost_points": [(10, 5)]}, "one point"),
        ({"start_cost": 1, "hot_start_cost": 2}, "one start-up form"),
        ({"cooling_cost": 5}, "cooling_hours"),
        ({"start_categories": [(3, 1), (2, 2)]}, "must increase"),
        ({"ramp_up": -1}, "negative"),
        ({"p_min": -5}, "must-run"),
        ({"initial_mw": 500}, "outside the limits"),
        ({"initial_hours": -2, "initial_mw": 50}, "off before hour 1"),
    ],
)
def test_a_bad_unit_is_refused(fields, message):
    with pytest.raises(InputError, match=message):
        unit(**fields)


def test_rounding_may_leave_a_curve_slightly_non_convex():
    curve = unit(cost_linear=0, cost_points=[(10, 100), (55, 550.004), (100 - 1e-14, 1000)]).cost_curve
    assert [round(mw) for mw, _ in curve] == [10, 100]


@pytest.mark.parametrize(("given", "hours"), [(0, 1), (1, 1), (2.01, 3)])
def test_minimum_times_are_whole_hours(given, hours):
    assert unit(min_up=given).up_hours == unit(min_down=given).down_hours == hours


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: case_of([unit(), unit()], [50]), "appears 2 times"),
        (lambda: case_of([unit()], [50, 50], [1]), "has 1 hours"),
        (lambda: case_of([unit()], [50] * 9000), "too large"),
        (lambda: case_of([unit(bus=9)], [50], network=network_of({1: 1})), "unknown bus 9"),
        (lambda: case_of([unit(bus=1)], [50], network=network_of({1: 0})), "positive sum"),
        (lambda: Rules(ramp="stritc"), "did you mean 'strict'"),
    ],
)
def test_a_bad_case_is_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_load_shares_are_normalised():
    case = case_of([unit(bus=1)], [60], network=network_of({1: 1, 2: 2}, (1, 2, 0.1)))
    assert case.bus_loads()[:, 0] == pytest.approx([20, 40])
