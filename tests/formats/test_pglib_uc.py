import gzip
import json

import pytest

import ucverify
from benchmarks import public_sets
from tests.support import needs_data


def generator(slope, **fields):
    return {
        "must_run": 0,
        "power_output_minimum": 10,
        "power_output_maximum": 100,
        "ramp_up_limit": 20,
        "ramp_down_limit": 90,
        "ramp_startup_limit": 200,
        "ramp_shutdown_limit": 200,
        "time_up_minimum": 1,
        "time_down_minimum": 1,
        "power_output_t0": 50,
        "unit_on_t0": 1,
        "time_up_t0": 3,
        "time_down_t0": 0,
        "startup": [{"lag": 1, "cost": 5}, {"lag": 4, "cost": 9}],
        "piecewise_production": [{"mw": 10, "cost": 10 * slope}, {"mw": 100 - 1e-14, "cost": 100 * slope}],
    } | fields


def saved(tmp_path, **fields):
    instance = {
        "time_periods": 1,
        "demand": [75],
        "reserves": [10],
        "thermal_generators": {
            "A": generator(10, **fields),
            "B": generator(30, unit_on_t0=0, time_up_t0=0, time_down_t0=4, power_output_t0=0),
        },
        "renewable_generators": {"W": {"power_output_minimum": [0], "power_output_maximum": [10]}},
    }
    (tmp_path / "case.json").write_text(json.dumps(instance))
    return tmp_path / "case.json"


@pytest.mark.parametrize("solver", ["enumeration", "exact", "ga"])
def test_the_ramp_limits_the_reserve_so_a_second_unit_starts_cold(tmp_path, solver):
    assert ucverify.solve(saved(tmp_path), solver).cost == pytest.approx(550 + 300 + 9)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"power_output_minimum": 101}, "generator A, power_output_minimum: the minimum 101"),
        ({"ramp_up_limit": "fast"}, "generator A: .*ramp_up_limit"),
        ({"ramp_limit": 3}, "unknown field `ramp_limit`"),
        ({"ramp_up_limit": float("nan")}, "not a finite number"),
    ],
)
def test_bad_instances(tmp_path, fields, message):
    with pytest.raises(ucverify.InputError, match=message):
        ucverify.load_case(saved(tmp_path, **fields))


def test_a_packed_instance_opens_and_an_unread_key_is_named(tmp_path):
    assert ucverify.load_case(saved(tmp_path)).notes == ()
    plain = saved(tmp_path, startup=[{"lag": 1, "cost": 5, "fuel": 3}])
    (tmp_path / "case.json.gz").write_bytes(gzip.compress(plain.read_bytes()))
    case = ucverify.load_case(tmp_path / "case.json.gz")
    assert case == ucverify.load_case(plain)
    assert "fuel in startup" in case.notes[0]


@needs_data
def test_the_library_loads():
    sizes = {
        len(ucverify.load_case(path).units) for path in public_sets.data_folder("pglib-uc").glob("*.json")
    }
    assert sizes >= {73, 610, 934}
