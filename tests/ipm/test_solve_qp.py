import clarabel
import numpy as np
import pytest
from hypothesis import given, strategies
from scipy import optimize, sparse

from benchmarks import public_sets
from tests.support import all_on, near, needs_data
from ucverify import InputError, load_case, solve_qp
from ucverify.ipm.dispatch import dispatch
from ucverify.ipm.sparse import steps

METHODS = ["affine-scaling", "path-following", "predictor-corrector"]
INF = np.inf


@pytest.mark.parametrize("start", ["mehrotra", "thesis"])
@pytest.mark.parametrize("method", METHODS)
def test_every_method_solves_an_lp_and_a_qp(method, start):
    lp = solve_qp(
        None, [-3, -5], [[1, 0], [0, 2], [3, 2]], [4, 12, 18], lb=[0, 0], method=method, start=start
    )
    assert (lp.status, lp.objective) == ("optimal", pytest.approx(-36))
    assert lp.z == pytest.approx([0, 1.5, 1], abs=1e-6)
    qp = solve_qp(
        np.diag([0.02, 0, 0]),
        [10, 20, 20],
        A=[[1, 1, 1]],
        b=[150],
        lb=[0] * 3,
        ub=[100] * 3,
        method=method,
        start=start,
    )
    assert (qp.objective, qp.y[0], qp.z_box[0]) == pytest.approx((2100, -20, 8))
    assert qp.history[-1].gap < 1e-8 < qp.history[0].gap


