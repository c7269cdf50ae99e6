"""Spinning reserve."""

from typing import NamedTuple

import numpy as np

from reference_models.dispatch.constraints.output import Outputs
from reference_models.dispatch.constraints.products import add_products
from reference_models.dispatch.constraints.states import OnHours
from reference_models.dispatch.program import Builder, Term, each
from reference_models.working.problem import Problem
from ucverify.model.arrays import Floats, Ints


class Reserve(NamedTuple):
    held: Ints | None  # a variable for each on-hour, if the reserve needs them
    rows: Ints | None  # by hour
    products: Ints | None = None  # rows by product and hour

    def prices(self, duals: Floats, hours: int) -> Floats:
        return np.zeros(hours) if self.rows is None else duals[self.rows]


def add_reserve(builder: Builder, problem: Problem, running: OnHours, outputs: Outputs) -> Reserve:
    """With only units, the capacity rule depends on the commitment alone, so it needs no row."""
    if problem.holds_reserve:
        held = builder.variables(len(running))
        builder.require(each(held), low=np.zeros(len(held)), firm=True)
        builder.require(each(outputs.thermal), each(held), high=outputs.ceiling)
        if problem.products:
            rows = add_products(builder, problem, running, held)
            return Reserve(held, rows[0], rows[1:])
        return Reserve(held, builder.require(Term(running.hour, held, -1.0), high=-problem.reserve))
    if len(problem.resources.low):
        capacity = np.bincount(running.hour, running.values("p_max"), problem.hours)
        if problem.case.losses:  # the rule ignores them, so it cannot be stated on the units' output
            renewable = slice(len(running), None)
            supply = Term(outputs.hour[renewable], outputs.columns[renewable], -1.0)
            return Reserve(None, builder.require(supply, high=capacity - problem.demand - problem.reserve))
        most = np.where(problem.reserve > 0, capacity - problem.reserve, np.inf)
        return Reserve(None, builder.require(Term(running.hour, outputs.thermal), high=most))
    return Reserve(None, None)
