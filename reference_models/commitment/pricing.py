"""The exact cost of a commitment."""

import math
from typing import NamedTuple

import numpy as np

from reference_models.dispatch.constraints.states import Segments
from reference_models.dispatch.model import DcOpf
from reference_models.dispatch.solving import solve_dispatch
from reference_models.working.problem import Problem
from reference_models.working.switching import switching_cost
from ucverify.model.arrays import Bools, Floats


class Priced(NamedTuple):
    """In dollars and MW."""

    cost: float
    on: Bools
    output: Floats
    dents: Floats  # by unit and hour: the part of the cost that the dispatch did not see

    @property
    def least_cost(self) -> float:
        """No dispatch of this commitment, on the segments that it was held to, costs less."""
        return self.cost - float(self.dents.sum())


class PricingError(RuntimeError):
    """No solver could tell whether the commitment has a dispatch."""


class UnboundedError(RuntimeError):
    """The commitment has dispatches that cost less than any figure."""


def price(problem: Problem, on: Bools, segments: Segments | None = None) -> Priced | None:
    """None only if it is shown that no schedule has this commitment."""
    rules = problem.case.rules
    switching = sum(switching_cost(unit.stated, rules, row) for unit, row in zip(problem.units, on))
    if math.isinf(switching) or _cannot_meet_demand(problem, on):
        return None
    model = DcOpf(problem, on, segments=segments)
    for solver in ("CLARABEL", "HIGHS"):
        outcome = solve_dispatch(model, solver)
        if outcome.point is not None:
            return _priced(problem, on, model.output(outcome.point.x), switching, segments or {})
        if outcome.status == "infeasible":
            return None
        if outcome.status == "unbounded":
            raise UnboundedError
    raise PricingError(f"a commitment could not be dispatched ({outcome.message})")


def _priced(problem: Problem, on: Bools, output: Floats, switching: float, segments: Segments) -> Priced:
    fuel, dents = np.zeros((2, *on.shape))
    for at, (unit, power) in enumerate(zip(problem.units, output / problem.power)):
        fuel[at] = on[at] * (unit.dented or unit.fuel).cost(power) * problem.money
        if unit.dented:
            dents[at] = fuel[at] - on[at] * unit.fuel.cost(power) * problem.money
    for cell in segments:
        dents[cell] = 0.0
    return Priced(switching + math.fsum(fuel.flat), on, output, dents)


def _cannot_meet_demand(problem: Problem, on: Bools) -> bool:
    """Too little capacity for the demand and the reserve, or minimum outputs above the demand."""
    least = np.where(on, [[unit.p_min] for unit in problem.units], 0.0).sum(axis=0)
    most = np.where(on, [[unit.p_max] for unit in problem.units], 0.0).sum(axis=0)
    short = problem.demand + problem.reserve - most - problem.renewable_max.sum(axis=0)
    over = least + problem.renewable_min.sum(axis=0) - problem.demand
    return bool(np.maximum(short, over).max() > 10 * problem.negligible)
