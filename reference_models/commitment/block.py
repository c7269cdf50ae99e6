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
        self.negligible, self.lengths = problem.negligible, problem.lengths.tolist()
        self.tied, self.steady = is_tied(problem, unit), is_steady(unit)
        self.origin = min(max(0.0, unit.p_min), unit.p_max)
        self.span = unit.p_max - unit.p_min
        block.rows = pyo.ConstraintList()
        self.require = block.rows.add
        self.on, self.start, self.stop = (
            self.variables(name, count, domain=pyo.Integers) for name in ("on", "start", "stop")
        )
        lower, upper = unit.p_min - self.origin, count * (unit.p_max - self.origin)
        self.extra = self.variables("extra", upper, lower)
        holds_reserve = problem.holds_reserve and problem.ramps_limit_reserve
        self.available = self.variables("available", upper, lower) if holds_reserve else self.extra
        self.falls_with_reserve = holds_reserve and problem.case.rules.reserve == "ramp-both"

    def output(self, hour: int) -> Any:
        return self.origin * self.on[hour] + self.extra[hour]

    def with_reserve(self, hour: int) -> Any:
        return self.origin * self.on[hour] + self.available[hour]

    def headroom(self, hour: int) -> Any:
        """The reserve that it can give, or None if that has no limit."""
        if self.available is not self.extra:
            return self.available[hour] - self.extra[hour]
        most = self.unit.at("p_max", hour) - self.origin
        return None if math.isinf(most) else most * (self.on[hour] if self.tied else 1) - self.extra[hour]

    def over_time(self, variables: list[Any]) -> Any:
        """Their sum, each times the length of its period."""
        return sum(length * variable for length, variable in zip(self.lengths, variables))

    def square_weights(self) -> list[float]:
        """What extra² costs in each period."""
        return [length * self.unit.fuel_in(hour).quadratic for hour, length in enumerate(self.lengths)]

    def variables(
        self, name: str, upper: float = math.inf, lower: float = 0, domain: Any = pyo.Reals, index: Any = None
    ) -> list[Any]:
        """One for each hour, or for each entry of `index`."""
        variables = pyo.Var(self.hours if index is None else index, domain=domain, bounds=(lower, upper))
        self._block.add_component(name, variables)
        return list(variables.values())


def is_steady(unit: Thermal) -> bool:
    """Whether its limits are the same in every hour, the one before the horizon included."""
    return (
        not unit.by_period
        and min(unit.ramp_up, unit.ramp_down) >= 0
        and max(unit.start_minimum, unit.stop_minimum) <= unit.p_min
        and (unit.initial is None or not unit.stated.by_period or unit.p_min <= unit.initial <= unit.p_max)
    )


def is_tied(problem: Problem, unit: Thermal) -> bool:
    return not (unit.stated.must_run and (unit.p_min < 0 or unit.p_max > near_reach(problem)))
