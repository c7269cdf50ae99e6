"""The variables of one unit, or of a group of identical ones."""

import math
from typing import Any

import pyomo.environ as pyo

from reference_models.commitment.limits import near_reach
from reference_models.working.problem import Problem
from reference_models.working.thermal import Thermal


class UnitBlock:
    """Three integers an hour: on, start and stop.

    `extra` is the output above `origin`, and `available` is that plus the reserve. The origin is the
    minimum, and rows tie the output to `on`. A must-run unit with a negative or far limit is not `tied`:
    it has plain bounds and an origin near 0, so that no large number becomes a coefficient.
    """

    def __init__(self, block: Any, problem: Problem, unit: Thermal, count: int) -> None:
        self.unit, self.count, self.hours, self._block = unit, count, range(problem.hours), block
        self.negligible = problem.negligible
        self.tied = is_tied(problem, unit)
        self.origin = min(max(0.0, unit.p_min), unit.p_max)
        self.span = unit.p_max - unit.p_min
        block.rows = pyo.ConstraintList()
        self.require = block.rows.add
        self.on, self.start, self.stop = (
            self.variables(name, count, domain=pyo.Integers) for name in ("on", "start", "stop")
        )
        lower, upper = unit.p_min - self.origin, count * (unit.p_max - self.origin)
        self.extra = self.variables("extra", upper, lower)
        self.available = self.variables("available", upper, lower) if problem.holds_reserve else self.extra

    def output(self, hour: int) -> Any:
        return self.origin * self.on[hour] + self.extra[hour]

    def variables(
        self, name: str, upper: float = math.inf, lower: float = 0, domain: Any = pyo.Reals, index: Any = None
    ) -> list[Any]:
        """One for each hour, or for each entry of `index`."""
        variables = pyo.Var(self.hours if index is None else index, domain=domain, bounds=(lower, upper))
        self._block.add_component(name, variables)
        return list(variables.values())


def is_tied(problem: Problem, unit: Thermal) -> bool:
    return not (unit.stated.must_run and (unit.p_min < 0 or unit.p_max > near_reach(problem)))
