"""The balance at each bus, the DC power flow in voltage angles, and the limits on flows and angles."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from reference_models.dispatch.constraints.output import Outputs
from reference_models.dispatch.program import Builder, Term, each, product
from reference_models.working.grid import first_of_each
from reference_models.working.problem import Problem
from ucverify.model.arrays import Floats, Ints


class Network(NamedTuple):
    """Each is a table by bus or by line, flattened with the hour last."""

    flows: Ints  # variables; the others are rows
    balance: Ints
    ratings: Ints
    angle_limits: Ints


def add_network(builder: Builder, problem: Problem, outputs: Outputs) -> Network:
    grid, hours, loads = problem.grid, problem.hours, problem.loads.ravel()
    supply, flows = outputs.supply, builder.variables(len(grid.rating) * hours)
    if not len(flows):
        return Network(flows, builder.require(supply, low=loads, high=loads), flows, flows)

    def hourly(by_line: Floats) -> Floats:
        return np.repeat(by_line, hours)

    def across(weights: Floats, variables: Ints) -> Term:
        """weight·(the value at a line's first bus − that at its second)."""
        matrix = sparse.kron(grid.incidence.multiply(weights[:, None]), sparse.eye_array(hours), format="coo")
        return product(matrix, variables)

    angles = _potentials(builder, grid.island, hours)  # in radians over the typical impedance
    per_angle = grid.typical_impedance / grid.radians_per_flow
    # flow = (angle difference − shift) / impedance, and 0 where the impedance is infinite
    conductance = np.sign(grid.impedance) * per_angle * grid.ordinary
    law = [each(flows), across(-conductance, angles)]
    if grid.shorted.any():
        # A second potential shares the flow equally among parallel lines without impedance.
        law.append(across(-1.0 * grid.shorted, _potentials(builder, grid.node, hours)))
        free = hourly(np.where(grid.shorted, 0.0, np.inf))
        builder.require(across(1.0 * grid.shorted, angles), low=-free, high=free, firm=True)
    driven = hourly(-grid.shift * conductance / grid.typical_impedance)
    builder.require(*law, low=driven, high=driven, firm=True)
    leaving = across(-np.ones(len(grid.rating)), np.arange(len(loads)))
    return Network(
        flows,
        builder.require(
            supply, Term(leaving.columns, flows[leaving.into], leaving.weights), low=loads, high=loads
        ),
        builder.require(each(flows), low=-grid.limits.ravel(), high=grid.limits.ravel()),
        builder.require(
            across(per_angle, angles),
            low=hourly(grid.angle_min / grid.radians_per_flow),
            high=hourly(grid.angle_max / grid.radians_per_flow),
        ),
    )


def _potentials(builder: Builder, groups: Ints, hours: int) -> Ints:
    """A variable for each bus and hour, which is 0 at the first bus of each group."""
    variables = builder.variables(len(groups) * hours)
    references = variables.reshape(-1, hours)[first_of_each(groups)].ravel()
    builder.require(each(references), low=np.zeros(len(references)), high=0.0, firm=True)
    return variables
