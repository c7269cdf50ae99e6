"""Cases and schedules as people save them."""

import csv
import io
import re
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

import ucverify
from benchmarks.generated import random_case
from tests.support import PUBLISHED_SCHEDULE, case_of, pair, unit
from ucverify import InputError
from ucverify.formats import files
from ucverify.formats.case_tables.writer import write_case
from ucverify.formats.schedules.reader import read_schedule
from ucverify.formats.schedules.writer import write_schedule

IEEE24 = ucverify.load_case("ieee24")


def on_header(change):
    return lambda text: change(text.partition("\n")[0]) + "\n" + text.partition("\n")[2]


def transposed(text):
    return "\n".join(map(",".join, zip(*csv.reader(io.StringIO(text)))))


SAVED_AS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-le"),
    "Windows-1252": lambda text: f"Programação diária\r\n{text}".replace("\n", "\r\n").encode("cp1252"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "quoted decimal commas": lambda text: re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', text),
    "sep line": lambda text: "sep=|\n" + text.replace(",", "|"),
    "headers": on_header(lambda header: header.upper().replace("_", " ").replace(",", " , ")),
    "empty rows and columns": lambda text: "\n,,\n," + text.replace("\n", ",,\n\n,"),
    "title": lambda text: f"Table 3, in MW,,\n\n{text}",
    "title left of the table": lambda text: "Table 3\n," + text.replace("\n", "\n,"),
    "remarks": on_header(lambda header: f"{header},Remarks"),
    "totals row": lambda text: f"{text}Total,\n",
}


def save(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.fixture
def folder(tmp_path):
    write_case(IEEE24, tmp_path / "ieee24")
    return tmp_path / "ieee24"


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new, 1))


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_case_reads_the_same_in_every_form(folder, form):
    for path in folder.glob("*.csv"):
        save(path, SAVED_AS[form](path.read_text()))
    assert ucverify.load_case(folder) == IEEE24


SCHEDULE_FORMS = SAVED_AS | {
    "hours as rows": lambda text: transposed(text).replace("unit", "Hour"),
    "hours as rows, told by the shape": lambda text: transposed(text).replace("unit", ""),
    "totals column": lambda text: text.replace("\n", ",99\n").replace(",99\n", ",Total\n", 1),
    "worded labels": lambda text: re.sub(
        r"\n(\d)", r"\nUnit \1", on_header(lambda header: header.replace(",", ",H"))(text)
    ),
    "reordered": lambda text: "\n".join([text.split()[0], *text.split()[:0:-1]]),
    "dashes": lambda text: text.replace(",0.00", ",-"),
}


@pytest.mark.parametrize("form", SCHEDULE_FORMS)
def test_a_schedule_reads_the_same_in_every_form(tmp_path, form):
    path = save(tmp_path / "schedule.csv", SCHEDULE_FORMS[form](PUBLISHED_SCHEDULE.read_text()))
    assert (
        read_schedule(path, IEEE24, 0.1).output == pd.read_csv(PUBLISHED_SCHEDULE, index_col=0).to_numpy()
    ).all()


@pytest.mark.parametrize("target", ["case", "case.xlsx"])
@pytest.mark.parametrize("seed", range(4))
def test_tables_state_every_feature(tmp_path, seed, target):
    case = random_case(seed, 9, 5, buses=4 * (seed % 2), extended=True)
    write_case(case, tmp_path / target)
    loaded = ucverify.load_case(tmp_path / target)
    assert (loaded.rules, loaded.network, loaded.demand) == (case.rules, case.network, case.demand)
    digits = lambda each: re.sub(r"\d+(\.\d+)?", lambda number: f"{float(number[0]):.12g}", repr(each))  # noqa: E731
    assert digits(loaded.generators) == digits(case.generators)


