"""A linear Pyomo model as arrays."""

from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy import sparse

from ucverify.model.arrays import Floats, Ints


class StandardForm(NamedTuple):
    """Minimise cost·x + offset, with low ≤ rows·x ≤ high and lower ≤ x ≤ upper."""

    variables: list[Any]
    cost: Floats
    offset: float
    lower: Floats
    upper: Floats
    integers: Ints
    constraints: list[Any]  # the one that each row came from
    rows: sparse.csr_array
    low: Floats
    high: Floats


def standard_form(model: Any, objective: Any) -> StandardForm:
    """`objective` takes the place of `model.cost`."""
    model.cost.deactivate()
    model.linear_objective = pyo.Objective(expr=objective)
    form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    sense = np.array([row.bound_type for row in form.rows])
    lower, upper = np.array([variable.bounds for variable in form.columns], dtype=float).T
    return StandardForm(
        variables=form.columns,
        cost=form.c.toarray()[0],
        offset=float(form.c_offset[0]),
        lower=np.where(np.isnan(lower), -np.inf, lower),
        upper=np.where(np.isnan(upper), np.inf, upper),
        integers=np.flatnonzero([variable.is_integer() for variable in form.columns]).astype(np.int32),
        constraints=[row.constraint for row in form.rows],
        rows=sparse.csr_array(form.A),
        low=np.where(sense > 0, -np.inf, form.rhs),
        high=np.where(sense < 0, np.inf, form.rhs),
    )
