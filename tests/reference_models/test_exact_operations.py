"""`exact`, `enumeration` and the elastic model on the models of operators."""

import math
from dataclasses import replace

import pytest

from benchmarks.operations import disagreements, faults_of, references
from benchmarks.operations_generated import operations_case
from reference_models.commitment import exact
from tests.support import case_of, needs_data, network_of, slow, triangle, unit
from ucverify import FlexibleLoad, Link, ReserveProduct, Storage, UnitSeries
from ucverify.harness.verify.infeasibility import in_words, relax
from ucverify.model.errors import UnsupportedError


def assert_optimum(case, cost, **options):
    assert faults_of(case, exact.solve(case, **options), cost, cost) == []


def explanation(case):
    assert exact.solve(case).status == "infeasible"
    relaxation = relax(case, None)
    assert relaxation.proven
    return [(each.kind, each.hour, each.message) for each in in_words(case, relaxation)]


def with_outage(case, lost):
    return replace(case, network=replace(case.network, contingencies=[lost]))


def battery(**fields):
    return Storage(**{"name": "S", "max_mwh": 100, "max_charge_mw": 20, "max_discharge_mw": 20} | fields)


@pytest.mark.parametrize("seed", [*range(3), *(pytest.param(seed, marks=slow) for seed in range(3, 23))])
def test_the_witnesses_agree(seed):
    assert disagreements(operations_case(seed))[1] == []


@needs_data
@pytest.mark.parametrize(
    ("kind", "names"), [("ucjl", ["fixtures"]), ("pypsa", ["ramp", "n_minus_1", "links"])]
)
def test_public_objectives(kind, names):
    found = {name: faults_of(case, exact.solve(case), *ends) for name, case, *ends in references(kind, names)}
    assert found
    assert not any(found.values()), found


@pytest.mark.parametrize("variant", [None, "scip"])
def test_an_outage_limits_the_flows(variant):
    """Without line 3, line 1 carries all that is served: 50 MW, and the other 40 are shed."""
    if variant:
        pytest.importorskip("pyscipopt")
    case = replace(with_outage(triangle(), "3"), shortage_cost=100)
    assert_optimum(case, 50 * 10 + 40 * 100, variant=variant)


@pytest.mark.parametrize("seed", range(3))
def test_the_rounded_start_of_a_large_network_changes_no_optimum(seed, monkeypatch):
    case = operations_case(seed, 5, 6, {"contingencies", "soft-lines", "soft-balance"}, share=1)
    cost = exact.solve(case).cost
    monkeypatch.setattr("reference_models.commitment.outer_approximation._LARGE", 0)
    assert_optimum(case, cost)


def test_load_is_shed_where_it_relieves_the_line():
    network = network_of({1: 1, 2: 1, 3: 1}, (1, 2, 0.1), (2, 3, 0.1, {"limit_mw": 10}))
    case = replace(case_of([unit(bus=1)], [90], network=network), shortage_cost=100)
    assert_optimum(case, 70 * 10 + 20 * 100)


def test_a_link_without_losses_or_a_price_relieves_a_line():
    link = Link(name="L", from_bus="1", to_bus="3", max_mw=30)
    assert_optimum(replace(triangle(), links=[link]), 90 * 10)


def test_twins_that_give_different_reserves_are_not_grouped():
    twins = [unit(name, cost_fixed=50) for name in "AB"]
    product = ReserveProduct(name="R", amount_mw=80, units=["B"])
    assert_optimum(replace(case_of(twins, [60]), reserves=[product]), 60 * 10 + 2 * 50)


def test_an_unlimited_unit_serves_more_than_the_demand_and_holds_every_reserve():
    case = replace(
        case_of([unit(p_max=math.inf)], [10]),
        flexible_loads=[FlexibleLoad(name="F", max_mw=100, revenue=12)],
        reserves=[ReserveProduct(name="R", amount_mw=500)],
    )
    assert_optimum(case, 110 * 10 - 100 * 12)


def test_only_a_line_ends_a_trade():
    units = [
        unit("A", bus=1, p_min=0, p_max=math.inf, must_run=True),
        unit("B", bus=2, p_min=-math.inf, p_max=0, cost_linear=20, must_run=True),
    ]
    network = network_of({1: 1, 2: 0}, (1, 2, 0.1, {"limits_mw": 500}))
    assert_optimum(case_of(units, [10], network=network), 510 * 10 - 500 * 20)


def test_a_negative_ramp_forces_a_fall():
    falling = unit(by_period=UnitSeries(ramp_up=[math.inf, -30]))
    assert_optimum(case_of([falling, unit("B", p_min=0, cost_linear=20)], [80, 80]), 130 * 10 + 30 * 20)


def test_valve_points_with_storage_are_refused_by_name():
    case = replace(case_of([unit(valve_e=5, valve_f=0.1)], [50]), storage=[battery()])
    for variant in (None, "scip"):
        with pytest.raises(UnsupportedError, match="valve-points together with storage"):
            exact.solve(case, variant=variant)


def test_an_outage_that_cannot_be_borne_is_named():
    [(kind, hour, message)] = explanation(with_outage(triangle(), "3"))
    assert (kind, hour) == ("contingency", 1)
    assert message.startswith("after the outage of line 3 (2-3), line 1 (1-3) would need 40.00 MW more")


def test_a_final_level_out_of_reach_is_named():
    case = replace(case_of([unit()], [50, 50]), storage=[battery(final_min_mwh=70)])
    assert explanation(case) == [
        ("storage_level", 2, "storage S stays 30.00 MWh below the least that it must hold")
    ]


def test_the_modes_of_storage_count_in_an_explanation():
    store = battery(min_discharge_mw=20, initial_mwh=10, max_charge_mw=0)
    [(kind, _, message)] = explanation(replace(case_of([unit()], [105]), storage=[store]))
    assert kind == "balance"
    assert message.startswith("5.00 MW of demand cannot be served")


def test_a_missing_product_is_named():
    case = replace(case_of([unit()], [60]), reserves=[ReserveProduct(name="fast", amount_mw=50)])
    assert explanation(case) == [("reserve", 1, "10.00 MW of reserve fast is missing")]


def test_a_unit_at_odds_with_its_own_data_is_named():
    held = unit(initial_hours=1, min_up=3, by_period=UnitSeries(status=[None, False]))
    assert [each[:2] for each in explanation(case_of([held, unit("B")], [50, 50]))] == [("outage", 2)]
    derated = unit(must_run=True, ramp_down=10, initial_mw=100, by_period=UnitSeries(p_max=[100, 50]))
    assert {each[0] for each in explanation(case_of([derated], [90, 50]))} == {"ramp"}
