"""The model for SCIP, with nothing approximated: the sine itself, and the loss in an equation."""

from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from reference_models.commitment.block import UnitBlock
from reference_models.commitment.constraints.network import add_balance, add_line_limits, line_limits
from reference_models.commitment.constraints.output import add_output_limits
from reference_models.commitment.constraints.ramps import add_ramps
from reference_models.commitment.constraints.start_costs import switching_costs
from reference_models.commitment.constraints.states import add_states
from reference_models.commitment.system import System
from reference_models.working.problem import Problem
from ucverify.model.arrays import Bools, Floats
from ucverify.model.losses import Losses
from ucverify.model.unit import Unit

_SAME_OUTPUT = 1e-11  # of a curve's largest output


class TrueModel:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.model = problem, pyo.ConcreteModel(name="non-convex unit commitment")
        self.model.unit = pyo.Block(range(len(problem.units)))
        self._blocks = [
            UnitBlock(self.model.unit[at], problem, unit, 1) for at, unit in enumerate(problem.units)
        ]
        self._stretches = [_stretches(block, problem.power) for block in self._blocks]
        costs = []
        for block, stretches in zip(self._blocks, self._stretches):
            add_states(block)
            add_output_limits(block)
            add_ramps(block)
            costs += [_straight_cost(block, problem, stretches), _curved_cost(block, problem)]
            costs.append(switching_costs(block, problem))
        system = System(
            self.model, problem, self._blocks, problem.buses[: len(self._blocks)].tolist(), elastic=False
        )
        limits = line_limits(system)
        for hour in range(problem.hours):
            if problem.case.losses:
                _add_balance_with_losses(system, problem.case.losses, hour)
            else:
                add_balance(system, hour)
            _add_reserve(system, hour)
            add_line_limits(system, limits, hour)
        self.model.cost = pyo.Objective(expr=pyo.quicksum(costs) + system.zero)

    def commitment(self) -> Bools:
        return np.array([[pyo.value(on) > 0.5 for on in block.on] for block in self._blocks])

    def outputs_and_ranges(self) -> Floats:
        """Three tables by unit and hour: the outputs, and the ends of the stretch that each is nearest to."""
        tables = np.zeros((3, len(self._blocks), self.problem.hours))
        for at, (block, stretches) in enumerate(zip(self._blocks, self._stretches)):
            for hour in block.hours if stretches else ():
                power = pyo.value(block.output(hour))
                distances = [max(low - power, power - high) for low, high in stretches]
                tables[:, at, hour] = power, *stretches[np.argmin(distances)]
        return tables


def fuel_cost(unit: Unit, mw: Floats) -> Floats:
    """Dollars an hour."""
    intercept, slope = _line_at(unit, mw)
    ripple = np.abs(unit.valve_e * np.sin(unit.valve_f * (unit.p_min - mw))) if unit.has_valve_points else 0
    return intercept + (slope + unit.cost_quadratic * mw) * mw + ripple


def _line_at(unit: Unit, mw: Any) -> tuple[Any, Any]:
    """The intercept and slope of the straight part of the cost. A curve runs straight on beyond its ends."""
    if not unit.cost_points:
        return unit.cost_fixed, unit.cost_linear
    outputs, costs = np.transpose(unit.cost_points)
    starts = np.flatnonzero(np.diff(outputs) > _SAME_OUTPUT * np.abs(outputs).max())
    if not len(starts):
        return costs[0], 0.0
    at = starts[np.searchsorted(outputs[starts[1:]], mw)]
    slope = (costs[at + 1] - costs[at]) / (outputs[at + 1] - outputs[at])
    return costs[at] - slope * outputs[at], slope


def _stretches(block: UnitBlock, power: float) -> list[tuple[float, float]]:
    """The allowed outputs, cut at the knots of a curve. One that stands alone is a stretch of no width."""
    unit, zones = block.unit, np.reshape(block.unit.stated.zones, (-1, 2)) / power
    cuts = [unit.p_min, unit.p_max, *zones.flat, *(mw / power for mw, _ in unit.stated.cost_points[1:-1])]
    ends = np.unique(np.clip(cuts, unit.p_min, unit.p_max)).tolist()

    def is_allowed(output: float) -> bool:
        return not ((zones[:, 0] < output) & (output < zones[:, 1])).any()

    wide = [(low, high) for low, high in pairwise(ends) if is_allowed((low + high) / 2)]
    return wide + [(end, end) for end in ends if is_allowed(end) and not any(end in each for each in wide)]


def _straight_cost(block: UnitBlock, problem: Problem, stretches: list[tuple[float, float]]) -> Any:
    """A running unit is on exactly one stretch."""
    cost, chosen, outputs = 0.0, [], []
    for at, (low, high) in enumerate(stretches):
        chosen.append(block.variables(f"chosen{at}", 1, domain=pyo.Integers))
        above = block.variables(f"above{at}", high - low)
        outputs.append([low * binary + rest for binary, rest in zip(chosen[-1], above)])
        for binary, rest in zip(chosen[-1], above):
            block.require(rest <= (high - low) * binary)
        intercept, slope = map(float, _line_at(block.unit.stated, problem.power * (low + high) / 2))
        cost += (intercept * sum(chosen[-1]) + slope * problem.power * sum(outputs[-1])) / problem.money
    for hour in block.hours:
        block.require(block.on[hour] == sum(each[hour] for each in chosen))
        block.require(block.output(hour) == sum(each[hour] for each in outputs))
    return cost


def _curved_cost(block: UnitBlock, problem: Problem) -> Any:
    """The square and the ripple, each under a variable. Both are 0 for a unit that is off."""
    unit, origin, cost = block.unit.stated, block.origin, 0.0
    if weight := unit.cost_quadratic * problem.power**2 / problem.money:
        for square, extra, on in zip(block.variables("square"), block.extra, block.on):
            block.require(weight * extra**2 <= square)
            cost += square + weight * origin * (2 * extra + origin * on)
    if unit.has_valve_points:
        height = abs(unit.valve_e) / problem.money
        for ripple, extra in zip(block.variables("ripple", height), block.extra):
            # The origin is the minimum, unless the unit must run.
            angle = unit.valve_f * (unit.p_min - problem.power * origin - problem.power * extra)
            for sign in (1, -1):
                block.require(sign * height * pyo.sin(angle) <= ripple)
            cost += ripple
    return cost


def _add_balance_with_losses(system: System, losses: Losses, hour: int) -> None:
    problem, outputs = system.problem, []
    for block in system.blocks:
        unit = block.unit
        outputs += block.variables(f"output{hour}", max(unit.p_max, 0), min(unit.p_min, 0), index=[0])
        block.require(outputs[-1] == block.output(hour))
    loss = losses.b00 / problem.power + pyo.quicksum(
        one * (linear + pyo.quicksum(problem.power * b * other for b, other in zip(row, outputs) if b))
        for one, row, linear in zip(outputs, losses.b, losses.b0)
    )
    system.require(sum(outputs) + sum(system.renewables[hour]) - loss == float(problem.demand[hour]))


def _add_reserve(system: System, hour: int) -> None:
    """Neither rule counts the losses."""
    problem, blocks = system.problem, system.blocks
    if problem.holds_reserve:
        spare = sum(block.available[hour] - block.extra[hour] for block in blocks)
    elif problem.case.rules.reserve == "capacity":
        capacity = sum(block.unit.p_max * block.on[hour] for block in blocks)
        spare = capacity + sum(system.renewables[hour]) - float(problem.demand[hour])
    else:
        return
    system.require(spare + system.zero >= float(problem.reserve[hour]))
