"""The reference dispatch and the price of a commitment, with the features of operators' models."""

import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.operations_dispatch import trial
from reference_models.commitment.pricing import PricingError, price
from reference_models.dispatch import model
from reference_models.dispatch.dcopf import dispatch
from reference_models.dispatch.rounds import solve_in_rounds
from reference_models.working.problem import problem_of
from tests.support import all_on, case_of, near, network_of, slow, triangle, unit
from ucverify import Losses, ReserveProduct, Storage, UnitSeries
from ucverify.audit.judge import audit
from ucverify.audit.states import may_be_on, must_be_on
from ucverify.harness.verify.dispatch import dispatch_commitment
from ucverify.model.errors import UnsupportedError
from ucverify.model.schedule import Weights


def with_battery(**fields):
    """Energy costs 10 in the first hour and 30 in the second. Without the battery, that makes 2,000."""
    limits = {"max_mwh": 100, "max_charge_mw": 40, "max_discharge_mw": 40, "charge_efficiency": 0.5}
    changing = unit(p_min=0, by_period=UnitSeries(cost_linear=(10, 30)))
    return replace(case_of([changing], [50, 50]), storage=[Storage(name="S", **limits | fields)])


def priced(case, modes=None):
    return price(
        problem_of(case), all_on(case), modes=None if modes is None else np.array([modes], dtype=bool)
    )


def test_storage_moves_energy_to_the_dear_hour():
    answer = dispatch(case := with_battery(), all_on(case))
    assert answer.output == pytest.approx(np.array([[90, 30], [40, 0], [0, 20], [0, 0], [20, 0]]))
    assert answer.multipliers.levels[0] == pytest.approx([30, 30])


def test_only_the_broken_limit_after_an_outage_gets_a_row():
    case = triangle(limit=80)
    case = replace(case, network=replace(case.network, contingencies=["1", "2"]))
    final, outcome = solve_in_rounds(model.DcOpf(problem_of(case), all_on(case)), "HIGHS")
    assert final.part.watched == [(0, 1, 0, 1)]
    assert final.output(outcome.point.x)[:, 0] == pytest.approx([80, 10])
    assert final.multipliers(outcome.point.duals).outages == ((0, 1, 0, pytest.approx(10)),)


@pytest.mark.parametrize("dear_unit", [[], [unit("B", bus=39, p_min=0, cost_linear=900)]])
def test_shortage_gets_variables_only_where_it_is_needed(dear_unit):
    """One load lies behind a weak line, so without them there is a dear dispatch or none."""
    lines = [(0, bus, 0.1, {"limit_mw": 0.25 if bus == 39 else 99}) for bus in range(1, 40)]
    network = network_of(dict.fromkeys(range(40), 1), *lines)
    case = replace(case_of([unit(bus=0), *dear_unit], [40] * 30, network=network), shortage_cost=500)
    final, outcome = solve_in_rounds(model.DcOpf(problem_of(case), all_on(case)), "HIGHS")
    assert final.output(outcome.point.x)[-1] == pytest.approx(0.75)
    assert final.part.closed[:39].all() == bool(dear_unit)


@pytest.mark.parametrize(("limit", "status"), [(50, "optimal"), (math.inf, "unbounded")])
def test_a_line_that_has_no_row_yet_ends_a_trade(limit, status):
    wide = {"p_min": -math.inf, "p_max": math.inf, "must_run": True}
    units = [unit("A", bus=1, **wide), unit("B", bus=2, cost_linear=20, **wide)]
    case = case_of(units, [10], network=network_of({1: 0, 2: 1}, (1, 2, 0.1, {"limit_mw": limit})))
    assert dispatch(case.with_rules(flow_factors="cut-off"), all_on(case)).status == status


@pytest.mark.parametrize(("penalty", "cost"), [(9, 1400 + 30 * 9), (11, 1700)])
def test_a_reserve_is_given_up_when_its_penalty_is_cheaper(penalty, cost):
    product = ReserveProduct(name="fast", amount_mw=30, units=["A"], shortfall_cost=penalty)
    case = replace(case_of([unit("A"), unit("B", p_min=0, cost_linear=20)], [120]), reserves=[product])
    assert priced(case).cost == pytest.approx(cost)


