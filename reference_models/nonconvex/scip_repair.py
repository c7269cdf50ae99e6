"""Mends the last digits of SCIP's outputs, since its tolerances are wider than the audit's."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from reference_models.dispatch.loss_terms import LossTerms
from reference_models.dispatch.model import DcOpf
from reference_models.dispatch.program import Program
from reference_models.working.problem import Problem
from ucverify.model.arrays import Bools, Floats, Ints

_ROUNDS = 5


def repaired(problem: Problem, on: Bools, power: Floats, low: Floats, high: Floats) -> Floats | None:
    """MW by generator: the feasible dispatch nearest to `power` whose units stay from `low` to `high`."""
    model = DcOpf(problem, on)
    if model.contradictory or _lacks_capacity(problem, on):
        return None
    terms = problem.case.losses and LossTerms(model, problem.case.losses)
    thermal, x = model.outputs.thermal, np.zeros(len(model.program.linear))
    x[thermal] = np.clip(power, low, high)[on]
    for _ in range(_ROUNDS):
        program = terms.linearised(x) if terms else model.program
        step = _least_step(program, x, thermal, np.array([low[on], high[on]]), problem.negligible)
        if step is None:
            return None
        x = x + step
        if not terms or np.abs(terms.surplus(x)).max() <= problem.negligible:
            return model.output(x)
    return None


def _lacks_capacity(problem: Problem, on: Bools) -> bool:
    """The dispatch's program has no row for what the commitment alone settles."""
    capacity = np.where(on, [[unit.p_max] for unit in problem.units], 0.0).sum(axis=0)
    short = problem.demand + problem.reserve - capacity - problem.renewable_max.sum(axis=0)
    return problem.case.rules.reserve == "capacity" and bool(short.max() > 10 * problem.negligible)


def _least_step(program: Program, x: Floats, thermal: Ints, ends: Floats, negligible: float) -> Floats | None:
    """The step is a rise less a fall, and only the units' count."""
    weights, room = np.zeros(len(x)), np.full((2, len(x)), np.inf)
    weights[thermal], room[:, thermal] = 1.0, np.maximum([ends[1] - x[thermal], x[thermal] - ends[0]], 0.0)
    rows, activity = sparse.hstack([program.rows, -program.rows], format="csr"), program.rows @ x
    upper, lower = np.isfinite(program.high), np.isfinite(program.low)
    result = linprog(
        np.tile(weights, 2),
        A_ub=sparse.vstack([rows[upper], -rows[lower]]),
        b_ub=np.append((program.high - activity)[upper], (activity - program.low)[lower]),
        bounds=np.column_stack([np.zeros(room.size), room.ravel()]),
        options={"primal_feasibility_tolerance": max(negligible / 10, 1e-10)},
    )
    return result.x[: len(x)] - result.x[len(x) :] if result.success else None
