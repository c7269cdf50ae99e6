from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies

import ucverify
from benchmarks.generated import random_case
from tests.support import OPTIMA, case_of, near, network_of, pair, slow, tiny_case, unit

LARGER = [
    ("ieee24", {}, 712_892.95),
    ("ieee24", {"ramp": "strict"}, 713_085.49),
    ("ieee24", {"network": False}, 712_361.30),
    ("ieee24", {"network": False, "ramp": "none"}, 712_139.17),
    ("kazarlis20", {}, 1_123_297.46),
]


@pytest.mark.parametrize(
    ("name", "rules", "optimum"), OPTIMA + [pytest.param(*each, marks=slow) for each in LARGER]
)
def test_reference_optima(name, rules, optimum):
    solution = ucverify.solve(name, "exact", **rules)
    assert solution.status == "optimal"
    assert (solution.cost, solution.bound) == pytest.approx((optimum, optimum), rel=1e-6)


@pytest.mark.parametrize("seed", range(40))
def test_enumeration_exact_ga_ipm_and_cvxpy_agree(seed):
    case = tiny_case(seed)
    truth, exact = (ucverify.solve(case, solver) for solver in ("enumeration", "exact"))
    assert exact.status == truth.status
    assert truth.status in ("optimal", "infeasible")
    assert ucverify.solve(case, "ga").cost == near(truth.cost, rel=1e-6)
    if truth.feasible:
        assert (exact.cost, exact.bound) == pytest.approx((truth.cost, truth.cost), rel=1e-6)
        for solver in ("ipm", "cvxpy"):
            assert ucverify.dispatch(case, truth, solver).cost == pytest.approx(truth.cost, rel=1e-7)
    else:
        assert exact.violations


@pytest.mark.parametrize("seed", range(12))
def test_grouping_identical_units_changes_no_optimum(seed):
    """Shifting a cost by nothing much makes the copies distinct. Cold starts may be the cheaper ones."""
    rng = np.random.default_rng(seed)
    base = random_case(seed, 2, 10)
    units = [replace(each, name=f"{each.name}-{copy}") for each in base.units for copy in range(3)]
    demand = (
        sum(each.p_max for each in units) * rng.uniform(0.2, 0.45, 10) * np.minimum(np.linspace(1, 4, 10), 2)
    )
    case = replace(base, units=units, demand=demand, reserve=()).with_rules(ramp="none")
    distinct = replace(
        case, units=[replace(each, cost_fixed=each.cost_fixed + 1e-9 * at) for at, each in enumerate(units)]
    )
    grouped, single = ucverify.solve(case, "exact"), ucverify.solve(distinct, "exact")
    assert grouped.status == single.status != "failed"
    assert grouped.cost == near(single.cost, rel=2e-6)


DEAR = unit("Z", p_min=0, p_max=500, cost_linear=100)
TRAPS = {
    "minimum down time near the end": (case_of([unit(min_down=3), DEAR], [50, 50, 0, 50]), 6000),
    "a stop too late to matter": (case_of([unit(min_down=9), DEAR], [50, 0]), 500),
    "minimum up time beyond the horizon": (
        case_of([unit(min_up=99, initial_hours=-1), DEAR], [50, 0, 50]),
        5500,
    ),
    "held on beyond the horizon": (case_of([unit(min_up=99, cost_linear=200), DEAR], [50, 50]), 12000),
    "one hour": (pair([120]), 1420),
    "fractional minimum up time": (case_of([unit(min_up=1.2, initial_hours=-1), DEAR], [50, 0]), 5000),
    "ramp in hour 1": (case_of([unit(ramp_up=10, initial_mw=20), DEAR], [50]), 2300),
    "free in hour 1": (case_of([unit(ramp_up=10, ramp_down=10), DEAR], [100], ramp="strict"), 1000),
    "too high to stop in hour 1": (case_of([unit(stop_limit=30, initial_mw=40), DEAR], [0]), None),
    "one-hour run, low stop limit": (
        case_of([unit(initial_hours=-1, start_limit=60, stop_limit=30), DEAR], [80, 0]),
        5300,
    ),
    "one-hour run, low start limit": (
        case_of([unit(initial_hours=-1, start_limit=30, stop_limit=60), DEAR], [80, 0]),
        5300,
    ),
    "start limit below the minimum": (case_of([unit(initial_hours=-1, start_limit=5), DEAR], [50]), 5000),
    "minimum equal to maximum": (case_of([unit(p_min=100), DEAR], [100, 99]), 10900),
    "linear ties": (case_of([unit(), unit("B"), unit("C")], [150, 30]), 1800),
    "zero demand": (pair([0, 0]), 0),
    "staying on beats restarting": (pair(), 4160),
    "on at 0 MW for the reserve": (case_of([unit(), replace(DEAR, cost_fixed=7)], [50], [80]), 507),
    "a sliver of reserve takes a long run": (
        case_of([unit(), unit("Z", cost_fixed=900, min_up=9, initial_hours=-1)], [50] * 9, [50.01] + [0] * 8),
        12600,
    ),
    "a stop costs": (case_of([unit(cost_linear=101, stop_cost=25), DEAR], [50, 50]), 10020),
    "islands": (case_of([unit(bus=1), replace(DEAR, bus="2")], [60], network=network_of({1: 1, 2: 1})), 3300),
    "parallel lines": (
        case_of(
            [unit(bus=1), replace(DEAR, bus="2")],
            [60],
            network=network_of({1: 0, 2: 1}, (1, 2, 0.1, {"limit_mw": 20}), (2, 1, 0.2)),
        ),
        3300,
    ),
}


