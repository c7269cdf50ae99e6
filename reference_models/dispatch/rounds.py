"""Solves a dispatch on a part of its limits and variables, which grows until the rest changes nothing."""

from itertools import islice

import numpy as np

from reference_models.dispatch.constraints.watched_lines import WatchedLines
from reference_models.dispatch.model import DcOpf, Part
from reference_models.dispatch.screening import broken_limits, finite_limits
from reference_models.dispatch.solving import Outcome, Solve, solve_dispatch
from ucverify.model.arrays import Bools, Floats

_LEAST_GAIN = 1e-9  # a price in working units
_MOST_FACTORS = 20_000_000  # in the rows that are added blindly


def solve_in_rounds(model: DcOpf, solver: str, solve: Solve | None = None) -> tuple[DcOpf, Outcome]:
    """The outcome holds for the whole dispatch. Its point and its ray belong to the model beside it."""
    while True:
        outcome = solve_dispatch(model, solver, solve)
        if not isinstance(network := model.network, WatchedLines) or model.contradictory:
            return model, outcome
        problem, (watched, closed) = model.problem, model.part
        found, opened = [], np.zeros_like(closed)
        if outcome.point is not None:
            x, duals = outcome.point
            found = list(
                broken_limits(problem.grid, network.injections(x), network.overloads(x), problem.negligible)
            )
            opened = (
                closed
                if duals is None
                else _gaining(model, network.bus_prices(duals), problem.resources.price)
            )
        elif outcome.status == "infeasible":
            opened = closed if outcome.ray is None else _gaining(model, network.bus_prices(outcome.ray), 0.0)
        elif outcome.status == "unbounded":  # there is no point to screen
            most = _MOST_FACTORS // len(problem.loads)
            found = list(islice(finite_limits(problem.grid), most))
            if len(found) == most:
                return model, Outcome(
                    "failed", message="the cost has no lower limit without the lines' limits"
                )
        more = list(dict.fromkeys(watched + found))
        if len(more) == len(watched) and not opened.any():
            return model, outcome
        model = model.on_part(Part(more, closed & ~opened))


def _gaining(model: DcOpf, bus_prices: Floats, costs: Floats | float) -> Bools:
    """The variables left out that would earn more than they cost."""
    resources = model.problem.resources
    earned = np.zeros(resources.low.shape)
    np.add.at(earned, resources.row, resources.share * bus_prices[resources.bus])
    return model.part.closed & (earned > costs + _LEAST_GAIN)
