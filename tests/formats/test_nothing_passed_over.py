"""Zones and losses that stand where a reader could miss them, or mean the opposite."""

import shlex

import docx
import pytest

import ucverify
from tests.formats.published import refusal, values
from tests.formats.test_dispatch_tables import FLAGS, HEAD, ZONES, folder, load, units
from tests.support import run_cli

TABLE = "".join(f"|{row.replace(',', '|')}|\n" for row in (HEAD[0], "-,-,-,-,-,---", *HEAD[1:]))
PER_UNIT = "B = [0.0017 0.0012 0.0007; 0.0012 0.0014 0.0009; 0.0007 0.0009 0.0031]"
PER_MW = "B = 1e-2 * " + PER_UNIT[4:]
ALLOWED = ("[80 150] [180 300] [330 420]", "", "[40 90] [110 180]")


def with_line(text, at, line):
    lines = text.splitlines()
    return "\n".join([*lines[:at], line, *lines[at:]]) + "\n"


def document(tmp_path, text, **keywords):
    (tmp_path / "paper.md").write_text(f"{TABLE}\n{text}\n", encoding="utf-8")
    return ucverify.load_case(tmp_path / "paper.md", **FLAGS | keywords)


@pytest.mark.parametrize(
    ("columns", "line"),
    [
        (("POZ", "[150 180]", "", "[90 110]"), ",,,,,,[300 330]"),
        (("POZ", "[150 180]", "", "[90 110]"), "[300 330]"),
        (("POZ", "[150 180]", "", "[90 110]"), "1,,,,,,[300 330]"),
        (("Zone", "150-180", "-", "90-110"), ",,,,,,300-330"),
        (("Zone min,Zone max", "150,180", ",", "90,110"), ",,,,,,300,330"),
    ],
)
def test_a_zone_on_the_next_row(tmp_path, columns, line):
    case = load(tmp_path, {"generators.csv": with_line(units(*columns), 2, line)})
    assert values(case, "zones") == ZONES
    assert "under a unit's row" in case.notes[0]


def test_a_further_zone_under_a_transposed_table(tmp_path):
    rows = (row.split(",") for row in units("POZ", "[150 180]", "-", "[90 110]").splitlines())
    text = "".join(",".join(column) + "\n" for column in zip(*rows)) + ",[300 330]\n"
    assert values(load(tmp_path, {"generators.csv": text}), "zones") == ZONES


def test_a_row_of_totals_is_named(tmp_path):
    case = load(tmp_path, {"generators.csv": units() + "Total,180,910\n"})
    assert any("row 5, 'Total 180 910'" in note for note in case.notes)


def test_a_zone_under_the_last_unit_is_no_title_of_the_next_table(tmp_path):
    text = units("POZ", "", "", "[90 110]") + ",,,,,,[120 130]\n\nHour,Load\n1,500\n"
    case = load(tmp_path, {"generators.csv": text}, demand=None)
    assert case.units[2].zones == ((90, 110), (120, 130))


@pytest.mark.parametrize("at", [2, 4])
@pytest.mark.parametrize("line", ["4;10;90;0.004;9;100", ",,,,,,300 to 330 MW"])
def test_figures_in_one_cell_never_vanish(tmp_path, line, at):
    text = with_line(units("POZ", "[150 180]", "", ""), at, line) + "\nHour,Load\n1,500\n"
    assert f"row {at + 1}" in refusal(folder(tmp_path, {"generators.csv": text}), all_on=True)


@pytest.mark.parametrize("line", ["Unit 2 is out for repair", "# 4 10 90 0.004 9 100"])
def test_a_remark_among_the_units_is_named(tmp_path, line):
    case = load(tmp_path, {"generators.csv": with_line(units(), 2, line)})
    assert any(line in note for note in case.notes)


