"""Every expected number is worked by hand, in the comment beside it."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from tests.support import pair
from ucverify.harness.study.record import outline
from ucverify.harness.study.statistics.gather import with_statistics
from ucverify.harness.study.statistics.pairwise import holm
from ucverify.model.answers import Progress
from ucverify.results.stored import Run, Study

approx = pytest.approx


def run(solver, seed, cost, seconds=1.0, history=()):
    """A status in place of the cost is a run without one."""
    status, cost = (cost, None) if isinstance(cost, str) else ("feasible", cost)
    return Run(
        solver=solver, seed=seed, status=status, cost=cost, gap=None, seconds=seconds, history=list(history)
    )


def runs_of(**solvers):
    """A list holds a cost for each seed; anything else is the one run of a solver that takes no seed."""
    return [
        run(solver, seed, cost)
        for solver, costs in solvers.items()
        for seed, cost in (enumerate(costs) if isinstance(costs, list) else [(None, costs)])
    ]


def study_of(*run_lists, bound=1000.0, optimum=1000.0):
    cases = [replace(pair(), name=f"case {at}") for at in range(len(run_lists))]
    results = [replace(outline(case, bound, optimum, []), runs=runs) for case, runs in zip(cases, run_lists)]
    rivals = [each.solver for runs in run_lists for each in runs if each.solver != "exact"]
    return with_statistics(Study(title="", command="", provenance={}, cases=results), cases, rivals)


def statistics(bound=1000.0, optimum=1000.0, **solvers):
    return study_of(runs_of(**solvers), bound=bound, optimum=optimum).cases[0].statistics


def test_the_interval_of_a_mean_gap():
    (found,) = statistics(a=[1010, 1020, 1030, 1040, 1050]).estimates
    half_width = 2.776445 * math.sqrt(2.5 / 5) / 100  # t(0.975, 4) · s / √n, with s² = 2.5 in per cent
    assert (found.mean_gap, found.low, found.high) == approx((0.03, 0.03 - half_width, 0.03 + half_width))
    assert found.quartiles == approx([0.01, 0.02, 0.03, 0.04, 0.05])
    assert "too few seeds" in found.remark
    assert statistics(a=[1000, 1000, 1090]).estimates[0].low == 0


@pytest.mark.parametrize("status", ["failed", "no_solution"])
def test_runs_without_a_schedule_leave_no_mean_and_rank_last(status):
    found = statistics(a=[1010, 1030, status], b=[1040, 1050, 1060], c=[status] * 3)
    a, _, c = found.estimates
    assert (a.mean_gap, a.low, a.without_schedule, a.median_gap) == (None, None, 1, approx(0.03))
    assert "1 run without a schedule; the other 2 alone: 2.0000%" in a.remark
    assert (a.gaps[2], a.quartiles[4], c.quartiles) == (None, None, [None] * 5)
    # a wins 6 of 9 pairings with b; with c it wins 6 and ties 3.
    assert [each.effect for each in found.pairs] == approx([6 / 9, 7.5 / 9, 1])


def test_a_failed_run_ranks_last_even_if_its_schedule_was_kept():
    runs = [replace(run("a", 0, 1000), status="failed"), run("b", 0, 1500)]
    assert study_of(runs).cases[0].statistics.pairs[0].effect == 0


def test_undecided_runs_are_counted_apart():
    found = statistics(a=[1010, 1030, "undecided"], b=[1040, 1050], c=["undecided"])
    a, _, c = found.estimates
    assert (a.runs, a.undecided, a.mean_gap) == (2, 1, approx(0.02))
    assert (c.runs, c.remark) == (0, "1 undecided run not counted")
    assert [(each.effect, each.p_holm) for each in found.pairs] == [(1, approx(1 / 3)), *[(None, None)] * 2]


def test_mann_whitney_with_holm():
    found = statistics(
        exact=1000.0,
        a=[1001, 1002, 1003, 1004, 1005],
        b=[1006, 1007, 1008, 1009, 1011],
        c=[1010, 1012, 1013, 1014, 1015],
    ).pairs
    # Of the 252 ways to split ten ranks, one has U = 0 and one has U = 1; the test is two-sided.
    assert [each.p_value for each in found] == approx([2 / 252, 2 / 252, 4 / 252])
    assert [each.p_holm for each in found] == approx([6 / 252] * 3)
    assert [(each.better, each.effect) for each in found] == [("a", 1), ("a", 1), ("b", approx(24 / 25))]
    assert holm([0.04, 0.01, 0.03, 0.6, 0.7]) == approx([0.12, 0.05, 0.12, 1, 1])


def test_heavy_ties_give_fishers_p_value():
    """The normal approximation would give 0.03 here, and find a difference."""
    a, b = [1000] * 10, [1000] * 6 + [1100] * 4
    (found,) = statistics(a=a, b=b).pairs
    assert found.p_value == approx(2 * 210 / 4845, abs=0.008)  # C(10, 4) / C(20, 4), both ways
    assert (found.effect, found.better, found.finding) == (approx(0.7), None, "no difference shown")
    assert statistics(b=b[::-1], a=a).pairs[0].p_value == found.p_value
    assert statistics(a=a[:4], b=b[5:9]).pairs[0].p_value == approx(2 * 4 / 56)  # C(4, 3) / C(8, 3)
    assert statistics(a=[1000], b=[1000, 1100, 1100, 1200, 1200]).pairs[0].p_value == approx(2 * 2 / 6)


def test_costs_within_the_tolerance_of_a_proof_tie():
    found = statistics(a=[1000.0] * 10, b=[1000.0005] * 10, c=[1000.002] * 10)
    assert [(each.effect, each.better) for each in found.pairs] == [(0.5, None), (1, "a"), (1, "b")]
    assert (found.pairs[0].p_value, found.pairs[0].finding) == (1, "all runs tie")
    assert (found.estimates[0].low, found.estimates[0].high) == (0, 0)
    assert "all runs tie" in found.estimates[0].remark


def test_a_solver_without_a_seed_is_a_constant():
    found = statistics(a=[1001] * 8 + [1010, 1020], b=1010.0, c=1030.0)
    against_b, against_c, neither = found.pairs
    assert (against_b.test, against_b.effect) == ("sign", approx(0.85))
    assert against_b.p_value == approx(2 * 10 / 512)  # 8 wins and 1 loss
    assert against_c.p_holm == approx(2 * 2 / 1024)  # two tests in the family
    assert (neither.p_value, neither.better) == (None, "b")
    assert (found.estimates[1].mean_gap, found.estimates[1].low) == (approx(0.01), None)


def test_too_few_seeds_are_said():
    # The least p-value is 2/20 with three seeds each, and 2/70 with four; the sign test needs 2/64.
    assert statistics(a=[1001, 1002, 1003], b=[1004, 1005, 1006]).pairs[0].finding.endswith("run 4 or more")
    assert statistics(a=[1001, 1002, 1003], b=1004.0).pairs[0].finding.endswith("run 6 or more")
    assert statistics(a=[1001]).estimates[0].remark.startswith("too few seeds")


@pytest.mark.parametrize(
    ("bound", "optimum", "against", "gap"),
    [(1100, 1100, "optimum", 0.05), (1050, None, "bound", 0.1), (None, None, "best found", 0.05)],
)
def test_what_gaps_are_against(bound, optimum, against, gap):
    found = statistics(bound, optimum, a=[1100, 1210])
    assert (found.against, found.estimates[0].mean_gap) == (against, approx(gap))
    assert statistics(bound, optimum, a=["no_solution"]) is None


def test_friedman():
    test = study_of(*[runs_of(a=1001.0, b=1002.0, c=1003.0)] * 3).friedman
    # Rank sums 3, 6 and 9: 12 · 126 / 36 − 36. The other two cases repeat the first in 1 of 6² ways.
    assert (test.mean_ranks, test.statistic, test.p_value) == ({"a": 1, "b": 2, "c": 3}, 6, approx(1 / 36))
    assert test.finding == "the solvers differ, but 3 cases say little about other cases"
    test = study_of(*[runs_of(a=1001.0, b=1002.0)] * 3).friedman
    assert (test.p_value, test.finding[-16:]) == (0.25, "s need 6 or more")
    test = study_of(*[runs_of(a=1001.0, b=1001.0001, c=1001.0)] * 3).friedman
    assert (test.statistic, test.p_value) == (0, 1)


def test_friedman_with_ties_equals_scipys():
    costs = 1000.0 + np.random.default_rng(1).integers(3, size=(7, 4))
    test = study_of(*(runs_of(**dict(zip("abcd", row))) for row in costs)).friedman
    assert test.statistic == approx(stats.friedmanchisquare(*costs.T).statistic)


def test_friedman_ranks_failures_last_and_names_what_it_leaves_out():
    block = runs_of(a=[1000, 1000, "failed"], b=[1500, 1600, 1700])
    test = study_of(block, block, runs_of(a=[1000]), runs_of(a=["failed"], b=["failed"])).friedman
    assert (test.mean_ranks, test.cases) == ({"b": 1, "a": 2}, ["case 0", "case 1"])
    assert "case 2 is left out, since b was skipped" in test.finding
    assert "case 3 is left out" in test.finding
    assert study_of(block, runs_of(a=[1000])).friedman.finding.startswith("too few cases")
    assert study_of(block).friedman is None


def test_times():
    runs = [
        run("a", 0, 1000, 4, [Progress(0.5, 0, None), Progress(1, 1, 1005), Progress(3, 2, 1000)]),
        run("a", 1, 1008, 2),
        run("a", 2, "no_solution", 6),
    ]
    found = study_of(runs).cases[0].statistics
    assert [each.seconds for each in found.targets] == [[1, 2, None], [3, None, None], [3, None, None]]
    # (1 + 2 + 6) / 2, and (3 + 2 + 6) / 1
    assert [(each.median_seconds, each.expected_seconds) for each in found.targets[:2]] == [
        (2, 4.5),
        (None, 11),
    ]
    (curve,) = found.curves
    assert (curve.seconds, curve.worst) == ([1, 2, 3, 4, 6], [None] * 5)
    assert (curve.best, curve.median) == ([0.005, 0.005, 0, 0, 0], [None, *[0.008] * 4])


def test_a_history_that_the_audit_does_not_bear_out_earns_nothing():
    history = [Progress(0.1, 0, 900), Progress(-1, 1, 1005), Progress(99, 2, 1005)]
    found = study_of([run("a", 0, 1005, 2, history), run("b", 0, 1000)]).cases[0].statistics
    assert [each.seconds for each in found.targets[:3]] == [[2], [None], [None]]