@pytest.mark.parametrize("solver", ["enumeration", "exact", "exact:scip", "ga"])
@pytest.mark.parametrize("name", TRAPS)
def test_what_other_tools_have_got_wrong(name, solver):
    if solver == "exact:scip":
        pytest.importorskip("pyscipopt")
    case, cost = TRAPS[name]
    solution = ucverify.solve(case, solver)
    assert solution.cost == pytest.approx(cost, abs=1e-4)
    assert solution.status != "failed"


@pytest.mark.parametrize("seed", range(6))
def test_scip_gives_a_second_opinion(seed):
    pytest.importorskip("pyscipopt")
    case = random_case(seed, 6, 6, buses=4, extended=seed % 2 == 1)
    highs, scip = ucverify.solve(case, "exact"), ucverify.solve(case, "exact:scip")
    assert (scip.status, scip.cost) == (highs.status, near(highs.cost, rel=2e-6))


def disguised(case, rng, factor):
    """Units reordered, buses renamed and reordered, lines reversed, and every cost scaled."""
    money = (
        "cost_quadratic",
        "cost_linear",
        "cost_fixed",
        "start_cost",
        "cooling_cost",
        "hot_start_cost",
        "cold_start_cost",
        "stop_cost",
    )

    def scaled(each):
        tables = {
            name: [(x, factor * cost) for x, cost in getattr(each, name)]
            for name in ("cost_points", "start_categories")
        }
        return replace(
            each, bus=f"bus {each.bus}", **{name: factor * getattr(each, name) for name in money}, **tables
        )

    network = case.network and replace(
        case.network,
        buses=[replace(bus, name=f"bus {bus.name}") for bus in reversed(case.network.buses)],
        lines=[
            replace(line, from_bus=f"bus {line.to_bus}", to_bus=f"bus {line.from_bus}")
            for line in case.network.lines
        ],
    )
    renewables = [replace(each, bus=f"bus {each.bus}") for each in case.renewables]
    return replace(
        case,
        units=[scaled(case.units[at]) for at in rng.permutation(len(case.units))],
        network=network,
        renewables=renewables,
    )


@slow
@given(strategies.integers(0, 10**6), strategies.sampled_from([1e-2, 1, 1e3]))
def test_a_disguise_changes_nothing(seed, factor):
    case = random_case(seed, 5, 3, buses=4, extended=seed % 2 == 1)
    other = disguised(case, np.random.default_rng(seed), factor)
    first, second = ucverify.solve(case, "exact"), ucverify.solve(other, "exact")
    assert first.status == second.status != "failed"
    if first.feasible:
        assert second.cost == pytest.approx(factor * first.cost, rel=2e-6)
        verdict = ucverify.check(other, first, bound=False)
        assert verdict.feasible
        assert (verdict.cost, verdict.redispatch_cost) == pytest.approx((factor * first.cost,) * 2, rel=1e-7)
        assert verdict.flows.to_numpy() == pytest.approx(-first.flows.to_numpy(), abs=1e-6)


def test_a_gap_of_zero_ends():
    assert ucverify.solve(tiny_case(2), "exact", gap=0).gap < 1e-8


def test_refusals():
    with pytest.raises(ucverify.InputError, match="at most 8 units"):
        ucverify.solve("kazarlis10", "enumeration")
    with pytest.raises(ucverify.InputError, match="not installed"):
        ucverify.solve(pair(), "exact:nosuch")
