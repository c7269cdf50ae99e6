"""Case tables found by their content, in the shapes in which they are printed."""

import gzip
import io
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

from tests.formats.published import DEMAND, folder_of, refusal, units_with, values, with_copied_flags
from ucverify import load_case

SAMPLES = Path(__file__).parent.parent / "samples" / "published_cases"
COLUMNS = (
    "p_max,p_min,cost_fixed,cost_linear,cost_quadratic,min_up,min_down,"
    "hot_start_cost,cold_start_cost,cold_hours,initial_hours"
)


@pytest.mark.parametrize(
    "name", ["side-by-side.xlsx", "stacked.xlsx", "system.docx", "from-code", "no-headers"]
)
def test_kazarlis10_as_published(name):
    case = load_case(SAMPLES / name, reserve_percent=10, columns=COLUMNS if name == "no-headers" else None)
    right = load_case("kazarlis10")
    assert (case.units, case.demand, case.reserve) == (right.units, right.demand, right.reserve)


def test_a_table_without_a_header_asks_for_one(tmp_path):
    assert refusal(SAMPLES / "no-headers").endswith(f"add: --columns {COLUMNS}")
    source = folder_of(tmp_path, generators=BODY)
    assert "its 7 columns" in refusal(source)
    case = load_case(source, columns="unit,p_max,p_min,ignore,cost_linear*2,ignore,initial_hours")
    assert values(case, "cost_linear") == [32, 34, 44, 52]


UNITS = """Unit,Pmax,Pmin,a,b,c,IS
1,455,150,1000,16,0.0005,8
2,130,20,700,17,0.002,-5
3,80,20,370,22,0.007,-3
4,55,10,660,26,0.004,-1
"""
HEAD, *ROWS = UNITS.splitlines(keepends=True)
BODY = "".join(ROWS)


def cut(*columns, text=UNITS):
    return "".join(",".join(line.split(",")[at] for at in columns) + "\n" for line in text.splitlines())


def turned(text):
    return "".join(",".join(cells) + "\n" for cells in zip(*(line.split(",") for line in text.splitlines())))


UNIT_SHAPES = {
    "row of units": HEAD + ",(MW),(MW),($/h),($/MWh),($/MW2h),(h)\n" + BODY,
    "bare units": HEAD + "-,MW,MW,$/h,$/MWh,$/MW²h,h\n" + BODY,
    "units above": ",MW,MW,$/h,$/MWh,$/MW²h,h\n" + UNITS,
    "groups": "Unit,Output (MW),,Cost coefficients,,,Initial\n,max,min,a,b,c,status\n" + BODY,
    "groups over names": ",Limits,,Fuel data,,,\n" + UNITS,
    "no names": cut(1, 2, 3, 4, 5, 6),
    "pandas index": "," + HEAD + "".join(f"{at},{row}" for at, row in enumerate(ROWS)),
    "transposed": turned(UNITS),
    "transposed without names": turned(cut(1, 2, 3, 4, 5, 6)),
    "transposed with units": turned(HEAD + ",MW,MW,$/h,$/MWh,$/MW2h,h\n" + BODY),
    "transposed in halves": "".join(
        turned(HEAD.replace("Unit", "") + "".join(f"Unit {row}" for row in half))
        for half in (ROWS[:2], ROWS[2:])
    ),
    "folded": "".join(f"{left.strip()},{right}" for left, right in zip([HEAD, *ROWS[:2]], [HEAD, *ROWS[2:]])),
    "header repeated": HEAD + "".join(ROWS[:2]) + HEAD + "".join(ROWS[2:]),
    "subheadings": HEAD + "".join(ROWS[:2]) + "Peaking units\n" + "".join(ROWS[2:]),
    "two tables": f"Limits\n{cut(0, 1, 2, 6)}\nCosts\n{cut(0, 3, 4, 5, text=HEAD + ''.join(ROWS[::-1]))}",
    "empty column": cut(0, 1, 2, 7, 3, 4, 5, 6, text=UNITS.replace("\n", ",\n")),
    "totals and a footnote": UNITS + "Total,720,200\nSource: a thesis\n",
    "pasted from a PDF": "TABLE I\nUnit 1 Unit 2 Unit 3 Unit 4\n"
    + turned(cut(1, 2, 3, 4, 5, 6)).replace(",", " "),
    "title in two cells": "Table 3,Reactive plant\n" + UNITS,
    "bars": UNITS.replace("Pmax,Pmin", "P\u0304,P\u0332"),
    "spaces": UNITS.replace(",", "  "),
}


