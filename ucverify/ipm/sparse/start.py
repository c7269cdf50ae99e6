"""Starting points."""

import numpy as np

from ucverify.ipm.sparse.matrices import largest
from ucverify.ipm.sparse.newton import Newton
from ucverify.model.arrays import Floats


def _factorise_with_unit_weights(newton: Newton) -> None:
    newton.factorise(np.ones(len(newton.sides) + newton.pairs))


def mehrotra_start(newton: Newton) -> Floats:
    """Least-squares slacks and duals, shifted until they are positive and their products alike."""
    _factorise_with_unit_weights(newton)
    if not newton.pairs:
        return newton.direction(newton.sides, 0.0)
    limits = newton.sides.copy()
    limits[newton.x] = 0.0
    iterate, costs = newton.direction(limits, 0.0), newton.sides - limits
    costs[newton.x] -= newton.problem.hessian @ iterate[newton.x]
    iterate[newton.multipliers] = newton.direction(costs, 0.0)[newton.multipliers]
    slack, dual = iterate[newton.slack], iterate[newton.dual]
    slack += max(0.0, -1.5 * slack.min()) + 1e-2
    dual += max(0.0, -1.5 * dual.min()) + 1e-2
    gap, slacks, duals = slack @ dual, slack.sum(), dual.sum()
    slack += 0.5 * gap / duals
    dual += 0.5 * gap / slacks
    return iterate


def thesis_start(newton: Newton) -> Floats:
    """(3.18) to (3.20), with ε1 = 100. The thesis's x is the vector of slacks here.

    In its standard form, x ≥ 0, a variable's cost is the price of its lower bound's slack, and
    every other slack costs nothing.
    """
    problem, limits = newton.problem, newton.sides.copy()
    limits[newton.x] = 0.0
    _factorise_with_unit_weights(newton)
    least_norm = newton.direction(limits, 0.0)
    x, slack = least_norm[newton.x], least_norm[newton.slack]
    matrix_norm = max(largest(abs(problem.columns) @ np.ones(len(problem.limits))), 1.0)
    floor = max(-slack.min(initial=0.0), 100.0, np.abs(problem.limits).sum() / (100.0 * matrix_norm))
    slack, costs = np.maximum(slack, floor), np.zeros(newton.pairs)
    below, rows = np.isfinite(problem.lower), len(problem.limits) - problem.equalities
    lower_slacks = slice(rows, rows + below.sum())
    x[below], costs[lower_slacks] = problem.lower[below] + slack[lower_slacks], problem.linear[below]
    margin = 1 + np.abs(problem.linear).sum()
    dual = np.where(costs >= 0, costs + margin, np.maximum(-costs, margin))
    return np.concatenate([x, np.zeros(problem.equalities), dual, slack])


STARTS = {"mehrotra": mehrotra_start, "thesis": thesis_start}
