import copy
import gzip
import json
import math
import re

import pytest

import ucverify
from tests.formats.ucjl.instances import (
    DOLLARS,
    MW,
    POWER,
    STATUS,
    battery,
    instance,
    line,
    loaded,
    saved,
    triangle,
)
from ucverify import InputError

SPINNING = {"Reserves": {"r": {"Type": "spinning", "Amount (MW)": 5}}}
CHAIN = {"Transmission lines": {"l1": line("b1", "b2"), "l2": line("b2", "b3")}}


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (instance(parameters={"Version": "0.5"}), "'Version': format 0.5 of UnitCommitment.jl is not supp"),
        (instance(None, SPINNING, {"Version": None}), "'Version': is missing, but 'Reserves'"),
        (instance(parameters={"Time step (min)": 25}), "25 is not a whole number that divides 60"),
        (instance(parameters={"Time horizon (h)": 1e9}), "is too large"),
        (
            instance(None, {"Reserves": {"r": {"Type": "FlexiRamp"}}}),
            "r, 'Type': a reserve of type 'FlexiRamp'",
        ),
        (instance({STATUS: None}), "is missing for g1; add them, or give --initial on"),
        (instance({POWER: None}), "is missing for g1"),
        (instance({STATUS: 0}), "g1, 'Initial status (h)': 0 is neither on nor off"),
        (instance({STATUS: -1}), "g1, 'Initial power (MW)': 50 MW is given for a unit that is off"),
        (instance({POWER: 0, "Ramp up limit (MW)": 5}), "more than one ramp below the minimum"),
        (instance({"Type": None}), "g1, 'Type': is missing"),
        (instance({"Bus": "b11"}), "there is no bus 'b11'; did you mean 'b1'?"),
        (instance({"Reserve eligibility": ["r"]}), "there is no reserve 'r'"),
        (instance({MW: [[1, 2, 3], 100]}), "has 3 values where there are 2 periods"),
        (instance({MW: [100, 10]}), "in order of increasing MW"),
        (instance({MW: [10, 10]}), "two costs at 10 MW"),
        (instance({DOLLARS: [1, math.nan]}), "no finite number"),
        (instance({"Minimum uptime (h)": 1.5}), "1.5 h is not a whole number of periods"),
        (instance({"Ramp down limit (MW)": -1}), "g1, 'Ramp down limit (MW)': -1 is negative"),
        (instance({"Must run?": True, "Commitment status": [None, False]}), "is false in period 2"),
        (
            instance(
                {MW: [[10, 20], 100], "Shutdown limit (MW)": 60, "Reserve eligibility": ["r"]}, SPINNING
            ),
            "g1, 'Shutdown limit (MW)': the minimum output changes in period 2",
        ),
        (instance(None, {"Buses": {"b1": {"Load (MW)": [5, -1]}}}), "b1, 'Load (MW)': -1 is negative"),
        (
            instance(None, {"Storage units": {"s": battery({"Loss factor": 2})}}),
            "'Loss factor': 2 is above 1",
        ),
        (triangle(None, {"Transmission lines": {"l1": line("b1", "b2")}}), "no line leads from bus b1 to b3"),
        (
            triangle(None, CHAIN | {"Contingencies": {"c": {"Affected lines": ["l2"]}}}),
            "c, 'Affected lines': the outage of line l2 would split the network",
        ),
        ({"Is on": {"g1": [1]}}, "is a solution of UnitCommitment.jl"),
    ],
)
def test_a_refusal_names_the_file_and_the_key(tmp_path, document, words):
    with pytest.raises(InputError, match=r"case\.json.*" + re.escape(words)):
        loaded(tmp_path, document)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"Buses": {}} x', "line 1, column 15: is not valid JSON"),
        ('{"Buses": {"b": {}, "b": {}}}', "the key 'b' appears twice"),
        ('[{"Buses": 1}]', "must hold one JSON object"),
        ('{"Buses": ' + "[" * 100_000, "nested too deeply|not valid JSON"),
    ],
    ids=range(4),
)
def test_broken_json(tmp_path, text, words):
    (tmp_path / "case.json").write_text(text)
    with pytest.raises(InputError, match=words):
        ucverify.load_case(tmp_path / "case.json")


def test_the_limit_on_what_is_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr("ucverify.formats.files.MAX_FILE_BYTES", 1000)
    (tmp_path / "case.json.gz").write_bytes(gzip.compress(json.dumps(instance()).encode() + b" " * 1000))
    with pytest.raises(InputError, match="unpacks to more than"):
        ucverify.load_case(tmp_path / "case.json.gz")


def test_flags_that_do_not_apply(tmp_path):
    with pytest.raises(InputError, match="has an initial state of its own"):
        loaded(tmp_path, instance(), initial="on")
    with pytest.raises(InputError, match="--map: only for a case that is read from tables"):
        loaded(tmp_path, instance(), map="a=p_min")


def places(value, path=()):
    members = (
        value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    )
    for key, member in members:
        yield (*path, key)
        yield from places(member, (*path, key))


def test_no_value_anywhere_gives_a_traceback(tmp_path):
    sections = {"Storage units": {"s": battery()}, "Contingencies": {"c": {"Affected lines": ["l2"]}}}
    document = triangle({"Emergency flow limit (MW)": 9}, sections | SPINNING)
    document["Generators"]["g1"] |= {"Reserve eligibility": ["r"], "Startup delays (h)": [1]}
    problems = []
    for *path, key in places(document):
        for value in (None, "x", [], {"a": []}, -1, 0, 1e29):
            holder = changed = copy.deepcopy(document)
            for step in path:
                holder = holder[step]
            holder[key] = value
            try:
                ucverify.load_case(saved(tmp_path, changed))
            except InputError as error:
                problems += error.problems
    assert len(problems) > 200
    assert all("case.json" in each for each in problems)
