"""Valve points, zones and losses as papers print them, and the flags for economic dispatch."""

from dataclasses import replace

import numpy as np
import pytest

import ucverify
from tests.formats.published import refusal, values
from tests.support import SAMPLES
from ucverify.formats.case_tables.writer import write_case
from ucverify.harness.study.provenance import command_line
from ucverify.harness.verify.case_notes import notes_on

HEAD = ["Unit,Pmin,Pmax,a,b,c", "1,80,420,0.002,8.2,410", "2,60,310,0.003,8.6,290", "3,40,180,0.005,9.1,120"]
FLAGS = {"all_on": True, "demand": 600}
ZONES = [((150, 180), (300, 330)), (), ((90, 110),)]
B = np.array([[4, 1, -0.5], [1, 5, 0.2], [-0.5, 0.2, 7]]) * 1e-5
B0, B00 = [-2e-4, 1e-4, 3e-4], 0.4


def units(*columns):
    return "".join(",".join(cells) + "\n" for cells in zip(HEAD, *([columns] if columns else [])))


def folder(tmp_path, files):
    for name, text in ({"generators.csv": units()} | files).items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path


def load(tmp_path, files, **keywords):
    return ucverify.load_case(folder(tmp_path, files), **FLAGS | keywords)


@pytest.mark.parametrize(
    "header",
    ["e,f", "d,e", "ei,fi", "e ($/h),f (rad/MW)", "e ($),f (1/MW)", "d ($/h),e (MW^-1)", "Valve amplitude,f"],
)
def test_valve_points(tmp_path, header):
    case = load(tmp_path, {"generators.csv": units(header, "220,0.04", "160,0.05", "-,-")})
    assert (values(case, "valve_e"), values(case, "valve_f")) == ([220, 160, 0], [0.04, 0.05, 0])


def test_valve_points_of_some_units_in_a_table_of_their_own(tmp_path):
    case = load(tmp_path, {"t.csv": "Unit,e,f\n3,90,0.06\n1,220,0.04\n"})
    assert values(case, "valve_e") == [220, 0, 90]


def test_degrees_are_converted(tmp_path):
    case = load(tmp_path, {"generators.csv": units("e,f (deg/MW)", "220,2", "160,3", "90,4")})
    assert values(case, "valve_f") == pytest.approx(np.radians([2, 3, 4]))


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        (("e,f", "220,2", "160,3", "90,4"), "in degrees"),
        (("e", "220", "160", "90"), "need both"),
        (("valve_e", "220", "160", "90"), "valve_f: is missing"),
        (("d,e,f", "0.004,0.3,14", "0.004,0.3,40", "0.006,-0.5,40"), "emissions"),
        (("d,e", "0.5,0.02", "0.6,0.02", "0.4,0.03"), "unknown column"),
        (("e (kg/h),f", "220,0.04", "160,0.05", "90,0.06"), "unknown column"),
        (("POZ", "[150 180 300]", "", ""), "no list of zones"),
        (("POZ", "[-10 180]", "", ""), "no list of zones"),
        (("POZ", "2", "0", "1"), "no list of zones"),
    ],
)
def test_doubtful_columns_are_refused(tmp_path, columns, words):
    assert words in refusal(folder(tmp_path, {"generators.csv": units(*columns)}), **FLAGS)


