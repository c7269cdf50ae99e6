"""The rounding cuts, held against every whole point, and the mended start."""

import itertools

import numpy as np
import pytest

from benchmarks.generated import random_case
from reference_models.commitment import exact, starts
from reference_models.commitment.deadline import Deadline
from reference_models.commitment.incumbent import Incumbent
from reference_models.commitment.master import Master
from reference_models.commitment.rounding_cuts import Inequality, RoundingCuts, roundings
from reference_models.working.problem import problem_of
from tests.support import case_of, near, slow, unit
from ucverify.model.narrowing import Narrowing


def master_of(case):
    problem = problem_of(case)
    return Master(problem, Incumbent(problem, Deadline(None)), 1e-6)


def nothing_fixed(case):
    every = np.ones((len(case.units), case.hours), bool)
    return Narrowing(must_be_on=~every, may_be_on=every)


def short_of_reserve(reserve):
    """The base unit serves the demand, and the reserve takes the large unit or some small ones."""
    idle = {"p_min": 0, "cost_linear": 50, "initial_hours": -1}
    small = [unit(f"small{at}", p_max=12, cost_fixed=30 + at, **idle) for at in range(5)]
    base, large = unit("base", p_max=100, must_run=True), unit("large", p_max=200, cost_fixed=400, **idle)
    return case_of([base, large, *small], [100], reserve=[reserve])


@pytest.mark.parametrize("seed", range(40))
def test_no_rounding_removes_a_whole_point(seed):
    """Half of the rows are met exactly by some point, where round-off would show."""
    rng = np.random.default_rng(seed)
    lower = rng.integers(0, 2, 5).astype(float)
    upper = lower + rng.integers(1, 4, 5)
    points = np.array(list(itertools.product(*map(np.arange, lower, upper + 1))))
    weights = rng.choice([-7, 0.1, 0.3, 12, 76.7, 197, 400], 5) * 10.0 ** rng.integers(-2, 3)
    row = Inequality(weights, points[rng.integers(len(points))] @ weights - seed % 2 * rng.uniform(0, 20))
    points = points[points @ weights >= row.least - 1e-12 * abs(row.least)]
    for _ in range(3):  # cuts of cuts too
        x = np.clip(rng.uniform(lower - 0.3, upper + 0.3), lower, upper)
        cuts, least = roundings(row, x, lower, upper)
        assert (points @ cuts.T >= least - 1e-8).all()
        if len(cuts):
            row = Inequality(cuts[at := rng.integers(len(cuts))], least[at])


def test_the_cuts_lift_the_bound_to_the_optimum():
    loose, tight = (master_of(short_of_reserve(50)) for _ in range(2))
    loose.cut_the_relaxation()
    tight.cut_the_relaxation(with_rounding=True)
    assert (loose.bound, tight.bound) == pytest.approx((1000 + 400 / 4, 1000 + 160))


@pytest.mark.parametrize("reserve", [48, 48 + 1e-9])
def test_a_reserve_that_is_just_met_takes_no_further_unit(reserve):
    case = short_of_reserve(reserve)
    answer = exact.solve(case, narrowing=nothing_fixed(case))
    assert (answer.cost, answer.bound) == pytest.approx((1126, 1126))


def test_a_whole_solution_gets_no_cut():
    master = master_of(short_of_reserve(50))
    cuts = RoundingCuts(master.milp, master.on_columns)
    master.milp.make_integer()
    master.milp.run(Deadline(None))
    assert not cuts.add_violated(master.milp.solution())


def test_mending_changes_only_what_the_lp_disagrees_with():
    master, unlimited = master_of(short_of_reserve(50)), Deadline(None)
    master.milp.make_integer()
    start, relaxed = np.zeros((2, master.milp.highs.getNumCol()))
    on = master.on_columns
    start[on], relaxed[on] = 1, [1, 1, 0, 0, 0, 0.5, 1]
    mended = starts.mended(master.milp, on, start, relaxed, 1e-6, unlimited)
    assert mended[on] == pytest.approx([1, 1, 0, 0, 0, 0, 1])


@pytest.mark.parametrize("seed", [seed if seed < 2 else pytest.param(seed, marks=slow) for seed in range(6)])
def test_a_tightened_search_proves_what_a_plain_one_does(seed):
    case = random_case(seed, 8, 6, buses=4 * (seed % 2), extended=seed % 3 == 0)
    plain = exact.solve(case)
    tightened = exact.solve(case, start=np.ones((8, 6), bool), narrowing=nothing_fixed(case))
    assert tightened.status == plain.status
    assert (tightened.cost, tightened.bound) == (near(plain.cost, rel=2e-6), near(plain.bound, rel=2e-6))
