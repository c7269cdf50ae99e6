"""The objective: fuel, and the losses in the lines. Constant terms are left out."""

import numpy as np

from reference_models.dispatch.constraints.network import Network
from reference_models.dispatch.constraints.output import Outputs
from reference_models.dispatch.constraints.states import OnHours
from reference_models.dispatch.program import Builder, each
from reference_models.working.problem import Problem


def add_fuel(builder: Builder, problem: Problem, running: OnHours, outputs: Outputs, weight: float) -> None:
    """A kink is a variable for the power beyond it, so that prices stay out of the rows."""
    kinks, on_hull = [], np.ones(len(running), dtype=bool)
    for at, (curve, segment) in running.held_to_segment.items():
        builder.charge(outputs.thermal[[at]], weight * curve.slopes[segment])
        on_hull[at] = False
    for at, unit in enumerate(problem.units):
        own = slice(*np.searchsorted(running.unit, [at, at + 1]))
        columns = outputs.thermal[own][on_hull[own]]
        fuel, origin = unit.fuel, min(max(0.0, unit.p_min), unit.p_max)
        builder.charge(columns, weight * fuel.slopes[fuel.segment(origin)], weight * fuel.quadratic)
        kinks += [(column, *kink) for kink in fuel.kinks(origin) for column in columns]
    if kinks and weight:
        output, side, knot, rise = map(np.array, zip(*kinks))
        beyond = builder.variables(len(kinks))
        builder.require(each(beyond), low=np.zeros(len(kinks)), firm=True)
        builder.require(each(output, side), each(beyond, -1.0), high=side * knot, firm=True)
        builder.charge(beyond, weight * rise)


def add_losses(builder: Builder, problem: Problem, network: Network, weight: float) -> None:
    builder.charge(network.flows, quadratic=weight * np.repeat(problem.grid.resistance, problem.hours))
