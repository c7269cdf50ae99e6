"""`ucverify thesis`. The quick tests use ieee30 alone; the whole command is slow."""

import json
from dataclasses import replace

import pytest

import ucverify
from tests.support import run_cli, slow
from ucverify.cli.text import print_sections
from ucverify.ga.adaptation import MutationRate
from ucverify.harness.runner.registry import find_solver
from ucverify.harness.runner.task import plan_tasks
from ucverify.harness.study.audited_run import RunJob
from ucverify.harness.study.chapter7.adaptation import adaptation_study, jumps_and_checks
from ucverify.harness.study.chapter7.commitments import commitment_figure
from ucverify.harness.study.chapter7.costs import network_table, results_table
from ucverify.harness.study.chapter7.curves import fitness_figure
from ucverify.harness.study.chapter7.experiment import ADAPTIVE, NON_ADAPTIVE, Experiment
from ucverify.harness.study.chapter7.overloads import overloads
from ucverify.harness.study.chapter7.readings import contests, seeds_of
from ucverify.harness.study.chapter7.rerun import thesis_cases
from ucverify.harness.study.chapter7.weights import weight_sweep
from ucverify.harness.study.summary import CaseSummary
from ucverify.report.writer import write_report
from ucverify.results.results_file import read_results, write_results
from ucverify.results.stored import Study

approx = pytest.approx


@pytest.fixture(scope="module")
def ieee30():
    """With the network, and without."""
    experiments = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ucverify.harness.study.cross_check._RANDOM_HOURS", 3)
        for case in thesis_cases()[2:4]:
            runs = [
                RunJob(task, None).run()
                for solver in ("exact", ADAPTIVE, NON_ADAPTIVE)
                for task in plan_tasks(case, find_solver(solver), [0, 1], None, 1e-6)
            ]
            result = CaseSummary(case, runs, {}, None, 1e-6, "cvxpy").run()
            experiments.append(Experiment("ieee30", case, result, runs))
    return experiments


def test_costs_stand_beside_the_printed_ones_and_the_optimum(ieee30):
    mean, best, worst = results_table("7.2", ieee30[0]).tables[0].rows
    costs = [ucverify.solve("ieee30", "thesis-ga", seed=seed).cost for seed in (0, 1)]
    assert best[1:5] == approx([146_961.34, min(costs), 141_988.17, 146_961.34 / 141_988.17 - 1], rel=1e-5)
    assert (mean[2], worst[2]) == approx((sum(costs) / 2, max(costs)))
    difference = network_table("7.6", *ieee30).tables[0].rows[-1]
    assert (difference[1], difference[3]) == approx((7_922.57, 3_621.96), abs=0.02)


def test_nothing_is_judged_without_a_proof_or_averaged_over_a_lost_run(ieee30):
    result = ieee30[0].result
    runs = [replace(run, cost=None, status="no_solution") if run.seed == 1 else run for run in result.runs]
    unproven = replace(ieee30[0], result=replace(result, bound=None, optimum=None, runs=runs))
    table = results_table("7.2", unproven).tables[0]
    assert [row[2] is None for row in table.rows] == [True, False, True]
    assert all("not judged" in row[-1] for row in table.rows)
    assert "1 of them have no schedule" in table.note
    assert "proven optimum" not in [row[0] for row in commitment_figure(unproven).tables[0].rows]
    assert not adaptation_study([unproven]).tables


def test_the_printed_flows_give_back_the_printed_commitments(ieee30):
    limited, unlimited = (commitment_figure(each) for each in ieee30)
    assert unlimited.tables[0].rows[0][1:] == ["1, 3, 4", "7, 8, 9", 0, approx(139_038.77, abs=0.1)]
    assert next(iter(unlimited.commitments[0].panels.values()))[4].count("1") == 20  # as the text says
    assert "0.179 MW" in limited.tables[0].rows[0][-1]


def test_overloads_are_on_the_lines_that_the_thesis_names(ieee30):
    rows = overloads(*ieee30).tables[0].rows
    assert [row[1] for row in rows] == ["1-2", "9-11"] * 3
    assert rows[0][2:] == approx([90, 93.72, 2])


def test_weight_on_losses_trades_fuel_for_them(ieee30):
    _, _, fuel, losses, _, _, statuses = zip(*weight_sweep(ieee30[:1]).tables[0].rows)
    assert (list(fuel), list(losses)) == (sorted(fuel), sorted(losses, reverse=True))
    assert (set(statuses), fuel[0]) == ({"optimal"}, approx(ieee30[0].optimum.fuel_cost))
    flows = ieee30[0].optimum.flows
    lost = sum(line.r * (flows.loc[line.name] ** 2).sum() for line in ieee30[0].case.lines) / 100
    assert losses[0] == approx(lost, rel=1e-4)


@pytest.mark.parametrize("option", ["", "decay=points", "decay=complete", "homogeneity=copies"])
def test_a_thinned_history_tells_how_often_the_test_fired(option, monkeypatch):
    fired, advance = [], MutationRate.advance

    def watched(rate, homogeneity):
        advance(rate, homogeneity)
        if homogeneity is not None:
            fired.append(rate.value == rate.highest)

    monkeypatch.setattr(MutationRate, "advance", watched)
    solution = ucverify.solve("kazarlis10", f"thesis-ga:max_generations=300,{option}")
    assert jumps_and_checks([solution]) == (sum(fired), len(fired))


def test_the_two_sides_share_no_seed():
    for one, other in contests("kazarlis10"):
        assert not set(seeds_of(one, [0, 1, 2])) & set(seeds_of(other, [0, 1, 2]))


def test_sections_are_stored_drawn_and_printed(ieee30, tmp_path, capsys):
    sections = [fitness_figure("7.1", ieee30[0]), commitment_figure(ieee30[0]), adaptation_study(ieee30[:1])]
    study = Study(title="", command="", provenance={}, cases=[ieee30[0].result], sections=sections)
    write_results(tmp_path, study)
    write_report(read_results(tmp_path), tmp_path)
    assert len(list(tmp_path.glob("figures/*.png"))) == 3
    print_sections(study)
    pages = [(tmp_path / name).read_text() for name in ("index.html", "report.md")]
    for text in (*pages, capsys.readouterr().out):
        assert "too few seeds" in text
        assert str(ieee30[0].case.rules) in text


@slow
def test_the_command_and_its_resumption(tmp_path):
    arguments = ("thesis", "--out", tmp_path, "--seeds", 1, "--json")
    first, again = run_cli(*arguments), run_cli(*arguments)
    sections = json.loads(first.stdout)["sections"]
    expected = {f"Table 7.{each}" for each in range(2, 8)} | {f"Figure 7.{each}" for each in range(1, 9)}
    assert (first.returncode, expected - {each["title"] for each in sections}) == (0, set())
    assert "is 24,065.6" in (tmp_path / "table-7-7.csv").read_text()
    assert json.loads(again.stdout)["sections"] == sections
    assert "finished runs reused" in again.stderr
    assert " seed 0" not in again.stderr