@pytest.mark.parametrize(
    "files",
    [
        {"generators.csv": units("Prohibited zones (MW)", "[150 180] [300 330]", "-", "[90 110]")},
        {"generators.csv": units("POZ", '"(150, 180), (300, 330)"', "", '"(90, 110)"')},
        {"generators.csv": units("POZ", "[150,180] [300,330]", "", "[90,110]")},
        {"generators.csv": units("Zone", "150-180; 300-330", "none", "90–110")},
        {"generators.csv": units("Zone 1,Zone 2", "150-180,300-330", ",", "90-110,")},
        {
            "generators.csv": units(
                "POZ1 min,POZ2 min,POZ1 max,POZ2 max", "150,300,180,330", "0,0,0,0", "90,,110,"
            )
        },
        {"generators.csv": units("Zones (kW)", "[150000 180000][300000 330000]", "", "[90000 110000]")},
        {"zones.csv": "unit,low_mw,high_mw\n1,150,180\n1,300,330\n3,90,110\n"},
        {"zones.csv": "1,150,180\n1,300,330\n3,90,110\n"},
        {"poz.txt": "150 180 300 330\n0 0 0 0\n90 110 0 0\n"},
        {"poz.csv": "Generator,Lower,Upper\nG1,150,180\n,300,330\nG3,90,110\n"},
        {"t.csv": "Unit,Zone,From,To\n1,1,150,180\n1,2,300,330\n3,1,90,110\n"},
        {"t.csv": "Unit,Prohibited zones\n1,[150 180] [300 330]\n3,[90 110]\n"},
        {"t.csv": "Unit,Prohibited zones\n1,150-180; 300-330\n3,90-110\n"},
        {"t.csv": "Unit,Zone 1,,Zone 2,\n,min,max,min,max\n1,150,180,300,330\n3,90,110,,\n"},
        {"t.txt": "Unit Prohibited zones\n1 [150 180] [300 330]\n3 [90 110]\n"},
        {
            "t.txt": "Unit P0 UR DR Prohibited zones\n1 200 80 90 [150, 180] [300, 330]\n"
            "2 200 50 60 -\n3 80 40 40 [90, 110]\n"
        },
    ],
)
def test_zones(tmp_path, files):
    assert values(load(tmp_path, files), "zones") == ZONES


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"zones.csv": "bus,area\n1,north\n"}, "--table zones=none"),
        ({"zones.csv": "unit,low_mw,high_mw\n7,150,180\n"}, "unknown unit 7"),
        ({"zones.csv": "unit,low_mw,high_mw\n1,150,\n"}, "two numbers"),
        ({"zones.csv": "unit,low_mw,high_mw\n1,15,18\n1,180,150\n"}, "row 3"),
        ({"t.csv": "Unit,POZ,Season\n1,150-180,3\n"}, "prohibited zones"),
        ({"losses.csv": ""}, "is empty"),
        ({"zones.csv": ""}, "is empty"),
        ({"losses.csv": "1e-5,(1e-6),0\n(1e-6),1e-5,0\n0,0,1e-5\n"}, "row 1, column 2"),
        ({"losses.csv": "hour,loss\n1,12\n"}, "--table losses=none"),
        ({"losses.csv": "1e-5,0\n0,1e-5\n"}, "each of the case's 3 units"),
        ({"losses.csv": "1e-5,0,0,0\n0,1e-5,0,0\n0,0,1e-5,0\n0,0,0,1e-5\n"}, "each of the case's 3 units"),
        ({"losses.csv": "1e-5,0,0\n0,x,0\n0,0,1e-5\n"}, "row 2, column 2"),
        ({"losses.csv": "1e-5,0,0\n0,1e-5,0\n0,0,1e-5\nB0,1,2\n"}, "B0 has 2 figures"),
        ({"losses.csv": "1e-3,0,0\n0,1e-3,0\n0,0,1e-3\n"}, "add: --loss-base 1"),
        ({"losses.csv": "Loss coefficients (x 10^-5)\n4,0,0\n0,5,0\n0,0,7\nB00,4\n"}, "may hold for B00"),
    ],
)
def test_tables_that_cannot_be_understood_are_refused(tmp_path, files, words):
    assert words in refusal(folder(tmp_path, files), **FLAGS)


def test_tables_can_be_left_out(tmp_path):
    files = {"zones.csv": "bus,area\n1,north\n", "losses.csv": "hour,loss\n1,12\n"}
    case = load(tmp_path, files, table=["zones=none", "losses=none"])
    assert case.losses is None
    assert "Not read as part of the case: losses.csv; zones.csv." in case.notes


PLAIN = "4e-5,1e-5,-5e-6\n1e-5,5e-5,2e-6\n-5e-6,2e-6,7e-5\n"
PER_UNIT = "0.004,0.001,-0.0005\n0.001,0.005,0.0002\n-0.0005,0.0002,0.007\n"
SCALED = "4,1,-0.5\n1,5,0.2\n-0.5,0.2,7\n"
MATRIX = r"\begin{bmatrix} 4 & 1 & -0.5 \\ 1 & 5 & 0.2 \\ -0.5 & 0.2 & 7 \end{bmatrix}"
TABULAR = MATRIX.replace("{bmatrix}", "{tabular}{lll}", 1).replace("bmatrix", "tabular")