@pytest.mark.parametrize("shape", UNIT_SHAPES)
def test_unit_tables(tmp_path, shape):
    case = load_case(folder_of(tmp_path, generators=UNIT_SHAPES[shape]))
    assert [
        (each.name, each.p_max, each.p_min, each.cost_fixed, each.initial_hours) for each in case.units
    ] == [
        ("1", 455, 150, 1000, 8),
        ("2", 130, 20, 700, -5),
        ("3", 80, 20, 370, -3),
        ("4", 55, 10, 660, -1),
    ]
    assert not any("Not read" in note for note in case.notes)


@pytest.mark.parametrize(
    "text",
    [
        "300,400,350,320",
        "300\n400\n350\n320",
        "Load\n(MW)\n300\n400\n350\n320",
        "Load,300,400,350,320",
        "Load profile\n300 400 350 320",
        "1,300\n2,400\n3,350\n4,320",
        "0,1,2,3\n300,400,350,320",
        "1,300,3,350\n2,400,4,320",
        ",1,2,3,4\nPD (MW),300,400,350,320",
        "t,Load (GW)\n0,0.3\n1,0.4\n2,0.35\n3,0.32",
        "Hour,Load,Hour,Load\n1,300,2,400\n3,350,4,320",
        "Hour,Load,Hour,Load\n1,300,4,320\n2,400,,\n3,350,-,-",
        "Hour,1,2\nDemand,300,400\nHour,3,4\nDemand,350,320",
        "Hour,Load,,Hour,Load\n1,300,,3,350\n2,400,,4,320",
        "Time,System load\n22:00,300\n23:00,400\n00:00,350\n01:00,320",
        "Period,Demand\nT1,300\nT2,400\nT3,350\nT4,320",
        "Hour,Demand\n0-1,300\n1-2,400\n2-3,350\n3-4,320",
        "Date,Hour,MW\n"
        + "".join(f"2024-01-01,{at},{mw}\n" for at, mw in enumerate([300, 400, 350, 320], 1)),
        "timestamp,load\n"
        + "".join(f"2024-01-01 0{at}:00,{mw}\n" for at, mw in enumerate([300, 400, 350, 320])),
        "Hour,Bus 1,Bus 2\n1,100,200\n2,100,300\n3,50,300\n4,20,300",
    ],
)
def test_demand_tables(tmp_path, text):
    units = units_with({"Pmax (MW)": "455,130", "Pmin (MW)": "150,20"}, ["Pmax", "Pmin"])
    case = load_case(folder_of(tmp_path, generators=units, profile=text))
    assert case.demand == (300, 400, 350, 320)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"profile": "Time,Load\n00:00,3\n00:30,4\n"}, "one hour apart"),
        ({"profile": "Hour,Load,Wind\n1,300,20\n"}, "--map Wind=ignore"),
        ({"profile": "Hour,Load\n1,0.8\n2,1\n"}, "looks like a share of the peak"),
        ({"profile": "Hour,Load,Reserve\n1,300,0.1\n"}, "add: --map 'Reserve=reserve_mw*demand_mw'"),
        ({"generators": ",Limits,,Emissions,,,Initial\n" + UNITS}, "Emissions a"),
        ({"profile": "demand\nNaN\n300\n400\n"}, "row 2, column demand: 'NaN' is not a number"),
        ({"profile": "demand\n300\nsoon\n400\n"}, "'soon' is not a number"),
        ({"profile": "#DIV/0!\n300\n400\n"}, "'#DIV/0!' is not a number"),
        ({"profile": "demand\n300\n400\n#REF!\n"}, "'#REF!' is not a number"),
        ({"profile": "300,400,,350,320\n"}, "column 3 (demand_mw): the cell is empty"),
        ({"profile": "300\n400\nn/a\n"}, "'n/a' is not a number"),
        ({"profile": "demand\n\n300\n400\n"}, "row 2: is empty"),
        ({"profile": "300\n400\n\n350\n"}, "row 3: is empty"),
        ({"profile": None, "generators": UNITS + "\nLoad\n300\nn/a\n400\n"}, "'n/a' is not a number"),
        ({"profile": "Hour,Power\n1,300\n"}, "add: --map Power=demand_mw"),
        ({"profile": "Hour,Load,Reserve (%)\n1,300,0.1\n"}, "keeps 20% as 0.2"),
        ({"generators": UNITS.replace("Pmax,Pmin", "P,P")}, "add: --map 'P#1=p_max' --map 'P#2=p_min'"),
        ({"generators": UNITS.replace("Pmax,Pmin", "Top,Low")}, "add: --map Top=COLUMN --map Low=COLUMN"),
        ({"generators": UNITS.replace("IS", "Vorlauf")}, "add: --map Vorlauf=initial_hours"),
        ({"profile": "Hour,Load (%)\n1,80\n"}, "demand_mw*FACTOR"),
        ({"profile": "Load in kW\nHour,Load\n1,80\n"}, "Load=demand_mw*0.001"),
        ({"profile": None, "wind": "30,40,50"}, "the table demand (demand.csv in a folder) is missing"),
        ({"generators": turned(UNITS).replace(",130", ",x")}, "row 2, column 3 (Pmax): 'x' is not a number"),
    ],
)
def test_refusals(tmp_path, files, message):
    assert message in refusal(folder_of(tmp_path, **files))


