"""When one of our own witnesses breaks down or errs, another is asked; failing that, nothing is decided."""

import json
import sys
from dataclasses import replace

import numpy as np
import pytest

import ucverify
from reference_models.commitment import elastic, enumeration, exact
from reference_models.dispatch import dcopf
from tests.support import case_of, pair, unit
from ucverify import Answer
from ucverify.cli.main import main
from ucverify.formats.case_tables.writer import write_case
from ucverify.ipm import dispatch as ipm
from ucverify.model.answers import DispatchAnswer

BEST, ALL_ON = [[100, 50, 100], [20, 10, 50]], np.ones((2, 3))


def crash(*_, **__):
    raise FloatingPointError("overflow")


def says_infeasible(*_):
    return DispatchAnswer(status="infeasible", solver="liar")


@pytest.fixture(autouse=True)
def _few_random_hours(monkeypatch):
    monkeypatch.setattr("ucverify.harness.study.cross_check._RANDOM_HOURS", 3)


@pytest.fixture
def no_dispatcher(monkeypatch):
    monkeypatch.setattr(ipm, "dispatch", crash)
    monkeypatch.setattr(dcopf, "dispatch", crash)


@pytest.fixture
def no_prover(monkeypatch):
    monkeypatch.setattr(exact, "solve", crash)
    monkeypatch.setattr(enumeration, "solve", crash)


@pytest.mark.parametrize("broken", [crash, says_infeasible])
def test_the_reference_dispatches_when_the_ipm_cannot(monkeypatch, broken):
    monkeypatch.setattr(ipm, "dispatch", broken)
    solution = ucverify.dispatch(pair())
    assert (solution.status, solution.cost, solution.solver) == ("optimal", 4160, "cvxpy:HIGHS")
    assert ucverify.check(pair(), ALL_ON, bound=False).passed
    assert ucverify.solve(pair(), lambda case: ALL_ON).cost == 4160


def test_infeasible_needs_a_checked_ray_or_both_witnesses(monkeypatch):
    too_steep, genuine = case_of([unit(ramp_up=10)], [50, 61]), ipm.dispatch
    monkeypatch.setattr(dcopf, "dispatch", crash)
    assert ucverify.dispatch(too_steep).status == "infeasible"
    ray = genuine(too_steep, np.ones((1, 2), dtype=bool)).ray
    monkeypatch.setattr(ipm, "dispatch", lambda *_: replace(says_infeasible(), ray=ray))
    assert ucverify.dispatch(replace(too_steep, demand=(50, 60))).status == "undecided"
    monkeypatch.setattr(ipm, "dispatch", says_infeasible)
    assert ucverify.dispatch(too_steep).status == "undecided"
    monkeypatch.setattr(dcopf, "dispatch", says_infeasible)
    assert ucverify.dispatch(too_steep).status == "infeasible"


@pytest.mark.usefixtures("no_dispatcher")
def test_a_commitment_that_nobody_can_dispatch_is_not_the_user_s_fault():
    verdict = ucverify.check(pair(), ALL_ON, claimed_cost=4160, bound=False)
    assert (verdict.passed, verdict.undecided, verdict.feasible, verdict.claim) == (
        False,
        True,
        None,
        "undecided",
    )
    assert ucverify.solve(pair(), lambda case: ALL_ON).status == "undecided"
    comparison = ucverify.compare(pair(), [lambda case: ALL_ON], bound=False, seeds=1, jobs=1)
    assert (comparison.passed, comparison.undecided) == (False, True)
    with pytest.raises(AssertionError, match="undecided"):
        ucverify.assert_schedule(pair(), ALL_ON)


@pytest.mark.usefixtures("no_dispatcher")
def test_what_is_wrong_without_a_dispatch_still_fails():
    verdict = ucverify.check(case_of([unit(min_up=9), unit("B")], [50]), [[0], [1]], bound=False)
    assert (verdict.undecided, [each.kind for each in verdict.violations]) == (False, ["min_up"])


FALSE_PROOFS = {
    "crash": crash,
    "infeasible": lambda case, **_: Answer(status="infeasible"),
    "a bound above its commitment": lambda case, **_: Answer(
        status="optimal", output=[[90, 50, 100], [30, 10, 50]], bound=4260
    ),
    "a broken schedule": lambda case, **_: Answer(status="optimal", output=np.full((2, 3), 10), bound=1),
}


