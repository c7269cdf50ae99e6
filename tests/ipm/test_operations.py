"""The IPM on the models of operators, against figures worked out by hand and against the audit."""

import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.disguises import rescaled
from benchmarks.operations_dispatch import SETTLED, outcome, trial
from benchmarks.operations_generated import operations_case
from tests.support import all_on, case_of, network_of, slow, triangle, unit
from ucverify import ReserveProduct, Storage, UnitSeries
from ucverify.audit.judge import audit
from ucverify.ipm.dispatch import dispatch
from ucverify.model.errors import UnsupportedError
from ucverify.model.schedule import Weights


def with_battery(**fields):
    """Energy costs 10 in the first hour and 30 in the second."""
    limits = {"max_mwh": 100, "max_charge_mw": 40, "max_discharge_mw": 40, "charge_efficiency": 0.5}
    changing = unit(p_min=0, by_period=UnitSeries(cost_linear=(10, 30)))
    return replace(case_of([changing], [50, 50]), storage=[Storage(name="S", **limits | fields)])


@pytest.mark.parametrize("variant", [None, "hourly", "path-following"])
def test_storage_moves_energy_to_the_dear_hour(variant):
    case = with_battery()
    answer = dispatch(case, all_on(case), variant)
    assert answer.output == pytest.approx(np.array([[90, 30], [40, 0], [0, 20], [0, 0], [20, 0]]), abs=1e-7)
    assert answer.multipliers.levels[0] == pytest.approx([30, 30])


def test_prices_are_for_the_whole_period():
    case = replace(triangle(), period_hours=0.25)
    assert dispatch(case, all_on(case)).multipliers.prices[:, 0] == pytest.approx([2.5, 5, 7.5])


def test_an_outage_that_binds_is_priced():
    """Without line 2, what A makes takes line 1. Without line 3, all of the load does."""
    case = triangle(limit=80)
    case = replace(case, network=replace(case.network, contingencies=["2"]))
    answer = dispatch(case, all_on(case))
    assert answer.output[:, 0] == pytest.approx([80, 10])
    assert [tuple(each) for each in answer.multipliers.outages] == [(0, 1, 0, pytest.approx(10))]
    assert (
        outcome(replace(case, network=replace(case.network, contingencies=["3"])), all_on(case))
        == "infeasible"
    )


def test_load_is_shed_where_it_must_be_among_many_buses():
    """The smallest of 40 loads lies behind the only weak line."""
    lines = [(0, bus, 0.1, {"limit_mw": 0.25 if bus == 39 else 99}) for bus in range(1, 40)]
    network = network_of({bus: 1 if bus == 39 else 2 for bus in range(40)}, *lines)
    case = replace(case_of([unit(bus=0)], [79], network=network), shortage_cost=500)
    found = audit(case, all_on(case), dispatch(case, all_on(case)).output)
    assert [(each.element, each.cost) for each in found.penalties] == [("39", pytest.approx(0.75 * 500))]
    assert outcome(case, all_on(case)) == "optimal"


def test_a_reserve_is_given_up_when_its_penalty_is_cheaper():
    units = [unit("A"), unit("B", p_min=0, cost_linear=20)]
    for penalty, mw in ((9, 100), (11, 70)):
        product = ReserveProduct(name="fast", amount_mw=30, units=["A"], shortfall_cost=penalty)
        case = replace(case_of(units, [120]), reserves=[product])
        assert dispatch(case, all_on(case)).output[0, 0] == pytest.approx(mw)


def test_storage_keeps_the_modes_of_its_start():
    case = with_battery(min_charge_mw=10, exclusive=1)
    idle = np.zeros((5, 2))
    idle[0] = 50
    answer = dispatch(case, all_on(case), start=idle)
    assert (answer.status, answer.output) == ("feasible", pytest.approx(idle, abs=1e-7))
    assert outcome(case, all_on(case)) == "optimal"
    must_charge = with_battery(min_charge_mw=10, final_min_mwh=20)
    assert dispatch(must_charge, all_on(case), start=idle).output[1] == pytest.approx([40, 0], abs=1e-7)


def test_modes_are_tried_the_other_way_too():
    """The relaxation charges 4 MW, which is nearer to 0 than to the minimum."""
    case = with_battery(min_charge_mw=10, final_min_mwh=2, max_discharge_mw=0)
    assert dispatch(case, all_on(case)).output[1] == pytest.approx([10, 0], abs=1e-7)


def test_modes_that_allow_no_dispatch_are_not_called_infeasible():
    case = with_battery(min_charge_mw=10, final_min_mwh=2, max_mwh=3, max_discharge_mw=0)
    assert dispatch(case, all_on(case)).status == "failed"


@pytest.mark.parametrize(("limit", "status"), [(50, "optimal"), (math.inf, "unbounded")])
def test_only_a_line_may_end_a_trade(limit, status):
    seller = unit("A", bus=1, p_max=math.inf)
    buyer = unit("B", bus=2, p_min=-math.inf, cost_linear=20, must_run=True)
    network = network_of({1: 1, 2: 0}, (1, 2, 0.1, {"limit_mw": limit}))
    case = replace(case_of([seller, buyer], [20], network=network), period_hours=2)
    assert dispatch(case, all_on(case)).status == status


@pytest.mark.parametrize(
    "series",
    [UnitSeries(ramp_up=(9, -20), ramp_down=(9, 10)), UnitSeries(p_min=(60, 10), ramp_up=(5, 5))],
)
def test_limits_of_one_unit_that_contradict_each_other_are_a_proof(series):
    case = case_of([unit(by_period=series, initial_mw=50), unit("B", p_min=0)], [80, 80])
    assert outcome(case, all_on(case)) == "infeasible"


def test_what_does_not_combine_is_refused_by_name():
    case = replace(case_of([unit(zones=[(20, 30)])], [50]), period_hours=2)
    with pytest.raises(UnsupportedError, match="prohibited-zones together with period-lengths"):
        dispatch(case, all_on(case))
    with pytest.raises(UnsupportedError, match="weights"):
        dispatch(with_battery(), all_on(with_battery()), weights=Weights(1, 1))


def test_the_cost_does_not_depend_on_the_units():
    case = operations_case(2, 5, 4, share=1)
    cases = (case, rescaled(case, 1e3, 1e-3), rescaled(case, 1e-3, 1e7))
    costs = [audit(each, all_on(case), dispatch(each, all_on(case)).output).cost for each in cases]
    assert costs == pytest.approx(costs[0] * np.array([1, 1e-3, 1e7]), rel=1e-8)


@pytest.mark.parametrize("seed", [*range(25), *(pytest.param(seed, marks=slow) for seed in range(25, 200))])
def test_the_audit_accepts_every_answer(seed):
    assert outcome(*trial(seed)) in SETTLED
