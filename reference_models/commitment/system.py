"""What the constraints that join the units share."""

from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from reference_models.commitment.block import UnitBlock
from reference_models.working.problem import Problem


class Slack(NamedTuple):
    kind: str
    element: str
    hour: int
    variable: Any
    stated_unit: float  # MW or degrees in one unit of the variable


class SystemRows:
    def __init__(self, model: Any, problem: Problem, blocks: list[UnitBlock], *, elastic: bool) -> None:
        self.problem, self.blocks, self.model, self.elastic = problem, blocks, model, elastic
        self.slacks: list[Slack] = []
        model.system, model.give_way = pyo.ConstraintList(), pyo.VarList(bounds=(0, None))
        self.require = model.system.add
        model.zero = pyo.Var(bounds=(0, 0))
        self.zero = model.zero  # keeps a row without any generator a proper row

    def give(self, kind: str, element: str, hour: int, stated_unit: float | None = None) -> Any:
        """By how much a constraint gives way: 0 unless the model is elastic."""
        if not self.elastic:
            return 0
        variable = self.model.give_way.add()
        self.slacks.append(Slack(kind, element, hour, variable, stated_unit or self.problem.power))
        return variable


class System(SystemRows):
    """`outputs` has, for each hour, those of the blocks and then of the renewables; `buses` says where."""

    def __init__(
        self, model: Any, problem: Problem, blocks: list[UnitBlock], buses: list[int], *, elastic: bool
    ) -> None:
        super().__init__(model, problem, blocks, elastic=elastic)
        # Renewables at one bus are interchangeable, so they share a variable.
        renewable_buses = problem.buses[len(problem.units) :]
        sites = list(dict.fromkeys(renewable_buses.tolist()))
        low, high = (
            [limits[renewable_buses == site].sum(axis=0).tolist() for site in sites]
            for limits in (problem.renewable_min, problem.renewable_max)
        )
        hours = range(problem.hours)
        model.renewable = pyo.Var(
            range(len(sites)), hours, bounds=lambda _, site, hour: (low[site][hour], high[site][hour])
        )
        self.renewables = [[model.renewable[site, hour] for site in range(len(sites))] for hour in hours]
        self.outputs = [[block.output(hour) for block in blocks] + self.renewables[hour] for hour in hours]
        self.buses = np.array(buses + sites)