@pytest.mark.parametrize("name", FALSE_PROOFS)
def test_enumeration_answers_when_exact_cannot(monkeypatch, name):
    monkeypatch.setattr(exact, "solve", FALSE_PROOFS[name])
    solution = ucverify.solve(pair(), "exact")
    assert (solution.status, solution.solver) == ("optimal", "enumeration")
    assert (solution.cost, solution.bound) == pytest.approx((4160, 4160))
    comparison = ucverify.compare(pair(), "exact", seeds=1, jobs=1)
    assert (comparison.passed, comparison.undecided) == (name == "crash", False)


def test_a_schedule_that_beats_the_bound_stays_and_the_prover_fails(monkeypatch):
    dearer = Answer(status="optimal", output=[[100, 60, 100], [20, 0, 50]], bound=4540)
    monkeypatch.setattr(exact, "solve", lambda case, **_: dearer)
    verdict = ucverify.check(pair(), BEST, claimed_cost=4160)
    assert (verdict.passed, verdict.claim, verdict.bound) == (True, "confirmed", pytest.approx(4160))
    runs = ucverify.compare(pair(), {"mine": lambda case: BEST}, seeds=1, jobs=1).runs.set_index("solver")
    assert (runs.status["exact"], runs.status["mine"], runs.cost["mine"]) == ("failed", "feasible", 4160)


def test_the_tolerance_alone_disproves_no_bound():
    case = case_of([unit(), unit("B", p_min=0, cost_linear=1e6)], [100.001])
    assert ucverify.compare(case, {"sly": lambda case: [[100.000009], [0.000982]]}, seeds=1, jobs=1).passed


@pytest.mark.usefixtures("no_prover")
def test_without_any_prover_nothing_is_possible_or_passed():
    assert ucverify.solve(pair(), "exact").status == "undecided"
    verdict = ucverify.check(pair(), claimed_cost=4100)
    assert (verdict.claim, verdict.passed, verdict.undecided) == ("undecided", False, True)
    verdict = ucverify.check(pair(), BEST)
    assert (verdict.feasible, verdict.passed, verdict.undecided) == (True, False, True)
    assert ucverify.compare(pair(), [lambda case: BEST], seeds=1, jobs=1).undecided


def test_an_unconfirmed_infeasible_is_undecided(monkeypatch):
    too_steep = case_of([unit(ramp_up=10, initial_mw=50)], [50, 75])
    monkeypatch.setattr(enumeration, "solve", crash)
    monkeypatch.setattr(
        exact, "solve", lambda case, variant=None: crash() if variant else Answer(status="infeasible")
    )
    assert ucverify.solve(too_steep, "exact").status == "infeasible"
    monkeypatch.setattr(elastic, "find_shortfalls", crash)
    assert ucverify.solve(too_steep, "exact").status == "undecided"


@pytest.mark.usefixtures("no_prover", "no_dispatcher")
@pytest.mark.parametrize(
    "command",
    [
        "solve --solver exact",
        "dispatch",
        "check --claimed-cost 4100",
        "compare --solver exact --seeds 1 --jobs 1",
    ],
)
def test_undecided_exits_3(tmp_path, monkeypatch, capfd, command):
    write_case(pair(), tmp_path / "case")
    monkeypatch.chdir(tmp_path)
    for flags in ([], ["--json"]):
        monkeypatch.setattr(sys, "argv", ["ucverify", *command.split(), "case", *flags])
        with pytest.raises(SystemExit, match="3"):
            main()
        text = capfd.readouterr().out
        assert json.loads(text).get("passed") is not True if flags else "UNDECIDED" in text


def test_a_loss_against_an_unproven_bound_is_at_most(monkeypatch):
    stopped = Answer(status="feasible", output=[[100, 60, 100], [20, 0, 50]], bound=4090, interrupted=True)
    monkeypatch.setattr(exact, "solve", lambda case, **_: stopped)
    verdict = ucverify.check(pair(), BEST)
    words = {each.name: each.detail for each in verdict.checks}
    assert verdict.passed
    assert words["gap"].endswith("at most 70.00 by the commitment")
    assert words["optimum"].startswith("not proven: at least 4,090.00 (from exact) and at most 4,160.00")
    claims = [ucverify.check(pair(), claimed_cost=cost).claim for cost in (3900, 4100, 4600)]
    assert claims == ["impossible", "undecided", "possible"]
