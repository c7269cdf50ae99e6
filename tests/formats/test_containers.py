"""Every kind of file that holds tables."""

import gzip
import io
import zipfile
from pathlib import Path

import docx
import numpy as np
import odfdo
import openpyxl
import pytest
import scipy.io
import scipy.sparse

import ucverify
from ucverify import InputError
from ucverify.formats import files
from ucverify.formats.sheets.containers import read_sheets

SAMPLES = Path(__file__).parent.parent / "samples"


def cells(sheet):
    return [row for _, row in sheet.rows]


def read(tmp_path, name, text):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return read_sheets(tmp_path / name)


def test_latex(tmp_path):
    first, second = read(
        tmp_path,
        "paper.tex",
        r"""
        % \begin{tabular}{rr} 9 & 9 \\ \end{tabular}
        \begin{table*}[t]\begin{tabularx}{\textwidth}{@{}l*{3}{r}@{}}\toprule
        \multirow{2}{*}{Hour} & \multicolumn{2}{c}{Output (\si{\kilo\watt})} & \makecell{Cost\\(\$)} \\
        \cmidrule(lr){2-3} & $P_{1}$ & $P_{\mathrm{G}2}$ & R\&D \% \\ \midrule
        \rowcolor{gray} 1 & \textbf{455.0}$^{*}$ & $-$ & 13\,683 \\[2pt] % 1 & 2 \\
        2 & \multicolumn{2}{c}{\num{130}} & $4.8\times10^{-4}$ \\
        3 & \off & {\bf 1{,}5} & \cellcolor[gray]{0.9}$-5$ \\ \bottomrule
        \end{tabularx}\caption{Best \emph{schedule}}\label{t}\end{table*}
        \begin{longtable}{ll}\caption{Long}\\ a & \begin{tabular}[c]{@{}c@{}}b\\ c\end{tabular} \\
        \endfirsthead
        a & b \\ \endhead \multicolumn{2}{r}{more} \\ \endfoot 1 & 2 \end{longtable}
        """,
    )
    assert (first.title, second.title) == ("Best schedule", "Long")
    assert cells(first) == [
        ["Hour", "Output (kW)", "", "Cost ($)"],
        ["", "P_1", "P_G2", "R&D %"],
        ["1", "455.0", "-", "13 683"],
        ["2", "130", "130", "4.8e-4"],
        ["3", r"\off", "1,5", "-5"],
    ]
    assert cells(second) == [["a", "b c"], ["1", "2"]]


def test_markdown(tmp_path):
    table, code = read(
        tmp_path,
        "notes.md",
        "# Best\n\n| | $P_{1}$ | a\\|b |\n|:-|--:|--|\n| 1 | **455** | `2` | 3 |\n"
        "\nLoad\n\n```\n7 8\n9 10\n```\n",
    )
    assert (table.title, table.rows) == ("Best", [(3, ["", "P_1", "a|b"]), (5, ["1", "455", "2", "3"])])
    assert (code.title, code.rows) == ("Load", [(10, ["7", "8"]), (11, ["9", "10"])])


def test_word(tmp_path):
    document = docx.Document()
    table = document.add_table(3, 3)
    document.add_paragraph("Table 4. Outputs")
    table.cell(0, 0).merge(table.cell(1, 0)).text = "Hour"
    table.cell(0, 1).merge(table.cell(0, 2)).text = "Unit"
    table.cell(1, 1).merge(table.cell(1, 2)).text = "455"
    table.cell(2, 1).text = "10"
    table.cell(2, 1).paragraphs[0].add_run("3").font.superscript = True
    document.save(tmp_path / "thesis.docx")
    (sheet,) = read_sheets(tmp_path / "thesis.docx")
    assert sheet.title == "Table 4. Outputs"
    assert cells(sheet) == [["Hour", "Unit"], ["", "455", "455"], ["", "10^3"]]


def test_xls():
    (sheet,) = read_sheets(SAMPLES / "workbooks" / "old.xls")
    assert (sheet.title, sheet.rows) == ("Result", [(2, ["Time", "A", "B"]), (3, ["01:00:00", 455, 455])])
    assert sheet.rows[1][1][1].decimals == 2


def ods(path, repeats):
    document, table, row = odfdo.Document("spreadsheet"), odfdo.Table("Data"), odfdo.Row(repeated=repeats)
    for cell in (odfdo.Cell("G1"), odfdo.Cell(), odfdo.Cell(455, text="455,00", repeated=2)):
        row.append_cell(cell)
    row.append_cell(odfdo.Cell(repeated=1000))
    table.append_row(odfdo.Row(width=1, repeated=2))
    table.append_row(row)
    document.body.clear()
    document.body.append(table)
    document.save(path)
    return path


def test_ods(tmp_path):
    (sheet,) = read_sheets(ods(tmp_path / "data.ods", 2))
    assert (sheet.title, sheet.rows) == ("Data", [(row, ["G1", "", 455, 455]) for row in (3, 4)])
    assert sheet.rows[0][1][2].decimals == 2
    with pytest.raises(InputError, match="limit of .* cells"):
        read_sheets(ods(tmp_path / "data.ods", 10**9))


