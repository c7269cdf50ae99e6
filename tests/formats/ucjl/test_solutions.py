import re

import pytest

from tests.formats.ucjl.instances import MW, battery, loaded, noted, saved, thermal, triangle
from ucverify import InputError
from ucverify.audit.judge import audit
from ucverify.formats.schedules.reader import read_schedule
from ucverify.model.words import mw

# Each table, with its name in 0.4, before it, and in 0.5.
TABLES = [
    (
        {"g1": [70, 75], "g2": [-0.0, 0]},
        "Thermal production (MW)",
        "Production (MW)",
        "Thermal: Production (MW)",
    ),
    ({"g2": [1.0, -0.0], "g1": [1, 0.9999999]}, "Is on", "Is on", "Thermal: Is on"),
    ({"g1": [0, 0], "g2": [0, 1]}, "Switch off", "Switch off", "Thermal: Switch off"),
    (
        {"g1": [800, 850], "g2": [200, 0]},
        "Thermal production cost ($)",
        "Production cost ($)",
        "Thermal: Production cost ($)",
    ),
    ({"sun": [30, 10]}, "Profiled production (MW)", "Profiled production (MW)", "Profiled: Production (MW)"),
    ({"g1": [6, 0]}, *["Price-sensitive loads (MW)"] * 2, "Price-sensitive load: Demand served (MW)"),
    ({"s": [4, 0]}, *["Storage charging rates (MW)"] * 2, "Storage: Charging rate (MW)"),
    ({"s": [0, 3]}, *["Storage discharging rates (MW)"] * 2, "Storage: Discharging rate (MW)"),
    ({"s": [4, 1]}, *["Storage level (MWh)"] * 2, "Storage: Level (MWh)"),
    ({"b1": [0, 0], "b2": [0, 2], "b3": [0, 0]}, *["Load curtail (MW)"] * 2, "Bus: Load curtail (MW)"),
    ({"l1": [0, 2]}, *["Line overflow (MW)"] * 2, "Branch: Overflow (MW)"),
    ({"b1": [66, 78]}, *["Net injection (MW)"] * 2, "Bus: Net injection (MW)"),
    ({}, *["Up-flexiramp (MW)"] * 3),
]
COST = 1850 + 40 - 6 * 70 + 4 * 2 + 3 * 3 + 2 * 1000 + 2 * 5000


def solution(spelling=0):
    return {names[spelling]: table for table, *names in TABLES}


def case_in(folder, scenario=None, **keywords):
    sections = {
        "Generators": {
            "g1": thermal(),
            "g2": thermal({MW: [0, 100]}),
            "sun": {"Type": "Profiled", "Bus": "b2", "Maximum power (MW)": 30, "Cost ($/MW)": 1},
        },
        "Price-sensitive loads": {"g1": {"Bus": "b2", "Demand (MW)": 9, "Revenue ($/MW)": 70}},
        "Storage units": {"s": battery()},
    }
    document = triangle({"Normal flow limit (MW)": 50}, sections, {"Scenario name": scenario})
    return loaded(folder, document, **keywords)


def read(folder, document, case=None, **keywords):
    return read_schedule(saved(folder, document, "out.json"), case or case_in(folder), **keywords)


@pytest.mark.parametrize("spelling", range(3))
def test_every_spelling_gives_every_row(tmp_path, spelling):
    schedule = read(tmp_path, solution(spelling))
    found = audit(case_in(tmp_path), schedule.on, schedule.output)
    assert (found.violations, found.cost) == ((), pytest.approx(COST))
    assert schedule.on.tolist() == [[True, True], [True, False]]
    assert [(each.kind, each.values.tolist()) for each in schedule.stated] == [("fuel_cost", [1000, 850])]
    assert noted(schedule, f"it states {mw(2)} of overflow")
    assert noted(schedule, "Net injection (MW)'")
    assert not noted(schedule, "flexiramp")
    assert not noted(schedule, "disagrees")


def test_without_the_network_the_shortages_add_up(tmp_path):
    case = case_in(tmp_path, network=False)
    assert read(tmp_path, solution(), case).output[case.rows.shortage].tolist() == [[0, 2]]


def test_tables_that_may_be_missing(tmp_path):
    assert read(tmp_path, {"Is on": solution()["Is on"]}).output is None
    schedule = read(tmp_path, solution() | {"Is on": {}, "Load curtail (MW)": None})
    assert schedule.on[0].all()
    assert noted(schedule, "states follow from the outputs")
    assert noted(schedule, "no load is shed")


def test_switches_and_an_objective_are_noted(tmp_path):
    extras = {"Switch on": {"g1": [0, 1], "g2": [0, 0]}, "Summary": {"Solver: Objective value ($)": 1234.5}}
    schedule = read(tmp_path, solution() | extras)
    assert noted(schedule, "'Switch on' disagrees with the states, first for g1 in period 2")
    assert noted(schedule, "1,234.5")


def test_a_scenario_is_chosen_by_the_case_or_by_the_user(tmp_path):
    other = solution() | {"Thermal production (MW)": {"g1": [11, 11], "g2": [0, 0]}}
    both = {"dry": solution(), "wet": other}
    assert read(tmp_path, {"wet": other}).output[0, 0] == 11
    assert read(tmp_path, both, case_in(tmp_path, "wet")).output[0, 0] == 11
    assert [read(tmp_path, both, table=each).output[0, 0] for each in ("dry", "wet", 2)] == [70, 11, 11]
    for table in (None, "damp"):
        with pytest.raises(InputError, match="choose one of dry, wet with --table"):
            read(tmp_path, both, table=table)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"Is on": {"g1": [1, 0.5], "g2": [0, 0]}}, "Is on, 'g1': 0.5 in period 2 is neither 0 nor 1"),
        ({"Is on": {"g1": [1, 1]}}, "Is on: has no values for g2"),
        ({"Is on": {"g1": [1, 1], "g2": [1, 1], "g3": [1, 1]}}, "Is on: the case has no g3"),
        ({"Is on": {"g1": [1], "g2": [1]}}, "has 1 values where there are 2 periods"),
        ({"Is on": {"g1": [1, None], "g2": [1, 1]}}, "null is not a number"),
        ({"Is on": [1, 1]}, "must be an object"),
        ({"Storage level (MWh)": {}}, "Storage level (MWh): has no values for s"),
        ({"Production (MW)": {"g1": [1, 1]}}, "is given again as 'Production (MW)'"),
    ],
)
def test_a_solution_that_does_not_fit(tmp_path, changes, words):
    with pytest.raises(InputError, match=r"out\.json.*" + re.escape(words)):
        read(tmp_path, solution() | changes)
