import _thread

import numpy as np
import pytest

import ucverify
from benchmarks import public_sets
from benchmarks.generated import random_case
from tests.support import OPTIMA, case_of, needs_data, pair, unit
from ucverify.ga.control import Control
from ucverify.ga.memetic.population import Individual, Population


@pytest.mark.parametrize(("name", "rules", "optimum"), OPTIMA)
def test_the_optimum_in_every_seed(name, rules, optimum):
    assert [ucverify.solve(name, seed=seed, **rules).cost for seed in range(3)] == pytest.approx(
        [optimum] * 3, rel=1e-6
    )


def test_a_seed_reproduces_a_run():
    runs = [ucverify.solve("ieee30", seed=seed) for seed in (3, 3, 4)]
    first, again, other = ([point.cost for point in run.history if point.cost is not None] for run in runs)
    assert len(set(first)) > 1
    assert first == again != other
    assert runs[0].schedule.equals(runs[1].schedule)


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 6, 8, 15])
def test_close_to_exact_on_congested_cases_with_tight_ramps(seed):
    case = random_case(seed, 8, 6, buses=6, extended=seed % 2 == 1, slow=seed > 3)
    exact = ucverify.solve(case, "exact")
    assert exact.status == "optimal"
    assert ucverify.solve(case).cost == pytest.approx(exact.cost, rel=1e-5)


@pytest.mark.parametrize("solver", ["ga", "thesis-ga:max_generations=50"])
def test_a_must_run_unit_that_cannot_start_leaves_no_solution(solver):
    case = case_of([unit(p_min=0), unit("B", initial_hours=-1, min_down=3, must_run=True)], [50])
    assert ucverify.solve(case, solver).status == "no_solution"


def test_a_stop_that_needs_other_outputs_three_hours_before():
    """A must stop in hour 4, which helps only if the slow unit already climbs in hour 1."""
    slow = unit(
        "B", p_min=0, p_max=40, initial_mw=25, cost_linear=30, ramp_up=15, ramp_down=15, must_run=True
    )
    assert ucverify.solve(case_of([unit(start_cost=5), slow], [50, 135, 40, 10, 20])).cost == pytest.approx(
        4255
    )


def test_a_long_stop_that_only_a_ramp_needs():
    """Hour 1 needs 16 MW of the slow unit, which then cannot come down far enough to leave A its minimum."""
    slow = unit("B", p_min=0, p_max=40, initial_mw=8, cost_linear=20, ramp_up=8, ramp_down=8, must_run=True)
    case = case_of([slow, unit(p_min=20, p_max=110, start_cost=5)], [126, 24, 32, 40, 52])
    assert ucverify.solve(case).cost == pytest.approx(4185)


def test_an_impossible_case_has_no_solution():
    solution = ucverify.solve(pair([120, 201]))
    assert (solution.status, solution.cost, solution.schedule) == ("no_solution", None, None)
    assert [(each.kind, each.hour, each.amount) for each in solution.violations] == [("balance", 2, 1)]


@pytest.mark.parametrize("solver", ["ga", "thesis-ga"])
def test_a_time_limit_ends_the_search(solver):
    assert ucverify.solve("kazarlis100", solver, time_limit=0.001).history[-1].step < 50


def test_ctrl_c_returns_the_best_so_far(monkeypatch):
    record = Control.record

    def interrupt_once(self, step, cost, *more, **named):
        record(self, step, cost, *more, **named)
        if cost is not None:
            monkeypatch.undo()
            _thread.interrupt_main()

    monkeypatch.setattr(Control, "record", interrupt_once)
    solution = ucverify.solve("kazarlis100")
    assert (solution.status, solution.message) == ("feasible", "interrupted")


def test_identical_units_are_interchangeable_in_the_population():
    population, on = Population(np.array([7, 7, 9]), 4), np.array([[1, 0], [0, 1], [1, 1]], dtype=bool)
    for rows, cost in (([0, 1, 2], 5.0), ([1, 0, 2], 4.0), ([2, 1, 0], 6.0)):
        population.admit(Individual(on[rows], on, cost, True))
    assert [member.cost for member in population.members] == [4, 6]


@needs_data
def test_a_pglib_uc_instance():
    solution = ucverify.solve(public_sets.data_folder("pglib-uc") / "rts_gmlc_2020-07-06.json", time_limit=8)
    assert 3_728_867 <= solution.cost <= 3_728_867 * 1.02
    for solver in ("ipm", "cvxpy:CLARABEL"):
        again = ucverify.dispatch(solution.case, solution, solver)
        assert (again.status, again.cost) == ("optimal", pytest.approx(solution.cost, rel=1e-7))