def test_every_problem_is_in_one_message(folder):
    edit(folder / "units.csv", "\n2,12,2.4,", "\n2,12,24,")
    edit(folder / "units.csv", "0.02801", "NaN")
    edit(folder / "units.csv", "0.02842", "-1")
    edit(folder / "units.csv", "\n6,20,", "\n5,20,")
    edit(folder / "units.csv", ",200,21\n", ",200,99\n")
    edit(folder / "demand.csv", "3,1690,169\n", "")
    edit(folder / "lines.csv", "limit_mw", "limt_mw")
    with pytest.raises(InputError) as caught:
        ucverify.load_case(folder)
    for expected in (
        "units.csv, row 3, column p_min: the minimum 24 is above",
        "units.csv, row 4, column cost_quadratic: 'NaN' is not a number",
        "units.csv, row 5, column cost_quadratic: -1 is negative, so the cost is not convex",
        "units.csv, row 7, column unit: duplicate unit 5",
        "units.csv, row 27, column bus: unknown bus 99",
        "demand.csv, row 4, column hour: gap in the hours: hour 3 is missing",
        "lines.csv, row 1, column limt_mw: unknown column; did you mean 'limit_mw'?",
    ):
        assert expected in str(caught.value)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda folder: save(folder / "renewable.csv", "hour,wind\n1,5\n"), "renewable.csv: is not read"),
        (lambda folder: (folder / "loads.csv").unlink(), "loads .* is missing"),
        (lambda folder: save(folder / "demand.csv", ""), "no header row"),
        (lambda folder: save(folder / "demand.csv", b"\x89PNG\x00\x81\x00"), "is not text"),
        (
            lambda folder: save(folder / "demand.csv", "hour;demand_mw\n1;1.700\n"),
            "row 2, column demand_mw: '1.700' is ambiguous",
        ),
        (lambda folder: save(folder / "demand.csv", 'hour,demand_mw\n1,"1,700"\n'), "ambiguous"),
        (lambda folder: save(folder / "demand.csv", "hour;demand_mw\n1;17,5\n2;17.5\n"), "decimal comma"),
        (lambda folder: save(folder / "demand.csv", "hour,demand_mw\n1,17,5\n"), "under no header"),
        (lambda folder: edit(folder / "case.toml", "format_version = 1", "format_version = 3"), "upgrade"),
        (lambda folder: edit(folder / "case.toml", "ramp =", "rmap ="), "unknown key"),
        (lambda folder: save(folder / "demand.csv", "hour,demand_mw\n" + "1,1\n" * 20_000), "too large"),
    ],
)
def test_damaged_cases(folder, damage, message):
    damage(folder)
    with pytest.raises(InputError, match=message):
        ucverify.load_case(folder)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("unit,1,2,3\nA,1,2,3\n", "unit B is missing"),
        ("unit,1,2,3\nA,1,2,3\nB,1,2,3\nC,1,2,3\n", "row 4: the case has no unit 'C'"),
        ("unit,1,2,3\nA,1,2,3\nB,1,2,3\nB,1,2,3\n", "duplicate unit B"),
        ("unit,1,2\nA,1,2\nB,1,2\n", "hour 3 is missing"),
        ("unit,1,2,3\nA,1,2,3,4\nB,1,2,3\n", "row 2: has 5 cells"),
        ("unit,1,2,3\nA,1,,3\nB,1,2,3\n", "row 2, column 2: the cell is empty"),
        ("unit,1,2,3\nA,1,2,3\nB,1,2,inf\n", "row 3, column 3: 'inf' is not a finite"),
    ],
)
def test_damaged_schedules(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_schedule(save(tmp_path / "schedule.csv", text), pair(), 0.1)


def test_a_square_table_must_say_which_way_round_it_is(tmp_path):
    with pytest.raises(InputError, match="ambiguous"):
        read_schedule(
            save(tmp_path / "s.csv", ",1,2\n1,20,30\n2,40,50\n"), case_of([unit(1), unit(2)], [60, 80]), 0.1
        )


@pytest.mark.parametrize("name", ["s.csv", "s.xlsx"])
@pytest.mark.parametrize("mw", [1.0, 2.5])
def test_a_saved_schedule_keeps_a_unit_on_at_zero_and_its_name_as_text(tmp_path, name, mw):
    case, on, output = (
        case_of([unit("=1+1", p_min=0)], [0, mw, 0]),
        np.array([[True, True, False]]),
        np.array([[0, mw, 0]]),
    )
    write_schedule(tmp_path / name, case, on, output)
    schedule = read_schedule(tmp_path / name, case, 0.1)
    assert (schedule.on.tolist(), schedule.output.tolist()) == (on.tolist(), output.tolist())
    stored = (
        (tmp_path / name).read_text().split("\n")[1]
        if name == "s.csv"
        else openpyxl.load_workbook(tmp_path / name).active["A2"].value
    )
    assert stored.startswith("'=")


def test_frames_and_arrays():
    frame = pd.DataFrame([[100, 50, 100], [20, 10, 50]], index=["A", "B"], columns=[1, 2, 3]).rename_axis(
        "unit"
    )
    for table in (
        frame,
        frame[::-1],
        frame.T,
        frame.set_axis(range(3), axis=1),
        frame.reset_index(drop=True),
        frame.reset_index(),
        frame.to_numpy(),
        pd.DataFrame(frame.to_numpy()),
    ):
        assert read_schedule(table, pair(), 0.1).output.tolist() == frame.to_numpy().tolist()


def test_a_formula_without_a_stored_value_is_not_taken_for_blank(tmp_path):
    write_case(replace(pair(), units=[unit(start_cost=5)]), tmp_path / "case.xlsx")
    workbook = openpyxl.load_workbook(tmp_path / "case.xlsx")
    workbook["units"].cell(2, workbook["units"].max_column, "=2+3")
    workbook.save(tmp_path / "case.xlsx")
    with pytest.raises(InputError, match="sheet units, row 2, column start_cost: .*never calculated"):
        ucverify.load_case(tmp_path / "case.xlsx")


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = save(tmp_path / "old.csv", "precious")
    monkeypatch.setattr(files.os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space"):
        files.write_atomically(path, "new")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["precious"]


def test_a_template_is_never_overwritten(folder):
    with pytest.raises(InputError, match="already exists"):
        write_case(pair(), folder)
