import numpy as np
import pytest

import ucverify
from tests.support import case_of, pair, slow, unit
from ucverify.ga.adaptation import MutationRate
from ucverify.ga.ring import mutate_arc, swap_arcs
from ucverify.ga.thesis.generation import spin_roulette
from ucverify.ga.thesis.homogeneity import MEASURES


def bits(text):
    return np.array([digit == "1" for digit in text])


def test_ring_crossover_wraps_around():
    one, other = bits("111111"), bits("000000")
    swap_arcs.py_func(one, 5, other, 1, 3)
    assert (one.tolist(), other.tolist()) == (bits("001110").tolist(), bits("011100").tolist())


@pytest.mark.parametrize(("before", "after"), [("100100", "110101"), ("110100", "000100")])
def test_ring_mutation_gives_the_arc_to_its_minority(before, after):
    row = bits(before)
    mutate_arc.py_func(row, 5, 3)
    assert row.tolist() == bits(after).tolist()


def test_better_individuals_get_larger_slots():
    counts = np.bincount(spin_roulette(np.random.default_rng(0), np.arange(3), 6000))
    assert counts == pytest.approx([3000, 2000, 1000], rel=0.1)


def test_the_mutation_rate_jumps_and_decays():
    rate, values = MutationRate(0.7, 0.8, 0.1, 0.8), []
    for homogeneity in (0.8, 0.81, None, None):
        rate.advance(homogeneity)
        values.append(rate.value)
    assert values == pytest.approx([0.7, 0.8, 0.72, 0.7])


@pytest.mark.parametrize(
    ("name", "ceiling"),
    [
        ("kazarlis10", 563_937.69 * 1.005),
        ("ieee30", 148_936.47),
        pytest.param("ieee24", 770_736.33, marks=slow),
    ],
)
def test_ten_seeds(name, ceiling):
    solutions = [ucverify.solve(name, "thesis-ga", seed=seed) for seed in range(10)]
    assert all(each.feasible for each in solutions)
    assert np.mean([each.cost for each in solutions]) < ceiling


def test_a_seed_reproduces_a_run():
    first, again, other = (
        [point[1:] for point in ucverify.solve("ieee30", "thesis-ga", seed=seed).history]
        for seed in (3, 3, 4)
    )
    assert first == again != other


@pytest.mark.parametrize(
    ("manner", "expected"),
    [("points", [0.8, 0.55, 0.8, 0.55, 0.4]), ("complete", [0.8, 0.6, 0.45, 0.4, 0.4])],
)
def test_other_readings_of_the_decay(manner, expected):
    rate, values = MutationRate(0.4, 0.8, 0.25, 0.8, manner), []
    for homogeneity in (1, None, 1, None, None):
        rate.advance(homogeneity)
        values.append(rate.value)
    assert values == pytest.approx(expected)


def test_the_readings_of_homogeneity():
    ranked = np.array([bits(each) for each in ("1111", "1100", "1100", "1000")])[:, None]
    scores = np.array([[0, 9.0], [2, 1.0], [2, 1.0], [2, 5.0]])
    # The six pairs agree on 2, 2, 1, 4, 3 and 3 of 4 genes.
    assert {name: measure(ranked, scores) for name, measure in MEASURES.items()} == pytest.approx(
        {"genes": 9 / 16, "pairs": 15 / 24, "unanimous": 1 / 4, "copies": 2 / 4, "fitness": 3 / 4}
    )


def test_the_readings_of_stopping():
    stalled, periodic, limit = (
        ucverify.solve(pair(), f"thesis-ga:max_generations=450,stopping={each}").history[-1].step
        for each in ("stalled", "periodic", "limit")
    )
    assert (100 <= stalled < 200, periodic % 100, limit) == (True, 0, 450)
    assert stalled <= periodic < limit


def test_parameters_take_effect():
    adaptive, fixed = (
        ucverify.solve("kazarlis10", f"thesis-ga:max_generations=90,{each}").history
        for each in ("", "non-adaptive")
    )
    assert adaptive[-1].step == fixed[-1].step == 90
    assert max(point.mutation_rate for point in adaptive) == 0.8
    assert {point.mutation_rate for point in fixed} == {0.05}


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("populaton=3", "did you mean 'population'"),
        ("elite=51", "between 0 and 50"),
        ("adaptive=2", "true or false"),
        ("stopping=never", "one of stalled, periodic, limit"),
    ],
)
def test_bad_parameters(option, message):
    with pytest.raises(ucverify.InputError, match=message):
        ucverify.solve("kazarlis10", f"thesis-ga:{option}")


def test_it_checks_ramps_only_after_dispatching_each_hour():
    case = case_of([unit(ramp_up=10, must_run=True), unit("B", cost_linear=20, must_run=True)], [60, 110])
    assert ucverify.solve(case, "thesis-ga:max_generations=50").status == "no_solution"
    assert ucverify.solve(case, "ga").cost == pytest.approx(2300)


def test_it_refuses_what_the_thesis_does_not_cover():
    with pytest.raises(ucverify.InputError, match="does not support ramp-limited-reserve"):
        ucverify.solve("kazarlis10", "thesis-ga", reserve="ramp-limited")
