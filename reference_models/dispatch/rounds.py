"""Solves a dispatch on a part of its limits and variables, which grows until the rest changes nothing."""

from itertools import islice

import numpy as np

from reference_models.dispatch.constraints.watched_lines import WatchedLines
from reference_models.dispatch.model import DcOpf, Part, slack_cells
from reference_models.dispatch.program import Point
from reference_models.dispatch.screening import broken_limits, finite_limits
from reference_models.dispatch.solving import Outcome, Solve, solve_dispatch
from ucverify.model.arrays import Floats

_LEAST_GAIN = 1e-9  # a price in working units
_MOST_FACTORS = 20_000_000  # in the rows that are added blindly


def solve_in_rounds(model: DcOpf, solver: str, solve: Solve | None = None) -> tuple[DcOpf, Outcome]:
    """The outcome holds for the whole dispatch. Its point and its ray belong to the model beside it."""
    while True:
        outcome = solve_dispatch(model, solver, solve)
        if not isinstance(network := model.network, WatchedLines) or model.contradictory:
            return model, outcome
        watched, closed = model.part
        if outcome.point is not None:
            part = _after_optimum(model, network, outcome.point)
        elif outcome.status == "infeasible":
            # A ray points to one hour only, so opening just its cells would take a round for each.
            stands = (
                outcome.ray is not None
                and not (_gains(model, network, outcome.ray, 0.0) > _LEAST_GAIN)[closed].any()
            )
            part = Part(watched, closed & stands)
        elif outcome.status == "unbounded":  # there is no point to screen
            most = _MOST_FACTORS // len(model.problem.loads)
            part = Part(list(islice(finite_limits(model.problem.grid), most)), closed)
            if len(part.watched) == most:
                return model, Outcome(
                    "failed", message="the cost has no lower limit without the lines' limits"
                )
        else:
            return model, outcome
        if len(part.watched) == len(watched) and np.array_equal(part.closed, closed):
            return model, outcome
        model = model.on_part(part)


def _after_optimum(model: DcOpf, network: WatchedLines, point: Point) -> Part:
    """Idle variables leave again only in a round that adds rows, so the rounds come to an end."""
    problem, (watched, closed), (x, duals) = model.problem, model.part, point
    broken = broken_limits(problem.grid, network.injections(x), network.overloads(x), problem.negligible)
    more = list(dict.fromkeys([*watched, *broken]))
    if duals is None:
        return Part(more, np.zeros_like(closed))
    gains = _gains(model, network, duals, problem.resources.price)
    if len(more) > len(watched):
        is_idle = (x[model.outputs.resources] <= problem.negligible) & (gains < -_LEAST_GAIN)
        closed = closed | slack_cells(problem) & is_idle
    return Part(more, closed & (gains <= _LEAST_GAIN))


def _gains(model: DcOpf, network: WatchedLines, duals: Floats, costs: Floats | float) -> Floats:
    """By resource and hour: what it earns at these prices, less what it costs."""
    resources = model.problem.resources
    earned = np.zeros(resources.low.shape)
    np.add.at(earned, resources.row, resources.share * network.bus_prices(duals)[resources.bus])
    return earned - costs
