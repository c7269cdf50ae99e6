"""No forged multiplier may lift the bound above the cost of a dispatch that the audit passes."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.operations_generated import operations_case
from tests.support import all_on, case_of, slow, triangle, unit
from ucverify import ReserveProduct, Storage
from ucverify.audit.certificate import certify, proves_infeasible
from ucverify.ipm.dispatch import dispatch
from ucverify.model.schedule import Multipliers, OutagePrice


def dispatched(seed):
    for each in range(seed, seed + 50_000, 1000):
        case = operations_case(each, 4, 3, share=(0.5, 1)[seed % 2])
        on = np.random.default_rng(each).random((4, 3)) < 0.95
        if (answer := dispatch(case, on)).output is not None:
            return case, on, answer
    raise AssertionError("the IPM dispatches none of 50 cases")


def forgeries(case, true, rng):
    """Each field alone and all together. The outages are any pairs of lines, listed or not."""
    for noise in (0.01, 3, 300):
        forged = {
            name: value + noise * rng.normal(size=value.shape)
            for name, value in vars(true).items()
            if isinstance(value, np.ndarray)
        }
        forged["outages"] = tuple(
            each._replace(price=each.price * rng.uniform(0, 3)) for each in true.outages
        )
        forged["outages"] += tuple(
            OutagePrice(*rng.integers(-1, len(case.lines) + 1, 2), rng.integers(3), noise * rng.normal())
            for _ in range(5)
        )
        yield noise, Multipliers(**forged)
        if noise == 3:
            yield from ((noise, replace(true, **{name: value})) for name, value in forged.items())


@pytest.mark.parametrize("seed", [*range(8), *(pytest.param(seed, marks=slow) for seed in range(8, 40))])
def test_no_multipliers_and_no_outputs_lift_the_bound(seed):
    (case, on, answer), rng = dispatched(seed), np.random.default_rng(seed)
    cost = certify(case, on, answer.output, answer.multipliers).objective
    for noise, forged in forgeries(case, answer.multipliers, rng):
        output = answer.output + noise * rng.normal(size=answer.output.shape)
        assert certify(case, on, output, forged).bound <= cost + 1e-10 * abs(cost)
    for _, forged in forgeries(case, answer.multipliers, rng):
        assert not proves_infeasible(case, on, forged)


def test_a_soft_line_is_priced_at_no_more_than_its_penalty():
    """A sends 90 MW, and pays 6 $/MWh for the 10 MW by which that overloads line 1."""
    case = triangle()
    lines = [replace(line, overload_cost=6) for line in case.lines]
    case = replace(case, network=replace(case.network, lines=lines))
    answer = dispatch(case, all_on(case))
    greedy = replace(answer.multipliers, lines=5 * answer.multipliers.lines)
    for multipliers in (answer.multipliers, greedy):
        proof = certify(case, all_on(case), answer.output, multipliers)
        assert (proof.objective, proof.bound) == pytest.approx((960, 960))
        assert max(proof.primal_residual, proof.complementarity) < 1e-8
    assert not proves_infeasible(case, all_on(case), greedy)


def test_a_soft_reserve_is_priced_at_no_more_than_its_penalty():
    product = ReserveProduct(name="fast", amount_mw=70, shortfall_cost=4)
    case = replace(case_of([unit()], [50]), reserves=[product], period_hours=0.5)
    answer = dispatch(case, all_on(case))
    greedy = replace(answer.multipliers, products=np.array([[99.0]]))
    proof = certify(case, all_on(case), answer.output, greedy)
    assert (proof.objective, proof.bound) == pytest.approx((250 + 40, 250 + 40))


def test_idle_storage_is_not_certified_where_it_could_earn():
    store = Storage(name="S", max_mwh=20, initial_mwh=20, max_charge_mw=20, max_discharge_mw=20)
    case = replace(case_of([unit()], [50]), storage=[store])
    idle = np.array([[50.0], [0], [0], [0], [20]])
    proof = certify(case, all_on(case), idle, dispatch(case, all_on(case)).multipliers)
    assert (proof.objective, proof.bound) == pytest.approx((500, 300))
