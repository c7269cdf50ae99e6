"""Our own tables for storage, links, outages and figures by period."""

import math
import shutil
from dataclasses import replace

import pytest

from benchmarks.operations_generated import operations_case
from tests.support import SAMPLES
from ucverify import Bus, InputError, Link, Network, UnitSeries, load_case
from ucverify.formats.case_tables.writer import write_case
from ucverify.model.features import OPERATIONS

UNITS = "unit,p_min,p_max,initial_hours,cost_linear\nG1,10,100,1,20\nG2,0,50,-2,30"
STORAGE = "storage,max_mwh,max_charge_mw,max_discharge_mw"


def read_back(case, path):
    write_case(case, path)
    return replace(load_case(path), name=case.name)


def folder_of(folder, **tables):
    for name, text in ({"units": UNITS, "demand": "hour,demand_mw\n1,50\n2,60\n3,70"} | tables).items():
        (folder / f"{name}.csv").write_text(text + "\n")
    return folder


@pytest.fixture
def grid(tmp_path):
    write_case(load_case("grid3"), tmp_path)
    return tmp_path


def test_generated_cases_come_back_equal(tmp_path):
    used = set()
    for seed in range(12):
        case = operations_case(seed, hours=1 + seed % 4, share=(0.4, 0.7, 1)[seed % 3])
        assert read_back(case, tmp_path / f"{seed}{'.xlsx' * (seed in (5,))}") == case
        used |= case.features
    assert used >= OPERATIONS


@pytest.mark.parametrize("suffix", ["", ".xlsx"])
@pytest.mark.parametrize("links", [[], [Link(name="dc 1", from_bus="north", to_bus="city", max_mw=9)]])
def test_a_network_needs_no_lines(tmp_path, suffix, links):
    case = load_case("grid3")
    loads = {"north": 0, "south": 40, "city": [mw - 40 for mw in case.demand]}
    network = Network(buses=[Bus(name=name, loads_mw=mw) for name, mw in loads.items()], lines=[])
    case = replace(case, network=network, links=links)
    assert read_back(case, tmp_path / f"case{suffix}") == case


def test_what_the_rules_switch_off_is_written_too(tmp_path):
    case = load_case("grid3", n_1=True)
    lines = [replace(line, name=f"L {at}", emergency_mw=math.inf) for at, line in enumerate(case.lines)]
    network = replace(case.network, lines=lines, contingencies=["L 0", "L 2"])
    units = [replace(unit, start_minimum=unit.p_min + 1) for unit in case.units]
    case = replace(case, network=network, units=units).with_rules(network=False, ramp="none")
    assert read_back(case, tmp_path) == case
    assert "format_version = 2" in (tmp_path / "case.toml").read_text()


@pytest.mark.parametrize("name", ["operations", "operations.xlsx"])
def test_the_stored_sample(name):
    case = load_case(SAMPLES.parent / "v2" / name)
    assert case.features >= OPERATIONS - {"ramp-up-reserve", "reserve-pools"}
    assert case == replace(load_case(SAMPLES.parent / "v2" / "operations"), name=case.name)
    assert (case.storage[0].name, case.links[0].name, len(case.rows.names)) == ("store", "link", 18)


def test_tables_typed_by_hand(tmp_path):
    case = load_case(
        folder_of(
            tmp_path,
            outages="Unit;Hour;Last period;Status;P max;Reason\nG2;2;3;out;;repair\nG1;;;;90,5;\nG1;3;;;80;",
            storages=f"{STORAGE},period,inflow_mw\npond,40,0,10,,\npond,,,,2,7",
            periods="shortage_cost\n1000",
        )
    )
    assert [unit.by_period for unit in case.units] == [
        UnitSeries(p_max=(90.5, 90.5, 80)),
        UnitSeries(status=(None, False, False)),
    ]
    assert (case.storage[0].inflow_mw, case.shortage_cost) == ((0, 7, 0), (1000,))
    assert case.notes == ("Read as the table storage: storages.csv.",)
    assert load_case(tmp_path, all_on=True).units[1].by_period.status == (True, False, False)