def random_problem(seed, quadratic):
    """Free, fixed and bounded variables, dependent rows, bad scaling; often infeasible or unbounded."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, 12))
    root, G, A = (
        np.round(rng.normal(size=(rows, n)) * (rng.random((rows, n)) < 0.6), 1)
        for rows in rng.integers(1, [n, 2 * n, n])
    )
    x = np.round(rng.normal(size=n), 1)
    G *= 10.0 ** rng.integers(-2, 3, (len(G), 1))
    A = np.vstack([A, 2 * A[0]])
    lb, ub = x - rng.choice([0, 1, INF], n), x + rng.choice([0, 1, INF], n)
    h = G @ x + np.abs(G).sum(axis=1) * rng.uniform(-0.05, 0.5, len(G))
    return root.T @ root * quadratic, rng.normal(size=n), G, h, A, A @ x, lb, ub


@pytest.mark.parametrize("first", range(0, 200, 50))
def test_linear_programs_agree_with_highs(first):
    seen = set()
    for seed in range(first, first + 50):
        problem = _, q, G, h, A, b, lb, ub = random_problem(seed, False)
        ours, theirs = (
            solve_qp(*problem),
            optimize.linprog(q, G, h, A, b, np.column_stack([lb, ub]), options={"presolve": False}),
        )
        assert ours.status == {0: "optimal", 2: "infeasible", 3: "unbounded"}[theirs.status], seed
        assert ours.objective == near(theirs.fun if theirs.success else None, rel=1e-7, abs=1e-7)
        seen.add(ours.status)
    assert {"optimal", "infeasible"} <= seen


@given(strategies.integers(0, 10**6))
def test_quadratic_programs_agree_with_clarabel_and_meet_the_kkt_conditions(seed):
    problem = P, q, G, h, A, b, lb, ub = random_problem(seed, True)
    identity, limits = np.eye(len(q)), np.concatenate([b, h, -lb, ub])
    rows = sparse.csc_matrix(np.vstack([A, G, -identity, identity])[np.isfinite(limits)])
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    cones = [clarabel.ZeroConeT(len(b)), clarabel.NonnegativeConeT(rows.shape[0] - len(b))]
    theirs = clarabel.DefaultSolver(
        sparse.csc_matrix(np.triu(P)), q, rows, limits[np.isfinite(limits)], cones, settings
    ).solve()
    ours = solve_qp(*problem)
    assert (
        ours.status
        == {"Solved": "optimal", "PrimalInfeasible": "infeasible", "DualInfeasible": "unbounded"}[
            str(theirs.status)
        ]
    )
    if ours.status == "optimal":
        assert ours.objective == pytest.approx(theirs.obj_val, rel=1e-6, abs=1e-6)
        assert P @ ours.x + q + A.T @ ours.y + G.T @ ours.z + ours.z_box == pytest.approx(0 * q, abs=1e-6)
        assert ours.z.min() >= 0


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ({"P": [[2]], "q": [-2]}, "optimal"),
        ({"P": None, "q": [0]}, "optimal"),
        ({"P": None, "q": [1]}, "unbounded"),
        ({"P": [[1, 0], [0, 0]], "q": [0, -1e-3], "lb": [0, 0]}, "unbounded"),
        ({"P": [[1e-9]], "q": [-1], "lb": [0]}, "optimal"),
        ({"P": None, "q": [-1], "G": [[1e-9]], "h": [1]}, "optimal"),
        ({"P": None, "q": [1], "G": [[-1e-9]], "h": [-1]}, "optimal"),
        ({"P": None, "q": [1], "lb": [1], "ub": [0]}, "infeasible"),
        ({"P": None, "q": [1], "lb": [1], "ub": [1], "A": [[1]], "b": [1]}, "optimal"),
        ({"P": None, "q": [1], "lb": [1], "ub": [1], "A": [[1]], "b": [2]}, "infeasible"),
        ({"P": np.eye(2), "q": [0, 0], "A": [[1, 1], [1, 1]], "b": [1, 1.000001]}, "infeasible"),
        ({"P": None, "q": [1], "G": [[0]], "h": [-1], "lb": [0]}, "infeasible"),
        ({"P": None, "q": [0, -1], "G": [[1, 0], [-1, 0]], "h": [-1, -1]}, "infeasible"),
        ({"P": [[1]], "q": [1], "G": [[1]], "h": [INF]}, "optimal"),
        ({"P": None, "q": [1, 2], "A": [1, 1], "b": 1, "lb": [0, 0], "max_iterations": 1}, "failed"),
    ],
)
def test_statuses(arguments, status):
    result = solve_qp(**arguments)
    assert result.status == status
    assert (result.x is not None) == (status == "optimal")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"P": [[1, 2], [2, 1]]}, "not convex"),
        ({"P": [[1e6, 0], [0, -1e-6]]}, "not convex"),
        ({"P": [[0, 1], [1, 0]]}, "not convex"),
        ({"P": [[1, 1], [0, 1]]}, "not symmetric"),
        ({"P": np.eye(3)}, "shape"),
        ({"q": [1, np.nan]}, "entry 1 is nan"),
        ({"G": sparse.csr_matrix([[1, np.nan]]), "h": [1]}, "row 0, column 1"),
        ({"G": [[1, 1]]}, "both or neither"),
        ({"A": [[1, 1]], "b": [1, 2]}, "length 1"),
        ({"lb": [[1], [2, 3]]}, "rectangular"),
        ({"method": "simplex"}, "unknown value"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        solve_qp(**{"P": np.eye(2), "q": [1, 1]} | arguments)


@needs_data
def test_maros_meszaros():
    wrong = []
    for name, optimum in public_sets.optima("maros-meszaros").items():
        if name not in {"VALUES", "HUESTIS"}:
            problem = public_sets.read_maros_meszaros(name)
            wrong += [] if problem.accepts(solve_qp(*problem[:8]).x, optimum) else [name]
    assert wrong == []


@needs_data
def test_huestis_has_a_feasible_point_below_its_published_optimum():
    problem = public_sets.read_maros_meszaros("HUESTIS")
    x = solve_qp(*problem[:8]).x
    assert problem.violation(x) < 1e-9
    assert problem.objective(x) < public_sets.optima("maros-meszaros")["HUESTIS"] * (1 - 6e-6)


@needs_data
def test_netlib():
    paths = public_sets.netlib_paths("feasible", "hard", "infeasible")
    assert len(paths) > 50
    for path in paths:
        problem, optimum = public_sets.read_netlib(path)
        result = solve_qp(*problem[:8])
        assert result.status == "infeasible" if optimum is None else problem.accepts(result.x, optimum), (
            path.name
        )


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ({"q": [1, 2], "A": [1, 1], "b": 1, "lb": [0, 0], "max_iterations": 1}, "iteration limit"),
        ({"q": [1e200, -1e200], "A": [1, 1], "b": 1e200, "lb": [0, 0]}, "numerical error"),
    ],
)
def test_a_failure_says_why(arguments, reason):
    result = solve_qp(None, **arguments)
    assert (result.status, result.message.partition(":")[0]) == ("failed", reason)


def test_steps_that_lead_nowhere_are_called_a_stall(monkeypatch):
    monkeypatch.setitem(steps.METHODS, "predictor-corrector", lambda newton, iterate, residuals: iterate)
    assert solve_qp(None, [1, 2], A=[1, 1], b=1, lb=[0, 0]).message.startswith("stall")
    case = load_case("ieee30")
    answer = dispatch(case, all_on(case))
    assert (answer.status, "(stall" in answer.message) == ("failed", True)


@pytest.mark.parametrize(
    ("arguments", "optimum"),
    [
        ({"P": None, "q": [1, 0], "G": [[-1, 1], [1e9 - 1, -1e9]], "h": [-1, 0], "lb": [0, 0]}, 1e9),
        ({"P": None, "q": [-1, 0], "G": [[1, -1], [1 - 1e9, 1e9]], "h": [0, 1e9], "lb": [0, 0]}, -1e9),
        ({"P": [[1, 1], [1, 1 + 1e-10]], "q": [0, -1]}, -5e9),
    ],
)
def test_what_is_nearly_a_ray_proves_nothing(arguments, optimum):
    result = solve_qp(**arguments)
    assert result.status == "failed" or result.objective == pytest.approx(optimum, rel=1e-5)
