"""A dispatch of one hour, as papers print it."""

import numpy as np
import pandas as pd
import pytest

import ucverify
from ucverify.formats.schedules.reader import read_outputs, read_schedule

UNITS = [ucverify.Unit(name=name, p_min=0, p_max=400, initial_hours=1, must_run=True) for name in "123"]
CASE = ucverify.Case(units=UNITS, demand=[500])
MW = [310.5, 0, 195.25]
METHODS = (
    "label,demand_mw,claimed_cost,p1,p2,p3\nGA,500,1,300,0.001,200\n"
    "DE [4],500,9,310.5,0,195.25\nDE [4],400,2,200,0,200\n"
)


def read(tmp_path, text, table=None, case=CASE):
    (tmp_path / "result.txt").write_text(text)
    return read_schedule(tmp_path / "result.txt", case, table=table)


@pytest.mark.parametrize(
    ("text", "table", "stated"),
    [
        ("310.5 0 195.25", None, {}),
        ("310.5\n0\n195.25", None, {}),
        ("P1 = 310.5, P2 = 0, P3 = 195.25, cost = 9", None, {"cost": 9}),
        (
            "P3,P2,P1,Total output,Ploss,Total cost\n195.25,0,310.5,505.75,5.75,9",
            None,
            {"loss": 5.75, "total_cost": 9},
        ),
        ("Unit,MW\n1,310.5\n2,0\n3,195.25\n\nPL,5.75\nCPU time (s),0.3", None, {"loss": 5.75}),
        ("Unit,MW,Unit,MW\n1,310.5,3,195.25\n2,0,PL,500", None, {"demand": 500}),
        ("Unit,GA,PSO\nP1,300.0001,310.5\nP2,0,0\nP3,200,195.25\nLoss (MW),0,5.75", "pso", {"loss": 5.75}),
        ("P1 = 310.5, P2 = 0, P3 = 195.25, cost = 8,200.07", None, {"cost": 8200.07}),
        ("P1 = 310.5\nP2 = 0\nP3 = 195.25\nF_T = 1,008,200", None, {"cost": 1008200}),
        ("Unit,Output,Cost ($/h)\n1,310.5,4\n2,0,0\n3,195.25,4\nTotal,505.75,9", None, {"cost": 9}),
        ("Unit,Pmax,MW,F ($/h)\n1,400,310.5,4\n2,400,0,0\n3,400,195.25,4\nTotal,,,9", None, {"cost": 9}),
        ("Unit,1,2,3,Total\nOutput,310.5,0,195.25,505.75\nFuel cost,4,0,4,9", None, {"fuel_cost": 9}),
        (
            "Unit,GA,Cost,PSO,Cost\n1,300,3,310.5,4\n2,0,0,0,0\n3,200,3,195.25,4\nTotal,500,6,505.75,9",
            "PSO",
            {"cost": 9},
        ),
        ("Unit,MW\n1,310.5\n2,0\n3,195.25\nP_L,5.75\nFT,9", None, {"loss": 5.75, "cost": 9}),
        ("P1,P2,P3,P_{L} (MW),F ($/h)\n310.5,0,195.25,5.75,9", None, {"loss": 5.75, "cost": 9}),
        ("300,0,200\n310.5,0,195.25", 2, {}),
        (METHODS, "DE", {"demand": 500, "cost": 9}),
        (METHODS, 2, {"demand": 500, "cost": 9}),
    ],
)
def test_a_printed_dispatch(tmp_path, text, table, stated):
    schedule = read(tmp_path, text, table)
    assert schedule.output.ravel().tolist() == MW
    assert schedule.on.all()
    assert schedule.rounding.ravel() == pytest.approx([0.005] * 3)
    assert {each.kind: each.values[0] for each in schedule.stated} == stated


@pytest.mark.parametrize(
    ("text", "table", "words"),
    [
        (METHODS, None, r"--table 1 for 'GA', --table 2 for 'DE \[4\]', --table 3 .* demand of 400"),
        (METHODS, "PSO", "no dispatches called 'PSO'"),
        ("P1,P2,P3,P4\n300,100,50,50", None, "no unit 'P4'"),
        ("Unit,GA,DE\n1,300,300\n2,100,90\n3,80,90\nWind,20,20", "GA", "no unit 'Wind'"),
        ("Unit,GA,DE\n1,300,300\n2,200,200", "DE", "unit 3 is missing"),
        ("310.5,0,195.25,5.75", None, "4 units where the case has 3"),
    ],
)
def test_what_has_no_single_reading_is_refused(tmp_path, text, table, words):
    with pytest.raises(ucverify.InputError, match=words):
        read(tmp_path, text, table)


@pytest.mark.parametrize("given", [MW, np.array(MW), np.array([MW]), pd.Series(MW[::-1], ["P3", "P2", "P1"])])
def test_a_vector_in_memory(given):
    assert read_outputs(given, CASE).output.ravel().tolist() == MW


def test_losses_beside_many_hours(tmp_path):
    case = ucverify.Case(units=UNITS, demand=[500, 400])
    (loss,) = read(tmp_path, "Hour,P1,P2,P3,Loss (MW)\n1,305,0,200,5\n2,203,0,200,3", case=case).stated
    assert (loss.kind, loss.values.tolist()) == ("loss", [5, 3])


def test_an_instance_is_no_schedule(tmp_path):
    (tmp_path / "day.json").write_text('{"Parameters": {"Time horizon (h)": 1}, "Generators": {}}')
    with pytest.raises(ucverify.InputError, match="is an instance of UnitCommitment.jl and not a solution"):
        read_schedule(tmp_path / "day.json", CASE)
