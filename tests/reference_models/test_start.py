import numpy as np
import pytest

import ucverify
from reference_models.commitment import building, exact
from tests.support import near, pair, tiny_case
from ucverify.harness.runner.registry import find_solver
from ucverify.harness.runner.task import plan_tasks
from ucverify.model.narrowing import Narrowing

LIGHT = (60, 60, 60)  # one unit is enough


@pytest.mark.parametrize("seed", range(6))
def test_no_start_changes_what_is_proven(seed):
    case = tiny_case(seed)
    plain, shape = exact.solve(case), (len(case.units), case.hours)
    for start in (np.ones(shape, bool), np.random.default_rng(seed).random(shape) < 0.7):
        started = exact.solve(case, start=start)
        assert started.status == plain.status
        assert (started.cost, started.bound) == (near(plain.cost, rel=2e-6), near(plain.bound, rel=2e-6))


def test_the_start_is_the_first_schedule():
    case = pair(LIGHT)
    start = np.ones((2, 3), bool)
    answer = exact.solve(case, start=start)
    assert answer.history[0].cost == pytest.approx(ucverify.dispatch(case, start).cost)
    assert answer.cost < answer.history[0].cost


def test_a_narrowed_search_keeps_to_its_commitments():
    case, every = pair(LIGHT), np.ones((2, 3), bool)
    answer = exact.solve(case, narrowing=Narrowing(must_be_on=every, may_be_on=every))
    assert answer.bound == pytest.approx(ucverify.dispatch(case, every).cost)
    assert exact.solve(case, narrowing=Narrowing(must_be_on=~every, may_be_on=~every)).status == "infeasible"


def test_a_model_that_cannot_be_built_in_time_is_given_up(monkeypatch):
    monkeypatch.setattr(building, "_SHORT", 0.0)
    monkeypatch.setattr("reference_models.commitment.master.Milp", None)
    answer = exact.solve(pair(), time_limit=1e-9)
    assert (answer.status, answer.bound, answer.message) == ("no_solution", None, "")


def test_check_hands_exact_the_schedule():
    verdict = ucverify.check(pair(LIGHT), [[50, 50, 50], [10, 10, 10]])
    assert verdict.proof.history[0].cost == pytest.approx(verdict.redispatch_cost)


def test_a_users_solver_gets_no_start():
    def mine(case, start=None, **others):
        return None

    (task,) = plan_tasks(pair(), find_solver(mine), [0], 5, 1e-6, np.ones((2, 3), bool))
    assert set(task.arguments) == {"seed", "time_limit", "gap"}