@pytest.mark.parametrize(
    "files",
    [
        {"generators.csv": units("Operating zones", *ALLOWED)},
        {"generators.csv": units("Feasible regions (MW)", *ALLOWED)},
        {"t.csv": f"Unit,Allowed ranges\n1,{ALLOWED[0]}\n3,{ALLOWED[2]}\n"},
        {"allowed zones.csv": "Unit,Lower,Upper\n1,80,150\n,180,300\n,330,420\n3,40,90\n,110,180\n"},
    ],
)
def test_allowed_ranges(tmp_path, files):
    case = load(tmp_path, files)
    assert values(case, "zones") == ZONES
    assert any("allowed ranges" in note for note in case.notes)


@pytest.mark.parametrize(
    "columns",
    [("Zones", *ALLOWED), ("POZ", *ALLOWED), ("Operating zones", "[150 180] [300 330]", "", "[90 110]")],
)
def test_ranges_that_disagree_with_their_header_are_asked_about(tmp_path, columns):
    path = folder(tmp_path, {"generators.csv": units(*columns)})
    flags = shlex.split(refusal(path, **FLAGS).rpartition("add: ")[2])
    assert values(ucverify.load_case(path, map=flags[1::2], **FLAGS), "zones") == ZONES


def test_allowed_ranges_must_reach_the_limits(tmp_path):
    path = folder(tmp_path, {"generators.csv": units("Zones", "[100 150] [180 420]", "", "")})
    assert "those of unit 1 do not" in refusal(path, map="Zones=allowed_zones", **FLAGS)


@pytest.mark.parametrize(
    "text",
    [
        f"{PER_UNIT}\n\nB_{{00}} = 0.56 MW",
        f"{PER_UNIT}\n\n$B_{{00}} = 0.56\\,\\text{{MW}}$",
        f"{PER_UNIT}\n\nB00 = 560 kW",
        f"{PER_UNIT}\n\nB00 = 0.0056",
        f"{PER_MW}\n\nB00 = 0.0056 p.u.",
    ],
)
def test_the_unit_of_b00_wins(tmp_path, text):
    losses = document(tmp_path, text).losses
    assert (losses.b[0][0], losses.b00) == (1.7e-5, 0.56)


def test_the_unit_in_the_label_of_b00_wins(tmp_path):
    rows = PER_UNIT[5:-1].replace("; ", "\n").replace(" ", ",")
    assert load(tmp_path, {"B.csv": f"{rows}\nB00 (MW),0.56\n"}).losses.b00 == 0.56


def test_cases_warns_of_implausible_losses(tmp_path):
    path = tmp_path / "paper.md"
    path.write_text(f"{TABLE}\n{PER_UNIT}\n\nB00 = 0.56\n\n|Hour|Load|\n|---|---|\n|1|600|\n")
    result = run_cli("cases", path, "--out", tmp_path / "out", "--all-on")
    assert "the losses are implausible" in result.stdout


@pytest.mark.parametrize(
    ("text", "subject"),
    [
        ("Unit 1 has prohibited zones [150, 180] and [300, 330].", "prohibited zones"),
        ("Unit 1 cannot operate between 150 and 180 MW.", "prohibited zones"),
        ("Here PL = 0.00003 P1^2 + 0.00009 P2^2.", "losses"),
        ("$P_{loss} = 0.00003 P_1^2$", "losses"),
        (f"{PER_UNIT}\n\nThe transmission losses follow from B.", None),
        ("Transmission losses are neglected. There are no prohibited zones.", None),
    ],
)
def test_prose_is_named(tmp_path, text, subject):
    notes = [note for note in document(tmp_path, text).notes if "speaks of" in note]
    assert [f"speaks of {subject}" in note for note in notes] == [True] * bool(subject)


def test_prose_of_a_word_document_in_a_folder_is_named(tmp_path):
    paper = docx.Document()
    paper.add_paragraph("Unit 1 has the prohibited zone [150, 180].")
    paper.add_paragraph("Table 2")
    for cell, text in zip(paper.add_table(1, 2).rows[0].cells, ("Year", "2020")):
        cell.text = text
    paper.save(tmp_path / "paper.docx")
    assert any("paper.docx speaks of prohibited zones" in note for note in load(tmp_path, {}).notes)
