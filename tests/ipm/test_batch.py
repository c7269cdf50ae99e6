"""Hours solved side by side in lanes, against the kernel that solves them one at a time."""

import numpy as np
import pytest

import ucverify
from benchmarks.generated import random_case
from ucverify.ipm.compiled.arrays import lay_out, set_limits
from ucverify.ipm.compiled.batch import solve_hours
from ucverify.ipm.compiled.box_qp import INFEASIBLE, OPTIMAL
from ucverify.ipm.compiled.evaluation import evaluate_hour
from ucverify.ipm.compiled.hourly import solve_hour
from ucverify.ipm.fleet import Fleet
from ucverify.ipm.kirchhoff import Kirchhoff


def random_dispatches(case, count):
    fleet, rng = Fleet(case), np.random.default_rng(0)
    system, workspace, _ = lay_out(fleet, Kirchhoff(case, fleet.working_units.power))
    set_limits(workspace, fleet.limits(np.ones((len(case.units), case.hours), bool)))
    running = rng.random((count, len(system.generators))) < rng.uniform(0.5, 1, (count, 1))
    running[0] = False
    return system, workspace, rng.integers(case.hours, size=count), running


def compare_with_single_hours(case, count):
    system, workspace, hours, running = random_dispatches(case, count)
    batch = solve_hours(system, workspace, hours, running)
    for hour, on, status, output in zip(hours, running, batch.status, batch.output):
        assert status == solve_hour(system, workspace, hour, on)
        if status == OPTIMAL:
            fuel, points = workspace.hours["fuel"][hour], workspace.points[hour]
            assert (points["low"] * on - 1e-9 <= output).all()
            assert (output <= points["high"] * on + 1e-9).all()
            points["output"] = output
            evaluate_hour(system, workspace, hour, False)
            assert workspace.hours["shortfall"][hour] == 0
            assert workspace.hours["fuel"][hour] == pytest.approx(fuel, rel=1e-10)
    return batch


@pytest.mark.parametrize("name", ["kazarlis10", "ieee30", "ieee24"])
def test_a_batch_agrees_with_single_hours(name):
    batch = compare_with_single_hours(ucverify.load_case(name), 203)
    assert set(batch.status) == {OPTIMAL, INFEASIBLE}


def test_a_batch_agrees_with_single_hours_on_generated_cases():
    cases = (random_case(seed, 10, 4, buses=seed % 3 * 5, extended=seed % 2 == 1) for seed in range(30))
    batches = [compare_with_single_hours(case, 37) for case in cases]
    assert {0, 1, 2} <= {count for batch in batches for count in batch.line_count[batch.status == OPTIMAL]}


def test_an_answer_does_not_depend_on_the_rest_of_its_batch():
    system, workspace, hours, running = random_dispatches(ucverify.load_case("ieee24"), 60)
    together = solve_hours(system, workspace, hours, running)
    assert together.line_prices.any()
    for at in range(len(hours)):
        alone = solve_hours(system, workspace, hours[at : at + 1], running[at : at + 1])
        assert all(np.array_equal(one[0], many[at]) for one, many in zip(alone, together))


def test_a_batch_may_be_empty_but_not_reach_outside_the_case():
    system, workspace, hours, running = random_dispatches(ucverify.load_case("kazarlis10"), 3)
    assert solve_hours(system, workspace, hours[:0], running[:0]).output.shape == (0, 10)
    for wrong in ((hours + 24, running), (hours - 24, running), (hours, running[:, 1:])):
        with pytest.raises(ValueError, match="each dispatch needs"):
            solve_hours(system, workspace, *wrong)
