"""Whether storage charges or discharges: a choice of yes or no, which a convex dispatch takes as given.

Without modes, any rate up to its maximum goes. That is a relaxation.
"""

from collections.abc import Callable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from reference_models.dispatch.constraints.output import Modes
from reference_models.dispatch.model import DcOpf
from reference_models.dispatch.program import Point
from reference_models.dispatch.rounds import solve_in_rounds
from reference_models.dispatch.solving import Outcome, Solve
from reference_models.working.problem import Problem
from ucverify.model.arrays import Bools, Floats

_SAME_COST = 1e-9  # relative
_MOST_TRIES = 80
_OPEN = -1  # a mode that a search has not chosen yet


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
    if start is None and not _breaches(problem, rates).any():
        return Moded(model, relaxed)

    def solve_in(modes: Modes) -> tuple[DcOpf, Outcome]:
        return solve_in_rounds(model.in_modes(modes), solver, solve)

    guesses = map(solve_in, _candidates(problem, rates, start))
    for fixed, outcome in chain(guesses, _search(problem, rates, solve_in)):
        if outcome.point is not None:
            least, cost = model.costs(relaxed.point.x), fixed.costs(outcome.point.x)
            gap = max(float(cost.sum() - least.sum()), 0.0)
            is_best = gap <= _SAME_COST * np.abs(least).sum()
            return Moded(fixed, outcome, gap, (model, relaxed.point) if is_best else None)
    message = "storage can meet its relaxed limits, but no modes were found that allow a dispatch"
    return Moded(model, Outcome("failed", message=message))


def _rates(problem: Problem, output: Floats) -> Floats:
    return output[len(problem.units) + problem.stores.rows[:2].T] / problem.power


def _breaches(problem: Problem, rates: Floats) -> Bools:
    """The rates that are below their minimum, or in use although they exclude each other."""
    used = rates > problem.negligible
    too_slow = used & (rates < problem.stores.least_rates - problem.negligible)
    return too_slow | (used.all(axis=1) & problem.stores.exclusive)[:, None]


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


def _search(
    problem: Problem, rates: Floats, solve_in: Callable[[Modes], tuple[DcOpf, Outcome]]
) -> Iterator[tuple[DcOpf, Outcome]]:
    """Depth first and one rate at a time, to a dispatch that keeps to the modes."""
    waiting = _branches(problem, np.full(rates.shape, _OPEN), rates)
    for _ in range(_MOST_TRIES):
        if not waiting:
            return
        model, outcome = solve_in(modes := waiting.pop())
        if outcome.point is not None:
            branches = _branches(problem, modes, _rates(problem, model.output(outcome.point.x)))
            if not branches:
                yield model, outcome
            waiting += branches


def _branches(problem: Problem, modes: Modes, rates: Floats) -> list[Modes]:
    """The largest rate that breaks a mode, in use and out of use. The nearer of the two comes last."""
    if not (breaches := _breaches(problem, rates)).any():
        return []
    storage, way, hour = cell = np.unravel_index(np.where(breaches, rates, 0.0).argmax(), rates.shape)
    unused, used = modes.copy(), modes.copy()
    unused[cell], used[cell] = 0, 1
    if problem.stores.exclusive[storage, hour]:
        used[storage, 1 - way, hour] = 0
    return [unused, used] if rates[cell] >= problem.stores.least_rates[cell] / 2 else [used, unused]
