"""The objective: fuel, other prices, penalties and the losses in the lines. Constant terms are left out."""

import numpy as np

from reference_models.dispatch.constraints.network import Network
from reference_models.dispatch.constraints.output import Outputs
from reference_models.dispatch.constraints.states import OnHours
from reference_models.dispatch.program import Builder, each
from reference_models.working.problem import Problem


def add_fuel(builder: Builder, problem: Problem, running: OnHours, outputs: Outputs, weight: float) -> None:
    """A kink is a variable for the power beyond it, so that prices stay out of the rows."""
    kinks, on_hull = [], np.ones(len(running), dtype=bool)
    weights = weight * problem.lengths[running.hour]
    for at, (curve, segment) in running.held_to_segment.items():
        builder.charge(outputs.thermal[[at]], weights[at] * curve.slopes[segment])
        on_hull[at] = False
    for at, unit in enumerate(problem.units):
        own = np.arange(*np.searchsorted(running.unit, [at, at + 1]))
        own, origin = own[on_hull[own]], min(max(0.0, unit.p_min), unit.p_max)
        alike = (
            [(unit.fuels[running.hour[k]], np.array([k])) for k in own] if unit.fuels else [(unit.fuel, own)]
        )
        for fuel, cells in alike:
            slope = fuel.slopes[fuel.segment(origin)]
            builder.charge(outputs.thermal[cells], weights[cells] * slope, weights[cells] * fuel.quadratic)
            kinks += [(cell, *kink) for kink in fuel.kinks(origin) for cell in cells]
    if kinks and weight:
        cell, side, knot, rise = map(np.array, zip(*kinks))
        beyond = builder.variables(len(kinks))
        builder.require(each(beyond), low=np.zeros(len(kinks)), firm=True)
        builder.require(each(outputs.thermal[cell], side), each(beyond, -1.0), high=side * knot, firm=True)
        builder.charge(beyond, weights[cell] * rise)


def add_other_costs(builder: Builder, problem: Problem, outputs: Outputs, weight: float) -> None:
    present = outputs.resources >= 0
    for columns, prices in [
        (outputs.resources[present], problem.resources.price[present]),
        *builder.penalties,
    ]:
        builder.charge(columns, weight * prices)


def add_losses(builder: Builder, problem: Problem, network: Network, weight: float) -> None:
    builder.charge(network.flows, quadratic=weight * np.repeat(problem.grid.resistance, problem.hours))
