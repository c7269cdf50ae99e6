"""The exact cost of a commitment."""

import math
from typing import NamedTuple

import numpy as np

from reference_models.dispatch.constraints.states import Segments
from reference_models.dispatch.model import DcOpf
from reference_models.dispatch.modes import solve_with_modes
from reference_models.working.problem import Problem
from reference_models.working.switching import switching_cost
from ucverify.model.arrays import Bools, Floats


class Priced(NamedTuple):
    """In dollars and MW."""

    cost: float
    on: Bools
    output: Floats
    dents: Floats  # by unit and hour: the part of the cost that the dispatch did not see
    open_gap: float = 0.0  # the most that other modes of storage might save, if none were given

    @property
    def least_cost(self) -> float:
        """No dispatch of this commitment, on the segments that it was held to, costs less."""
        return self.cost - float(self.dents.sum()) - self.open_gap


class PricingError(RuntimeError):
    """No solver could tell whether the commitment has a dispatch."""


class UnboundedError(RuntimeError):
    """The commitment has dispatches that cost less than any figure."""


def price(
    problem: Problem, on: Bools, segments: Segments | None = None, modes: Bools | None = None
) -> Priced | None:
    """None only if it is shown that no schedule has this commitment.

    `modes` is by storage, (charge, discharge) and hour: True holds that rate between its minimum and its
    maximum, and False at 0. Without them the modes are a guess, and `least_cost` holds for all modes.
    """
    rules = problem.case.rules
    switching = sum(switching_cost(unit.stated, rules, row) for unit, row in zip(problem.units, on))
    if math.isinf(switching) or _cannot_meet_demand(problem, on):
        return None
    if modes is not None and (modes.all(axis=1) & problem.stores.exclusive).any():
        raise ValueError("the modes let exclusive storage charge and discharge at once")
    model = DcOpf(problem, on, segments=segments, modes=modes)
    for solver in ("CLARABEL", "HIGHS"):
        model, outcome, open_gap, _ = solve_with_modes(model, solver)
        if outcome.point is not None:
            beside = switching + model.penalty(outcome.point.x)
            priced = _priced(problem, on, model.output(outcome.point.x), beside, segments or {})
            return priced._replace(open_gap=open_gap)
        if outcome.status == "infeasible":
            return None
        if outcome.status == "unbounded":
            raise UnboundedError
    raise PricingError(f"a commitment could not be dispatched ({outcome.message})")


def _priced(problem: Problem, on: Bools, output: Floats, beside: float, segments: Segments) -> Priced:
    """`beside` is the cost that no row of `output` shows."""
    fuel, hull = np.zeros((2, *on.shape))
    for at, (unit, power) in enumerate(zip(problem.units, output / problem.power)):
        hull[at] = [each.cost(mw) for each, mw in zip(unit.fuels, power)] or unit.fuel.cost(power)
        fuel[at] = unit.dented.cost(power) if unit.dented else hull[at]
        for hour, curve in enumerate(unit.stated_fuels):
            fuel[at, hour] = curve.cost(power[hour])
    fuel, hull = (each * on * problem.lengths * problem.money for each in (fuel, hull))
    dents = fuel - hull
    for cell in segments:
        dents[cell] = 0.0
    others = (problem.resources.price * output[len(on) :]).sum() * problem.money / problem.power
    return Priced(beside + float(others) + math.fsum(fuel.flat), on, output, dents)


def _cannot_meet_demand(problem: Problem, on: Bools) -> bool:
    """Too little capacity for the demand and the reserve, or minimum outputs above the demand."""
    least, most = (np.where(on, problem.by_unit(limit), 0.0).sum(axis=0) for limit in ("p_min", "p_max"))
    least_other, most_other = problem.resources.supply_range()
    short = problem.demand + problem.reserve - most - most_other
    over = least + least_other - problem.demand
    return bool(np.maximum(short, over).max() > 10 * problem.negligible)
