import json
import os
import re
import shutil
import subprocess
from dataclasses import replace

import pandas as pd
import pytest

import ucverify
from tests.support import pair, run_cli, slow, unit
from ucverify.report.writer import write_report
from ucverify.results.results_file import read_results

MEASURE = """<script>addEventListener("load", () => { document.title = JSON.stringify({
  images: [...document.images].map(image => image.naturalWidth),
  verdicts: document.getElementById("verdicts").getBoundingClientRect().bottom,
  overflow: document.documentElement.scrollWidth - innerWidth,
  requests: performance.getEntriesByType("resource").length }) })</script>"""


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ucverify.harness.study.cross_check._RANDOM_HOURS", 20)
        assert ucverify.compare("ieee30", seeds=2, jobs=1, out=folder).passed
    return folder


def test_files_and_redrawing(report, tmp_path):
    kinds = {path.stem.removeprefix("1-ieee30-") for path in report.glob("figures/*.pdf")}
    assert kinds == {
        *("commitment", "dispatch", "prices", "lines", "ga-convergence", "ipm-convergence"),
        *("box-plot", "gap-against-time", "time-to-target"),
    }
    assert all(
        (report / path).exists() for path in re.findall(r"!\[\]\((.*)\)", (report / "report.md").read_text())
    )
    assert pd.read_csv(report / "summary.csv")["Best ($)"][0] == pytest.approx(141_988.17, abs=0.01)
    assert r"141,988.17 & " in (report / "latex" / "summary.tex").read_text()
    assert ucverify.check(
        "ieee30", next(report.glob("schedules/*exact.csv")), claimed_cost=141_988.17, bound=False
    ).passed
    shutil.copy(report / "results.json", tmp_path)
    assert run_cli("report", tmp_path).returncode == 0
    assert (tmp_path / "index.html").read_text() == (report / "index.html").read_text()


@slow
def test_the_page_in_chromium(report, tmp_path):
    browser = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if browser is None:
        pytest.skip("no Chromium on PATH")
    study = read_results(report)
    write_report(
        replace(
            study,
            cases=[
                study.cases[0],
                *[replace(study.cases[0], schedules=[], runs=[], ipm_histories={}, statistics=None)] * 2,
            ],
        ),
        tmp_path / "three",
    )
    page = tmp_path / "alone.html"
    page.write_text((tmp_path / "three" / "index.html").read_text() + MEASURE)
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync --window-size=1280,800"
    )
    start = [
        browser,
        *flags.split(),
        f"--user-data-dir={tmp_path / 'profile'}",
        *["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
    ]
    dom = subprocess.run(
        [*start, "--dump-dom", page.as_uri()], capture_output=True, text=True, timeout=120
    ).stdout
    measured = json.loads(re.search("<title>(.*)</title>", dom)[1])
    assert len(measured["images"]) == 9
    assert min(measured["images"]) > 1000
    assert measured["verdicts"] < 700
    assert measured["overflow"] <= 0 == measured["requests"]
    subprocess.run(
        [*start, f"--print-to-pdf={tmp_path / 'page.pdf'}", page.as_uri()], capture_output=True, timeout=120
    )
    assert 4 <= len(re.findall(rb"/Type /Page\b", (tmp_path / "page.pdf").read_bytes())) <= 14


def test_names_stay_text_and_old_figures_go(tmp_path):
    name = "=<script>$x^{$|*a*"
    case = replace(pair([50]), name=name, title=name, units=[unit(name)])
    ucverify.check(pair([50]), [[50], [0]], out=tmp_path, bound=False)
    (tmp_path / "mine.csv").write_text("kept")
    assert not ucverify.check(case, [[120]], out=tmp_path).passed
    assert "<script>" not in (tmp_path / "index.html").read_text()
    assert r"=&lt;script&gt;\$x^{\$\|\*a\*" in (tmp_path / "report.md").read_text()
    assert pd.read_csv(tmp_path / "checks.csv")["Case"][0] == "'" + name
    assert r"\$x\textasciicircum{}\{\$" in (tmp_path / "latex" / "checks.tex").read_text()
    assert (list(tmp_path.glob("figures/1-case-*")), (tmp_path / "mine.csv").read_text()) == ([], "kept")