@pytest.mark.parametrize("text", ["0\n300\n400\n", ",0\n0,300\n1,400\n"])
def test_a_series_that_pandas_wrote(tmp_path, text):
    assert with_copied_flags(folder_of(tmp_path, profile=text)).demand == (300, 400)


def test_reserve_in_percent_and_in_a_table_of_its_own(tmp_path):
    assert load_case(folder_of(tmp_path, spin="Hour,Reserve (%)\n1,10\n2,5\n3,0\n")).reserve == (30, 20, 0)


LINES = "From bus,To bus,R (pu),X (%),B (pu),Flow limit (MW)\n1,2,0.01,10,0.02,100\n2,3,0.01,20,0.02,0\n"


@pytest.mark.parametrize(
    "files",
    [
        {"buses": "Bus,Pd (MW),Qd (MVAr)\n2,25,3\n3,75,9\n"},
        {"loads": "bus,load_mw\n2,50\n3,150\n"},
        {"buses": "Bus No.,Load (%)\n2,25\n3,75\n"},
        {"buses": "Node,Load (MW),% of system load\n2,50,25\n3,150,75\n"},
        {"profile": "Hour,Bus 2,Bus 3\n1,75,225\n2,100,300\n3,87.5,262.5\n"},
    ],
)
def test_a_network_with_bus_loads(tmp_path, files):
    case = load_case(folder_of(tmp_path, generators=units_with({"Bus": "1,3"}), branches=LINES, **files))
    assert [(line.name, line.x, line.limit_mw) for line in case.lines] == [
        ("1", 0.1, 100),
        ("2", 0.2, np.inf),
    ]
    assert case.bus_loads().tolist() == [[0, 0, 0], [75, 100, 87.5], [225, 300, 262.5]]


