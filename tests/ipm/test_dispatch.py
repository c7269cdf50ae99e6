import os
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies

import ucverify
from benchmarks import public_sets
from benchmarks.generated import random_case
from tests.support import all_on, case_of, near, needs_data, network_of, pair, triangle, unit
from ucverify.harness.study.cross_check import compare_dispatches, random_horizons, random_hours
from ucverify.harness.verify.dispatch import dispatch_commitment

SOLVERS = ["ipm", "ipm:hourly", "ipm:path-following", "ipm:affine-scaling", "cvxpy:HIGHS", "cvxpy:CLARABEL"]


@pytest.mark.parametrize("name", ["kazarlis10", "ieee30", "ieee24"])
def test_the_compiled_path_agrees_with_cvxpy_on_random_hours(name):
    case = ucverify.load_case(name)
    agreement = compare_dispatches(
        "", random_hours(case, 120, np.random.default_rng(1)), "ipm:hourly", "cvxpy"
    )
    assert agreement.disagreements == []
    assert sum(agreement.references.values()) == 120
    assert 10 < agreement.infeasible < 100
    assert agreement.congested > 5 or not case.lines
    assert agreement.price_difference is not None


@pytest.mark.parametrize("name", ["ieee30", "ieee24"])
def test_the_compiled_path_settles_hours_by_itself_and_agrees_with_the_thesis_form(name):
    for case, on in random_hours(ucverify.load_case(name), 40, np.random.default_rng(2)):
        compiled, sparse = (dispatch_commitment(case, on, solver) for solver in ("ipm:hourly", "ipm"))
        assert (compiled.solver, compiled.status) == ("ipm:hourly", sparse.status)
        assert compiled.cost == near(sparse.cost, rel=1e-9)


@given(strategies.integers(0, 10**6), strategies.sampled_from(["ipm", "ipm:hourly"]))
def test_coupled_hours_agree_with_cvxpy(seed, ipm):
    case = random_case(seed, 8, 6, buses=seed % 2 * 6, extended=seed % 3 > 0)
    agreement = compare_dispatches(
        "", random_horizons(case, all_on(case), 2, np.random.default_rng(seed)), ipm, "cvxpy:CLARABEL"
    )
    assert (agreement.disagreements, agreement.reference_failures) == ([], 0)


def two_buses(*lines, **rules):
    return case_of(
        [unit(bus=1, p_min=0), unit("B", bus=2, p_min=0, cost_linear=20)],
        [80],
        network=network_of({1: 0, 2: 1}, *lines),
        **rules,
    )


AWKWARD = {
    "congested": (triangle(), 1200),
    "ties": (
        case_of(
            [
                unit(p_min=0, cost_quadratic=0.01),
                unit("B", p_min=0, cost_linear=20),
                unit("C", p_min=0, cost_linear=20),
            ],
            [150],
        ),
        2100,
    ),
    "everything at its maximum": (pair([200]), 3020),
    "everything at its minimum": (pair([20]), 320),
    "fixed output": (case_of([unit(p_min=100)], [100]), 1000),
    "zero demand": (case_of([unit(p_min=0, cost_fixed=3)], [0]), 3),
    "a hair too much": (pair([200.001]), None),
    "a hair too little": (pair([19.999]), None),
    "opposite parallel lines": (two_buses((1, 2, 0.1), (2, 1, 0.1, {"limit_mw": 10})), 1400),
    "negative reactance": (two_buses((1, 2, 0.1, {"limit_mw": 20}), (1, 2, -0.2)), 1500),
    "a short takes all": (two_buses((1, 2, 0.0, {"limit_mw": 30}), (1, 2, 0.1)), 1300),
    "parallel shorts share": (two_buses((1, 2, 0.0, {"limit_mw": 30}), (2, 1, 0.0)), 1000),
    "tap": (two_buses((1, 2, 0.1, {"limit_mw": 10, "tap": 2}), (1, 2, 0.1)), 1300),
    "angle limit on a line without susceptance": (
        two_buses(
            (1, 2, 0.0, {"r": 0.1, "angle_max_deg": np.degrees(0.02)}), (1, 2, 0.1), dc_model="admittance"
        ),
        1400,
    ),
    "islands": (two_buses(), 1600),
    "ramps": (case_of([unit(ramp_up=10, initial_mw=20), unit("B", cost_linear=20)], [100, 100]), 3300),
    "ramps that cannot follow": (case_of([unit(ramp_up=10)], [50, 61]), None),
}


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_dispatches(name, solver):
    case, cost = AWKWARD[name]
    solution = dispatch_commitment(case, all_on(case), solver)
    assert (solution.status, solution.cost) == (
        "infeasible" if cost is None else "optimal",
        pytest.approx(cost),
    )


