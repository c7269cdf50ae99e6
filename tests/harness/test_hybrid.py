"""`hybrid` and the bounds behind its fixings, held against every commitment of tiny cases."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

import ucverify
from benchmarks.disguises import awkward_case, rescaled, widened
from benchmarks.generated import random_case
from reference_models.commitment import exact
from tests.support import case_of, near, pair, slow, unit
from ucverify import Answer
from ucverify.audit.impossibility import dispatch_faults
from ucverify.audit.judge import audit, new_ledger
from ucverify.audit.priced_bound import bounds_by_state, proven_bound
from ucverify.audit.states import check_unit
from ucverify.ga.memetic import solver as ga
from ucverify.harness.verify import second_witness
from ucverify.harness.verify.dispatch import dispatch_commitment
from ucverify.harness.verify.hybrid import solver as hybrid
from ucverify.harness.verify.hybrid.fixing import fixing_from
from ucverify.lagrange import search
from ucverify.model.answers import Relaxation
from ucverify.model.narrowing import Narrowing
from ucverify.model.proof import ProofPrices, price_shapes

DEAR = Answer(commitment=np.ones((2, 3)), output=[[50, 50, 50], [10, 10, 10]])  # of `light`, at 2,160


def light():
    """The optimum is 1,800, with B off."""
    return pair([60, 60, 60])


def allowed_commitments(case):
    def rows(each):
        for row in map(np.array, itertools.product([False, True], repeat=case.hours)):
            check_unit(ledger := new_ledger(case, None), each, row)
            if not ledger.violations():
                yield row

    return map(np.array, itertools.product(*map(rows, case.units)))


def every_schedule(case):
    """The cheapest first."""
    found = (
        dispatch_commitment(case, on) for on in allowed_commitments(case) if not dispatch_faults(case, on)
    )
    return sorted((each.audited for each in found if each.feasible), key=lambda each: each.audit.cost)


def assert_sound(case, monkeypatch):
    schedules, rng = every_schedule(case), np.random.default_rng(0)
    if not schedules:
        assert ucverify.solve(case, "hybrid").status == "infeasible"
        return
    optimum, prices = schedules[0].audit.cost, search.find_prices(case, quick=True)
    assert ucverify.solve(case, "enumeration").cost == near(optimum, rel=1e-6)
    for noise in (0, 1, 1e17):
        off, on = bounds_by_state(
            case, ProofPrices(*(each + noise * rng.normal(size=each.shape) for each in prices))
        )
        for each in schedules:
            assert np.where(each.on, on, off).max() <= each.audit.cost + 1e-8 * abs(each.audit.cost)
    # From the second best schedule, the fixings come closest to losing the optimum.
    for start, gap in ((schedules[:2][-1], 1e-6), (schedules[:2][-1], 0.02), (schedules[-1], 1e-6)):
        monkeypatch.setattr(ga, "solve", lambda *_, s=start, **__: Answer(commitment=s.on, output=s.output))
        answer = hybrid.solve(case, gap=gap)
        assert answer.status == "optimal"
        assert answer.bound <= optimum + 1e-7 * abs(optimum)
        assert answer.cost <= optimum + 1.01 * gap * abs(optimum)


@pytest.mark.parametrize(
    "seed", [seed if seed in (2, 3, 5, 7) else pytest.param(seed, marks=slow) for seed in range(21)]
)
def test_no_bound_passes_what_enumeration_finds(seed, monkeypatch):
    assert_sound(awkward_case(seed), monkeypatch)


@pytest.mark.parametrize(("seed", "power", "money"), [pytest.param(1, 1e-3, 1e4, marks=slow), (2, 1e3, 1e-3)])
def test_other_scales_and_wide_limits(seed, power, money, monkeypatch):
    assert_sound(rescaled(widened(awkward_case(seed), math.inf), power, money), monkeypatch)


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_of_a_state_is_that_of_its_cheapest_plan(seed):
    """With no ramps, each plan of one unit can be priced by hand."""
    rng = np.random.default_rng(seed)
    drawn = replace(random_case(seed, 1, 1).units[0], cost_quadratic=0, stop_cost=30)
    case = case_of([drawn], [drawn.p_max] * 3 + [drawn.p_min] * 4, ramp="none")
    energy = drawn.cost_linear + rng.uniform(-15, 25, (1, 7))
    prices = ProofPrices(*map(np.zeros, price_shapes(case).values()))._replace(energy=energy)
    output, expected = np.where(energy > drawn.cost_linear, drawn.p_max, drawn.p_min), np.full((2, 7), np.inf)
    for on in allowed_commitments(case):
        cost = audit(case, on, on * output).cost + (energy * (case.demand - on * output)).sum()
        np.minimum.at(expected, (on[0] * 1, np.arange(7)), cost)
    assert bounds_by_state(case, prices)[:, 0] == pytest.approx(expected, rel=1e-6)
    assert proven_bound(case, prices) == pytest.approx(expected.min(), rel=1e-6)


def test_a_fixing_keeps_its_schedule_and_knows_what_it_cuts_off():
    on = np.array([[True, True, False, False]])
    narrowing, cut_off = fixing_from(10, np.array([[9.0, 12, 9, 11]]), on, 5)
    assert narrowing.must_be_on.tolist() == [[False, True, False, False]]
    assert narrowing.may_be_on.tolist() == [[True, True, True, False]]
    assert cut_off == 11


def test_the_bound_is_no_higher_than_what_the_fixing_cut_off(monkeypatch):
    monkeypatch.setattr(ga, "solve", lambda *_, **__: DEAR)
    monkeypatch.setattr(hybrid, "first_bound", lambda case, _: replace(ucverify.bound(case), bound=0.0))
    monkeypatch.setattr(hybrid, "bounds_by_state", lambda *_: np.full((2, 2, 3), 1790.0))
    answer = hybrid.solve(light(), gap=0.3)
    assert (answer.cost, answer.bound) == (pytest.approx(2160), 1790)


def test_the_trial_gives_a_schedule_and_no_bound(monkeypatch):
    trials, real = [], exact.solve

    def first_call_claims_too_much(case, **arguments):
        trials.append(arguments["narrowing"])
        return replace(real(case), bound=9000) if len(trials) == 1 else Answer(status="no_solution")

    monkeypatch.setattr(ga, "solve", lambda *_, **__: DEAR)
    monkeypatch.setattr(exact, "solve", first_call_claims_too_much)
    monkeypatch.setattr(hybrid, "_LARGE", 0)
    monkeypatch.setattr(hybrid, "first_bound", lambda case, _: replace(ucverify.bound(case), bound=1000.0))
    answer = hybrid.solve(light())
    assert (len(trials), answer.status, answer.cost, answer.bound) == (
        2,
        "feasible",
        pytest.approx(1800),
        1000,
    )


def test_a_unit_that_is_relaxed_to_must_run_can_be_held_off():
    """Nothing limits what the seller could sell at no gain, so `exact` takes it as always on."""
    grid = unit("grid", p_min=-math.inf, p_max=math.inf, must_run=True)
    case = case_of([grid, unit("seller", p_min=0, p_max=math.inf, cost_fixed=5, initial_hours=-1)], [50])
    on = np.array([[True], [False]])
    assert exact.solve(case, narrowing=Narrowing(must_be_on=on, may_be_on=on)).bound == pytest.approx(500)


def test_with_the_real_ga_and_in_compare(monkeypatch):
    monkeypatch.setattr("ucverify.harness.study.cross_check._RANDOM_HOURS", 3)
    comparison = ucverify.compare(pair(), "hybrid", jobs=1)
    result = comparison.to_dict()["cases"][0]
    assert (comparison.passed, result["bound_by"], result["optimum"]) == (True, "hybrid", pytest.approx(4160))
    assert len(comparison.runs) == 1


@pytest.mark.parametrize("answer", [Answer(status="no_solution"), Answer(output=[[1, 1, 1], [20, 20, 20]])])
def test_it_needs_no_schedule_from_the_ga(answer, monkeypatch):
    monkeypatch.setattr(ga, "solve", lambda *_, **__: answer)
    solution = ucverify.solve(pair(), "hybrid")
    assert (solution.status, solution.cost) == ("optimal", pytest.approx(4160))


def test_it_needs_no_prices(monkeypatch):
    monkeypatch.setattr(search, "find_prices", lambda *_, **__: 1 / 0)
    assert ucverify.solve(pair(), "hybrid").status == "optimal"


@pytest.mark.parametrize("lie", [Answer(status="no_solution", bound=9000), Answer(status="infeasible")])
def test_a_milp_that_breaks_down_proves_nothing(lie, monkeypatch):
    monkeypatch.setattr(ga, "solve", lambda *_, **__: DEAR)
    monkeypatch.setattr(exact, "solve", lambda *_, **__: lie)
    monkeypatch.setattr(second_witness, "_PROVERS", ())
    solution = ucverify.solve(light(), "hybrid")
    assert (solution.status, solution.cost, solution.broke_down) == ("feasible", pytest.approx(2160), True)
    assert (solution.bound or 0) <= 1800


def test_exact_is_no_witness_for_hybrid(monkeypatch):
    monkeypatch.setattr(ga, "solve", lambda *_, **__: Answer(status="no_solution"))
    monkeypatch.setattr(exact, "solve", lambda *_, **__: Answer(status="infeasible"))
    monkeypatch.setattr(second_witness, "_PROVERS", ("exact",))
    monkeypatch.setattr(second_witness, "_FEW_UNIT_HOURS", 0)
    monkeypatch.setattr(second_witness, "relax", lambda *_: Relaxation([], proven=False))
    monkeypatch.setattr(second_witness, "may_be_on", lambda _: None)
    assert ucverify.solve(pair(), "hybrid").status == "undecided"


def test_ctrl_c_keeps_the_schedule_and_the_bound(monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(exact, "solve", interrupt)
    for heard_by_the_ga in (False, True):
        monkeypatch.setattr(ga, "solve", lambda *_, i=heard_by_the_ga, **__: replace(DEAR, interrupted=i))
        answer = hybrid.solve(light())
        assert (answer.status, answer.cost, answer.interrupted) == ("feasible", pytest.approx(2160), True)
        assert 1500 < answer.bound <= 1800


def test_the_steps_share_the_time_limit(monkeypatch):
    limits, clock = [], [0.0]

    def spends(case, *, time_limit, **_):
        limits.append(time_limit)
        clock[0] += time_limit
        return DEAR

    monkeypatch.setattr("ucverify.jit.clock.CLOCK.now", lambda: clock[0])
    monkeypatch.setattr(ga, "solve", spends)
    monkeypatch.setattr(exact, "solve", spends)
    assert hybrid.solve(light(), time_limit=7).status == "feasible"
    assert sum(limits) == pytest.approx(7)