@pytest.mark.parametrize(
    "files",
    [
        {"B.csv": PLAIN},
        {"t.tex": rf"\begin{{table}}\caption{{$B$-coefficients ($\times 10^{{-5}}$)}}{TABULAR}\end{{table}}"},
        {"data.csv": PLAIN},
        {"t.csv": "Table 3. Transmission losses (x10^-5)\n" + SCALED},
        {"b_matrix.txt": PER_UNIT.replace(",", " ")},
        {"t.csv": "Table 2. B coefficients (×10^-5)\n" + SCALED},
        {"t.csv": "B × 10⁵\n" + SCALED},
        {"t.txt": "B = 1e-5 *\n" + SCALED.replace(",", " ")},
        {"t.txt": "Table 2. Loss coefficients x 10-3 in p.u.\n" + SCALED.replace(",", " ")},
        {"losses.csv": "4e-5\n1e-5,5e-5\n-5e-6,2e-6,7e-5\n"},
        {"losses.csv": ",G1,G2,G3\nG1,4e-5,1e-5,-5e-6\nG2,,5e-5,2e-6\nG3,,,7e-5\n"},
        {"losses.csv": "Bij,3,1,2\n2,2e-6,1e-5,5e-5\n1,-5e-6,4e-5,1e-5\n3,7e-5,-5e-6,2e-6\n"},
        {"losses.csv": ",0,1,2\n0,4e-5,1e-5,-5e-6\n1,1e-5,5e-5,2e-6\n2,-5e-6,2e-6,7e-5\n"},
        {"generators.csv": units() + "\nB-coefficients\n" + PLAIN},
    ],
)
def test_a_matrix_alone(tmp_path, files):
    losses = load(tmp_path, files).losses
    assert np.array(losses.b) == pytest.approx(B)
    assert not any(losses.b0)
    assert not losses.b00


@pytest.mark.parametrize(
    "files",
    [
        {"losses.csv": PLAIN + "-2e-4,1e-4,3e-4\n0.4\n"},
        {"losses.csv": PER_UNIT + "B0,-2e-4,1e-4,3e-4\nB00,0.004\n"},
        {"t.md": rf"$B = 10^{{-5}} \times {MATRIX}$, B0 = [-2e-4, 1e-4, 3e-4] and $B_{{00}} = 0.4$."},
        {"B.csv": PLAIN, "B0.csv": "-2e-4\n1e-4\n3e-4\n", "B00.csv": "0.4\n"},
        {"t.csv": f"B (1e-5)\n{SCALED}\nB0 (1e-3)\n-0.2,0.1,0.3\n\nB00 = 0.4\n"},
        {"t.csv": f"Loss coefficients (x 1e-5)\n{SCALED}B0i,-2e-4,1e-4,3e-4\nB00,0.4\n"},
        {"t.txt": f"B = 1e-3 * [{SCALED}];\nB0 = 1e-3*[-0.2 0.1 0.3];\nB00 = 0.004;\n"},
        {
            "losses.csv": "i,1,2,3,B0\n1,4e-5,1e-5,-5e-6,-2e-4\n"
            "2,1e-5,5e-5,2e-6,1e-4\n3,-5e-6,2e-6,7e-5,3e-4\nB00,0.4\n"
        },
    ],
)
def test_all_three_coefficients(tmp_path, files):
    case = load(tmp_path, files)
    assert np.array(case.losses.b) == pytest.approx(B)
    assert (case.losses.b0, case.losses.b00) == (pytest.approx(B0), pytest.approx(B00))
    assert notes_on(case) == list(case.notes)


def test_the_base_that_is_given_wins_and_is_doubted(tmp_path):
    assert "per unit on 100 MVA, since" in " ".join(load(tmp_path, {"B.csv": PER_UNIT}).notes)
    case = load(tmp_path, {"B.csv": PER_UNIT}, loss_base=1)
    assert case.losses.b[0][0] == 0.004
    assert "implausible" in notes_on(case)[-1]
    assert "--loss-base" in refusal("kazarlis10", loss_base=100)


