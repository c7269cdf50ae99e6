"""The solvers in examples/."""

import runpy
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import ucverify
from benchmarks.evaluator import rugged_kazarlis
from tests.support import ROOT, case_of, pair, slow, unit
from ucverify.audit.judge import audit

DIFFERENTIAL_EVOLUTION = ROOT / "examples" / "scipy_de.py"


@pytest.fixture(params=["pymoo", "pygad"])
def example(request):
    pytest.importorskip(request.param)
    return ROOT / "examples" / f"{request.param}_ga.py"


def test_it_plugs_into_compare(example):
    comparison = ucverify.compare(pair(), [f"{example}:solve"], seeds=1, jobs=1)
    assert comparison.passed
    assert comparison.runs["cost"].tolist() == pytest.approx([4160] * len(comparison.runs))


def test_the_seed_and_the_time_limit_decide_the_answer(example):
    solve, case = runpy.run_path(str(example))["solve"], ucverify.load_case("kazarlis10")
    # With no time at all, it stops after its first generation.
    one, again, other = (solve(case, seed=seed, time_limit=0) for seed in (1, 1, 2))
    assert np.array_equal(one.commitment, again.commitment)
    assert not np.array_equal(one.commitment, other.commitment)
    assert one.cost == pytest.approx(ucverify.dispatch(case, one.commitment).cost, rel=1e-7)
    assert one.cost > 1.01 * 563_937.69


def test_it_returns_nothing_for_an_infeasible_case(example):
    assert runpy.run_path(str(example))["solve"](case_of([unit()], [50, 150])) is None


@slow
def test_differential_evolution_returns_mw_that_compare_accepts():
    units = [
        unit("A", must_run=True, valve_e=50, valve_f=0.1, zones=[(70, 90)]),
        unit("B", must_run=True, cost_linear=11, cost_quadratic=0.01),
    ]
    case = replace(case_of(units, [100]), losses=ucverify.Losses(b=[[2e-4, 0], [0, 1e-4]]))
    comparison = ucverify.compare(case, [f"{DIFFERENTIAL_EVOLUTION}:solve"], seeds=2, jobs=1)
    assert comparison.passed
    assert comparison.runs["cost"].tolist() == pytest.approx([ucverify.solve(case).cost] * 3, rel=1e-6)


def test_differential_evolution_heeds_the_seed_and_the_time_limit():
    solve, case = runpy.run_path(str(DIFFERENTIAL_EVOLUTION))["solve"], rugged_kazarlis(8)
    one, again, other = (solve(case, seed=seed, time_limit=0) for seed in (1, 1, 2))
    assert one.cost == again.cost != other.cost
    found = audit(case, one.output > 0, one.output)
    assert (found.feasible, found.cost) == (True, pytest.approx(one.cost))


@slow
def test_it_passes_the_suite_for_solvers(example, tmp_path):
    options = ["-q", "--pyargs", "ucverify.testing", "--ucverify-solver", f"{example}:solve"]
    result = subprocess.run(
        [sys.executable, "-m", "pytest", *options], cwd=tmp_path, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stdout