def test_storage_keeps_the_modes_that_it_is_given():
    case, idle = with_battery(min_charge_mw=10, exclusive=1), np.zeros((5, 2))
    answer = dispatch(case, all_on(case), start=idle)
    assert (answer.status, answer.output[1:].any()) == ("feasible", False)
    assert "might save up to 200" in answer.message
    assert priced(case, [[1, 0], [0, 1]]).cost == pytest.approx(1800)
    assert priced(case, [[0, 1], [1, 0]]).cost == pytest.approx(2300)
    with pytest.raises(ValueError, match="at once"):
        priced(case, [[1, 0], [1, 0]])


def test_guessed_modes_bound_the_cost_by_the_relaxation():
    """The relaxation charges 4 MW, and the least that may be charged is 10."""
    found = priced(with_battery(min_charge_mw=10, final_min_mwh=2, max_discharge_mw=0))
    assert (found.cost, found.least_cost) == pytest.approx((2100, 2040))


def test_modes_are_searched_where_no_rounding_fits():
    """The relaxation charges 6 MW in each hour, but 10 MW fit only in the second."""
    case = with_battery(min_charge_mw=10, final_min_mwh=6, max_mwh=(3, 7), max_discharge_mw=0)
    assert priced(case).output[1] == pytest.approx([0, 12])


def test_modes_that_were_not_found_are_no_proof():
    case = with_battery(min_charge_mw=10, final_min_mwh=2, max_mwh=3, max_discharge_mw=0)
    assert dispatch(case, all_on(case)).status == "failed"
    with pytest.raises(PricingError):
        priced(case)


def test_a_curve_by_period_is_priced_with_the_dent_that_rounding_left():
    straight, dented = ([(0, 0), (50, middle), (100, 1000)] for middle in (500, 500.05))
    changing = unit(cost_linear=0, cost_points=straight, by_period=UnitSeries(cost_points=[straight, dented]))
    found = priced(case_of([changing], [50, 50]))
    assert (found.cost, found.least_cost) == pytest.approx((1000.05, 1000), abs=1e-9)


@pytest.mark.parametrize(("hours", "cost"), [((0, 1), 100), ((1, 2), 300), ((0, 2), 1800)])
def test_hours_cut_from_a_cycle_start_at_any_level(hours, cost):
    problem = problem_of(with_battery(cyclic=True)).only_hours(*hours)
    assert price(problem, np.ones((1, problem.hours), dtype=bool)).cost == pytest.approx(cost)


def test_what_does_not_combine_is_refused_by_name():
    case = with_battery()
    with pytest.raises(UnsupportedError, match="losses together with costs-by-period, storage"):
        dispatch(replace(case, losses=Losses(b=[[1e-4]])), all_on(case))
    with pytest.raises(UnsupportedError, match="weights"):
        dispatch(case, all_on(case), weights=Weights(1, 1))


@pytest.mark.parametrize("seed", [*range(16), *(pytest.param(seed, marks=slow) for seed in range(16, 80))])
def test_the_audit_and_the_ipm_confirm_generated_dispatches(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(model, "_FEW_CELLS", 0)
    case, on = trial(seed)
    on = on & may_be_on(case) | must_be_on(case)
    ours, theirs = (dispatch_commitment(case, on, solver) for solver in ("cvxpy:HIGHS", "ipm"))
    if ours.status == "feasible":
        assert "storage-modes" in case.features
    else:
        assert ours.status == theirs.status != "failed"
        assert ours.cost == near(theirs.cost, rel=1e-7)
    if found := price(problem_of(case), on):
        findings = audit(case, on, found.output)
        assert not findings.violations
        assert found.cost == pytest.approx(findings.cost, rel=1e-9)
        assert found.least_cost <= theirs.cost + 1e-7 * abs(theirs.cost)
    else:
        assert ours.cost is None or ours.violations
