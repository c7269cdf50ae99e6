"""Ramps between two on-hours."""

from typing import NamedTuple

import numpy as np

from reference_models.dispatch.constraints.output import Outputs
from reference_models.dispatch.constraints.reserve import Reserve
from reference_models.dispatch.constraints.states import OnHours
from reference_models.dispatch.program import Builder, each
from reference_models.working.problem import Problem
from ucverify.model.arrays import Floats, Ints


class Ramps(NamedTuple):
    unit: Ints
    hour: Ints
    rise: Ints
    fall: Ints

    def prices(self, duals: Floats, problem: Problem, reserve_prices: Floats) -> Floats:
        # Up to the reserve price, the multiplier of output + reserve ≤ previous + ramp is the reserve's.
        rise = np.maximum(duals[self.rise] - reserve_prices[self.hour] * problem.holds_reserve, 0.0)
        table = np.zeros((len(problem.units), problem.hours))
        table[self.unit, self.hour] = rise - duals[self.fall]
        return table


def add_ramps(builder: Builder, running: OnHours, outputs: Outputs, reserve: Reserve) -> Ramps:
    later = np.flatnonzero(~running.starts & (running.hour > 0))
    span = running.values("p_max")[later] - running.values("p_min")[later]
    up, down = running.values("ramp_up")[later], running.values("ramp_down")[later]
    now, before = outputs.thermal[later], outputs.thermal[later - 1]
    held = [] if reserve.held is None else [each(reserve.held[later])]
    return Ramps(
        running.unit[later],
        running.hour[later],
        builder.require(each(now), *held, each(before, -1.0), high=np.where(up < span, up, np.inf)),
        builder.require(each(before), each(now, -1.0), high=np.where(down < span, down, np.inf)),
    )
