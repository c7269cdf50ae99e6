"""Each trap catches a solver that is exact but for the one thing that the trap is about."""

import math
from dataclasses import replace

import numpy as np
import pytest

import ucverify
from tests.support import all_on, near
from ucverify.harness.runner.registry import find_solver
from ucverify.harness.runner.solver_call import attempt
from ucverify.harness.verify.known_bounds import known_bound
from ucverify.model.features import FIRST_RELEASE
from ucverify.testing.bench import Bench, judge_run
from ucverify.testing.traps import MANY_OPTIMA, TRAPS


def best(case):
    """The commitment alone, so that the IPM's dispatch gets every chance to mend it."""
    return ucverify.solve(case, "enumeration").commitment


def misreading(**changes):
    def solve(case):
        units = [
            replace(unit, **{name: to(unit) if callable(to) else to for name, to in changes.items()})
            for unit in case.units
        ]
        return best(replace(case, units=units))

    return solve


def misreading_lines(**changes):
    def solve(case):
        lines = [replace(line, **changes) for line in case.network.lines]
        return best(replace(case, network=replace(case.network, lines=lines)))

    return solve


def under(**rules):
    return lambda case: best(case.with_rules(**rules))


def wanting_whole_runs(state):
    """Takes a run in this state to be too short unless it ends inside the horizon."""

    def solve(case):
        on = best(case).to_numpy().copy()
        for unit, row in zip(case.units, on):
            hours = unit.up_hours if state else unit.down_hours
            if row[-1] == state and (row[-hours:] != state).any():
                row[-hours:] = 1
        return on

    return solve


long_ago = misreading(initial_hours=lambda unit: math.copysign(99, unit.initial_hours))
just_now = misreading(initial_hours=lambda unit: math.copysign(1, unit.initial_hours))
DEAR = "the gap is"
FLAWS = [
    ("minimum-output", misreading(p_min=0), "exceeds the demand"),
    ("fixed-cost", misreading(cost_fixed=0), DEAR),
    ("quadratic-cost", misreading(cost_quadratic=0), DEAR),
    ("reserve", lambda case: best(replace(case, reserve=())), "of reserve"),
    ("min-up", misreading(min_up=1), "minimum up time"),
    ("min-up", misreading(min_up=lambda unit: unit.min_up - 1), "minimum up time"),
    ("min-up", misreading(min_up=lambda unit: unit.min_up + 1), DEAR),
    ("min-down", misreading(min_down=lambda unit: unit.min_down - 1), "minimum down time"),
    ("min-up-at-start", long_ago, "minimum up time"),
    ("min-down-at-start", long_ago, "minimum down time"),
    ("min-up-at-end", wanting_whole_runs(1), DEAR),
    ("min-down-at-end", wanting_whole_runs(0), DEAR),
    ("initial-hours", just_now, DEAR),
    ("initial-state", misreading(initial_hours=-8), DEAR),
    ("initial-state", misreading(initial_hours=8), DEAR),
    ("start-cost", misreading(start_cost=0), DEAR),
    ("exponential-start", misreading(cooling_cost=0), DEAR),
    ("hot-start", misreading(hot_start_cost=lambda unit: unit.cold_start_cost), DEAR),
    ("hot-start", under(cold_start="after-shutdown"), DEAR),
    ("cold-start", misreading(cold_start_cost=lambda unit: unit.hot_start_cost), DEAR),
    ("cold-start-initial-hours", just_now, DEAR),
    ("cold-start-after-shutdown", under(cold_start="after-min-down"), DEAR),
    ("ramp-online-up", misreading(ramp_up=math.inf), "infeasible"),
    ("ramp-online-down", misreading(ramp_down=math.inf), "infeasible"),
    ("ramp-online-start", under(ramp="strict"), DEAR),
    ("ramp-initial-output", misreading(initial_mw=None), "infeasible"),
    ("ramp-strict-start", under(ramp="online"), "infeasible"),
    ("ramp-strict-start", under(ramp="above-minimum"), "infeasible"),
    ("ramp-strict-stop", under(ramp="online"), "infeasible"),
    ("ramp-above-minimum", under(ramp="online"), "infeasible"),
    ("ramp-above-minimum", under(ramp="strict"), DEAR),
    ("ramp-none", under(ramp="online"), DEAR),
    ("congestion", under(network=False), "line 1"),
    ("angle-limit", misreading_lines(angle_max_deg=math.inf), "line 1"),
    ("phase-shifter", misreading_lines(shift_deg=0), "line 1"),
    ("tap", misreading_lines(tap=1), "line 1"),
    ("admittance", under(dc_model="matpower"), "line 1"),
    ("must-run", misreading(must_run=False), "must run"),
    ("piecewise-cost", misreading(cost_points=lambda unit: unit.cost_points[:2]), DEAR),
    ("renewables", lambda case: best(replace(case, renewables=())), DEAR),
    ("start-categories", misreading(start_categories=lambda unit: unit.start_categories[:1]), DEAR),
    ("start-categories", misreading(start_categories=lambda unit: unit.start_categories[1:]), DEAR),
    ("stop-cost", misreading(stop_cost=0), DEAR),
    ("ramp-limited-reserve", under(reserve="capacity"), "reserve"),
    ("start-limit", misreading(start_limit=math.inf), "infeasible"),
    ("stop-limit", misreading(stop_limit=math.inf), "infeasible"),
    ("infeasible-demand", all_on, "falls short"),
    ("infeasible-min-down", long_ago, "minimum down time"),
]