def test_a_merged_value_holds_in_every_cell_under_it(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Title", None, 455, None, 3])
    workbook.active.merge_cells("A1:B1")
    workbook.active.merge_cells("C1:D1")
    workbook.save(tmp_path / "book.xlsx")
    assert cells(read_sheets(tmp_path / "book.xlsx")[0]) == [["Title", "", 455, 455, 3]]


def test_a_formula_stored_as_0_for_want_of_calculation_is_refused():
    with pytest.raises(InputError, match=r"=4\*10 \(never calculated\)"):
        ucverify.load_case(SAMPLES / "workbooks" / "uncalculated.xlsx")


def test_a_formula_that_gives_no_text_is_an_empty_cell():
    assert ucverify.load_case(SAMPLES / "workbooks" / "empty_string.xlsx").units[1].ramp_up == float("inf")


def test_matlab_variables(tmp_path):
    variables = {
        "best": {"P": np.array([[0.1, 2]], dtype=np.float32), "u": scipy.sparse.eye(2).tocsc()},
        "cells": np.array([["unit", 1.0], ["A", 5.0]], dtype=object),
        "bits": np.array(["01", "11"]),
        "runs": np.zeros((2, 2, 2)),
    }
    scipy.io.savemat(tmp_path / "r.mat", variables, do_compression=True)
    assert {sheet.title: cells(sheet) for sheet in read_sheets(tmp_path / "r.mat")} == {
        "best.P": [[0.1, 2]],
        "best.u": [[1, 0], [0, 1]],
        "cells": [["unit", 1], ["A", 5]],
        "bits": [["01"], ["11"]],
        "runs": [["an array of 3 dimensions"]],
    }


def test_numpy_archives_are_read_but_never_unpickled(tmp_path):
    np.savez(tmp_path / "r.npz", u=np.array([[True, False]]), load=np.array([7, 8]))
    assert [(each.title, cells(each)) for each in read_sheets(tmp_path / "r.npz")] == [
        ("u", [[1, 0]]),
        ("load", [[7], [8]]),
    ]
    np.save(tmp_path / "r.npy", np.array([{}], dtype=object))
    with pytest.raises(InputError, match="pickled"):
        read_sheets(tmp_path / "r.npy")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 455,5 0\n2 450,0 20\n", [["1", "455,5", "0"], ["2", "450,0", "20"]]),
        ("hour,demand\n1,1 700\n2,1 800\n", [["hour", "demand"], ["1", "1 700"], ["2", "1 800"]]),
        ("Unit 1, 455, 0\nUnit 2, 3, 4\n", [["Unit 1", "455", "0"], ["Unit 2", "3", "4"]]),
        (
            "Hour Unit 1 Unit 2 Fuel cost ($)\n1:00 AM 455 - 9\n2:00 AM 455 3 9\n",
            [
                ["Hour", "Unit 1", "Unit 2", "Fuel cost ($)"],
                ["1:00 AM", "455", "-", "9"],
                ["2:00 AM", "455", "3", "9"],
            ],
        ),
        (
            "Unit 1 2 3\nUnit 1 5 5 5\nUnit 2 0 0 7\n",
            [["Unit", "1", "2", "3"], ["Unit 1", "5", "5", "5"], ["Unit 2", "0", "0", "7"]],
        ),
        (
            "      t1    t2\ng1   4.5   5.5\ng2         7.5\n",
            [["", "t1", "t2"], ["g1", "4.5", "5.5"], ["g2", "", "7.5"]],
        ),
        ("P = [1 2; % two\n 3 ...\n 4];\n", [["1", "2"], ["3", "4"]]),
        ("[[455. 245.\n    0.]\n [  1.   2.\n    3.]]", [["455.", "245.", "0."], ["1.", "2.", "3."]]),
        (
            "P =\n\n 1.0e+03 *\n\n Columns 1 through 2\n\n 0.4550 0\n\n Column 3\n\n 1.2000\n",
            [["455.0", "0", "1200.0"]],
        ),
        ("# Objective 5\np[G1,1] 455\np[G1,2] 0\n", [["G1", "1", "455"], ["G1", "2", "0"]]),
        ("+------+----+\n| unit | 1 |\n+------+----+\n| A | 5 |\n", [["unit", "1"], ["A", "5"]]),
    ],
)
def test_text(tmp_path, text, expected):
    assert [cells(sheet) for sheet in read(tmp_path, "table.txt", text)] == [expected]


@pytest.mark.parametrize(
    "name", ["paper.tex", "readme.md", "bare.txt", "bare.xlsx", "result.mat", "result.npy"]
)
def test_gzip_and_standard_input_hold_the_same(tmp_path, monkeypatch, name):
    path, packed = SAMPLES / "schedules" / name, tmp_path / f"{name}.gz"
    packed.write_bytes(gzip.compress(path.read_bytes()))
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(path.read_bytes())))
    expected = [sheet.rows for sheet in read_sheets(path)]
    for source in (packed, Path("-"), Path("-")):
        assert [sheet.rows for sheet in read_sheets(source)] == expected


def test_what_a_file_unpacks_to_is_limited(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 5000)
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(b"0," * 5000))
    scipy.io.savemat(tmp_path / "b.mat", {"P": np.zeros((99, 99))}, do_compression=True)
    with zipfile.ZipFile(tmp_path / "c.docx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("word/document.xml", " " * 9000)
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match="unpacks to more"):
            read_sheets(path)


@pytest.mark.parametrize(
    "name", ["paper.docx", "bare.xlsx", "result.mat", "result.npy", "../workbooks/old.xls"]
)
def test_a_file_that_was_cut_short(tmp_path, name):
    path = SAMPLES / "schedules" / name
    (tmp_path / path.name).write_bytes(path.read_bytes()[:700])
    with pytest.raises(InputError, match="is not a readable"):
        read_sheets(tmp_path / path.name)


@pytest.mark.parametrize(("start", "advice"), [("MATLAB 7.3 MAT-file", "-v7"), ("%PDF-1.7", "paste it")])
def test_formats_that_are_not_read_say_what_to_do(tmp_path, start, advice):
    with pytest.raises(InputError, match=advice):
        read(tmp_path, "result", start)
