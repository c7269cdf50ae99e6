import json
import shutil
import subprocess
from dataclasses import replace

import pandas as pd
import pytest

import ucverify
from tests.support import pair
from ucverify.cli.text import print_study
from ucverify.results.results_file import read_results


def unsteady(case, seed):
    return [[[1, 1, 1], [1, 1, 1]], [[1, 1, 1], [1, 0, 1]], None][seed]


def steady(case):
    return [[1, 1, 1], [1, 0, 1]]


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("statistics")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ucverify.harness.study.cross_check._RANDOM_HOURS", 3)
        patch.setattr("ucverify.report.writer.schedule_drawings", lambda _: [])
        cases = [replace(pair(), name="α_1 & [2]"), pair((120, 70, 150))]
        solvers = {"_unsteady 5%": unsteady, "steady": steady}
        return folder, ucverify.compare(cases, solvers, seeds=3, jobs=1, out=folder)


def test_every_format_has_the_statistics(compared, capsys):
    folder, comparison = compared
    assert comparison.intervals["without_schedule"].tolist() == [0, 1, 0] * 2
    assert comparison.intervals["mean_gap"][2] == pytest.approx(380 / 4160, abs=1e-5)
    assert comparison.pairwise[["second", "test", "effect"]].values.tolist() == [["steady", "sign", 0.5]] * 2
    assert pd.read_csv(folder / "friedman.csv")["Mean rank"].tolist()[:2] == [1, 2]
    print_study(comparison.study)
    pages = [(folder / name).read_text() for name in ("index.html", "report.md", "latex/all-tables.tex")]
    for text in (*pages, capsys.readouterr().out):
        assert all(each in text for each in ("too few seeds", "too few cases", "1 run without a schedule"))
    assert "Vargha" in (folder / "latex" / "pairwise.tex").read_text()
    assert read_results(folder) == comparison.study
    json.dumps(comparison.to_dict(), allow_nan=False)


def test_the_latex_compiles(compared, tmp_path):
    if shutil.which("pdflatex") is None:
        pytest.skip("no pdflatex on PATH")
    source = compared[0] / "latex" / "all-tables.tex"
    result = subprocess.run(
        ["pdflatex", "-halt-on-error", "-interaction=batchmode", source], cwd=tmp_path, timeout=120
    )
    assert result.returncode == 0, (tmp_path / "all-tables.log").read_text()
