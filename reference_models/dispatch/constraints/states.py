"""The commitment, which a dispatch takes as given."""

from collections.abc import Mapping

import numpy as np

from reference_models.working.problem import Problem
from ucverify.model.arrays import Bools, Floats

# For some (unit, hour): the one segment of its dented curve that the output is held to.
Segments = Mapping[tuple[int, int], int]


class OnHours:
    """Arrays run over the hours in which a unit is on, unit by unit."""

    def __init__(self, problem: Problem, on: Bools, segments: Segments) -> None:
        self.problem = problem
        self.unit, self.hour = np.nonzero(on)
        before = [unit.stated.initially_on for unit in problem.units]
        padded = np.column_stack([before, on, np.ones(len(on), dtype=bool)])
        self.starts, self.stops = ~padded[self.unit, self.hour], ~padded[self.unit, self.hour + 2]
        place = np.cumsum(on).reshape(on.shape) - 1
        self.held_to_segment = {
            int(place[at, hour]): (dented, segment)
            for (at, hour), segment in segments.items()
            if on[at, hour] and (dented := problem.units[at].dented)
        }

    def __len__(self) -> int:
        return len(self.unit)

    def values(self, field: str, later: int = 0) -> Floats:
        """A limit of `Thermal` for each on-hour, or for the hour so much `later` if the horizon has that."""
        problem = self.problem
        if not any(field in unit.by_period for unit in problem.units):
            return np.array([getattr(unit, field) for unit in problem.units], dtype=float)[self.unit]
        return problem.by_unit(field)[self.unit, np.minimum(self.hour + later, problem.hours - 1)]


def stops_from_too_high(problem: Problem, on: Bools) -> bool:
    """Whether a unit is off in hour 1 although its output before was outside its limits for a stop."""
    return any(
        not running and not unit.may_stop_at_once(problem.negligible)
        for unit, running in zip(problem.units, on[:, 0])
    )
