"""Seeds and time limits, with solvers in processes of their own."""

import os
import time

import numpy as np
import pytest

from ucverify.harness.runner import isolation
from ucverify.harness.runner.registry import find_solver
from ucverify.testing import bench
from ucverify.testing.traps import MANY_OPTIMA


def bench_of(solver):
    return bench.Bench(find_solver(solver), 0.01)


def seeded(case, seed):
    return np.eye(3)[:, np.random.default_rng(seed).integers(3, size=3)]


def test_a_seeded_solver_repeats():
    assert bench_of(seeded).repeats(MANY_OPTIMA, 5, 1).outcome == "PASS"


@pytest.mark.parametrize(("time_limit", "outcome"), [(60, "FAIL"), (0.01, "UNDECIDED")])
def test_different_answers_fail_unless_the_clock_may_be_the_cause(tmp_path, time_limit, outcome):
    def drifting(case, seed, time_limit):
        time.sleep(0.02)
        (tmp_path / str(os.getpid())).touch()
        return np.roll(np.eye(3), len(list(tmp_path.iterdir())), axis=0)

    assert bench_of(drifting).repeats(MANY_OPTIMA, time_limit, 1).outcome == outcome


def test_a_late_solver_fails(monkeypatch):
    monkeypatch.setattr(bench, "ALLOWANCE_SECONDS", 0)
    outcome, lines = bench_of(lambda case, time_limit: time.sleep(0.2)).keeps_time(MANY_OPTIMA, 0.1)
    assert outcome == "FAIL"
    assert "with a time limit of 0.1 s" in lines[0]


def test_a_hang_is_ended_and_counted(monkeypatch):
    monkeypatch.setattr(bench, "WARM_UP_SECONDS", 0)
    monkeypatch.setattr(isolation, "_GRACE_SECONDS", 0.1)
    hanging = bench_of(lambda case: time.sleep(600))
    outcome, lines = hanging.solves(MANY_OPTIMA, 0.1)
    assert (outcome, hanging.hangs) == ("FAIL", 1)
    assert "hung" in lines[0]