def judged(solver, case, max_gap=0.01):
    return judge_run(case, attempt(solver, case, {}, ours=False), max_gap)


def test_every_trap_has_a_flawed_solver():
    assert {name for name, _, _ in FLAWS} == set(TRAPS)


def test_only_two_features_have_no_trap():
    trapped = {feature for trap in TRAPS.values() for feature in trap.case.features}
    assert FIRST_RELEASE - trapped == {"negative-output", "unlimited-output"}


@pytest.mark.parametrize(("name", "solver", "words"), FLAWS, ids=[each[0] for each in FLAWS])
def test_a_flawed_solver_falls_into_its_trap(name, solver, words):
    outcome, lines = judged(solver, TRAPS[name].case, max_gap=0.05)
    assert outcome == "FAIL"
    assert words in "\n".join(lines)


@pytest.mark.parametrize("case", [MANY_OPTIMA, *(each.case for each in TRAPS.values())], ids=lambda c: c.name)
def test_enumeration_confirms_the_proof(case):
    proof, every = known_bound(case, 300, None).exact, ucverify.solve(case, "enumeration")
    assert proof.status == every.status == ("infeasible" if case.name.startswith("infeasible") else "optimal")
    assert proof.cost == near(every.cost, rel=1e-6)
    assert judged(lambda _: every, case, max_gap=0).outcome == "PASS"


def test_a_returned_dispatch_claims_nothing_about_other_commitments():
    dear = judged(lambda case: ucverify.dispatch(case, all_on(case)), TRAPS["reserve"].case, max_gap=0.5)
    assert dear.outcome == "PASS"


def test_the_ga_falls_into_no_trap():
    bench = Bench(find_solver("ga"), 0.01)
    assert [name for name, trap in TRAPS.items() if bench.solves(trap.case, 60).outcome != "PASS"] == []


@pytest.mark.parametrize(
    ("name", "returned", "words"),
    [
        ("reserve", None, "it found nothing, but a feasible schedule costs"),
        ("reserve", {"status": "infeasible"}, "it says infeasible, but a feasible schedule"),
        ("reserve", {"status": "optimal"}, "gives no schedule"),
        ("reserve", np.ones((5, 5)), "unusable answer"),
        ("infeasible-demand", {"status": "unbounded"}, "the case is infeasible"),
        ("infeasible-demand", {"status": "failed"}, "the run failed"),
        ("infeasible-demand", None, None),
        ("infeasible-demand", {"status": "no_solution"}, None),
        ("infeasible-demand", {"status": "infeasible"}, None),
    ],
)
def test_answers_without_a_schedule(name, returned, words):
    outcome, lines = judged(lambda _: returned, TRAPS[name].case)
    assert outcome == ("FAIL" if words else "PASS")
    assert not words or words in lines[0]
