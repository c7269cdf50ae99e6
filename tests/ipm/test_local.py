"""The `ipm` dispatcher with losses, valve points, zones and dented curves."""

from dataclasses import replace

import numpy as np
import pytest

from tests.ipm.rugged import plain_case, rugged_case, with_losses
from tests.support import case_of, unit
from ucverify import Losses
from ucverify.audit.certificate import certify, proves_infeasible
from ucverify.audit.judge import audit
from ucverify.audit.states import may_be_on
from ucverify.ipm.dispatch import dispatch


def solved(case, start=None, **options):
    """The answer for every unit that may run, once the audit has passed it, and its cost and certificate."""
    on = may_be_on(case)
    answer = dispatch(
        case, on, start=None if start is None else np.reshape(start, (-1, case.hours)), **options
    )
    found = audit(case, on, answer.output)
    assert not found.violations
    assert found.largest_residual < 1e-9 * case.scale.power
    return answer, found.fuel_cost, certify(case, on, answer.output, answer.multipliers)


def pair(demand, b=None, first=(), second=()):
    units = [unit("A", **dict(first)), unit("B", **{"cost_linear": 12} | dict(second))]
    return replace(case_of(units, demand), losses=None if b is None else Losses(b=b))


@pytest.mark.parametrize("seed", [3, 4, 6, 11, 14, 16])
def test_convex_losses_are_dispatched_with_a_certificate(seed):
    answer, _, certificate = solved(
        with_losses(plain_case(seed), seed), variant="hourly" if seed % 2 else None
    )
    assert answer.status == "optimal"
    assert abs(certificate.gap) < 1e-9


@pytest.mark.parametrize("size", [1e-4, 1, 1e5])
def test_losses_share_the_load_between_linear_costs_at_any_scale(size):
    limits = {"p_min": 0, "p_max": np.inf}
    answer, _, _ = solved(pair([150 * size], np.eye(2) * 1e-3 / size, limits, limits))
    delivered = 1 - 2e-3 * answer.output[:, 0] / size
    assert [10, 12] / delivered == pytest.approx([answer.multipliers.prices[0, 0]] * 2)


@pytest.mark.parametrize("seed", [3, 4, 6, 8, 11])
def test_a_printed_optimum_is_polished_back_and_a_wild_start_becomes_feasible(seed):
    case = rugged_case(seed)
    answer, cost, certificate = solved(case)
    assert answer.status == "feasible"
    assert certificate.stationarity < 1e-6
    assert solved(case, answer.output.round(2))[1] == pytest.approx(cost, rel=1e-9)
    solved(case, np.random.default_rng(seed).uniform(0, 400, answer.output.shape))


@pytest.mark.parametrize(
    ("fields", "start", "expected"),
    [
        ({"zones": [(40, 60)]}, 30, 40),
        ({"zones": [(40, 60)]}, 49, 40),
        ({"zones": [(40, 60)]}, 51, 100),
        ({"zones": [(40, 60), (60, 120)]}, 90, 60),
        ({"valve_e": 50, "valve_f": np.pi / 30}, 35, 40),
        ({"valve_e": 50, "valve_f": np.pi / 30}, 43, 40),
        ({"valve_e": 1, "valve_f": np.pi / 30}, 35, 40),
        ({"valve_e": 1, "valve_f": np.pi / 30}, 40, 70),
        ({"cost_linear": 0, "cost_points": [(10, 100), (50, 700), (100, 800)]}, 45, 20),
        ({"cost_linear": 0, "cost_points": [(10, 100), (50, 700), (100, 800)]}, 55, 100),
    ],
)
def test_the_polish_keeps_to_the_segment_of_the_start(fields, start, expected):
    answer, _, _ = solved(pair([120], first=fields), [start, 120.01 - start])
    assert answer.output[0, 0] == pytest.approx(expected)


def test_segments_that_cannot_balance_are_left_for_others():
    case = pair([150], first={"zones": [(20, 90)]})
    assert solved(case, [15, 100])[0].output[:, 0] == pytest.approx([100, 50])


def test_a_demand_that_only_the_zones_forbid_is_not_called_infeasible():
    zones = {"zones": [(20, 90)]}
    answer = dispatch(pair([70], first=zones, second=zones), np.ones((2, 1), bool))
    assert answer.status == "failed"
    assert "zones" in answer.message


@pytest.mark.parametrize(
    ("demand", "status"),
    [(179.99, "optimal"), (180.01, "infeasible"), (19.81, "optimal"), (19.79, "infeasible")],
)
def test_the_losses_move_both_ends_of_what_can_be_met(demand, status):
    assert dispatch(pair([demand], np.eye(2) * 1e-3), np.ones((2, 1), bool)).status == status


def test_a_shortage_comes_with_a_ray_that_the_audit_accepts():
    case, on = pair([100, 199], np.eye(2) * 1e-3), np.ones((2, 2), bool)
    assert proves_infeasible(case, on, dispatch(case, on).ray)


@pytest.mark.parametrize(
    "case",
    [
        pair([120], [[1e-4, 9e-4], [9e-4, 1e-4]]),
        pair([120], np.eye(2) * 1e-3, {"cost_linear": -10}, {"cost_linear": -11}),
    ],
)
def test_an_indefinite_matrix_or_a_negative_price_gives_a_local_optimum_only(case):
    answer, _, certificate = solved(case)
    assert answer.status == "feasible"
    assert certificate.stationarity < 1e-6
