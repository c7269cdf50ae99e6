import math

import numpy as np
import pytest

from tests.formats.pypsa_network.networks import THREE_BUSES, broken, folder, generator, version
from ucverify import Renewable, Unit, load_case
from ucverify.audit.judge import audit

RAMPS = {"ramp_limit_up": 0.3, "ramp_limit_down": 0.3}


def test_defaults_are_filled_in_and_the_plainest_features_used(tmp_path):
    case = load_case(folder(tmp_path))
    assert case.units[0] == Unit(name="007", bus="1", p_min=20, p_max=100, cost_linear=10, initial_hours=1)
    assert (case.demand, case.features, case.notes) == ((50, 120, 60), {"start-costs"}, ())


def test_a_series_replaces_the_static_value_of_its_own_name_only(tmp_path):
    generators = (
        "name,bus,p_nom,p_max_pu,marginal_cost,active;gas,1,90,0.5,9,;wind,1,10,0.5,2,;old,9,1,1,1,False"
    )
    case = load_case(folder(tmp_path, generators=generators, generators__p_max_pu=",wind;0,1;1,0;2,0.2"))
    assert [(each.name, each.p_max, each.must_run) for each in case.units] == [("gas", 45, True)]
    assert case.renewables == (
        Renewable(name="wind", bus="1", min_mw=(0,) * 3, max_mw=(10, 0, 2), cost_linear=2),
    )
    assert case.notes == ("Inactive, and so left out: old.",)


@pytest.mark.parametrize(
    ("number", "fields", "outputs", "expected"),
    [
        ("1.4", {"min_up_time": 3}, (50, 0, 0), {("min_up", 2)}),
        ("1.4", {"min_up_time": 3}, (50, 50, 0), set()),
        ("1.4", {"min_down_time": 3, "up_time_before": 0}, (50, 50, 50), set()),
        ("1.4", {"min_down_time": 3, "down_time_before": 1}, (0, 50, 50), {("min_down", 2)}),
        ("1.4", {"min_up_time": 2, "down_time_before": 1}, (0, 0, 0), set()),
        ("1.3", {"min_up_time": 2, "down_time_before": 1}, (0, 0, 0), {("min_up", 1)}),
        ("1.3", {"min_down_time": 2, "down_time_before": 1}, (50, 50, 50), {("outage", 1)}),
        ("1.4", RAMPS, (0, 69, 69), {("ramp", 2)}),
        ("1.4", RAMPS, (69, 0, 70), {("ramp", 2)}),
        ("1.4", RAMPS, (70, 0, 100), set()),
        ("1.4", RAMPS | {"p_init": 10}, (41, 41, 41), {("ramp", 1)}),
        ("1.0", RAMPS | {"p_init": 10}, (41, 41, 41), set()),
        ("1.4", RAMPS | {"p_init": 140}, (100, 100, 100), {("ramp", 1)}),
        ("1.4", RAMPS | {"up_time_before": 0}, (50, 50, 50), {("ramp", 1)}),
        ("1.0", RAMPS | {"up_time_before": 0}, (50, 50, 50), set()),
        ("1.4", {"ramp_limit_start_up": 0.4}, (0, 41, 100), {("ramp", 2)}),
        ("1.0", {"ramp_limit_start_up": 0.4}, (0, 41, 100), set()),
        ("1.4", RAMPS | {"committable": False, "up_time_before": 0}, (50, 50, 50), set()),
        ("1.3", RAMPS | {"committable": False, "up_time_before": 0}, (1, 1, 1), {("ramp", 1)}),
        ("1.4", {"committable": False, "sign": -1, "ramp_limit_up": 0.1}, (-50, -1, -20), {("ramp", 3)}),
        ("1.4", {"p_set": 50}, (50, 0, 51), {("must_run", 2), ("output", 3)}),
        ("0.35", {"p_set": 50}, (50, 0, 51), set()),
    ],
)
def test_history_ramps_and_set_points_by_version(tmp_path, number, fields, outputs, expected):
    assert broken(generator(tmp_path, version(f"{number}.0"), **fields), *outputs) == expected


@pytest.mark.parametrize(("number", "expected"), [("1.3.0", 7), ("0.35.2", 2)])
def test_a_series_of_start_costs_counts_from_version_1(tmp_path, number, expected):
    tables = version(number) | {"generators__start_up_cost": ",g;0,7;1,7;2,7"}
    assert generator(tmp_path, tables, start_up_cost=2).units[0].start_cost == expected


