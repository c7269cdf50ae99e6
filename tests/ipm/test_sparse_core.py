"""The parts of the sparse core that hard problems lean on."""

import itertools

import numpy as np
import pytest
from scipy import optimize, sparse

from tests.ipm.test_solve_qp import random_problem
from ucverify import InputError, solve_qp
from ucverify.ipm.sparse import iterate, matrices
from ucverify.ipm.sparse.condensation import condensable
from ucverify.ipm.sparse.evidence import Evidence
from ucverify.ipm.sparse.linear_system import LinearSystem
from ucverify.ipm.sparse.reading import read_problem


def first_run(P, q, G=None, h=None, A=None, b=None, lb=None, ub=None):
    """Without the slower runs that follow a failure."""
    with np.errstate(all="ignore"):
        return iterate.run(Evidence(read_problem(P, q, G, h, A, b, lb, ub)), iterate.Settings())


@pytest.mark.parametrize(("condense", "pivoting"), [(True, False), (False, False), (False, True)])
def test_every_factorisation_solves_the_whole_system(condense, pivoting):
    rng = np.random.default_rng(0)
    A = rng.normal(size=(80, 120)) * (rng.random((80, 120)) < 0.04)
    A[:, 0], P, lb = 1.0, np.zeros((120, 120)), np.zeros(120)
    P[1:3, 1:3], P[4, 4], lb[3:5] = [[2, 1], [1, 2]], 1.0, -np.inf
    problem = read_problem(P, np.ones(120), None, None, A, np.ones(80), lb, None)
    assert np.flatnonzero(~condensable(problem)).tolist() == [0, 1, 2, 3]  # dense, coupled twice, free
    system = LinearSystem(problem, 1e-14, condense=condense, pivoting=pivoting)
    for _ in range(2):
        on_variables, on_rows, right = rng.uniform(0.1, 9, 120), rng.uniform(0.1, 9, 80), rng.normal(size=200)
        system.factorise(on_variables, on_rows)
        whole = np.block([[P + np.diag(on_variables), A.T], [A, -np.diag(on_rows)]])
        system.solve(solution := right.copy())
        assert whole @ solution == pytest.approx(right, abs=1e-9)


@pytest.mark.parametrize("far", [1e6, 1e10, 1e13])
def test_an_optimum_far_from_the_start_is_not_held_back_by_regularisation(far):
    outcome = first_run(None, [-1, 1 - 1e-4, 1], [[0, 1, 0]], [far], [[1, -1, 1]], [1], lb=[-np.inf, 0, 0])
    assert outcome.status == "optimal"
    assert outcome.point.x[1] == pytest.approx(far)


def test_the_nearest_convex_sequence_is_found_although_its_rows_are_nearly_dependent():
    size = 2000
    noisy = np.sqrt(np.linspace(0, 1, size)) + 0.1 * np.sin(np.arange(size))
    G = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[0, 1, 2], shape=(size - 2, size))
    outcome = first_run(sparse.eye_array(size), -noisy, G, np.zeros(size - 2))
    line = np.polyval(np.polyfit(np.arange(size), noisy, 1), np.arange(size))
    assert outcome.status == "optimal"
    assert outcome.point.x[1:-1] == pytest.approx(line[1:-1], abs=1e-4)  # but for noise, the data are concave


def test_rows_of_fixed_variables_are_dropped_only_if_they_are_met():
    arguments = {"A": [[1, 0], [0, 0]], "G": [[1, 0], [0, 0]], "lb": [2, 0], "ub": [2, 5]}
    outcome = first_run(None, [1, -1], b=[2, 0], h=[2, 0], **arguments)
    assert (outcome.status, outcome.point.x) == ("optimal", pytest.approx([2, 5]))
    assert solve_qp(None, [1, -1], b=[2.000001, 0], h=[2, 0], **arguments).status == "infeasible"
    assert solve_qp(None, [1, -1], b=[2, 0], h=[2, -1e-6], **arguments).status == "infeasible"


@pytest.mark.parametrize("has_kernels", [True, False])
@pytest.mark.parametrize("layout", [sparse.csr_array, sparse.csc_matrix, sparse.coo_array])
def test_the_lean_matrix_agrees_with_numpy(monkeypatch, layout, has_kernels):
    monkeypatch.setattr(matrices, "_HAS_KERNELS", has_kernels)
    rng = np.random.default_rng(1)
    dense = rng.normal(size=(7, 9)) * (rng.random((7, 9)) < 0.4)
    dense[2] = dense[:, 8] = 0.0
    matrix, x, y = matrices.Matrix.of(layout(dense)), rng.normal(size=9), rng.normal(size=7)
    matrix.transposed_adder()(y, total := x.copy())
    assert (matrix @ x, total) == (pytest.approx(dense @ x), pytest.approx(x + y @ dense))
    for ours, expected in [
        (matrix.transposed, dense.T),
        (matrix.submatrix(y > 0, x > 0), dense[y > 0][:, x > 0]),
        (matrix.above(abs(matrix)), np.vstack([dense, abs(dense)])),
        (matrices.Matrix.from_entries(dense[dense != 0], *dense.nonzero(), 7, 9), dense),
    ]:
        assert np.array_equal(ours.to_scipy().toarray(), expected)
    with pytest.raises(ValueError, match="length 7"):
        matrix @ y


