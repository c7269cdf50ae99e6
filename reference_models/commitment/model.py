"""The unit-commitment MIQP in Pyomo, put together from its families of constraints."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.environ as pyo

from reference_models.commitment.block import UnitBlock
from reference_models.commitment.constraints.changing import add_changing_limits
from reference_models.commitment.constraints.costs import linear_fuel_cost, quadratic_fuel_cost
from reference_models.commitment.constraints.network import add_balance, add_line_limits, line_limits
from reference_models.commitment.constraints.output import add_output_limits
from reference_models.commitment.constraints.products import add_reserves
from reference_models.commitment.constraints.ramps import add_ramps
from reference_models.commitment.constraints.reserve import add_reserve
from reference_models.commitment.constraints.start_costs import switching_costs
from reference_models.commitment.constraints.states import add_states
from reference_models.commitment.constraints.status import add_fixed_status
from reference_models.commitment.constraints.storage import ModeVariables, add_modes, add_stored_energy
from reference_models.commitment.grouping import Group, ungroup
from reference_models.commitment.lines.matrix import Matrix
from reference_models.commitment.lines.rows import LineRows
from reference_models.commitment.supply import Supply
from reference_models.commitment.system import System
from reference_models.dispatch.constraints.states import Segments
from reference_models.working.problem import Problem
from ucverify.model.arrays import Bools, Floats
from ucverify.model.features import OPERATIONS


class CommitmentModel:
    """`model.cost` is the true objective when no units are grouped.

    When `elastic`, constraints may give way, by the variables in `slacks`.
    An operator's model has no rows for its lines until those of `line_rows` are added.
    `on_block` is called after each group is built, and may raise to give up.
    """

    def __init__(
        self,
        problem: Problem,
        groups: list[Group],
        *,
        elastic: bool = False,
        on_block: Callable[[], None] = lambda: None,
    ) -> None:
        self.problem, self.groups = problem, groups
        self.model = model = pyo.ConcreteModel(name="unit commitment")
        model.unit = pyo.Block(range(len(groups)))
        self.blocks: list[UnitBlock] = []
        costs = []
        for at, (unit, members) in enumerate(groups):
            self.blocks.append(block := UnitBlock(model.unit[at], problem, unit, len(members)))
            add_states(block)
            if block.steady:
                add_output_limits(block)
                add_ramps(block)
            costs.append(linear_fuel_cost(block) + switching_costs(block, problem))
            on_block()
        buses = [int(problem.buses[members[0]]) for _, members in groups]
        self.line_of_row: dict[Any, int] = {}
        self._supply: Supply | None = None
        self._modes: ModeVariables = {}
        system: Supply | System
        if problem.case.features & OPERATIONS:
            system = self._supply = Supply(model, problem, self.blocks, buses, elastic=elastic)
            costs.append(self._join_operations(system))
        else:
            system = System(model, problem, self.blocks, buses, elastic=elastic)
            self._join_generators(system)
        self.slacks, self.linear_cost = system.slacks, pyo.quicksum(costs) + system.zero
        model.cost = pyo.Objective(expr=self.linear_cost + sum(map(quadratic_fuel_cost, self.blocks)))

    def _join_generators(self, system: System) -> None:
        limits = line_limits(system)
        for hour in range(self.problem.hours):
            add_balance(system, hour)
            add_reserve(system, hour)
            self.line_of_row |= add_line_limits(system, limits, hour)

    def _join_operations(self, system: Supply) -> Any:
        """Returns what all but the units cost."""
        for block in self.blocks:
            add_fixed_status(block, system)
            if not block.steady:
                add_changing_limits(block, system)
        system.add_balances()
        add_stored_energy(system)
        self._modes = add_modes(system)
        return system.cost + add_reserves(system, [members[0] for _, members in self.groups])

    @property
    def lacks_line_rows(self) -> bool:
        return bool(self._supply and self.problem.case.lines)

    def line_rows(self, matrix: Matrix) -> LineRows | None:
        return LineRows(self._supply, matrix) if self._supply and self.lacks_line_rows else None

    def move_squares_to_rows(self) -> None:
        """The same problem with a linear objective: a variable stands above each quadratic term."""
        cost = self.linear_cost
        for block in self.blocks:
            if any(weights := block.square_weights()):
                for square, weight, extra in zip(block.variables("square"), weights, block.extra):
                    block.require(weight * extra**2 <= square)
                    cost = cost + square
        self.model.cost.set_value(cost)

    def counts(self, on: Bools) -> tuple[list[Any], Floats]:
        """The variables `on`, `start` and `stop`, and their values in this commitment."""
        change = np.diff(1 * on, prepend=[[1 * unit.initially_on] for unit in self.problem.case.units])
        tables = {"on": on, "start": change > 0, "stop": change < 0}
        variables = [each for name in tables for block in self.blocks for each in getattr(block, name)]
        values = [table[group.members].sum(axis=0) for table in tables.values() for group in self.groups]
        return variables, np.ravel(values).astype(float)

    def hold_between(self, must_be_on: Bools, may_be_on: Bools) -> None:
        """Limits how many units of each group run."""
        for block, (unit, members) in zip(self.blocks, self.groups):
            if unit.stated.must_run:  # perhaps only in a relaxation, where `on` also stands for off
                continue
            limits = (table[members].sum(axis=0).tolist() for table in (must_be_on, may_be_on))
            for on, least, most in zip(block.on, *limits):
                on.bounds = max(on.lb, least), min(on.ub, most)

    def commitment(self, value: Any = pyo.value) -> Bools:
        """`value` reads a variable's value."""
        starts, stops = (
            np.rint([[value(each) for each in getattr(block, name)] for block in self.blocks]).astype(int)
            for name in ("start", "stop")
        )
        return ungroup(self.problem.case, self.groups, starts, stops)

    def modes(self, value: Any = pyo.value) -> Bools | None:
        """By storage, direction and hour: whether it may charge, and whether it may discharge."""
        if not self._modes:
            return None
        modes = np.ones((len(self.problem.stores), 2, self.problem.hours), dtype=bool)
        for cell, chosen in self._modes.items():
            modes[cell] = value(chosen) > 0.5
        return modes

    def segments(self, value: Any = pyo.value) -> Segments:
        """Where on its curve each unit with dents is. Such units are never grouped."""
        return {
            (members[0], hour): int(unit.dented.segment(block.origin + value(block.extra[hour])))
            for block, (unit, members) in zip(self.blocks, self.groups)
            if unit.dented
            for hour in block.hours
        }
