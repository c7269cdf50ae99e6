"""Both GAs, in other units and with wide limits."""

import math

import numpy as np
import pytest

import ucverify
from benchmarks.disguises import rescaled
from benchmarks.generated import random_case
from tests.ipm.transforms import with_grids, with_shedding
from tests.support import case_of, network_of, pair, unit
from ucverify.ipm.working_limits import working_fleet

both = pytest.mark.parametrize("solver", ["ga", "thesis-ga:max_generations=200"])
wide = pytest.mark.parametrize("limit", [1e6, 1e9, math.inf])
CONGESTED = random_case(4, 3, 3, buses=4).with_rules(ramp="none")


def cost_of(case, solver):
    solution = ucverify.solve(case, solver)
    assert solution.feasible, solution.message
    return solution.cost


def grid(name, limit, **fields):
    return unit(name, p_min=-limit, p_max=limit, must_run=True, **fields)


@both
@pytest.mark.parametrize(("power", "money"), [(1e-3, 1e-3), (1e-3, 1e7), (1e3, 1e-3), (1e3, 1e7)])
def test_other_units_change_nothing(power, money, solver):
    assert cost_of(rescaled(CONGESTED, power, money), solver) == pytest.approx(
        money * cost_of(CONGESTED, solver)
    )


@both
@wide
def test_a_wide_grid_connection(limit, solver):
    units = [
        unit(p_min=30, cost_linear=8, cost_fixed=60, start_cost=100),
        unit("B", p_min=20, p_max=50, initial_hours=-2, cost_linear=16, cost_fixed=40, start_cost=200),
        grid("grid", limit, cost_quadratic=0.1, cost_linear=20),
    ]
    assert cost_of(case_of(units, [182]), solver) == pytest.approx(2642.40)


@both
@wide
def test_two_wide_units_in_a_congested_network(limit, solver):
    assert cost_of(with_grids(CONGESTED, limit, 2), solver) == pytest.approx(
        cost_of(with_grids(CONGESTED, 1500, 2), "ga")
    )


@both
@wide
def test_only_a_line_ends_the_trade(limit, solver):
    network = network_of({1: 0, 2: 1}, (1, 2, 0.1, {"limit_mw": 20_000}))
    case = case_of([grid("A", limit, bus=1), grid("B", limit, bus=2, cost_linear=30)], [50], network=network)
    assert cost_of(case, solver) == pytest.approx(20_000 * 10 - 19_950 * 30)


@both
def test_a_trade_without_end_is_refused(solver):
    with pytest.raises(ucverify.InputError, match="without end"):
        ucverify.solve(case_of([grid("A", math.inf), grid("B", math.inf, cost_linear=30)], [50]), solver)


@both
@wide
def test_a_wide_unit_covers_any_reserve_alone(limit, solver):
    case = case_of([unit(p_max=limit), unit("B", cost_fixed=500)], [50], [5000])
    assert cost_of(case, solver) == pytest.approx(500)


@both
@pytest.mark.parametrize("price", [1e6, 1e12])
def test_the_price_of_shedding_does_not_blur_the_others(price, solver):
    assert cost_of(with_shedding(pair(), price, 1e9), solver) == pytest.approx(4160)


@both
def test_sums_that_meet_a_limit_in_decimals(solver):
    case = case_of([unit(p_min=10.1, p_max=10.1), unit("B", p_min=20.2, p_max=30.1)], [30.3, 40.2], [9.9, 0])
    assert [cost_of(rescaled(case, power, 1), solver) for power in (1e-3, 1, 1e6)] == pytest.approx([705] * 3)


@both
def test_outputs_sit_exactly_on_their_limits(solver):
    case = CONGESTED
    limits = np.array([[each.p_min, each.p_max] for each in case.units])
    distance = np.abs(ucverify.solve(case, solver).schedule.to_numpy()[:, :, None] - limits[:, None])
    assert (distance == 0).any()
    assert distance[distance > 0].min() > 1e-3


@pytest.mark.parametrize("name", ["kazarlis10", "kazarlis100", "ieee30", "ieee24"])
def test_an_ordinary_case_is_solved_as_it_stands(name):
    case = ucverify.load_case(name)
    fleet = working_fleet(case)
    assert fleet.is_well_scaled
    assert fleet.generators["p_max"].tolist() == [each.p_max for each in case.units]