def test_a_maximum_below_the_minimum_is_an_outage(tmp_path):
    case = generator(tmp_path, {"generators__p_max_pu": ",g;0,1;1,0.1;2,1"}, p_min_pu=0.2)
    assert case.features == {"fixed-status"}
    assert (broken(case, 50, 0, 50), broken(case, 50, 20, 50)) == (set(), {("outage", 2)})


def test_costs_follow_the_objective_weight_and_levels_that_of_stores(tmp_path):
    tables = {
        "snapshots": ",snapshot,objective,stores;0,a,3,2;1,b,0,2;2,c,1,0.5",
        "loads__p_set": ",town;0,40;1,40;2,60",
        "storage_units": "name,bus,p_nom,max_hours,standing_loss,state_of_charge_initial,marginal_cost;"
        "g,1,10,9,0.75,12,7",
    }
    case = generator(tmp_path, tables, marginal_cost=1, stand_by_cost=5, start_up_cost=9, up_time_before=0)
    output = np.array([[50, 50, 50], [10, 10, 0], [0, 0, 10], [0, 0, 0], [32, 22, 6]], dtype=float)
    found = audit(case, np.ones((1, 3), dtype=bool), output)
    assert (found.violations, found.cost) == ((), pytest.approx(4 * 55 + 9 + 70))
    assert case.storage[0].name == "g (storage unit)"


def test_a_cyclic_store_loses_energy_in_period_1_and_earns_by_charging(tmp_path):
    stores = "name,bus,e_nom,e_cyclic,e_initial,standing_loss,marginal_cost;s,1,80,True,999,0.5,2"
    case = generator(tmp_path, {"stores": stores, "loads__p_set": ",town;0,10;1,10;2,10"})
    output = np.array([[80, 0, 0], [70, 0, 0], [0, 10, 10], [0, 0, 0], [72.5, 26.25, 3.125]])
    assert {each.hour for each in audit(case, np.ones((1, 3), dtype=bool), output).violations} == {1}
    output[4] = np.array([500, 180, 20]) / 7
    found = audit(case, np.ones((1, 3), dtype=bool), output)
    assert (found.violations, found.cost) == ((), pytest.approx(-100))


def test_flows_follow_types_taps_and_shifts(tmp_path):
    tables = THREE_BUSES | {
        "lines": "name,bus0,bus1,x,s_nom,type,length,num_parallel;1,1,2,99,0,own,40,2",
        "line_types": "name,x_per_length;own,0.5",
        "transformers": "name,bus0,bus1,x,s_nom,tap_ratio,phase_shift;1,2,3,0.1,200,2,0;2,1,3,0.2,100,1,1",
    }
    for number, shift in (("1.4.0", math.radians(1)), ("1.2.0", 0)):
        case = generator(tmp_path, tables | version(number))
        found = audit(case, np.ones((1, 3), dtype=bool), np.array([[50.0, 120, 60]]))
        around = 25 + shift / 0.004
        assert found.flows[:, 0] == pytest.approx([around, around, 50 - around])
        assert ("line", "1", 1) in {(each.kind, each.element, each.hour) for each in found.violations}
    assert [line.name for line in case.lines] == ["1", "1 (transformer)", "2"]
    assert "transformers.phase_shift" in case.notes[-1]


def test_an_inactive_line_is_left_out_with_a_warning_for_older_versions(tmp_path):
    tables = THREE_BUSES | {"lines": "name,bus0,bus1,x,active;a,1,3,1,True;b,1,3,1,False"}
    for number, warns in (("1.4.0", False), ("1.3.0", True)):
        case = generator(tmp_path, tables | version(number))
        assert [line.name for line in case.lines] == ["a"]
        assert any("tie the angles" in note for note in case.notes) == warns


def test_standard_types_and_dc_buses(tmp_path):
    tables = {
        "buses": "name,v_nom,carrier;1,220,;2,220,AC;3,10,DC;4,10,DC",
        "lines": "name,bus0,bus1,x,r,s_nom,type,length,v_ang_max;"
        "a,1,2,,,9,Al/St 240/40 2-bundle 220.0,100,5;d,3,4,7,2,9,,,5",
    }
    ac, dc = generator(tmp_path, tables).lines
    assert (ac.x, dc.x) == pytest.approx((30.1 / 484, 2))
    assert (ac.angle_max_deg, dc.angle_max_deg) == (5, math.inf)
