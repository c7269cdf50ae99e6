"""Whether storage charges or discharges: a choice of yes or no, which a convex dispatch takes as given.

Modes are a table of storage by (charge, discharge) by hour. Where it is True the rate lies between its
minimum and its maximum, and elsewhere it is 0. Without them any rate up to the maximum goes: a relaxation.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from reference_models.dispatch.model import DcOpf
from reference_models.dispatch.program import Point
from reference_models.dispatch.rounds import solve_in_rounds
from reference_models.dispatch.solving import Outcome, Solve
from reference_models.working.problem import Problem
from ucverify.model.arrays import Bools, Floats

_SAME_COST = 1e-9  # relative


class Moded(NamedTuple):
    model: DcOpf
    outcome: Outcome
    open_gap: float = 0.0  # the most dollars that other modes might save
    relaxed: tuple[DcOpf, Point] | None = None  # if it costs the same, and so proves the modes the best


def solve_with_modes(
    model: DcOpf, solver: str, solve: Solve | None = None, start: Floats | None = None
) -> Moded:
    """In the modes of `start`, a table in MW, or else in those nearest to the relaxation's optimum.

    Only a relaxation without a solution shows that there is no dispatch.
    """
    model, relaxed = solve_in_rounds(model, solver, solve)
    problem = model.problem
    if relaxed.point is None or model.modes is not None or not problem.stores.has_modes.any():
        return Moded(model, relaxed)
    rates = _rates(problem, model.output(relaxed.point.x))
    if start is None and _obey_modes(problem, rates):
        return Moded(model, relaxed)
    for modes in _candidates(problem, rates, start):
        fixed, outcome = solve_in_rounds(model.in_modes(modes), solver, solve)
        if outcome.point is not None:
            least, cost = model.costs(relaxed.point.x), fixed.costs(outcome.point.x)
            gap = max(float(cost.sum() - least.sum()), 0.0)
            is_best = gap <= _SAME_COST * np.abs(least).sum()
            return Moded(fixed, outcome, gap, (model, relaxed.point) if is_best else None)
    message = "storage can meet its relaxed limits, but no modes were found that allow a dispatch"
    return Moded(model, Outcome("failed", message=message))


def _rates(problem: Problem, output: Floats) -> Floats:
    return output[len(problem.units) + problem.stores.rows[:2].T] / problem.power


def _obey_modes(problem: Problem, rates: Floats) -> bool:
    used = rates > problem.negligible
    too_slow = used & (rates < problem.stores.least_rates - problem.negligible)
    return not (too_slow.any() or (used.all(axis=1) & problem.stores.exclusive).any())


def _candidates(problem: Problem, relaxed: Floats, start: Floats | None) -> Iterator[Bools]:
    """After `start`, a rate below its minimum goes to the nearer end, then up, then down."""
    least, tried = problem.stores.least_rates, set()
    guesses = [] if start is None else [(_rates(problem, start), 0.5)]
    for rates, share in (*guesses, (relaxed, 0.5), (relaxed, 0.0), (relaxed, 1.0)):
        used = (rates > problem.tolerance) & (rates >= share * least - problem.tolerance)
        modes = used | (least == 0)
        # Where it is idle, the relaxation says which way is the more useful.
        wanted = np.where(used.any(axis=1, keepdims=True), rates * used, np.where(modes, relaxed, -1.0))
        discharges = wanted[:, 1] > wanted[:, 0]
        modes &= ~(problem.stores.exclusive[:, None] & np.stack([discharges, ~discharges], axis=1))
        if modes.tobytes() not in tried:
            tried.add(modes.tobytes())
            yield modes
