"""Output limits, with those that a start, a stop or the hour before the horizon adds."""

from typing import NamedTuple

import numpy as np

from reference_models.dispatch.constraints.states import OnHours
from reference_models.dispatch.program import Builder, each
from reference_models.working.problem import Problem
from ucverify.model.arrays import Floats, Ints


class Outputs(NamedTuple):
    """A variable for each on-hour, then one for each renewable and hour."""

    columns: Ints
    generator: Ints
    hour: Ints
    low: Floats
    high: Floats
    thermal: Ints  # the columns of the on-hours
    ceiling: Floats  # on output plus reserve, by on-hour
    contradictory: bool


def add_outputs(builder: Builder, problem: Problem, running: OnHours) -> Outputs:
    first_low, first_high = running.values("first_hour_range").T
    ceiling = np.minimum.reduce(
        [
            running.values("p_max"),
            np.where(running.hour == 0, first_high, np.inf),
            np.where(running.starts, running.values("start_limit"), np.inf),
            np.where(running.stops, running.values("stop_limit_with_reserve"), np.inf),
        ]
    )
    low = np.maximum(running.values("p_min"), np.where(running.hour == 0, first_low, -np.inf))
    high = np.minimum(ceiling, np.where(running.stops, running.values("stop_limit"), np.inf))
    for at, (curve, segment) in running.held_to_segment.items():
        left, right = curve.ends(segment)
        low[at], high[at] = max(low[at], left), min(high[at], right)
    contradictory = bool((low > high + problem.negligible).any())
    low, high = np.append(low, problem.renewable_min), np.append(np.maximum(low, high), problem.renewable_max)
    columns = builder.variables(len(low))
    builder.require(each(columns), low=low, high=high, firm=True)
    renewable, hour = np.indices(problem.renewable_min.shape)
    return Outputs(
        columns,
        np.append(running.unit, len(problem.units) + renewable),
        np.append(running.hour, hour),
        low,
        high,
        columns[: len(running)],
        ceiling,
        contradictory,
    )
