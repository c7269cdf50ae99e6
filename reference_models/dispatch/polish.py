"""Moves a solver's point exactly onto the limits that bind, and checks that it is optimal there.

With the binding rows held as equations, the optimality conditions are one linear system. A row that
the step would break joins them, and one whose multiplier has the wrong sign leaves.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from reference_models.dispatch.program import Point, Program
from ucverify.model.arrays import Bools, Floats

_ROUNDS = 12
_REFINEMENTS = 6
_DAMPING = 1e-8  # keeps what the equations leave open near the solver's values
_DIGITS = 1e-14  # round-off in a sum, relative to its terms
_PRICE_ERROR = 1e-9  # in working units


def polish(program: Program, x: Floats, duals: Floats, negligible: float, unit: float = 1.0) -> Point | None:
    """None unless the optimality conditions hold in the end. `unit` is the one that the solver saw."""
    rows, low, high = program.rows, program.low, program.high
    sizes, equal, activity = abs(rows), low == high, rows @ x
    upper = ~equal & (high - activity < unit * duals)
    lower = ~equal & ~upper & (activity - low < -unit * duals)
    for _ in range(_ROUNDS):
        binding = equal | upper | lower
        target = np.where(upper, high, low)
        moved, duals = _solve_equations(program, binding, target, x, duals)
        before, after = rows @ x, rows @ moved
        slack = negligible / 100 + _DIGITS * (sizes @ np.abs(moved))
        over, under = ~binding & (after > high + slack), ~binding & (after < low - slack)
        if (broken := over | under).any():
            room = np.maximum(np.where(over, high - before, before - low)[broken], 0.0)
            share = np.full(len(low), np.inf)
            share[broken] = room / np.maximum(np.abs(after - before), slack)[broken]
            first = share <= share.min() * (1 + 1e-6)
            x, upper, lower = x + share.min() * (moved - x), upper | over & first, lower | under & first
            continue
        x, price_error = moved, _PRICE_ERROR + _DIGITS * np.abs(duals).max()
        wrong = upper & (duals < -price_error) | lower & (duals > price_error)
        if wrong.any():
            upper, lower = upper & ~wrong, lower & ~wrong
            continue
        gradient = program.linear + 2 * program.quadratic * x + rows.T @ duals
        stationary = np.abs(gradient) <= price_error + _DIGITS * (sizes.T @ np.abs(duals))
        if stationary.all() and (np.abs(after - target) <= 100 * slack)[binding].all():
            return Point(x, np.where(upper & (duals < 0) | lower & (duals > 0), 0.0, duals))
    return None


def _solve_equations(
    program: Program, binding: Bools, target: Floats, x: Floats, duals: Floats
) -> tuple[Floats, Floats]:
    held, count = program.rows[binding], len(x)
    system = sparse.block_array(
        [[sparse.diags_array(2 * program.quadratic), held.T], [held, None]], format="csc"
    )
    damping = sparse.diags_array(np.repeat([_DAMPING, -_DAMPING], [count, held.shape[0]]))
    factor = splu(sparse.csc_array(system + damping))
    right, unknowns = np.append(-program.linear, target[binding]), np.append(x, duals[binding])
    sizes = abs(system)
    for _ in range(_REFINEMENTS):
        residual = right - system @ unknowns
        # Round-off divided by the damping would move what is open.
        residual[np.abs(residual) <= np.finfo(float).eps * (sizes @ np.abs(unknowns))] = 0.0
        if not residual.any():
            break
        unknowns += factor.solve(residual)
    duals = np.zeros(len(binding))
    duals[binding] = unknowns[count:]
    return unknowns[:count], duals
