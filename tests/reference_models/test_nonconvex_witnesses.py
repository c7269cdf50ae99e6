"""`exact`, SCIP on the true model and the grid, held against each other."""

import math
from collections import Counter
from dataclasses import replace

import pytest

from benchmarks import nonconvex_cases
from benchmarks.grid_search import search_grid
from reference_models.commitment import pyomo_solvers
from reference_models.commitment.deadline import Deadline
from reference_models.nonconvex.scip import solve_with_scip
from tests.reference_models.test_other_solvers import install
from tests.support import case_of, slow, unit
from ucverify import InputError, Losses
from ucverify.audit.judge import audit

pytest.importorskip("pyscipopt")

DEAR = unit("B", cost_linear=20, p_min=0, must_run=True)
RIPPLE = {"valve_e": 500, "valve_f": math.pi / 40}
BY_HAND = {
    "the valve point at 50 MW": (case_of([unit(**RIPPLE), DEAR], [70]), 900),
    "between touching zones": (case_of([unit(zones=[(20, 50), (50, 90)]), DEAR], [70]), 900),
    "below overlapping zones": (case_of([unit(zones=[(20, 55), (50, 90)]), DEAR], [70]), 1200),
    "a zone over the whole range": (case_of([unit(zones=[(0, 200)]), DEAR], [70]), 1400),
    "before a dent": (
        case_of([unit(cost_linear=0, cost_points=[(10, 100), (50, 1300), (100, 1400)]), DEAR], [60]),
        1100,
    ),
    "a loss of 2.5 MW": (
        replace(case_of([unit(), DEAR], [47.5]), losses=Losses(b=[[1e-3, 0], [0, -1e-4]])),
        500,
    ),
    "no surplus": (replace(case_of([unit(must_run=True)], [9]), losses=Losses(b=[[1e-3]])), None),
}


def scip(case, seconds=60):
    return solve_with_scip(case, 1e-6, Deadline(seconds))


@pytest.mark.parametrize(("case", "optimum"), BY_HAND.values(), ids=BY_HAND)
def test_optima_worked_out_by_hand(case, optimum):
    answer, (bound, best) = scip(case), search_grid(case)
    if optimum is None:
        assert (answer.status, bound, best.cost) == ("infeasible", math.inf, math.inf)
        return
    assert (answer.status, answer.cost) == ("optimal", pytest.approx(optimum, rel=1e-6))
    assert audit(case, answer.commitment, answer.output, 1e-7).feasible
    assert 0.98 * optimum <= bound <= best.cost == pytest.approx(optimum)


@pytest.mark.parametrize("seeds", [range(4), pytest.param(range(4, 40), marks=slow)])
def test_generated_cases(seeds):
    findings = [(seed, each) for seed in seeds for each in nonconvex_cases.examine(seed)]
    assert [(seed, each) for seed, each in findings if each.kind not in nonconvex_cases.PROVEN] == []
    assert Counter(each.kind for _, each in findings)["optimal"] >= len(seeds)


@pytest.mark.parametrize(
    ("kind", "lie"),
    [
        ("false bound", lambda answer: {"bound": 1.00001 * answer.cost}),
        ("false status", lambda answer: {"bound": 0.999 * answer.cost}),
        ("false status", lambda _: {"status": "infeasible", "output": None, "bound": None}),
        ("false cost", lambda answer: {"cost": answer.cost - 0.01}),
        ("rejected schedule", lambda answer: {"output": answer.output - 1e-3}),
    ],
)
def test_the_benchmark_catches_a_lie(monkeypatch, kind, lie):
    case = BY_HAND["the valve point at 50 MW"][0]
    honest = scip(case)
    monkeypatch.setattr(nonconvex_cases, "nonconvex_case", lambda _: case)
    monkeypatch.setitem(nonconvex_cases.SOLVERS, "liar", lambda _: replace(honest, **lie(honest)))
    assert kind in [each.kind for each in nonconvex_cases.examine(0, ["liar"])]


def test_an_unlimited_unit_is_taken_unless_losses_leave_it_unlimited():
    case = case_of([unit(**RIPPLE), replace(DEAR, p_max=math.inf)], [70])
    assert scip(case).cost == pytest.approx(900)
    with pytest.raises(InputError, match="give unit B a realistic"):
        scip(replace(case, losses=Losses(b=[[1e-4, 0], [0, 1e-4]])))


def test_the_time_limit_and_ctrl_c(monkeypatch):
    ending = pyomo_solvers.TerminationCondition.interrupted
    calls = install(monkeypatch, current=["scip_direct"], ending=ending)
    answer = scip(BY_HAND["before a dent"][0], 5000)
    assert (answer.status, answer.interrupted, len(calls)) == ("no_solution", True, 1)
    assert 0 < calls[0][1]["time_limit"] <= 5000


def test_without_scip(monkeypatch):
    install(monkeypatch)
    with pytest.raises(InputError, match="pip install pyscipopt"):
        scip(BY_HAND["before a dent"][0])
