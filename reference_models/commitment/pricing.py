"""The exact cost of a commitment."""

import math
from typing import NamedTuple

import numpy as np

from reference_models.dispatch.dcopf import dispatch
from reference_models.physics import fuel_total, switching_cost
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case


class Priced(NamedTuple):
    cost: float
    on: Bools
    output: Floats


class PricingError(RuntimeError):
    """No solver could tell whether the commitment has a dispatch."""


def price(case: Case, on: Bools) -> Priced | None:
    """None if no schedule has this commitment."""
    switching = sum(switching_cost(unit, case.rules, row) for unit, row in zip(case.units, on))
    capacity = np.array([unit.p_max for unit in case.units]) @ on + np.sum(
        [each.max_mw for each in case.renewables], axis=0
    )
    if math.isinf(switching) or (capacity < np.add(case.demand, case.reserve) - 1e-6).any():
        return None
    for solver in ("CLARABEL", "HIGHS"):
        answer = dispatch(case, on, solver)
        if answer.output is not None:
            return Priced(switching + fuel_total(case, on, answer.output), on, answer.output)
        if answer.status == "infeasible":
            return None
    raise PricingError(answer.message)
