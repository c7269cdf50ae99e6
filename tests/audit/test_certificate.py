from dataclasses import asdict, replace

import numpy as np
import pytest
from hypothesis import given, strategies

import ucverify
from benchmarks.generated import random_case
from reference_models.dispatch.dcopf import dispatch as reference_dispatch
from tests.support import all_on, triangle
from ucverify.audit.certificate import certify
from ucverify.ipm.dispatch import dispatch
from ucverify.model.schedule import Multipliers


def test_prices_split_into_energy_and_congestion():
    solution = ucverify.dispatch(triangle())
    assert list(solution.prices[1]) == pytest.approx([10, 20, 30])
    assert list(solution.energy_prices[1]) == pytest.approx([30, 30, 30])
    assert list(solution.congestion_prices[1]) == pytest.approx([-20, -10, 0], abs=1e-6)


def test_a_feasible_but_dear_dispatch_is_not_certified():
    case = triangle()
    certificate = certify(
        case, all_on(case), np.array([[50.0], [40]]), dispatch(case, all_on(case)).multipliers
    )
    assert (certificate.objective, certificate.bound, certificate.complementarity) == pytest.approx(
        (1300, 1200, 100)
    )


def test_wrong_prices_show_in_the_residuals():
    case = triangle()
    answer = dispatch(case, all_on(case))
    certificate = certify(
        case, all_on(case), answer.output, replace(answer.multipliers, prices=answer.multipliers.prices + 1)
    )
    assert certificate.stationarity == pytest.approx(1, rel=1e-3)
    assert certificate.bound == pytest.approx(1110)


def feasible_dispatch(seed):
    """The reference picks the case, so that a case which the IPM cannot solve fails the test."""
    cases = (random_case(each, 6, 4, buses=4, extended=True) for each in range(seed, seed + 50_000, 1000))
    case = next(each for each in cases if reference_dispatch(each, all_on(each)).status == "optimal")
    answer = dispatch(case, all_on(case))
    assert answer.status == "optimal", answer.message
    return case, answer


@given(strategies.integers(0, 999), strategies.sampled_from([1e-3, 0.1, 30]))
def test_no_multipliers_and_no_outputs_lift_the_bound_above_the_optimum(seed, noise):
    (case, answer), rng = feasible_dispatch(seed), np.random.default_rng(seed)
    proof = certify(case, all_on(case), answer.output, answer.multipliers)
    assert abs(proof.gap) < 1e-8
    forged = Multipliers(
        **{
            name: value + noise * rng.normal(size=value.shape)
            for name, value in asdict(answer.multipliers).items()
            if isinstance(value, np.ndarray)
        }
    )
    output = answer.output + noise * rng.normal(size=answer.output.shape)
    assert certify(case, all_on(case), output, forged).bound <= proof.objective * (1 + 1e-12)


@pytest.mark.parametrize("solver", ["ipm", "ipm:hourly", "cvxpy"])
@pytest.mark.parametrize("bus", ["1", "11", "30"])
def test_prices_are_finite_differences(solver, bus):
    base = ucverify.load_case("ieee30", ramp="none")
    base = replace(base, demand=(450,), reserve=())

    def cost(extra):
        buses = [replace(each, load_mw=extra) if each.name == bus else each for each in base.network.buses]
        return ucverify.dispatch(
            replace(base, demand=(450 + extra,), network=replace(base.network, buses=buses)), solver=solver
        ).cost

    prices = ucverify.dispatch(base, solver=solver).prices[1]
    assert prices.max() - prices.min() > 1
    assert prices[bus] == pytest.approx((cost(0.01) - cost(-0.01)) / 0.02, rel=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_prices_are_subgradients_under_ramps_and_reserve(seed):
    case, answer = feasible_dispatch(seed)
    cost = ucverify.dispatch(case, all_on(case)).cost
    shares = case.bus_loads()[:, 2] / case.demand[2]
    for step in (-0.1, 0.1):
        moved = ucverify.dispatch(replace(case, demand=np.add(case.demand, [0, 0, step, 0])), all_on(case))
        assert moved.cost - cost == pytest.approx(step * shares @ answer.multipliers.prices[:, 2], rel=1e-2)