@pytest.mark.parametrize("coupled", [5, 300])  # factorised as a dense matrix, and as a sparse one
def test_convexity_is_decided_by_the_coupled_variables(coupled):
    chain = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(coupled, coupled))
    least = 2 - 2 * np.cos(np.pi / (coupled + 1))

    def solve(eigenvalue):
        P = sparse.block_diag([np.diag([0, 3]), chain + (eigenvalue - least) * sparse.eye_array(coupled)])
        return solve_qp(P, np.ones(coupled + 2), lb=np.zeros(coupled + 2))

    assert solve(0.0).status == "optimal"
    with pytest.raises(InputError, match="not convex"):
        solve(-1e-7)


def test_a_slack_and_dual_that_both_vanish_take_few_iterations():
    result = solve_qp(np.eye(2), [0, 1], lb=[0, 0])
    assert result.objective == pytest.approx(0, abs=1e-10)
    assert result.iterations <= 8  # 10 with the plain second-order term


@pytest.mark.parametrize("seed", [6320, 7706, 8492, 13322, 15091])
def test_a_repeated_equation_that_spoils_the_factorisation_is_survived(seed):
    problem = _, q, G, h, A, b, lb, ub = random_problem(seed, False)
    theirs = optimize.linprog(q, G, h, A, b, np.column_stack([lb, ub]))
    assert solve_qp(*problem).objective == pytest.approx(theirs.fun)


def test_a_far_solution_that_is_only_approached_is_not_called_infeasible():
    for far in np.geomspace(1e8, 1e12, 9):
        result = solve_qp(None, [1, 0], [[-1, 1], [far - 1, -far]], [-1, 0], lb=[0, 0])
        assert result.status == "failed" or result.objective == pytest.approx(far, rel=1e-5)


def test_equations_alone_are_factorised_once(monkeypatch):
    calls, factorise = [], LinearSystem.factorise
    monkeypatch.setattr(LinearSystem, "factorise", lambda *given: calls.append(factorise(*given)))
    result = solve_qp(np.diag([1, 2, 0]), [1, 1, 1], A=[[1, 1, 1]], b=[3])
    assert (result.x, result.iterations, len(calls)) == (pytest.approx([0, 0, 3]), 1, 1)


def test_a_fixed_answer_is_not_the_callers_array():
    bounds = np.ones(2)
    assert not np.shares_memory(solve_qp(None, [1, 1], lb=bounds, ub=bounds).x, bounds)


def test_the_answer_is_the_same_without_scipys_private_kernels(monkeypatch):
    problem = random_problem(3, True)
    quick = solve_qp(*problem)
    monkeypatch.setattr(matrices, "_HAS_KERNELS", False)
    assert (quick.status, quick.objective) == ("optimal", pytest.approx(solve_qp(*problem).objective))


@pytest.mark.parametrize("layout", [sparse.csr_array, sparse.csc_matrix])
def test_the_callers_matrix_is_left_alone(layout):
    G = layout(([0.0, 1.0, 1.0, 1.0], [1, 0, 0, 1], [0, 3, 4]), shape=(2, 2))  # unsorted, a zero, a repeat
    assert solve_qp(None, [-1, -1], G, [2, 3]).x == pytest.approx([1, 3])
    assert (G.data.tolist(), G.indices.tolist()) == ([0, 1, 1, 1], [1, 0, 0, 1])


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ({"q": [1, 2], "A": [1, 1], "b": 1, "lb": [0, 0]}, "optimal"),
        ({"q": [-1, 0], "A": [1, -1], "b": 1, "lb": [0, 0]}, "unbounded"),
        ({"q": [0, -1], "G": [[1, 0], [-1, 0]], "h": [-1, -1]}, "infeasible"),
    ],
)
def test_wherever_time_runs_out_the_answer_is_right_or_says_so(monkeypatch, arguments, status):
    ticks = itertools.count()
    monkeypatch.setattr(iterate.time, "perf_counter", lambda: next(ticks))
    for limit in range(1, 60):
        started, result = next(ticks), solve_qp(None, **arguments, time_limit=limit)
        assert next(ticks) - started < limit + 8
        if result.status == status:
            break
        assert (result.status, result.x, result.message.partition(":")[0]) == ("failed", None, "time limit")
    assert (limit > 1, result.status) == (True, status)


@pytest.mark.parametrize("limit", [0, -1, np.nan, "1"])
def test_a_time_limit_must_be_a_positive_number(limit):
    with pytest.raises(InputError, match="time_limit"):
        solve_qp([[1]], [1], time_limit=limit)
