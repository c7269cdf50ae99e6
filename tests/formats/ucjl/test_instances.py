import gzip
import io
import json
import math

import pytest

import ucverify
from tests.formats.ucjl.instances import (
    DOLLARS,
    MW,
    POWER,
    STATUS,
    audited,
    battery,
    instance,
    line,
    loaded,
    noted,
    thermal,
    triangle,
)
from ucverify.audit.costs import start_cost

FLAG, HALF_HOURS = "Provides spinning reserves?", {"Time horizon (h)": 1, "Time step (min)": 30}
NORMAL, EMERGENCY = "Normal flow limit (MW)", "Emergency flow limit (MW)"
LOSE_L2 = {"Contingencies": {"c1": {"Affected lines": ["l2"]}}}


def test_a_plain_instance_uses_no_feature_but_its_shortage(tmp_path):
    case = loaded(tmp_path, instance({MW: [[10, 10], 100], "Commitment status": [None, None]}))
    assert case.features == {"soft-balance"}
    assert audited(case, {"g1": [50, 40], "system:shortage": [0, 10]}).cost == 600 + 500 + 10 * 1000


def test_packed_wide_and_piped_files_are_the_same_case(tmp_path, monkeypatch):
    case, text = loaded(tmp_path, triangle()), json.dumps(triangle())
    (tmp_path / "case.json.gz").write_bytes(gzip.compress(f"{text}\n}}\n".encode("utf-16")))
    packed = ucverify.load_case(tmp_path / "case.json.gz")
    monkeypatch.setattr("sys.stdin", io.StringIO(text))
    assert case == packed == ucverify.load_case("-")
    assert noted(packed, "stray }")
    assert not noted(case, "stray }")


@pytest.mark.parametrize(
    ("version", "flag", "givers", "rule"),
    [
        (None, True, None, "ramp-up"),
        (None, False, ("g2",), "ramp-up"),
        ("0.2.2", True, ("g1",), "ramp-both"),
        ("0.2.2", None, None, "ramp-both"),
        ("0.2", None, None, "ramp-up"),
    ],
)
def test_the_reserve_of_old_files(tmp_path, version, flag, givers, rule):
    slow = {"Type": None, "Ramp up limit (MW)": 20, "Ramp down limit (MW)": 20}
    sections = {
        "Generators": {"g1": thermal(slow | {FLAG: flag}), "g2": thermal(slow)},
        "Reserves": {"Spinning (MW)": [5, 6]},
    }
    case = loaded(tmp_path, instance(None, sections, {"Version": version}))
    assert case.rules.reserve == rule
    assert noted(case, FLAG)
    if givers is None:
        assert (case.reserve, case.reserves) == ((5, 6), ())
    else:
        assert [(each.units, each.shortfall_cost) for each in case.reserves] == [(givers, math.inf)]


def test_costs_are_for_a_period_and_times_in_hours(tmp_path):
    sections = {
        "Generators": {
            "g1": thermal({"Minimum uptime (h)": 1.5, "Reserve eligibility": ["r"]}),
            "sun": {"Type": "profiled", "Bus": "b2", "Maximum power (MW)": 30, "Cost ($/MW)": [1, 4]},
        },
        "Price-sensitive loads": {"mill": {"Bus": "b2", "Demand (MW)": 9, "Revenue ($/MW)": 70}},
        "Storage units": {
            "cell": battery({"Initial level (MWh)": 10, "Loss factor": 0.1, "Charge efficiency": 0.5})
        },
        "Reserves": {"r": {"Type": "Spinning", "Amount (MW)": [0, 40], "Shortfall penalty ($/MW)": 7}},
    }
    case = loaded(tmp_path, triangle({NORMAL: [100, 49]}, sections, HALF_HOURS))
    rows = {"g1": [68, 71], "sun": [30, 10], "mill": [4, 0], "b2:shortage": [0, 5]}
    found = audited(case, rows | {"cell:charge": [4, 0], "cell:discharge": [0, 4], "cell:level": [10, 7]})
    assert found.feasible
    assert (case.units[0].min_up, case.units[0].min_down, case.units[0].initial_hours) == (3, 2, 10)
    assert (found.fuel_cost, found.other_cost) == (780 + 810, 30 + 40 - 280 + 8 + 12)
    paid = {each.kind: each.cost for each in found.penalties}
    assert paid == pytest.approx({"shortage": 5 * 1000, "reserve": 11 * 7, "overload": 1 * 5000})


def test_the_choices_and_end_of_a_storage_unit(tmp_path):
    fields = {
        "Allow simultaneous charging and discharging": [True, False],
        "Minimum charge rate (MW)": 5,
        "Last period minimum level (MWh)": 1,
    }
    case = loaded(tmp_path, instance(None, {"Storage units": {"s": battery(fields)}}))
    found = audited(case, {"g1": 50, "s:charge": [4, 6], "s:discharge": [4, 6]})
    assert sorted(each.hour for each in found.violations if each.kind == "storage_mode") == [1, 2]
    assert len(found.violations) == 3