@pytest.mark.parametrize(
    ("losses", "words"),
    [
        ({"b": B * 100}, "--loss-base 100"),
        ({"b": B / 100}, "--loss-base 1,"),
        ({"b": B, "b0": [0.2, 0, 0]}, "B0 reaches 0.2"),
        ({"b": B, "b00": 40}, "B00 is 40 MW"),
        ({"b": np.triu(B)}, "not symmetric"),
    ],
)
def test_a_case_built_in_python_is_doubted_too(tmp_path, losses, words):
    assert words in notes_on(replace(load(tmp_path, {}), losses=ucverify.Losses(**losses)))[-1]


def test_a_unit_without_any_output_is_noted(tmp_path):
    case = load(tmp_path, {"zones.csv": "unit,low_mw,high_mw\n3,30,100\n3,90,200\n"})
    assert "unit 3 can never run" in notes_on(case)[-1]


def test_the_refusal_of_a_plain_table_names_the_flags(tmp_path):
    source = folder(tmp_path, {"generators.csv": units("e,f", "220,0.04", "160,0.05", "90,0.06")})
    assert "--demand MW, and --all-on" in refusal(source)
    assert refusal(source, demand=600).endswith("add: --all-on")
    case = ucverify.load_case(source / "generators.csv", **FLAGS)
    assert case.demand == (600,)
    assert all(unit.must_run and unit.initially_on for unit in case.units)
    assert command_line("check", ["x"], {}, FLAGS) == "ucverify check x --all-on --demand 600"


def test_the_flags_change_a_full_case():
    case = ucverify.load_case("kazarlis10", **FLAGS)
    assert (case.demand, case.reserve) == ((600,), pytest.approx((60,)))
    assert all(values(case, "must_run"))
    uneven = replace(ucverify.load_case("kazarlis10"), reserve=range(24))
    assert "--reserve-percent" in refusal(uneven, demand=600)


def test_an_initial_output_below_the_minimum_is_a_narrower_ramp(tmp_path):
    files = {"generators.csv": units("P0,UR,DR", "50,70,90", "200,50,60", "80,40,40")}
    first = load(tmp_path, files).units[0]
    assert (first.initial_mw, first.ramp_up) == (80, 40)
    assert "outside the limits" in refusal(
        folder(tmp_path, files | {"d.csv": "Load\n500\n600\n"}), all_on=True
    )
    files = {"generators.csv": units("P0,UR,DR", "5,70,90", "200,50,60", "80,40,40")}
    assert "does not reach" in refusal(folder(tmp_path, files), **FLAGS)


@pytest.mark.parametrize("name", ["valves-zones-losses", "valves-zones-losses.xlsx"])
def test_version_2_opens_and_is_written_again(tmp_path, name):
    case = ucverify.load_case(SAMPLES.parent / "v2" / name)
    assert {"valve-points", "prohibited-zones", "losses", "non-convex-costs"} <= case.features
    assert (case.units[0].zones, case.losses.b[0][1], case.losses.b00) == (ZONES[0], 1e-5, 0.4)
    heavy = replace(case, losses=ucverify.Losses(b=np.diag([0.004, 0.005, 0.007])))
    write_case(heavy, tmp_path / name)
    assert ucverify.load_case(tmp_path / name) == heavy


@pytest.mark.parametrize(("name", "version"), [("kazarlis10", 1), ("ripple4", 2), ("zones4", 2), ("day3", 2)])
def test_only_a_case_that_needs_it_is_version_2(tmp_path, name, version):
    write_case(case := ucverify.load_case(name), tmp_path / name)
    assert f"format_version = {version}" in (tmp_path / name / "case.toml").read_text()
    assert ucverify.load_case(tmp_path / name) == case
    assert not notes_on(case)


def test_the_paper_in_the_docs_is_the_bundled_example():
    paper = ucverify.load_case(SAMPLES.parents[2] / "docs/examples/dispatch-paper", all_on=True, demand=820)
    bundled = ucverify.load_case("zones4")
    assert (paper.units, paper.losses, paper.demand) == (bundled.units, bundled.losses, bundled.demand)