@pytest.mark.parametrize(
    ("table", "text", "words"),
    [
        ("unit_periods", "unit,period,status\ngaz,2,out", "row 2, column unit: unknown unit gaz; did you"),
        ("unit_periods", "unit,period,status\ngas,7,out", "row 2, column period: 7 is no period"),
        ("unit_periods", "unit,period,status\ngas,2-3,out", "row 2, column period: .*last_period"),
        ("unit_periods", "unit,period,status\ngas,2,broken", "row 2, column status: 'broken' is not on"),
        ("unit_periods", "unit,period,p_max\ngas,2,90\ngas,3,900", "row 3, column p_max: 900 .* above 150"),
        ("unit_periods", "unit,period,p_max\ngas,2,90\ngas,2,80", "row 3, column p_max: row 2 already"),
        ("unit_periods", "unit,period,ramp_up (MW/h)\ngas,2,90", "row 1, column ramp_up .*takes no units"),
        ("curve_periods", "unit,mw,cost\ngas,30,9\ngas,150,90", "row 2, column cost: .*unit's own form"),
        ("periods", "period,period_hours\n1,1\n2,0", "row 3, column period_hours: 0 is no length"),
        ("storage", f"{STORAGE}\npond,1,1,1", "row 2, column bus: is missing"),
        ("storage", f"{STORAGE},bus\ngas,1,1,1,city", "row 2, column storage: duplicate name"),
        ("storage", f"{STORAGE},bus\npond,,1,1,city", "row 2, column max_mwh: the cell is empty"),
        ("storage", f"{STORAGE},bus,period\npond,1,1,1,city,1", "column max_mwh: is missing for period 2"),
        ("storage", f"{STORAGE},bus\npond,1,-1,1,city", "row 2, column max_charge_mw: -1 is below 0"),
        ("storage", "storage,max_mwh\npond,1", "row 1: the column max_charge_mw is missing"),
        ("storage", f"{STORAGE}\npond,1,1,1\nTotal,1,1,1", "row 3: looks like a row of totals"),
        ("storage", f"name,size\n{STORAGE}\npond,1,1,1", "row 1: stands above the header"),
        ("storage", "", "is not read, since it is empty"),
        ("storage", "name,size\npond,1", "is not read, since it lacks the columns"),
        ("links", "link,from_bus,to_bus,max_mw\ndc,north,citty,5", "row 2, column to_bus: unknown bus citty"),
        ("reserve_units", "reserve,unit\nspin,gas", "row 2, column reserve: unknown reserve spin"),
        ("contingencies", "line\nnorth-east", "row 2, column line: unknown line north-east"),
    ],
)
def test_errors_name_the_cell(grid, table, text, words):
    (grid / f"{table}.csv").write_text(text + "\n")
    with pytest.raises(InputError, match=rf"{table}\.csv.*{words}"):
        load_case(grid)


def test_an_outage_that_splits_the_network_is_refused(grid):
    (grid / "lines.csv").write_text("line,from_bus,to_bus,x\na,north,city,0.1\nb,south,city,0.1\n")
    (grid / "contingencies.csv").write_text("line\nb\n")
    with pytest.raises(InputError, match="row 2, column line: the outage of line b would split"):
        load_case(grid)


def test_version_1_opens_beside_tables_of_these_names(tmp_path):
    folder = shutil.copytree(SAMPLES / "case", tmp_path / "case")
    (folder / "storage.csv").write_text("site,size\npond,40\n")
    assert load_case(folder) == load_case(SAMPLES / "case")
    assert "storage.csv is left out, since it lacks the columns" in load_case(folder).notes[-1]
    (folder / "storage.csv").write_text("site,max_mwh\npond,40\n")
    with pytest.raises(InputError, match="add: --table storage=none"):
        load_case(folder)
    assert load_case(folder, table="storage=none") == load_case(SAMPLES / "case")


def test_headers_in_hours_are_counted_in_periods(tmp_path):
    units = "unit,p_min,p_max,initial_hours,cost_linear,min_up (h),min_down,ramp (MW/min)\nG1,0,99,3,2,2,3,1"
    case = load_case(folder_of(tmp_path, units=units, periods="period_hours\n0.25"))
    unit = case.units[0]
    assert (unit.min_up, unit.min_down, unit.initial_hours, unit.ramp_up) == (8, 3, 3, 15)
    assert "count in periods, and these were converted from hours: min_up (h) × 4" in case.notes[-1]
    with pytest.raises(InputError, match=r"column min_up \(h\): .*lengths differ.*--map"):
        load_case(folder_of(tmp_path, units=units, periods="period,period_hours\n2,0.25"))
    assert load_case(tmp_path, map=["min_up=min_up*1", "ramp=ramp*1"]).units[0].min_up == 2


@pytest.mark.parametrize("names", [("B1", "B2", "B3"), ("B", "B1", "B2")])
@pytest.mark.parametrize("between", [" ", "; "])
def test_numbered_loss_coefficients_are_read_by_shape(tmp_path, names, between):
    losses = "{} = [4e-5 1e-5; 1e-5 6e-5];\n{} = [-0.0002{}0.0001];\n{} = 0.35;\n"
    text = "Pmin = [10 20];\nPmax = [100 200];\ncost_linear = [2 3];\n"
    (tmp_path / "c.m").write_text(text + losses.format(*names[:2], between, names[2]))
    read = load_case(tmp_path / "c.m", all_on=True, demand=250, loss_base=1).losses
    assert (read.b[1][1], read.b0, read.b00) == (6e-5, (-0.0002, 0.0001), 0.35)


@pytest.mark.parametrize(("efficiency", "is_noted"), [(90, True), (1, False)])
def test_an_efficiency_that_makes_energy_is_noted(tmp_path, efficiency, is_noted):
    case = load_case(folder_of(tmp_path, storage=f"{STORAGE},charge_efficiency\nS,9,5,5,{efficiency}"))
    assert any("row 2, column charge_efficiency" in note and "0.9" in note for note in case.notes) == is_noted