@pytest.mark.parametrize(
    ("outputs", "costs", "curve", "is_repair"),
    [
        ([10, 20, 30, 40], [100, 300, 400, 700], [(10, 100), (20, 300), (30, 500), (40, 800)], True),
        ([10, 20, 20, 30], [100, 200, 200, 400], [(10, 100), (20, 200), (30, 400)], False),
        ([10, 10, 20, 30], [100, 100, 50, 150], [(10, 100), (20, 100), (30, 200)], True),
        ([0, 10, 30], [0, 100.00005, 300.00005], [(0, 0), (20, 200), (30, 300.00005)], False),
    ],
)
def test_falling_slopes(tmp_path, outputs, costs, curve, is_repair):
    case = loaded(tmp_path, instance({MW: outputs, DOLLARS: costs}))
    assert list(case.units[0].cost_points) == [pytest.approx(each, abs=1e-9) for each in curve]
    assert noted(case, "slope of the cost curve is raised") == is_repair


def test_start_ups_are_repaired_and_an_early_one_pays_the_last_cost(tmp_path):
    fields = {"Startup delays (h)": [2, 2, 4, 6], "Startup costs ($)": [10, 30, 20, 50]}
    case = loaded(tmp_path, instance(fields | {"Startup limit (MW)": 4, "Shutdown limit (MW)": 4}))
    assert [start_cost(case.units[0], case.rules, off) for off in range(1, 7)] == [50, 10, 30, 30, 30, 50]
    assert (case.units[0].start_limit, case.units[0].stop_limit) == (10, 4)
    for words in ("delay is raised", "cost is raised", "limit is raised", "first delay", "forbids a stop"):
        assert noted(case, words)


@pytest.mark.parametrize(
    ("fields", "must_run", "status"),
    [
        ({"Must run?": True}, True, None),
        ({"Commitment status": [True, True]}, True, None),
        ({"Commitment status": [None, False]}, False, (None, False)),
        ({"Must run?": [True, False]}, False, (True, None)),
    ],
)
def test_a_fixed_status(tmp_path, fields, must_run, status):
    (unit,) = loaded(tmp_path, instance(fields)).units
    assert (unit.must_run, unit.by_period and unit.by_period.status) == (must_run, status)


@pytest.mark.parametrize(("initial", "cost"), [("on", 1200), ("off", 1290)])
def test_a_missing_initial_state_comes_from_the_flag(tmp_path, initial, cost):
    fields = {STATUS: None, POWER: None, "Ramp up limit (MW)": 1, "Minimum downtime (h)": 3}
    fields |= {"Startup delays (h)": [3, 8], "Startup costs ($)": [40, 90]}
    found = audited(loaded(tmp_path, instance(fields), initial=initial), {"g1": 50})
    assert (found.feasible, found.cost) == (True, cost)


@pytest.mark.parametrize(
    ("direct", "overload"),
    [
        ({NORMAL: 70}, 0),
        ({NORMAL: 70, EMERGENCY: 80}, 10),
        ({NORMAL: 40, EMERGENCY: 80}, 20),
        ({NORMAL: 0}, 60),
        ({NORMAL: 70, "Susceptance (S)": -10}, 110),
    ],
)
def test_one_overflow_serves_both_limits(tmp_path, direct, overload):
    found = audited(loaded(tmp_path, triangle(direct, LOSE_L2)), {"g1": 90})
    assert found.feasible
    assert found.penalty_cost == pytest.approx(2 * 5000 * overload)


def test_a_contingency_loses_its_first_line_and_no_generator(tmp_path):
    outages = {"c1": {"Affected lines": ["l3", "l1"]}, "c2": {"Affected generators": ["g1"]}}
    case = loaded(tmp_path, triangle({EMERGENCY: 80}, {"Contingencies": outages}))
    assert case.network.contingencies == ("l3",)
    assert noted(case, "only the first line that a contingency names is lost: c1")
    assert noted(case, "stay in service: c2")


def test_small_factors_are_cut_off_unless_the_user_says_otherwise(tmp_path):
    weak = triangle({"Susceptance (S)": 0.02})
    assert audited(loaded(tmp_path, weak), {"g1": 90}).flows[0, 0] == 0
    exact = loaded(tmp_path, weak, flow_factors="exact")
    assert audited(exact, {"g1": 90}).flows[0, 0] == pytest.approx(90 * 0.02 / 5.02)


def test_lines_that_carry_nothing_and_buses_without_lines(tmp_path):
    assert [each.name for each in loaded(tmp_path, triangle({"Susceptance (S)": 0})).lines] == ["l2", "l3"]
    case = loaded(tmp_path, triangle(None, {"Transmission lines": {}}))
    assert (case.network, case.demand) == (None, (90, 90))
    assert noted(case, "the 3 buses are one")


def test_unread_keys_are_counted(tmp_path):
    lines = {f"l{at}": line("b1", "b2", {"Reactance (ohms)": 1, "Colour": None}) for at in range(200)}
    case = loaded(tmp_path, triangle(None, {"Transmission lines": lines | {"x": line("b1", "b3")}, "A": 1}))
    assert case.notes[1:] == ("Not read, so no part of the problem: 'Reactance (ohms)' (200 times), 'A'.",)
