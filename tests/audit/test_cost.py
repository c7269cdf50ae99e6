import math

import numpy as np
import pytest

import ucverify
from tests.support import case_of, unit
from ucverify.audit.judge import audit

HOT_COLD = {"hot_start_cost": 1, "cold_start_cost": 7, "cold_hours": 2, "min_down": 3}
CATEGORIES = {"start_categories": [(2, 5), (4, 9), (7, 11)]}


@pytest.mark.parametrize(
    ("fields", "rule", "hours_off", "cost"),
    [
        ({"start_cost": 8}, "after-min-down", 4, 8),
        (
            {"start_cost": 8, "cooling_cost": 10, "cooling_hours": 2},
            "after-min-down",
            4,
            8 + 10 * (1 - math.exp(-2)),
        ),
        (HOT_COLD, "after-min-down", 5, 1),
        (HOT_COLD, "after-min-down", 6, 7),
        (HOT_COLD, "after-shutdown", 2, 1),
        (HOT_COLD, "after-shutdown", 3, 7),
        (CATEGORIES, "after-min-down", 3, 5),
        (CATEGORIES, "after-min-down", 4, 9),
        (CATEGORIES, "after-min-down", 70, 11),
    ],
)
def test_a_start_counts_the_hours_before_the_horizon(fields, rule, hours_off, cost):
    case = case_of([unit(initial_hours=1 - hours_off, **fields)], [0, 50], cold_start=rule)
    assert audit(case, np.array([[False, True]]), np.array([[0.0, 50]])).start_cost == pytest.approx(cost)


def test_fuel_and_stops():
    units = [
        unit(cost_quadratic=0.1, cost_fixed=7, stop_cost=3),
        unit("B", cost_linear=0, cost_points=[(10, 100), (20, 200), (100, 1800)]),
    ]
    output = np.array([[10.0, 0], [15, 30]])
    findings = audit(case_of(units, [25, 30]), output > 0, output)
    assert (findings.fuel_cost, findings.stop_cost, findings.cost) == pytest.approx((117 + 150 + 400, 3, 670))


def test_a_dented_curve_is_priced_as_stated_and_its_hull_is_never_called_optimal():
    points = [(0, 0), (10, 300), (20, 400), (900, 18_000), (1000, 1_018_000)]
    case = case_of([unit(p_min=0, p_max=1000, cost_linear=0, cost_points=points)], [10])
    verdict = ucverify.check(case, [[10]])
    assert (verdict.passed, verdict.cost) == (True, pytest.approx(300))
    assert "not convex, by up to 100.00" in verdict.notes[0]
    for solver in ("ga", "exact"):
        solution = ucverify.solve(case, solver)
        assert (solution.status in ("feasible", "optimal"), solution.cost) == (True, pytest.approx(300))
    assert ucverify.compare(case, "ga", seeds=1, jobs=1).passed
