"""Starting points."""

import numpy as np

from ucverify.ipm.sparse.newton import Iterate, Newton, Residuals


def mehrotra_start(newton: Newton) -> Iterate:
    """The least-squares point, shifted until slacks and duals are positive and their products alike."""
    problem, ones = newton.problem, np.ones(len(newton.limits))
    unit = Iterate(np.zeros(len(problem.linear)), np.zeros(problem.equalities), ones, ones)
    newton.factorise(unit)
    fitted = newton.direction(
        unit, Residuals(problem.limits[: problem.equalities], newton.limits, -problem.linear), 0 * ones, 1e-8
    )
    if not len(ones):
        return fitted
    slack = fitted.slack + max(0.0, -1.5 * fitted.slack.min()) + 1e-2
    dual = fitted.dual + max(0.0, -1.5 * fitted.dual.min()) + 1e-2
    gap = slack @ dual
    return Iterate(fitted.x, fitted.y, slack + 0.5 * gap / dual.sum(), dual + 0.5 * gap / slack.sum())


def thesis_start(newton: Newton) -> Iterate:
    """(3.18) to (3.20), with ε1 = 100. The thesis's x is the vector of slacks here.

    In its standard form, x ≥ 0, a variable's cost is the price of its lower bound's slack, and
    every other slack costs nothing.
    """
    problem, ones = newton.problem, np.ones(len(newton.limits))
    zeros, targets = np.zeros(len(problem.linear)), problem.limits[: problem.equalities]
    unit = Iterate(zeros, np.zeros(problem.equalities), ones, ones)
    newton.factorise(unit)
    least_norm = newton.direction(unit, Residuals(targets, newton.limits, zeros), 0 * ones, 1e-8)
    matrix_norm = max(abs(problem.rows).sum(axis=0).max(initial=0.0), 1.0)
    floor = max(
        -least_norm.slack.min(initial=0.0), 100.0, np.abs(problem.limits).sum() / (100.0 * matrix_norm)
    )
    slack = np.maximum(least_norm.slack, floor)
    below, rows = np.isfinite(problem.lower), len(problem.limits) - problem.equalities
    lower_slacks = slice(rows, rows + below.sum())
    x, costs = least_norm.x.copy(), 0 * ones
    x[below], costs[lower_slacks] = problem.lower[below] + slack[lower_slacks], problem.linear[below]
    margin = 1 + np.abs(problem.linear).sum()
    return Iterate(x, unit.y, slack, np.where(costs >= 0, costs + margin, np.maximum(-costs, margin)))


STARTS = {"mehrotra": mehrotra_start, "thesis": thesis_start}
