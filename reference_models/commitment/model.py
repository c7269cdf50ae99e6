"""The unit-commitment MIQP in Pyomo."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from reference_models.commitment.grouping import Group, ungroup
from reference_models.commitment.shift_factors import line_limits
from reference_models.commitment.unit_block import UnitBlock
from reference_models.physics import branches_of
from ucverify.model.arrays import Bools
from ucverify.model.case import Case
from ucverify.model.errors import UnsupportedError


class CommitmentModel:
    """`model.cost` is the true objective when no units are grouped.

    When `elastic`, balance, reserve and lines may give way, by the variables in `slacks`.
    """

    def __init__(self, case: Case, groups: list[Group], *, elastic: bool = False) -> None:
        if any(np.isinf(unit.p_max - unit.p_min) for unit in case.units):
            raise UnsupportedError(
                "the commitment model needs finite output limits; `ucverify dispatch` does not"
            )
        self.case, self.groups, self._elastic = case, groups, elastic
        self.model = model = pyo.ConcreteModel(name="unit commitment")
        self.slacks: list[tuple[str, str, int, Any]] = []
        self.line_of_row: dict[Any, int] = {}
        self._holds_reserve = case.rules.reserve == "ramp-limited" and any(case.reserve)
        model.unit, model.system, model.slack = (
            pyo.Block(range(len(groups))),
            pyo.ConstraintList(),
            pyo.VarList(bounds=(0, None)),
        )
        self.blocks = [
            UnitBlock(
                model.unit[at], unit, len(members), case.rules, case.hours, holds_reserve=self._holds_reserve
            )
            for at, (unit, members) in enumerate(groups)
        ]
        self._add_system()
        self.linear_cost = pyo.quicksum(block.linear_cost for block in self.blocks)
        squares = (
            block.unit.cost_quadratic * extra**2
            for block in self.blocks
            if block.unit.cost_quadratic
            for extra in block.extra
        )
        model.cost = pyo.Objective(expr=self.linear_cost + sum(squares))

    def commitment(self, value: Any = pyo.value) -> Bools:
        """`value` reads a variable's value."""
        starts, stops = (
            np.rint([[value(each) for each in getattr(block, name)] for block in self.blocks]).astype(int)
            for name in ("start", "stop")
        )
        return ungroup(self.case, self.groups, starts, stops)

    def _give(self, kind: str, element: str, hour: int) -> Any:
        if not self._elastic:
            return 0
        self.slacks.append((kind, element, hour, self.model.slack.add()))
        return self.slacks[-1][-1]

    def _add_system(self) -> None:
        case, model, branches = self.case, self.model, branches_of(self.case)
        buses, loads = case.generator_buses(), case.bus_loads()
        # Renewables at one bus are interchangeable, so they share a variable.
        sites: dict[int, list[int]] = {}
        for at in range(len(case.units), len(buses)):
            sites.setdefault(buses[at], []).append(at)
        renewable_limits = np.array(
            [
                np.sum(
                    [
                        (each.min_mw, each.max_mw)
                        for each in (case.renewables[at - len(case.units)] for at in members)
                    ],
                    axis=0,
                )
                for members in sites.values()
            ]
        ).reshape(len(sites), 2, case.hours)
        model.renewable = pyo.Var(
            range(len(sites)),
            range(case.hours),
            bounds=lambda _, site, hour: tuple(renewable_limits[site, :, hour].tolist()),
        )
        model.zero = pyo.Var(bounds=(0, 0))  # keeps a row without any generator a proper row
        sources = [group.members[0] for group in self.groups] + [members[0] for members in sites.values()]
        island_of = branches.island[buses[sources]]
        limits = line_limits(case, branches)
        names = list(case.bus_index)
        for hour in range(case.hours):
            renewable = [model.renewable[site, hour] for site in range(len(sites))]
            outputs = [block.output(hour) for block in self.blocks] + renewable
            for island, first_bus in enumerate(np.unique(branches.island, return_index=True)[1]):
                element = names[first_bus] if branches.island.any() else "system"
                supply = (
                    pyo.quicksum(output for output, where in zip(outputs, island_of) if where == island)
                    + model.zero
                )
                gives = self._give("shortage", element, hour) - self._give("surplus", element, hour)
                model.system.add(supply + gives == float(loads[branches.island == island, hour].sum()))
            self._add_reserve(hour, sum(renewable), float(renewable_limits[:, 1, hour].sum()))
            for limit in limits:
                name = case.lines[limit.line].name
                flow = pyo.quicksum(
                    factor * output
                    for factor, output in zip(limit.factors[sources].tolist(), outputs)
                    if factor
                )
                flow += model.zero + self._give(limit.kind, name, hour) - self._give(limit.kind, name, hour)
                self.line_of_row[
                    model.system.add((float(limit.low[hour]), flow, float(limit.high[hour])))
                ] = limit.line

    def _add_reserve(self, hour: int, renewable: Any, most_renewable: float) -> None:
        required = self.case.demand[hour] + self.case.reserve[hour]
        gives = self._give("reserve", "system", hour) + self.model.zero
        gives += sum(slack for kind, _, when, slack in self.slacks if kind == "shortage" and when == hour)
        capacity = pyo.quicksum(block.unit.p_max * block.on[hour] for block in self.blocks)
        # Implied when one of the rows below is present, but solvers draw cover cuts from it.
        self.model.system.add(capacity + gives >= required - most_renewable)
        if self._holds_reserve:
            reach = pyo.quicksum(
                block.unit.p_min * block.on[hour] + block.reach[hour] for block in self.blocks
            )
            self.model.system.add(reach + renewable + gives >= required)
        elif self.case.renewables:
            self.model.system.add(capacity + renewable + gives >= required)
