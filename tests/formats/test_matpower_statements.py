"""Arithmetic, column assignments, versions and unread fields of MATPOWER cases."""

import gzip
import math

import pytest
from scipy.io import savemat

import ucverify
from ucverify.formats.matpower.matlab import read_struct

FEEDER = """function mpc = feeder
mpc.version = '2';
mpc.baseMVA = 50/5;
mpc.bus = [
  1 3   0  0 0 0 1 1 0 20*sqrt(4)/2;
  2 1 100 60 0 0 1 1 0 20;
  3 1 400 40 0 0 1 1 0 20;
];
mpc.gen = [1 0 0 0 0 1 100 1 10 0];
mpc.branch = [
  1 2 4  8 0 0 0 0 0 0 1 -30 30;
  2 3 2 20 0 0 0 0 0 0 1 -30 30;
];
mpc.gencost = [2 0 0 3 0 20 0];
"""
CONVERSIONS = """
[PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD, GS, BS, BUS_AREA, VM, ...
    VA, BASE_KV] = idx_bus;
[F_BUS, T_BUS, BR_R, BR_X] = idx_brch;
volts = mpc.bus(1, BASE_KV) * 1e3;  % a comment
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / (volts^2 / (mpc.baseMVA * 1e6));
mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;
pf = 0.8; mpc.bus(:, QD) = mpc.bus(:, PD) * sin(acos(pf)), mpc.bus(:, PD) = mpc.bus(:, PD) * pf;
"""


def load(tmp_path, text):
    (tmp_path / "feeder.m").write_text(text)
    return ucverify.load_case(tmp_path / "feeder.m")


def test_ohms_and_kilowatts_are_converted(tmp_path):
    case = load(tmp_path, FEEDER + CONVERSIONS)
    assert [bus.load_mw for bus in case.network.buses] == pytest.approx([0, 0.08, 0.32])
    assert [value for line in case.lines for value in (line.r, line.x)] == pytest.approx(
        [0.1, 0.2, 0.05, 0.5]
    )
    assert case.notes == ("The statements of feeder.m that change mpc.branch, mpc.bus were carried out.",)


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("2^3^2", 64),
        ("10 + -2^2", 6),
        ("2^-1*8", 4),
        ("8/2/2", 2),
        ("9 - 3 - 2", 4),
        ("3.*(1+1)./4", 1.5),
        ("1d2 * cos(pi/3)", 50),
        ("mpc.bus(3, PD) / mpc.bus(2, PD)", 4),
    ],
)
def test_matlab_precedence(tmp_path, expression, value):
    case = load(tmp_path, f"{FEEDER}define_constants;\nmpc.gen(1, PMAX) = {expression};")
    assert case.units[0].p_max == pytest.approx(value)


def test_ranges_and_constants_that_are_returned_out_of_order(tmp_path):
    case = load(tmp_path, f"{FEEDER}define_constants\nmpc.branch(1:2, ANGMAX) = [5 6];")
    assert [line.angle_max_deg for line in case.lines] == [5, 6]


@pytest.mark.parametrize(
    "statement",
    [
        "mpc.bus(:, PD) = 0;",
        "mpc.bus(0, 3) = 1;",
        "mpc.bus(4, 3) = 1;",
        "mpc.bus(1.5, 3) = 1;",
        "mpc.bus(3) = 1;",
        "mpc.bus(2, :) = [];",
        "mpc.bus(:, 3) = [1 2];",
        "mpc.bus(:, 3) = mpc.bus(:, 3) * mpc.bus(:, 4);",
        "mpc.bus(:, 3) = mpc.bus(:, 3)';",
        "mpc.baseMVA = sqrt(-1);",
        "mpc.baseMVA = 1/0;",
        "mpc.baseMVA = 2 3;",
        "mpc.baseMVA = 2 *",
        "mpc.baseMVA = rand(1);",
        "mpc.baseMVA == 3;",
        "mpc = 3;",
        "other.bus = [1 2];",
        "mpc.baseMVA = " + "(" * 999 + "1" + ")" * 999,
    ],
    ids=lambda statement: statement[:50],
)
def test_the_rest_is_refused(tmp_path, statement):
    with pytest.raises(ucverify.InputError, match="line 15: cannot evaluate"):
        load(tmp_path, FEEDER + statement)


def test_unread_fields_and_variables_are_named(tmp_path):
    assert load(tmp_path, FEEDER).notes == ()
    notes = load(tmp_path, FEEDER + "mpc.PD = [90 100];\nwind = 4;\nmpc.bus_name = {'a'};").notes
    assert notes == (
        "Not read from feeder.m, so no part of the problem: mpc.PD, wind.",
        "Not needed: mpc.bus_name.",
    )


@pytest.mark.parametrize(
    "text",
    [
        FEEDER.replace("'2'", "'1'"),
        FEEDER.replace("mpc.version = '2';", ""),
        FEEDER.replace("mpc.version = '2';", "")
        .replace("mpc.", "")
        .replace("mpc", "[baseMVA, bus, gen, branch, areas, gencost]"),
    ],
    ids=["stated", "by its widths", "by its header"],
)
def test_solved_flows_of_version_1_are_no_angle_limits(tmp_path, text):
    case = load(tmp_path, text.replace("-30 30", "10 20 -10 -20"))
    assert {(line.angle_min_deg, line.angle_max_deg) for line in case.lines} == {(-math.inf, math.inf)}
    assert "version 1" in case.notes[0]


def test_two_reference_buses_are_noted_only_on_one_island(tmp_path):
    text = FEEDER.replace("3 1 400", "3 3 400")
    assert "Buses 1, 3 are all reference buses" in load(tmp_path, text).notes[0]
    assert load(tmp_path, text.replace("20 0 0 0 0 0 0 1", "20 0 0 0 0 0 0 0")).notes == ()


@pytest.mark.parametrize("name", ["feeder.mat", "feeder.m.gz"])
def test_saved_and_packed_cases(tmp_path, name):
    case = load(tmp_path, FEEDER)
    fields = read_struct(tmp_path / "feeder.m").fields
    struct = {field: [row for _, row in matrix.rows] for field, matrix in fields.items()}
    savemat(tmp_path / "feeder.mat", {"mpc": struct | {"version": "2"}})
    (tmp_path / "feeder.m.gz").write_bytes(gzip.compress(FEEDER.encode()))
    loaded = ucverify.load_case(tmp_path / name)
    assert (loaded, loaded.notes) == (case, ())
