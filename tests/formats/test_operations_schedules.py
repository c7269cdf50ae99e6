"""Schedules with storage, links and shed load, and the flags that go with such cases."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks.operations_generated import operations_case
from tests.support import triangle
from ucverify import Case, InputError, Storage, Unit, UnitSeries, load_case
from ucverify.audit.judge import audit
from ucverify.formats.schedules.reader import read_outputs, read_schedule
from ucverify.formats.schedules.writer import write_schedule
from ucverify.harness.study.provenance import command_line

UNIT = Unit(name="G1", p_min=0, p_max=100, initial_hours=1, cost_linear=10)
BATTERY = Storage(
    name="battery", max_mwh=40, max_charge_mw=20, max_discharge_mw=20, initial_mwh=5, charge_efficiency=0.9
)
SMALL = Case(units=[UNIT], demand=[50, 70, 60], storage=[BATTERY], period_hours=0.5, shortage_cost=900)


def read(tmp_path, rows, case=SMALL):
    (tmp_path / "s.csv").write_text(f"unit,1,2,3\n{rows}\n")
    return read_schedule(tmp_path / "s.csv", case)


@pytest.mark.parametrize("hours", [1, 3])
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_every_row_is_saved_and_read_back(tmp_path, suffix, hours):
    case = operations_case(1, hours=hours, share=1)
    rows, on = case.rows, np.ones((3, hours), dtype=bool)
    output = np.random.default_rng(0).uniform(2, 50, (len(rows.names), hours)).round(3)
    output[rows.spill] = output[rows.shortage.start + 1 :] = 0
    write_schedule(path := tmp_path / f"s.{suffix}", case, on, output)
    frame = pd.DataFrame(output, rows.names, range(1, hours + 1))
    long = frame.rename_axis(index="unit", columns="hour").stack().rename("mw").reset_index()
    for source in (path, long, output, frame, frame[::-1], frame.T, frame[frame.any(axis=1)]):
        assert np.array_equal(read_schedule(source, case).output, output)
    assert np.array_equal(read_outputs(output.tolist(), case).output, output)
    assert suffix == "xlsx" or (path.read_text().count(":shortage"), "spill" in path.read_text()) == (
        1,
        False,
    )


def test_a_signed_row_gives_the_rates_and_the_levels(tmp_path):
    schedule = read(tmp_path, "G1,70.0,60.0,60.0\nbattery,-20.0,10.0,0.0")
    assert schedule.output[1:].tolist() == [[20, 0, 0], [0, 10, 0], [0, 0, 0], [14, 9, 9], [0, 0, 0]]
    assert not audit(SMALL, schedule.on, schedule.output).violations
    assert schedule.rounding[1:4].tolist() == [[0.05, 0, 0.05], [0, 0.05, 0.05], [0, 0, 0]]
    assert schedule.rounding[4] == pytest.approx([0.0225, 0.0475, 0.095])
    assert "discharge where positive" in schedule.notes[0]
    assert "levels of storage battery" in schedule.notes[1]


def test_a_storage_in_mwh_is_its_level(tmp_path):
    schedule = read(tmp_path, "G1,70,60,60\nbattery (MW),-20,10,0\nbattery (MWh),14,9,8")
    assert schedule.output[SMALL.rows.level].tolist() == [[14, 9, 8]]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("battery:charge,20,0,0", "the row battery:discharge is missing"),
        ("battery,-20,10,0\nbattery:charge,20,0,0", "both a signed row"),
        ("battery,-20,10,0\nbattery:level,14,,9", "row 4, column 2: the cell is empty"),
        ("battery,-20,10,0\nsystem:surplus,0,0,1", "no unit 'system:surplus'"),
    ],
)
def test_what_has_no_one_reading_is_refused(tmp_path, rows, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, f"G1,70,60,60\n{rows}")


def test_missing_rows_are_named(tmp_path):
    with pytest.raises(InputError, match="battery:level is missing, which a cyclic"):
        read(
            tmp_path, "G1,70,60,60\nbattery,-20,10,0", replace(SMALL, storage=[replace(BATTERY, cyclic=True)])
        )
    with pytest.raises(InputError, match=r"(?s)flexible load flexible is missing.*link link is missing"):
        read_schedule(np.full((3, 3), 20.0), operations_case(2, share=1))


def test_a_unit_fixed_on_runs_at_no_output():
    case = Case(units=[replace(UNIT, by_period=UnitSeries(status=[True, None, False]))], demand=[0, 0, 0])
    assert read_outputs(np.zeros((1, 3)), case).on.tolist() == [[True, False, False]]
    assert load_case(case, all_on=True).units[0].by_period.status == (True, True, False)
    with pytest.raises(InputError, match="the status of G1 changes by the period"):
        load_case(case, demand=5)


def test_n_1_says_when_no_line_is_limited():
    assert "constrain nothing" in load_case(triangle(limit=0), n_1=True).notes[-1]
    assert "constrain nothing" not in load_case(triangle(), n_1=True).notes[-1]


@pytest.mark.parametrize("name", ["battery:level", "system:shortage"])
def test_no_unit_may_take_the_name_of_another_row(name):
    with pytest.raises(InputError, match=f"'{name}' is taken by a row of the schedule"):
        replace(SMALL, units=[replace(UNIT, name=name)])


def test_n_1_adds_the_outages_that_island_nothing():
    case = load_case("ieee30", n_1=True, flow_factors="cut-off")
    assert (len(case.network.contingencies), case.rules.flow_factors) == (38, "cut-off")
    assert "38 added, and 3 left out" in case.notes[-1]
    for name, keywords in (("kazarlis10", {}), ("ieee30", {"network": False})):
        with pytest.raises(InputError, match="--n-1: needs a network"):
            load_case(name, n_1=True, **keywords)
    line = command_line("solve", ["ieee30"], {}, {"n_1": True, "flow_factors": "exact"})
    assert line == "ucverify solve ieee30 --n-1 --flow-factors exact"
