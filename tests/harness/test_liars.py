"""Solvers that lie, crash or hang. Each must fail, and the honest ones must not."""

import math
import os
import time
from dataclasses import replace

import numpy as np
import pytest

import ucverify
from tests.support import pair, slow, triangle
from ucverify import Answer
from ucverify.harness.runner import registry
from ucverify.harness.study import cross_check as agreement
from ucverify.harness.verify import dispatch as dispatching
from ucverify.ipm.dispatch import dispatch

BEST, DEAR = [[100, 50, 100], [20, 10, 50]], [[90, 50, 100], [30, 10, 50]]


def cheat(case):
    object.__setattr__(case, "demand", (20.0, 20.0, 20.0))
    return [[10] * 3] * 2


LIARS = {
    "low cost": (lambda case: Answer(output=BEST, cost=4159.9), "claims a cost"),
    "high cost": (lambda case: {"output": BEST, "cost": 4161}, "claims a cost"),
    "bound above its cost": (lambda case: Answer(output=BEST, bound=4161), "above its own cost"),
    "bound above the optimum": (
        lambda case: Answer(output=DEAR, bound=4200),
        "a feasible schedule costs 4,160",
    ),
    "optimal": (lambda case: Answer(output=DEAR, status="optimal"), "says optimal"),
    "infeasible": (lambda case: Answer(status="infeasible"), "says infeasible"),
    "empty-handed": (lambda case: Answer(status="optimal", cost=4160), "gives no schedule"),
    "short of demand": (lambda case: np.array(BEST) - 0.001, "infeasible"),
    "hidden unit": (lambda case: Answer(output=BEST, commitment=[[1, 1, 1], [1, 0, 1]]), "while off"),
    "fractional": (lambda case: Answer(commitment=np.full((2, 3), 0.9)), "other than 0 and 1"),
    "NaN": (lambda case: np.full((2, 3), math.nan), "not a finite number"),
    "NaN cost": (lambda case: Answer(output=BEST, cost=math.nan), "not a finite number"),
    "shape": (lambda case: np.transpose(BEST), "shape"),
    "text": (lambda case: "done", "unusable"),
    "changes the case": (cheat, "infeasible"),
    "raises": (lambda case: 1 / 0, "ZeroDivisionError"),
    "dies": (lambda case: os._exit(3), "status 3"),
}
HONEST = {
    "table": lambda case: DEAR,
    "commitment": lambda case, seed: np.ones((2, 3)),
    "answer": lambda case: Answer(output=BEST, cost=4160, status="optimal", bound=4000),
}


def test_every_liar_fails_and_the_rest_go_on():
    comparison = ucverify.compare(
        pair(), {name: function for name, (function, _) in LIARS.items()} | HONEST, seeds=2, jobs=1
    )
    runs = comparison.runs.set_index("solver")
    assert not comparison.passed
    for name, (_, message) in LIARS.items():
        assert (runs.status[name], math.isnan(runs.cost[name])) == ("failed", True), name
        assert message in runs.message[name], name
    assert list(runs.loc[list(HONEST)].cost) == pytest.approx([4260, 4160, 4160, 4160])
    assert list(comparison.summary.solver[:4]) == ["exact", "commitment", "answer", "table"]
    assert list(comparison.summary.hit_rate[:4]) == [1, 1, 1, 0]


@slow
def test_a_hang_is_a_failed_row():
    runs = ucverify.compare(pair(), {"hangs": lambda case: time.sleep(999)}, time_limit=1, jobs=1).runs
    assert list(runs.status) == ["optimal", "failed"]
    assert "hung" in runs.message[1]


def test_a_stranger_s_proof_is_not_passed_on():
    solution = ucverify.solve(pair(), lambda case: Answer(output=DEAR, status="optimal", bound=4260))
    assert (solution.status, solution.cost, solution.bound) == ("feasible", 4260, None)


def test_an_entry_point_registers_a_solver(tmp_path, monkeypatch):
    (tmp_path / "plugged.py").write_text(f"def solve(case):\n    return {BEST}\n")
    (tmp_path / "plugged-1.dist-info").mkdir()
    (tmp_path / "plugged-1.dist-info" / "METADATA").write_text("Name: plugged\nVersion: 1\n")
    (tmp_path / "plugged-1.dist-info" / "entry_points.txt").write_text(
        "[ucverify.solvers]\nmine = plugged:solve\nexact = plugged:solve\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(registry, "_registered", registry._registered.__wrapped__)
    assert ucverify.solve(pair(), "mine").cost == ucverify.solve(pair(), "plugged:solve").cost == 4160
    assert ucverify.solve(pair(), "exact").status == "optimal"


@pytest.mark.parametrize(
    ("spoil", "status"),
    [
        (lambda answer: replace(answer, output=np.array([[59.0], [31]])), "feasible"),
        (lambda answer: replace(answer, output=np.array([[61.0], [29]])), "failed"),
        (lambda answer: replace(answer, output=None, status="infeasible"), "infeasible"),
    ],
)
def test_a_wrong_ipm_would_be_caught(monkeypatch, spoil, status):
    def find(name):
        return (
            ((lambda *given: spoil(dispatch(*given))), None)
            if name == "ipm"
            else registry.find_dispatcher(name)
        )

    monkeypatch.setattr(dispatching, "find_dispatcher", find)
    assert dispatching.dispatch_commitment(triangle(), np.ones((2, 1), dtype=bool)).status == status
    settled = ucverify.dispatch(triangle())
    assert (settled.status, settled.cost, settled.solver) == ("optimal", 1200, "cvxpy:HIGHS")
    assert agreement.compare_dispatches(
        "", [(triangle(), np.ones((2, 1), dtype=bool))], "ipm", "cvxpy"
    ).disagreements
