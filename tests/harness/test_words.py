"""What the outputs say is what was established."""

import json
import shlex
from dataclasses import replace

import matplotlib
import pytest

import ucverify
from tests.support import case_of, pair, run_cli, unit
from ucverify.formats.case_tables.writer import write_case


@pytest.fixture(autouse=True)
def _few_random_hours(monkeypatch):
    monkeypatch.setattr("ucverify.harness.study.cross_check._RANDOM_HOURS", 20)


def test_the_dispatch_row_says_what_it_tested_and_what_each_solver_loses():
    case = case_of([unit(), unit("B", cost_linear=20)], [110])
    comparison = ucverify.compare(case, {"dear": lambda case: [[10], [100]]}, jobs=1)
    row, result = comparison.checks.iloc[0], comparison.to_dict()["cases"][0]
    dispatched = sum(each["dispatches"] - each["infeasible"] for each in result["agreements"])
    assert (row["name"], row.passed) == ("dispatch optimal", True)
    assert dispatched < sum(each["dispatches"] for each in result["agreements"])
    for words in ("a test of our IPM", f"on {dispatched} dispatches", "dear loses 900.00 (75.00%)"):
        assert words in row.detail
    assert comparison.summary.dispatch_loss.tolist() == pytest.approx([0, 900])


def test_a_certificate_leaves_out_the_reserve_that_only_the_commitment_can_keep():
    solution = ucverify.dispatch(replace(pair([90]), reserve=(50,)), [[1], [0]])
    assert (solution.feasible, solution.certificate.primal_residual < 1e-9) == (False, True)


def test_a_report_s_command_runs_whatever_the_user_s_matplotlib_settings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_case(pair(), tmp_path / "case")
    with matplotlib.rc_context({"text.usetex": True}):
        ucverify.check("case", claimed_cost=4160, reserve="ramp-limited", out="report")
    command = json.loads((tmp_path / "report" / "results.json").read_text())["command"]
    result = run_cli(*shlex.split(command)[1:])
    assert (result.returncode, "reserve ramp-limited" in result.stdout) == (0, True)


def test_what_was_not_read_is_named_in_every_output(tmp_path):
    write_case(pair(), tmp_path / "case")
    (tmp_path / "case" / "fuel_contracts.csv").write_text("unit,most_mwh\nA,20\n")
    case = ucverify.load_case(tmp_path / "case")
    results = (ucverify.solve(case, "exact"), ucverify.dispatch(case), ucverify.check(case, bound=False))
    compared = ucverify.compare(case, "exact", jobs=1).to_dict()["cases"][0]
    for notes in (*(each.to_dict()["notes"] for each in results), compared["notes"]):
        assert "fuel_contracts" in " ".join(notes)
    assert "fuel_contracts" in run_cli("dispatch", tmp_path / "case").stdout
