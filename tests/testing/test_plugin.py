"""The suite as a user runs it, from a folder of their own."""

import os
import subprocess
import sys
import tomllib

import pytest

from tests.support import ROOT, slow

PLUGIN = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["entry-points"]["pytest11"][
    "ucverify"
]
MINE = """
import itertools
import numpy as np

def solve(case, seed, time_limit):
    '''The cheapest set of units for each hour alone, among the eight cheapest and all the rest.'''
    on = np.zeros((len(case.units), case.hours))
    order = sorted(range(len(case.units)), key=lambda at: case.units[at].cost_linear)
    for hour in range(case.hours):
        sets = [[*some, *order[8:]] for size in range(9) for some in itertools.combinations(order[:8], size)]
        cost, chosen = min((hourly_cost(case, hour, each), each) for each in sets)
        if cost == np.inf:
            return None
        on[chosen, hour] = 1
    return on

def hourly_cost(case, hour, chosen):
    units, demand = [case.units[at] for at in chosen], case.demand[hour]
    left = demand - sum(unit.p_min for unit in units)
    if left < 0 or sum(unit.p_max for unit in units) < demand + case.reserve[hour]:
        return np.inf
    cost = 0
    for unit in units:
        more = min(left, unit.p_max - unit.p_min)
        cost, left = cost + unit.cost_fixed + unit.cost_linear * (unit.p_min + more), left - more
    return cost

solve.ucverify_features = ["reserve"]

def all_on(case):
    return np.ones((len(case.units), case.hours))
"""


@pytest.fixture
def suite(tmp_path):
    (tmp_path / "mine.py").write_text(MINE)

    def run(*arguments):
        result = subprocess.run(
            [sys.executable, "-m", "pytest", "-p", PLUGIN, "--pyargs", "ucverify.testing", *arguments],
            cwd=tmp_path,
            env=os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTHONPATH": str(ROOT)},
            capture_output=True,
            text=True,
        )
        return result.returncode, result.stdout + result.stderr

    return run


def test_the_plug_in_imports_nothing_heavy():
    code = f"import sys, {PLUGIN}; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert {each for each in modules if each.startswith(("ucverify", "numpy", "pytest"))} == {
        "ucverify",
        "ucverify.testing",
        PLUGIN,
    }


@slow
def test_a_simple_heuristic_passes_what_it_declares(suite):
    status, output = suite("--ucverify-solver", "mine.py:solve")
    assert status == 0, output
    assert "Verdict: PASS, on 8 of" in output


def test_a_failure_names_the_trap_and_shows_the_violation(suite):
    status, output = suite("--ucverify-solver", "mine.py:all_on", "-k", "min-down-at-start")
    assert status == 1
    assert "Trap min-down-at-start: " in output
    assert "hour 1: unit base starts after 1 h off" in output


def test_own_cases_and_the_gap(suite):
    cases = ("--ucverify-case", "kazarlis10", "--ucverify-case", "ieee30")
    chosen = ("-k", "test_case and not ieee30", "--ucverify-max-gap", "10%")
    status, output = suite("--ucverify-solver", "mine.py:all_on", *cases, *chosen)
    assert status == 1
    assert "test_case[kazarlis10] - " in output
    assert "1 failed, 1 passed" in output
    assert "ieee30: ramp online" in output


def test_skipping_everything_is_no_pass(suite):
    status, output = suite("--ucverify-solver", "mine.py:solve", "-k", "congestion")
    assert status == 3
    assert "test_trap[congestion]: skipped: mine.py:solve does not support network" in output
    assert "Verdict: UNDECIDED" in output


def test_our_breakdown_is_undecided(suite, tmp_path):
    (tmp_path / "no_prover.py").write_text(
        "from ucverify import Solution\n"
        "from ucverify.harness.verify import known_bounds\n"
        "known_bounds.prove_bound = lambda case, *_: Solution(\n"
        "    case=case, solver='exact', status='undecided', broke_down=True)\n"
    )
    status, output = suite("-p", "no_prover", "--ucverify-solver", "mine.py:solve", "-k", "reserve")
    assert status == 3
    assert "1 undecided" in output


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((), "name the solver to test"),
        (("--ucverify-solver", "gone.py:solve"), "cannot be loaded"),
        (("--ucverify-solver", "mine.py:solve", "--ucverify-max-gap", "nan"), "is not a gap"),
        (("--ucverify-solver", "mine.py:solve", "--ucverify-case", "ieee31"), "ieee31"),
    ],
)
def test_bad_input(suite, arguments, words):
    status, output = suite(*arguments)
    assert status == pytest.ExitCode.USAGE_ERROR
    assert words in output
    assert "Traceback" not in output