@pytest.mark.parametrize("name", [name for name in AWKWARD if AWKWARD[name][0].network])
@pytest.mark.parametrize("solver", ["exact", "ga"])
def test_the_commitment_solvers_read_awkward_networks_alike(name, solver):
    assert ucverify.solve(AWKWARD[name][0], solver).cost == pytest.approx(AWKWARD[name][1])


@pytest.mark.parametrize("solver", ["ipm", "cvxpy"])
def test_nothing_running(solver):
    assert ucverify.dispatch(pair([0]), [[0], [0]], solver).cost == 0
    assert ucverify.dispatch(pair([5]), [[0], [0]], solver).status == "infeasible"


@pytest.mark.parametrize(("alpha", "beta"), [(30, 1), (1, 0.01), (200, 2)])
def test_loss_and_fuel_weights_agree_with_cvxpy(alpha, beta):
    case = ucverify.load_case("ieee30")
    plain = ucverify.dispatch(case)
    ours, theirs = (
        ucverify.dispatch(case, solver=solver, loss_weight=alpha, fuel_weight=beta)
        for solver in ("ipm", "cvxpy:CLARABEL")
    )
    losses = [
        (np.array([line.r for line in case.lines]) @ each.flows.to_numpy() ** 2).sum() / 100
        for each in (ours, plain)
    ]
    assert ours.status == theirs.status == "optimal"
    assert theirs.certificate.objective == pytest.approx(alpha * losses[0] + beta * ours.fuel_cost, rel=1e-8)
    assert losses[0] < losses[1]
    assert ours.cost > plain.cost


def test_a_commitment_that_breaks_its_own_constraints_is_dispatched_but_not_feasible():
    solution = ucverify.dispatch(replace(pair([90]), reserve=(50,)), [[1], [0]])
    assert (solution.status, solution.feasible, [each.kind for each in solution.violations]) == (
        "optimal",
        False,
        ["reserve"],
    )


def test_a_missing_solver_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr("reference_models.dispatch.cvxpy_call._installed", lambda: ["HIGHS"])
    with pytest.raises(ucverify.InputError, match="pip install gurobipy"):
        ucverify.dispatch(pair(), solver="cvxpy:gurobi")


@pytest.mark.skipif(
    "UCVERIFY_CPLEX" not in os.environ, reason="opt in: pip install cplex, and set UCVERIFY_CPLEX=1"
)
@pytest.mark.parametrize("name", ["kazarlis10", "ieee30", "ieee24"])
def test_against_cplex(name):
    problems = random_hours(ucverify.load_case(name), 100, np.random.default_rng(3))
    agreement = compare_dispatches("", problems, "ipm:hourly", "cvxpy:CPLEX")
    assert (agreement.disagreements, agreement.references) == ([], {"cvxpy:CPLEX": 100})


@needs_data
def test_pglib_opf_baseline():
    for name, baseline in public_sets.optima("pglib-opf").items():
        case = ucverify.load_case(public_sets.data_folder("pglib-opf") / f"{name}.m", dc_model="admittance")
        solution = dispatch_commitment(case, all_on(case))
        assert solution.status == ("infeasible" if baseline is None else "optimal"), name
        assert baseline is None or float(f"{solution.cost:.4e}") == baseline, name
