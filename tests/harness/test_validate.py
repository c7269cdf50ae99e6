import json
import re
from dataclasses import replace

import numpy as np
import pytest

import ucverify
from reference_models.dispatch import unaided
from reference_models.dispatch.program import Point
from tests.support import all_on, case_of, pair, run_cli, triangle, unit
from ucverify import Losses
from ucverify.harness.study import validation
from ucverify.harness.study.validation_problems import Problem
from ucverify.harness.verify.dispatch import dispatch_commitment

CURVED = case_of([unit(cost_quadratic=0.1, ramp_up=15), unit("B", cost_quadratic=0.2)], [60, 90, 120])


@pytest.fixture
def osqp(monkeypatch):
    """Passes what OSQP answers through a function."""

    def alter(change, real=unaided.call_solver):
        def call(program, solver):
            return change(program, *real(program, "CLARABEL")) if solver == "OSQP" else real(program, solver)

        monkeypatch.setattr(unaided, "call_solver", call)

    return alter


def test_every_installed_solver_has_a_row():
    result = ucverify.validate(CURVED)
    rows = result.table.set_index("solver")
    assert result.passed
    assert rows.loc[["HIGHS", "CLARABEL"], "result"].tolist() == ["agrees", "agrees"]
    assert rows.loc["HIGHS", "agreed_over_hours"] > 0
    assert (rows.loc["SCIPY", "result"], rows.loc["SCIPY", "agreed"]) == ("not compared", 0)
    assert "no quadratic costs" in rows.loc["SCIPY", "remarks"][0]
    assert rows[["agreed", "disagreed", "inaccurate", "not_compared"]].sum(axis=1).eq(rows.dispatches).all()


@pytest.mark.parametrize(("case", "solver"), [(CURVED, "scipy"), (pair([500]), "highs")])
def test_nothing_compared_is_undecided(case, solver):
    result = ucverify.validate(case, solver)
    assert (result.passed, result.undecided) == (False, True)


@pytest.mark.parametrize("move", [[0.5, -0.5], [0.5, 0.0]], ids=["dearer", "unbalanced"])
def test_a_rough_answer_is_neither_agreement_nor_the_ipm_s_fault(osqp, move):
    def roughen(program, word, point):
        return word, point and Point(point.x + np.resize(move, len(point.x)), point.duals)

    osqp(roughen)
    case = case_of(CURVED.units, [60])
    ours, theirs = (dispatch_commitment(case, all_on(case), each) for each in ("ipm", "cvxpy:OSQP:unaided"))
    assert validation.compare_answers(ours, theirs).kind == "inaccurate"
    result = ucverify.validate(case, ["osqp", "highs"])
    assert result.passed
    assert result.table.inaccurate[0] > 0


def test_a_false_infeasible_is_a_disagreement(osqp):
    osqp(lambda *_: ("infeasible", None))
    result = ucverify.validate(triangle(), ["osqp", "highs"])
    assert (result.passed, result.undecided) == (False, False)
    assert result.table.result.tolist() == ["disagrees", "agrees"]


def test_a_cheaper_dispatch_fails_the_ipm_whatever_the_certificates_say():
    theirs = dispatch_commitment(CURVED, all_on(CURVED), "cvxpy:HIGHS:unaided")
    ours = dispatch_commitment(CURVED, all_on(CURVED))
    dearer = replace(ours.audited, audit=replace(ours.audited.audit, start_cost=0.01))
    for each in (theirs, replace(theirs, certificate=None)):
        assert validation.compare_answers(replace(ours, audited=dearer), each).kind == "disagreed"
    assert (
        validation.compare_answers(replace(ours, audited=None, status="infeasible"), theirs).kind
        == "disagreed"
    )


@pytest.mark.parametrize(("status", "outcome"), [("feasible", "FAIL"), ("failed", "UNDECIDED")])
def test_the_ipm_s_own_trouble_is_no_pass(monkeypatch, status, outcome):
    def dispatch(case, on, solver):
        solution = dispatch_commitment(case, on, solver)
        return replace(solution, status=status) if solver == "ipm" and case.hours > 2 else solution

    monkeypatch.setattr(validation, "dispatch_commitment", dispatch)
    assert ucverify.validate(CURVED, "highs").outcome == outcome


@pytest.mark.parametrize(("name", "is_large"), [("kazarlis20", True), ("kazarlis10", False)])
def test_a_licence_is_blamed_only_for_a_problem_beyond_it(osqp, monkeypatch, name, is_large):
    monkeypatch.setitem(unaided._FREE_LICENCES, "OSQP", (400, 400, 10_000))
    osqp(lambda *_: ("Solver 'OSQP' failed. Try another solver", None))
    case = ucverify.load_case(name)
    ours, theirs = (dispatch_commitment(case, all_on(case), each) for each in ("ipm", "cvxpy:OSQP:unaided"))
    finding = validation.compare_answers(ours, theirs)
    assert (finding.kind, "free licence" in finding.cause) == ("not compared", is_large)


def test_an_unknown_solver():
    with pytest.raises(ucverify.InputError, match="did you mean 'HIGHS'"):
        ucverify.validate(pair(), "higs")


def test_the_command_and_its_files(tmp_path):
    result = run_cli(
        "validate", "kazarlis10", "--solver", "highs", "--ramp", "none", "--json", "--out", tmp_path
    )
    content = json.loads(result.stdout)
    assert (result.returncode, content["passed"], content["cases"][0]["rules"]["ramp"]) == (0, True, "none")
    assert json.loads((tmp_path / "agreement.json").read_text()) == content
    for suffix in ("json", "csv", "md", "tex"):
        text = (tmp_path / f"agreement.{suffix}").read_text()
        assert "HIGHS" in text
        assert not re.search(r"second|\btime|\d s\b", text, re.IGNORECASE)


def test_convex_losses_are_compared():
    case = replace(case_of(CURVED.units, [60]), losses=Losses(b=[[4e-4, 1e-4], [1e-4, 2e-4]], b00=0.2))
    result = ucverify.validate(case, "highs")
    assert (result.passed, result.table.result[0], result.cases[0].notes) == (True, "agrees", [])
    assert result.table.cost_difference[0] < 1e-7


def test_what_is_not_convex_is_named():
    units = [
        unit(valve_e=50, valve_f=0.1, zones=[(20, 40)]),
        unit("B", cost_linear=0, cost_points=[(10, 100), (50, 1300), (100, 1400)]),
    ]
    case = replace(case_of(units, [60]), losses=Losses(b=[[1e-4, 3e-4], [3e-4, 1e-4]]))
    result = ucverify.validate(case, "highs")
    assert result.passed
    for name in ("valve-points", "prohibited-zones", "non-convex-costs", "B is indefinite"):
        assert name in result.cases[0].notes[-1]


def test_a_commitment_that_would_waste_power_is_not_the_ipm_s_fault(monkeypatch):
    units = [unit(ramp_up=10), unit("B", cost_linear=100), unit("C", cost_linear=10.1, ramp_up=10)]
    case = replace(case_of(units, [70, 160]), losses=Losses(b=np.eye(3) / 1e3))
    problems = [Problem("steep", case, all_on(case))]
    monkeypatch.setattr(validation, "problems_of", lambda _: problems)
    result = ucverify.validate(case, "highs")
    assert result.undecided
    assert "1 of the commitments would gain by wasting power" in result.cases[0].notes[-1]
