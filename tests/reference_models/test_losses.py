"""The `cvxpy` dispatcher with a B matrix."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.disguises import rescaled
from benchmarks.grid_search import search_grid
from benchmarks.nonconvex_generated import nonconvex_case
from tests.support import all_on, case_of, unit
from ucverify import Losses, Renewable
from ucverify.harness.verify.convex_part import has_convex_losses
from ucverify.harness.verify.dispatch import dispatch_commitment
from ucverify.model.errors import UnsupportedError

DIAGONAL = Losses(b=[[1e-3, 0], [0, 1e-3]])


def dispatched(case, losses=DIAGONAL, solver="cvxpy"):
    return dispatch_commitment(replace(case, losses=losses), all_on(case), solver)


@pytest.mark.parametrize("solver", ["cvxpy:HIGHS", "cvxpy:CLARABEL", "cvxpy:HIGHS:unaided"])
def test_the_losses_alone_share_the_load_between_straight_costs(solver):
    """At 12.5 $/MWh, 10 = 12.5·(1 − 0.002·100) and 11 = 12.5·(1 − 0.002·60). The loss is 13.6 MW."""
    case = case_of([unit(p_max=200), unit("B", cost_linear=11)], [146.4])
    solution = dispatched(case, solver=solver)
    assert (solution.status, solution.cost) == ("optimal", pytest.approx(1660, rel=1e-9))
    assert solution.audited.output.ravel() == pytest.approx([100, 60], abs=1e-4)
    assert solution.multipliers.prices.item() == pytest.approx(12.5, rel=1e-6)


def test_generated_cases_are_certified_and_lie_in_the_grid_s_bracket():
    cases = filter(has_convex_losses, (nonconvex_case(seed, frozenset({"losses"})) for seed in range(10)))
    solved = [
        (case, best, bound) for case in cases for bound, best in [search_grid(case)] if best.on is not None
    ]
    assert len(solved) >= 4
    for (case, best, bound), (power, money) in zip(solved, [(1, 1), (1e3, 1e-2), (1e-3, 1e3)] * 4):
        solution = dispatch_commitment(rescaled(case, power, money), best.on, "cvxpy")
        assert solution.certificate.gap < 1e-8
        assert solution.audited.audit.largest_residual < 1e-7 * power
        assert bound - 1e-6 <= solution.cost / money <= best.cost + 1e-6


def test_free_power_is_curtailed_and_not_wasted():
    wind = Renewable(name="wind", min_mw=[0], max_mw=[500])
    solution = dispatched(case_of([unit(), unit("B")], [60], renewables=[wind]), solver="cvxpy:CLARABEL")
    assert solution.status == "optimal"
    assert solution.audited.output.ravel() == pytest.approx([10, 10, 40.2])


def test_the_capacity_rule_ignores_the_losses():
    wind = Renewable(name="wind", min_mw=[0], max_mw=[20])
    case = case_of([unit(), unit("B")], [150], [70], renewables=[wind])
    assert dispatched(case).status == "optimal"


def test_a_relaxation_that_wastes_power_is_a_failure():
    """A would stay high in hour 1, to be ready for hour 2."""
    solution = dispatched(case_of([unit(ramp_up=10), unit("B", cost_linear=100)], [40, 110]))
    assert (solution.status, solution.audited) == ("failed", None)
    assert "surplus in hour 1" in solution.message


def test_capacity_that_covers_the_demand_but_not_its_loss():
    case = case_of([unit(), unit("B")], [180])
    assert np.allclose(dispatched(case).audited.output, 100)
    assert dispatched(replace(case, demand=[180.01])).status == "infeasible"


def test_an_indefinite_matrix_is_refused():
    with pytest.raises(UnsupportedError, match="negative eigenvalue"):
        dispatched(case_of([unit(), unit("B")], [60]), Losses(b=[[1e-4, 6e-4], [0, 1e-4]]))
