"""The flags that say how a case is read, the notes, and the clean copy."""

import json
import shlex
import shutil

import openpyxl
import pytest
from typer.testing import CliRunner

from tests.formats.published import folder_of, refusal, units_with, values
from tests.formats.test_case_shapes import COLUMNS, SAMPLES
from ucverify import load_case
from ucverify.api.cases import split_table_choices
from ucverify.cli.main import app
from ucverify.formats.bundled import BUNDLED
from ucverify.formats.case_tables.writer import write_case
from ucverify.harness.study.provenance import command_line

OWN = {
    "generators": None,
    "profile": None,
    "units": "unit,p_min,p_max,initial_hours,cost_linear\na,50,500,5,10\n",
    "demand": "hour,demand_mw\n1,200\n2,290\n",
}


def test_our_own_cases_have_no_notes(tmp_path):
    for target in ("copy", "copy.xlsx"):
        write_case(load_case("ieee24"), tmp_path / target)
    for source in (*BUNDLED[:4], tmp_path / "copy", tmp_path / "copy.xlsx", folder_of(tmp_path, **OWN)):
        assert load_case(source).notes == ()


def test_a_unit_under_our_own_name_is_converted(tmp_path):
    units = "unit,p_min,p_max,initial_hours,cost_linear,Ramp (%)\na,50,500,5,10,20\n"
    case = load_case(folder_of(tmp_path, **OWN | {"units": units}))
    assert (case.units[0].ramp_up, case.notes) == (
        100,
        ("Converted to MW, dollars and hours: Ramp (%) × 0.01 × p_max.",),
    )


def test_beside_a_case_in_our_own_format_other_files_are_named_and_not_read(tmp_path):
    others = {"fuel_contracts": "unit,most_mwh\na,20\n", "spin": "hour,reserve\n1,5\n2,5\n"}
    case = load_case(folder_of(tmp_path, **OWN, **others))
    assert case.reserve == (0, 0)
    assert case.notes == ("Not read as part of the case: fuel_contracts.csv; spin.csv.",)


def test_other_sheets_and_remarks_are_named(tmp_path):
    write_case(load_case("kazarlis10"), tmp_path / "case.xlsx")
    workbook = openpyxl.load_workbook(tmp_path / "case.xlsx")
    workbook.create_sheet("Outages").append(["unit", "hour"])
    workbook["demand"]["D1"] = "Remarks"
    workbook.save(tmp_path / "case.xlsx")
    notes = " ".join(load_case(tmp_path / "case.xlsx").notes)
    assert "sheet Outages" in notes
    assert "column Remarks not used" in notes


def test_map_in_both_forms_and_for_a_repeated_header(tmp_path):
    text = units_with({"k": "1,2", "K2": "3,4", "Größe": "455,130"}, ["Pmax"]).replace("K2", "k")
    for mapping in (
        {"k#1": "ignore", "k#2": "min_up", "Größe": "p_max"},
        ["k=ignore", "k#2=min_up", "größe=p_max"],
    ):
        case = load_case(folder_of(tmp_path, generators=text), map=mapping)
        assert (values(case, "min_up"), values(case, "p_max")) == ([3, 4], [455, 130])


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"map": "Nothing=p_max"}, "--map Nothing=p_max: no table"),
        ({"map": "Load=min_up"}, "--map Load=min_up: no table"),
        ({"map": "Pmax"}, "write HEADER=COLUMN"),
        ({"map": "Pmax=pmax"}, "did you mean 'p_max'"),
        ({"map": "Pmax=p_max*FACTOR"}, "after *, put the number"),
        ({"map": "Pmin=p_min*fuel_price"}, "there is no column fuel_price"),
        ({"map": ["Pmax=p_max", "Pmin=p_max"]}, "appears twice"),
        ({"columns": "p_max,p_min,cost_linear,initial_hours,unit"}, "no table of that many"),
        ({"columns": "p_max,p_max"}, "p_max appears twice"),
        ({"initial": "on"}, "has an initial state of its own"),
        ({"initial": "warm"}, "neither 'on' nor 'off'"),
        ({"table": "units=9"}, "has no table '9'"),
        ({"table": "lines=profile"}, "--table lines=profile"),
        ({"table": "plants=1"}, "there is no table 'plants'"),
        ({"table": "schedule=1"}, "no file of schedule is read here"),
        ({"reserve_percent": -1}, "--reserve-percent"),
    ],
)
def test_a_flag_that_cannot_apply_is_an_error(tmp_path, keywords, message):
    assert message in refusal(folder_of(tmp_path), **keywords)


def test_only_the_reserve_applies_to_a_case_that_has_no_tables():
    for source in ("kazarlis10", load_case("kazarlis10")):
        assert "--initial: only for a case that is read from tables" in refusal(source, initial="on")
        case = load_case(source, reserve_percent=5)
        assert case.reserve[0] == 35
        assert "in place of the case's own" in case.notes[0]


def test_a_choice_without_a_role_goes_to_the_schedule_if_there_is_one():
    given = ["3", "demand=Load", "flows=4"]
    assert split_table_choices(given, schedule=True, flows=True) == (["demand=Load"], "3", "4")
    assert split_table_choices(3, flows=True) == ([], None, "3")
    assert split_table_choices(given[:2]) == (["units=3", "demand=Load"], None, None)


def test_a_report_s_command_gives_the_same_case_and_cases_writes_it_clean(tmp_path):
    source = shutil.copytree(SAMPLES / "no-headers", tmp_path / "source" / "plant")
    columns = COLUMNS.replace("initial_hours", "ignore").split(",")
    keywords = {"columns": columns, "reserve_percent": 7.5, "initial": "off", "table": {"demand": "d"}}
    words = shlex.split(command_line("cases", [source], {"out": tmp_path / "plant", "json": True}, keywords))
    printed = json.loads(CliRunner().invoke(app, words[1:], catch_exceptions=False).stdout)
    case, clean = load_case(source, **keywords), load_case(tmp_path / "plant")
    assert (clean, clean.notes, printed["notes"]) == (case, (), list(case.notes))
    assert (
        command_line("solve", ["x"], {}, {"map": {"a b": "ignore"}}) == "ucverify solve x --map 'a b=ignore'"
    )
