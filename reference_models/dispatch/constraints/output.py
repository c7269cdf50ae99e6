"""Output limits, with those that a start, a stop or the hour before the horizon adds."""

from typing import NamedTuple

import numpy as np

from reference_models.dispatch.constraints.states import OnHours
from reference_models.dispatch.program import Builder, Term, each
from reference_models.working.problem import Problem
from ucverify.model.arrays import Bools, Floats, Ints

# By storage, (charge, discharge) and hour. 1 holds a rate between its minimum and its maximum, 0 at 0,
# and a negative figure leaves it anywhere up to its maximum.
Modes = Bools | Ints


class Outputs(NamedTuple):
    """A variable for each on-hour, then one for each hour of the other rows of a schedule."""

    columns: Ints
    generator: Ints  # the row of the schedule
    hour: Ints
    low: Floats
    high: Floats
    thermal: Ints  # the columns of the on-hours
    resources: Ints  # those of `Problem.resources`, by row and hour; −1 where there is none
    supply: Term  # what they give to each bus and hour
    ceiling: Floats  # on output plus reserve, by on-hour
    contradictory: bool


def add_outputs(
    builder: Builder,
    problem: Problem,
    running: OnHours,
    modes: Modes | None = None,
    closed: Bools | None = None,
) -> Outputs:
    """The `closed` cells of the resources get no variable, and so stay at 0."""
    resources, hours = problem.resources, problem.hours
    low, high, ceiling = _thermal_limits(problem, running)
    least, most = resources.low.copy(), resources.high.copy()
    if modes is not None:
        rates = problem.stores.rows[:2].T
        least[rates], most[rates] = problem.stores.least_rates * (modes > 0), most[rates] * (modes != 0)
    row, hour = cells = np.nonzero(np.ones(least.shape) if closed is None else ~closed)
    low, high = np.append(low, least[cells]), np.append(high, most[cells])
    contradictory = bool((low > high + problem.negligible).any())
    high = np.maximum(low, high)
    columns = builder.variables(len(low))
    builder.require(each(columns), low=low, high=high, firm=True)
    thermal, others = columns[: len(running)], np.full(least.shape, -1)
    others[cells] = columns[len(running) :]
    feed, fed_hour = np.nonzero(others[resources.row] >= 0)
    supply = Term(
        np.append(problem.buses[running.unit] * hours + running.hour, resources.bus[feed] * hours + fed_hour),
        np.append(thermal, others[resources.row[feed], fed_hour]),
        np.append(np.ones(len(running)), resources.share[feed, fed_hour]),
    )
    rows, hour = np.append(running.unit, len(problem.units) + row), np.append(running.hour, hour)
    return Outputs(columns, rows, hour, low, high, thermal, others, supply, ceiling, contradictory)


def _thermal_limits(problem: Problem, running: OnHours) -> tuple[Floats, Floats, Floats]:
    """The least and the most output, and the most with reserve."""
    first_low, first_high = np.array([unit.first_hour_range for unit in problem.units])[running.unit].T
    p_max = running.values("p_max")
    ceiling = np.minimum.reduce(
        [
            p_max,
            np.where(running.hour == 0, first_high, np.inf),
            np.where(running.starts, running.values("start_limit"), np.inf),
            np.where(running.stops, running.values("stop_limit_with_reserve", 1), np.inf),
        ]
    )
    low = np.maximum.reduce(
        [
            running.values("p_min"),
            np.where(running.hour == 0, first_low, -np.inf),
            np.where(running.starts, running.values("start_minimum"), -np.inf),
            np.where(running.stops, running.values("stop_minimum", 1), -np.inf),
        ]
    )
    high = np.minimum(ceiling, np.where(running.stops, running.values("stop_limit", 1), np.inf))
    for at, (curve, segment) in running.held_to_segment.items():
        left, right = curve.ends(segment)
        low[at], high[at] = max(low[at], left), min(high[at], right)
    return low, high, ceiling if problem.ramps_limit_reserve else p_max
