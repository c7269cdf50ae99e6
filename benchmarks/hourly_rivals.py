"""PIQP, Clarabel and cvxpy on one hour's dispatch, each in the quickest way that we found for it.

They get the kernel's own shortcut: start without lines, add those that are overloaded, and solve again.
A solver is set up once for each set of lines. After that only its limits change, to 0 for a unit that is off.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import clarabel
import cvxpy
import numpy as np
import piqp
from scipy import sparse

from ucverify.ipm.compiled.evaluation import NEGLIGIBLE
from ucverify.model.arrays import Bools, Floats

# From the demand, the lines' lowest and highest flows and the units' lowest and highest outputs, to outputs.
Solve = Callable[[Floats, Floats, Floats, Floats, Floats], Floats]


class Hours(NamedTuple):
    slope: Floats
    curvature: Floats
    low: Floats
    high: Floats
    shift: Floats  # unit by line
    demand: Floats  # hour by 1
    line_low: Floats  # hour by line
    line_high: Floats


def adding_lines(hours: Hours, set_up: Callable[[Hours, Floats], Solve]) -> Callable[[int, Bools], Floats]:
    prepared: dict[tuple[int, ...], tuple[Solve, Floats, Floats]] = {}

    def dispatch(hour: int, on: Bools) -> Floats:
        lines: tuple[int, ...] = ()
        low, high = hours.low * on, hours.high * on
        while True:
            if lines not in prepared:
                solve = set_up(hours, hours.shift[:, lines].T)
                prepared[lines] = solve, hours.line_low[:, lines].copy(), hours.line_high[:, lines].copy()
            solve, line_low, line_high = prepared[lines]
            output = solve(hours.demand[hour], line_low[hour], line_high[hour], low, high)
            flows = output @ hours.shift
            excess = np.maximum(flows - hours.line_high[hour], hours.line_low[hour] - flows)
            overloaded = (excess > NEGLIGIBLE).nonzero()[0].tolist()
            if all(line in lines for line in overloaded):
                return output
            lines = tuple(sorted({*lines, *overloaded}))

    return dispatch


def set_up_piqp(hours: Hours, shift: Floats, own_seconds: list[float] | None = None) -> Solve:
    """The sparse solver, which beats the dense one here. Its own timings go to `own_seconds`."""
    solver, matrix, ones = piqp.SparseSolver(), sparse.csc_matrix, np.ones(len(shift))
    solver.settings.compute_timings = own_seconds is not None
    balance, lines = (matrix(np.ones_like(hours.slope)), hours.demand[0]), (matrix(shift), -ones, ones)
    solver.setup(matrix(np.diag(hours.curvature)), hours.slope, *balance, *lines, hours.low, hours.high)

    def solve(demand: Floats, line_low: Floats, line_high: Floats, low: Floats, high: Floats) -> Floats:
        lines = (line_low, line_high) if len(shift) else (None, None)
        solver.update(None, None, None, demand, None, *lines, low, high)
        if (status := solver.solve()) != piqp.PIQP_SOLVED:
            raise RuntimeError(f"PIQP ended with {status}")
        if own_seconds is not None:
            own_seconds.append(solver.result.info.update_time + solver.result.info.solve_time)
        return solver.result.x.copy()

    return solve


def set_up_clarabel(hours: Hours, shift: Floats) -> Solve:
    identity = np.eye(len(hours.slope))
    rows = sparse.csc_matrix(np.vstack([np.ones_like(hours.slope), -shift, shift, -identity, identity]))
    settings = clarabel.DefaultSettings()
    settings.verbose = settings.presolve_enable = settings.iterative_refinement_enable = False
    cones = [clarabel.ZeroConeT(1), clarabel.NonnegativeConeT(rows.shape[0] - 1)]
    hessian = sparse.csc_matrix(np.diag(hours.curvature))
    solver = clarabel.DefaultSolver(hessian, hours.slope, rows, np.ones(rows.shape[0]), cones, settings)

    def solve(demand: Floats, line_low: Floats, line_high: Floats, low: Floats, high: Floats) -> Floats:
        solver.update(b=np.concatenate([demand, -line_low, line_high, -low, high]).tolist())
        result = solver.solve()
        if result.status != clarabel.SolverStatus.Solved:
            raise RuntimeError(f"Clarabel ended with {result.status}")
        return np.array(result.x)

    return solve


def set_up_cvxpy(hours: Hours, shift: Floats) -> Solve:
    output, demand = cvxpy.Variable(len(hours.slope)), cvxpy.Parameter(1)
    rows = np.vstack([shift, np.eye(output.size)])
    lowest, highest = cvxpy.Parameter(len(rows)), cvxpy.Parameter(len(rows))
    problem = cvxpy.Problem(
        cvxpy.Minimize(hours.slope @ output + cvxpy.quad_form(output, np.diag(hours.curvature / 2))),
        [cvxpy.sum(output) == demand, rows @ output >= lowest, rows @ output <= highest],
    )

    def solve(load: Floats, line_low: Floats, line_high: Floats, low: Floats, high: Floats) -> Any:
        demand.value, lowest.value, highest.value = load, np.append(line_low, low), np.append(line_high, high)
        problem.solve(cvxpy.HIGHS, enforce_dpp=True)
        if problem.status != cvxpy.OPTIMAL:
            raise RuntimeError(f"HiGHS ended with {problem.status}")
        return output.value

    return solve


def piqp_afresh(hours: Hours, hour: int, on: Bools) -> Floats | None:
    """The plain way, with all the lines and a new dense solver. Returns the running units' outputs."""
    solver = piqp.DenseSolver()
    costs = np.diag(hours.curvature[on]).T, hours.slope[on]
    balance = np.ones((1, on.sum()), order="F"), hours.demand[hour]
    lines = hours.shift[on].T, hours.line_low[hour], hours.line_high[hour]
    solver.setup(*costs, *balance, *lines, hours.low[on], hours.high[on])
    return solver.result.x.copy() if solver.solve() == piqp.PIQP_SOLVED else None
