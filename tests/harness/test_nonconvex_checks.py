"""`check`, `dispatch` and `compare` on cases whose dispatch is not convex."""

import math
from dataclasses import replace

import numpy as np
import pytest

import ucverify
from tests.support import case_of, unit
from ucverify import Losses
from ucverify.model.features import FIRST_RELEASE, NON_CONVEX

VALVE_POINT = 10 + math.pi / 0.05  # 72.8319


def valved():
    """A is best at its valve point, and has a worse local optimum at its minimum."""
    units = [unit(valve_e=100, valve_f=0.05, must_run=True), unit("B", cost_linear=10.5, must_run=True)]
    return case_of(units, [105])


OPTIMUM = 10 * VALVE_POINT + 10.5 * (105 - VALVE_POINT)


def lossy():
    """A alone moves: 0.001·A² − A + 90.5 = 0."""
    units = [unit(p_max=200, must_run=True, zones=[(40, 60)]), unit("B", cost_linear=20, must_run=True)]
    return replace(case_of(units, [100]), losses=Losses(b=((1e-3, 0), (0, 0)), b00=0.5))


BALANCED = (1 - math.sqrt(1 - 4e-3 * 90.5)) / 2e-3  # 100.6256


def checked(tmp_path, case, *outputs, **options):
    path = tmp_path / "result.csv"
    path.write_text("unit,1\n" + "".join(f"{name},{mw}\n" for name, mw in zip("AB", outputs)))
    return ucverify.check(case, path, **options)


def line(verdict, name):
    return next(each for each in verdict.checks if each.name == name)


def test_a_rounded_table_stands_for_the_valve_point(tmp_path):
    verdict = checked(tmp_path, valved(), 72.8, 32.2, claimed_cost=round(OPTIMUM, 2))
    assert verdict.cost > OPTIMUM + 0.1
    assert (verdict.passed, verdict.claim, verdict.gap) == (True, "confirmed", pytest.approx(0, abs=1e-6))


@pytest.mark.parametrize(("above", "claim"), [(0.3, "confirmed"), (0.6, "wrong"), (-0.1, "wrong")])
def test_the_costs_within_the_rounding(tmp_path, above, claim):
    claimed = round(OPTIMUM + above, 2)
    assert checked(tmp_path, valved(), 72.8, 32.2, claimed_cost=claimed, bound=False).claim == claim


@pytest.mark.parametrize("bound", [True, False])
def test_the_redispatch_leaves_a_local_optimum(tmp_path, bound):
    verdict = checked(tmp_path, valved(), "10.00", "95.00", bound=bound)
    assert verdict.redispatch_cost == pytest.approx(OPTIMUM, rel=1e-7)
    assert "dispatched optimally" in line(verdict, "dispatch").detail


def test_without_the_global_search_it_says_that_it_is_local(tmp_path, monkeypatch):
    def broken(*_, **__):
        raise RuntimeError("out of order")

    broken.ucverify_features = FIRST_RELEASE | NON_CONVEX
    monkeypatch.setattr("reference_models.nonconvex.dispatch.dispatch", broken)
    verdict = checked(tmp_path, valved(), "10.00", "95.00", bound=False)
    assert verdict.redispatch_cost == pytest.approx(1097.5)
    assert "not proven the global optimum" in line(verdict, "dispatch").detail


def test_dispatch_is_global_and_has_prices():
    solution = ucverify.dispatch(valved())
    assert (solution.status, solution.cost) == ("optimal", pytest.approx(OPTIMUM, rel=1e-7))
    assert solution.prices.iloc[0, 0] == pytest.approx(10.5, rel=1e-5)


def test_a_shortfall_explains_the_improvement(tmp_path):
    verdict = checked(tmp_path, lossy(), "100.00", "10.00", claimed_cost=1200, claimed_loss=10.1)
    assert (verdict.feasible, verdict.claim, verdict.loss) == (False, "impossible", pytest.approx(10.5))
    assert verdict.shortfall_cost == pytest.approx(10 * (BALANCED - 100), rel=1e-2)
    assert "undercuts the proven bound by 6.2" in line(verdict, "shortfall").detail
    assert line(verdict, "loss").passed is False
    assert "Without B0 and B00 the schedule is feasible." in verdict.notes


def test_a_rounded_table_balances_with_its_loss(tmp_path):
    verdict = checked(tmp_path, lossy(), 100.6, "10.0", claimed_loss=10.63, bound=False)
    assert (verdict.passed, verdict.rests_on) == (True, "rounding")
    assert verdict.feasible_cost == pytest.approx(10 * BALANCED + 200, rel=1e-7)


@pytest.mark.parametrize(("mw", "feasible"), [("40.0", True), ("40.2", False), ("59.8", False)])
def test_rounding_reaches_only_so_far_into_a_zone(tmp_path, mw, feasible):
    case = replace(lossy(), losses=None)
    assert checked(tmp_path, case, mw, f"{100 - float(mw):.1f}", bound=False).feasible is feasible


def test_a_users_vector_is_ranked_against_the_global_optimum(monkeypatch):
    def local(case):
        return np.array([10.0, 95.0])

    def boastful(case):
        return {"output": [10.0, 95.0], "status": "optimal"}

    local.ucverify_features = boastful.ucverify_features = FIRST_RELEASE | NON_CONVEX
    monkeypatch.setattr("ucverify.harness.study.cross_check._RANDOM_HOURS", 3)
    (case,) = ucverify.compare(valved(), [local, boastful, "ga"], seeds=1, jobs=1).to_dict()["cases"]
    runs = {run["solver"]: run for run in case["runs"]}
    assert runs["local"]["gap"] == pytest.approx(1097.5 / OPTIMUM - 1, rel=1e-3)
    assert runs["local"]["dispatch_loss"] == pytest.approx(1097.5 - OPTIMUM, rel=1e-5)
    assert (runs["boastful"]["status"], list(case["skipped"])) == ("failed", ["ga"])


def test_valve_points_on_a_piecewise_curve():
    curved = replace(valved().units[0], cost_linear=0, cost_points=[(10, 100), (50, 500), (100, 1000)])
    solution = ucverify.solve(replace(valved(), units=(curved, valved().units[1])))
    assert (solution.status, solution.cost) == ("optimal", pytest.approx(OPTIMUM, rel=1e-6))


def test_a_claim_in_whole_dollars_says_what_it_rests_on(tmp_path):
    verdict = checked(tmp_path, valved(), "72.8319", "32.1681", claimed_cost=1066.0)
    assert "The claim was taken as rounded to the dollar: the schedule costs 1,066.08." in verdict.notes
