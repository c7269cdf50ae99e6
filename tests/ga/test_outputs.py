"""Schedules of MW on cases with the features of operators' models, against the audit."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.operations_generated import operations_case
from tests.support import case_of, network_of, unit
from ucverify import FlexibleLoad, InputError, Losses, ReserveProduct, UnitSeries, solve
from ucverify.api.populations import holds_mw, read_mw
from ucverify.audit.judge import audit
from ucverify.audit.output import output_range
from ucverify.formats.schedules.states import running
from ucverify.ga.features import FEATURES
from ucverify.ga.fitness.outputs.appraiser import Appraiser

IN_HOURS = {"must_run", "outage"}
FLEXIBLE = FlexibleLoad(name="pump", max_mw=20, revenue=30)


def generated(seed):
    return operations_case(seed, 4, 5, features=FEATURES, share=0.6)


def rugged(seed):
    case = generated(seed)
    units = [
        replace(each, valve_e=40, valve_f=0.1, zones=[(each.p_min + 2, each.p_min + 6)])
        if np.isfinite(each.p_min)
        else each
        for each in case.units
    ]
    return replace(case, units=units, losses=None if case.network else Losses(b=5e-5 * np.eye(len(units))))


def random_schedules(case, count, seed):
    rng, everything = np.random.default_rng(seed), np.ones((len(case.units), case.hours), bool)
    low, high = np.clip(output_range(case, everything, everything), -case.scale.power, case.scale.power)
    shares, draws = rng.random((2, count, *low.shape))
    return (low + (high - low) * (1.1 * shares - 0.05)) * (draws > 0.2)


def audits_agreeing(case, appraiser, population):
    audits = [audit(case, running(mw, None, case, None), mw) for mw in population]
    for found, cost, violation in zip(audits, *appraiser.assess(population)):
        assert (cost, violation == 0) == (pytest.approx(found.cost, rel=1e-9), found.feasible)
        assert not found.feasible or 2 * cost <= appraiser.above_any_cost
        if not {each.kind for each in found.violations} & {"angle", "min_up", "min_down"}:
            hour = case.scale.power / len(case.units)
            total = sum(each.amount * (hour if each.kind in IN_HOURS else 1) for each in found.violations)
            assert violation == pytest.approx(total, rel=1e-6)
    return audits


@pytest.mark.parametrize("make", [generated, rugged])
def test_it_agrees_with_the_audit_on_random_repaired_and_borderline_schedules(make):
    counts, features = Counter(), set()
    for seed in range(18):
        appraiser = Appraiser(case := make(seed))
        given = random_schedules(case, 30, seed)
        repaired = appraiser.repaired(given)
        given, repaired = given[:2], repaired[appraiser.assess(repaired)[1].argsort()[:2]]
        noise = np.random.default_rng(seed).normal(0, 0.25 * case.scale.tolerance, given.shape)
        population = np.concatenate([given, repaired, repaired + noise * (repaired != 0)])
        audits = audits_agreeing(case, appraiser, population)
        feasible = np.array([each.feasible for each in audits])
        assert np.array_equal(appraiser.repaired(population[feasible]), population[feasible])
        counts.update((at // 2, each) for at, each in enumerate(feasible))
        features |= case.features
    assert min(counts[0, False], counts[1, True], counts[2, True], counts[2, False]) >= 4
    assert features >= {"cut-off-factors", "soft-lines", "reserve-products", "fixed-status", "soft-balance"}


def test_the_schedule_of_a_solution_is_an_individual():
    case = replace(two_units([90, 230]), flexible_loads=[FLEXIBLE], shortage_cost=500, period_hours=[2, 0.5])
    solution = solve(case, solver="exact")
    assert holds_mw(solution.schedule, case)
    cost, violation = Appraiser(case).assess(read_mw(solution.schedule, case)[0])
    assert (cost[0], violation[0]) == (pytest.approx(solution.cost), 0)


def two_units(demand=(100, 100), **series):
    return case_of([unit("A", by_period=UnitSeries(**series)), unit("B", cost_linear=12)], demand)


def with_line(**fields):
    network = network_of({1: 0, 2: 1}, (1, 2, 0.1, fields))
    return case_of([unit("A", bus=1), unit("B", bus=2)], [100, 100], network=network)


def with_products(*products):
    reserves = [
        ReserveProduct(name=str(at), amount_mw=mw, units=["A"], shortfall_cost=price)
        for at, (mw, price) in enumerate(products)
    ]
    return replace(two_units(), reserves=reserves)


SHIFT = [[0, 1], [0, -1]]
PLANTED = {
    "maximum": ("output", two_units(p_max=[100, 50]), [], SHIFT),
    "minimum": ("output", two_units(p_min=[10, 50]), [], -np.array(SHIFT)),
    "rise": ("ramp", two_units(ramp_up=[90, 0]), [], SHIFT),
    "fall": ("ramp", two_units(ramp_down=[90, 0]), [], -np.array(SHIFT)),
    "line": ("line", with_line(limits_mw=[90, 50]), [], SHIFT),
    "hard hour": ("line", with_line(limits_mw=[10, 50], overload_cost=[7, np.inf]), [], SHIFT),
    "product": ("reserve", with_products((30, 5), (20, np.inf), ([0, 30], np.inf)), [], SHIFT),
    "ramp-up": (
        "reserve",
        replace(two_units(ramp_up=[90, 10]), reserve=[0, 60]).with_rules(reserve="ramp-up"),
        [],
        [[-1, 0], [1, 0]],
    ),
    "flexible load": (
        "flexible_load",
        replace(two_units([80, 80]), flexible_loads=[FLEXIBLE]),
        [[20, 20]],
        [[0, 1], [0, 0], [0, 1]],
    ),
    "shortage": (
        "shortage",
        replace(two_units(), shortage_cost=[9, np.inf]),
        [[0, 0]],
        [[0, 0], *SHIFT[::-1]],
    ),
    "surplus": ("surplus", replace(two_units(), surplus_cost=9), [[0, 0]], [[0, 0], [0, -1], [0, -1]]),
    "balance": ("balance", replace(two_units(), surplus_cost=9), [[0, 0]], [[0, 0], [0, 0], [0, 1]]),
}


@pytest.mark.parametrize(("kind", "case", "others", "way"), PLANTED.values(), ids=PLANTED)
def test_a_constraint_is_broken_just_over_the_tolerance_and_not_under_it(kind, case, others, way):
    steps = np.multiply.outer([0.99, 1.01], way) * case.scale.tolerance
    under, over = audits_agreeing(case, Appraiser(case), np.add([[50, 50], [50, 50], *others], steps))
    assert (under.feasible, {each.kind for each in over.violations}) == (True, {kind})


def test_the_dearest_reserve_is_served_first_and_every_penalty_is_below_the_ceiling():
    appraiser = Appraiser(with_products((30, 1e6), (20, np.inf), (20, 4e6)))
    cost, violation = appraiser.assess(np.array([[[70.0, 50], [30, 50]]]))
    assert (cost[0], violation[0]) == (pytest.approx(2160 + 40e6 + 30e6 + 20e6, rel=1e-12), 0)
    assert appraiser.above_any_cost > 2 * cost[0]
    for case, mw in (
        (with_line(limit_mw=1, overload_cost=1e7), [[100, 100], [0, 0]]),
        (replace(two_units(), surplus_cost=1e7), np.full((3, 2), 100)),
        (replace(two_units(), shortage_cost=1e7), [[0, 0], [0, 0], [100, 100]]),
    ):
        assert audits_agreeing(case, Appraiser(case), np.array([mw], float))[0].cost > 1e9


def test_repair_sheds_and_spills_only_what_generators_and_flexible_loads_leave():
    units = [unit("A", must_run=True, p_min=40)]
    case = replace(case_of(units, [60, 130, 5]), flexible_loads=[FLEXIBLE], shortage_cost=99, surplus_cost=99)
    repaired = Appraiser(case).repaired(np.full((1, 4, 3), 10.0))[0]
    assert repaired == pytest.approx(np.array([[70, 100, 40], [10, 0, 20], [0, 30, 0], [0, 0, 15]]))


@pytest.mark.parametrize(
    ("fields", "series", "given", "on"),
    [
        ({"min_up": 3, "initial_hours": -1}, {"status": [None, None, False, None]}, 50, [0, 0, 0, 1]),
        ({"min_down": 3}, {"status": [None, None, True, None]}, 0, [1, 1, 1, 0]),
        ({}, {"status": [None, None, False, None], "stop_limit": [99, 99, 5, 99]}, 50, [1, 0, 0, 1]),
        ({"ramp_up": 20}, {"p_min": [10, 10, 10, 70]}, 40, [1, 1, 1, 1]),
    ],
)
def test_repair_looks_ahead_to_a_fixed_status_and_to_limits(fields, series, given, on):
    case = case_of([unit("A", **fields, by_period=UnitSeries(**series)), unit("B")], [90] * 4)
    appraiser = Appraiser(case)
    repaired = appraiser.repaired(np.array([[[given] * 4, [70] * 4]], float))
    assert audits_agreeing(case, appraiser, repaired)[0].feasible
    assert (repaired[0, 0] > 0).tolist() == on


def test_the_rows_of_a_schedule_tell_mw_from_commitments_and_are_named_in_errors():
    case = replace(two_units([100] * 4), flexible_loads=[FLEXIBLE], shortage_cost=99)
    assert holds_mw(np.full((5, 4, 4), 0.5), case)
    assert not any(holds_mw(np.full((4, 2, 4), value), case) for value in (1, 0.5))
    with pytest.raises(
        InputError, match=r"4 rows.*schedule: 2 for units, 1 for flexible loads, 1 for shortage"
    ):
        read_mw(np.ones((2, 4)), case)
    with pytest.raises(InputError, match="row system:shortage, hour 1: nan"):
        read_mw([*np.ones((3, 4)), [np.nan] * 4], case)
    per_unit = unit(p_min=0, p_max=2, must_run=True, by_period=UnitSeries(p_max=[1, 1]))
    assert not holds_mw([[0.5, 1]], case_of([per_unit], [0.5, 1]))
