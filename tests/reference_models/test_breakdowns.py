"""Time limits, Ctrl-C, and solvers that fail or lie."""

import signal

import highspy
import numpy as np
import pytest

import ucverify
from reference_models.commitment import deadline, enumeration, exact, starts
from reference_models.commitment.grouping import identical_units
from reference_models.commitment.incumbent import Incumbent
from reference_models.commitment.milp import Milp
from reference_models.commitment.model import CommitmentModel
from reference_models.dispatch import solving
from reference_models.dispatch.dcopf import dispatch
from reference_models.working.problem import problem_of
from tests.support import all_on, case_of, pair, unit

KAZARLIS10 = 563_937.69
RAMPED = case_of([unit(ramp_up=10), unit("B", cost_linear=20, cost_fixed=20)], [20, 100])  # 1,920


def after_the_first_schedule(monkeypatch, event):
    keep = Incumbent.keep_if_better

    def keep_and_signal(self, priced):
        keep(self, priced)
        event()

    monkeypatch.setattr(Incumbent, "keep_if_better", keep_and_signal)


@pytest.fixture
def time_ends_after_the_first_schedule(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(deadline, "perf_counter", lambda: now[-1])
    after_the_first_schedule(monkeypatch, lambda: now.append(1e6))


@pytest.mark.usefixtures("time_ends_after_the_first_schedule")
def test_a_time_limit_leaves_a_valid_bound():
    answer = exact.solve(ucverify.load_case("kazarlis10"), time_limit=1000)
    assert (answer.status, answer.interrupted) == ("feasible", False)
    assert 0.998 * KAZARLIS10 < answer.bound < KAZARLIS10 <= answer.cost + 0.01


@pytest.mark.usefixtures("time_ends_after_the_first_schedule")
def test_a_time_limit_leaves_enumeration_a_valid_bound():
    answer = enumeration.solve(RAMPED, time_limit=1000)
    assert answer.status == "feasible"
    assert 1200 <= answer.bound < 1920 <= answer.cost


def test_enumeration_without_time_proves_nothing():
    answer = enumeration.solve(pair(), time_limit=1e-9)
    assert (answer.status, answer.bound) == ("no_solution", None)


def test_ctrl_c_keeps_the_best_schedule(monkeypatch):
    before = signal.getsignal(signal.SIGINT)
    after_the_first_schedule(monkeypatch, lambda: signal.raise_signal(signal.SIGINT))
    answer = exact.solve(ucverify.load_case("kazarlis10"))
    assert (answer.status, answer.interrupted) == ("feasible", True)
    assert signal.getsignal(signal.SIGINT) is before


def test_a_handler_set_outside_python_is_left_alone(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(signal, "getsignal", lambda _: None)
        patch.setattr(signal, "signal", lambda *_: pytest.fail("the handler was replaced"))
        assert exact.solve(pair()).status == "optimal"


def test_the_warm_start_is_a_whole_solution(monkeypatch):
    """HiGHS drops a partial one once less time remains than it has used."""
    problem, unlimited = problem_of(pair()), deadline.Deadline(None)
    model = CommitmentModel(problem, identical_units(problem))
    milp = Milp(model.model, model.linear_cost, {})
    milp.make_integer()
    milp.run(unlimited)
    best, given = milp.solution(), []
    integers_only = np.where(np.isin(np.arange(len(best)), milp.integers), best, 0.0)
    monkeypatch.setattr(highspy.Highs, "setSolution", lambda _, start: given.append(start.col_value))
    starts.start_from(milp, integers_only, unlimited)
    assert given == [pytest.approx(best)]


@pytest.mark.parametrize("solve", [exact.solve, enumeration.solve])
@pytest.mark.parametrize("word", ["infeasible", "unbounded", "solver error"])
def test_a_pricing_failure_proves_nothing(monkeypatch, word, solve):
    monkeypatch.setattr(solving, "call_solver", lambda *_: (word, None))
    assert solve(pair()).status == "failed"
    assert dispatch(pair(), all_on(pair())).status == "failed"


def test_a_bound_above_a_schedule_is_withdrawn(monkeypatch):
    build = Milp.__init__
    monkeypatch.setattr(Milp, "__init__", lambda self, model, cost, rows: build(self, model, cost + 1, rows))
    answer = exact.solve(pair())
    assert (answer.status, answer.cost, answer.bound) == ("feasible", 4160, None)
    assert "broke down" in answer.message


def test_an_infeasible_dispatch_comes_with_a_ray():
    """One more MW of load in hour 2 makes it worse, and one more in hour 1 eases the ramp."""
    case = case_of([unit(ramp_up=10)], [20, 100])
    answer = dispatch(case, all_on(case))
    weight = answer.ray.ramps[0, 1]
    assert answer.status == "infeasible"
    assert weight > 0
    assert answer.ray.prices[0] == pytest.approx([-weight, weight])