def test_a_network_that_cannot_be_stated_is_refused(tmp_path):
    files = {"generators": units_with({"Bus": "1,3"}), "branches": LINES}
    assert "loads (loads.csv in a folder) is missing" in refusal(folder_of(tmp_path, **files))
    assert "change by the hour" in refusal(
        folder_of(tmp_path, **files, profile="t,Bus 2,Bus 3\n1,1,2\n2,2,1\n")
    )
    ohms = files | {"branches": LINES.replace("X (%)", "X (Ω)"), "buses": "Bus,Load\n2,1\n"}
    assert "=x*FACTOR" in refusal(folder_of(tmp_path, **ohms))


SCHEDULE = "Hour,U1,U2,U3,U4,Demand,Reserve\n1,300,0,0,0,300,155\n2,400,0,0,0,400,55\n3,350,0,0,0,350,105\n"


def document(tmp_path, **tables):
    def markdown(text):
        header, *rows = (f"| {line.replace(',', ' | ')} |" for line in text.splitlines())
        return "\n".join([header, "|---" * (header.count("|") - 1) + "|", *rows])

    path = tmp_path / "paper.md"
    path.write_text("".join(f"## {title}\n\n{markdown(text)}\n\n" for title, text in tables.items()))
    return path


@pytest.mark.parametrize("schedule", [SCHEDULE, turned(SCHEDULE), turned(SCHEDULE).replace("Hour", "Unit")])
def test_a_schedule_in_the_same_document_is_only_noted(tmp_path, schedule):
    case = load_case(document(tmp_path, Outputs=schedule, Plant=UNITS, Day=DEMAND))
    assert (len(case.units), case.demand, case.reserve) == (4, (300, 400, 350), (0, 0, 0))
    assert "Not read as part of the case: 'Outputs'" in case.notes[-1]


def test_other_tables_of_a_paper_are_no_rivals(tmp_path):
    symbols = "Symbol,Meaning\nPmax,Largest output\nPmin,Least output\n"
    search = "Parameter,Value\nPopulation,50\nMax generation,500\nalpha,0.5\n"
    case = load_case(document(tmp_path, Symbols=symbols, Search=search, Plant=UNITS, Day=DEMAND))
    assert len(case.units) == 4


def test_the_demand_of_a_schedule_is_taken_only_when_asked_for(tmp_path):
    case = with_copied_flags(document(tmp_path, Plant=UNITS, Outputs=SCHEDULE))
    assert (case.demand, case.reserve) == ((300, 400, 350), (0, 0, 0))


def test_rival_tables_are_chosen_by_number_or_title(tmp_path):
    path = document(
        tmp_path, Large=UNITS, Small=units_with({}), Winter=DEMAND, Summer=DEMAND.replace("00", "10")
    )
    assert refusal(path).endswith("add: --table units=1 --table demand=3")
    assert len(with_copied_flags(path).units) == 4
    case = load_case(path, table=[2, "demand=summer"])
    assert (len(case.units), case.demand[0]) == (2, 310)


def test_variables_of_a_program(tmp_path):
    plant = {"Pmax": [455, 130], "Pmin": [150, 20], "a": [1000, 700], "b": [16, 17], "c": [0.001, 0.002]}
    savemat(tmp_path / "data.mat", plant | {"N": 2, "Pd": [300, 400, 350], "wind": [1, 5, 2]})
    case = load_case(tmp_path / "data.mat", initial="on")
    assert (values(case, "cost_fixed"), case.demand) == ([1000, 700], (300, 400, 350))
    assert "variable N" in case.notes[-1]
    assert "variable wind" in case.notes[-1]


def test_packed_and_piped(tmp_path, monkeypatch):
    text = f"{UNITS}\n{DEMAND}".replace(",", " ")
    (tmp_path / "all.txt.gz").write_bytes(gzip.compress(text.encode()))
    monkeypatch.setattr("sys.stdin", io.StringIO(text))
    for case in (load_case(tmp_path / "all.txt.gz"), load_case("-")):
        assert (values(case, "p_max"), case.demand) == ([455, 130, 80, 55], (300, 400, 350))
