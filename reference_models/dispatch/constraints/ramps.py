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

    def prices(self, duals: Floats, problem: Problem, reserve_prices: Floats) -> dict[str, Floats]:
        """The fields of `Multipliers` that are by unit."""
        rise, fall = np.zeros((2, len(problem.units), problem.hours))
        rise[self.unit, self.hour], fall[self.unit, self.hour] = duals[self.rise], duals[self.fall]
        rises_hold, falls_hold = _hold_reserve(problem)
        if falls_hold:
            return {"ramps": np.zeros(rise.shape), "reserve_rises": rise, "reserve_falls": fall}
        if rises_hold and problem.products:
            return {"ramps": -fall, "reserve_rises": rise}
        # Up to the reserve price, the multiplier of output + reserve ≤ previous + ramp is the reserve's.
        return {"ramps": np.maximum(rise - reserve_prices * rises_hold, 0.0) - fall}


def add_ramps(builder: Builder, running: OnHours, outputs: Outputs, reserve: Reserve) -> Ramps:
    later = np.flatnonzero(~running.starts & (running.hour > 0))
    p_min, p_max = running.values("p_min"), running.values("p_max")

    def limit(ramp: str, higher: Ints, lower: Ints, with_reserve: bool) -> Ints:
        most = running.values(ramp)[later]
        held = [each(reserve.held[higher])] if with_reserve and reserve.held is not None else []
        return builder.require(
            each(outputs.thermal[higher]),
            *held,
            each(outputs.thermal[lower], -1.0),
            high=np.where(most < p_max[higher] - p_min[lower], most, np.inf),
        )

    rises_hold, falls_hold = _hold_reserve(running.problem)
    return Ramps(
        running.unit[later],
        running.hour[later],
        limit("ramp_up", later, later - 1, rises_hold),
        limit("ramp_down", later - 1, later, falls_hold),
    )


def _hold_reserve(problem: Problem) -> tuple[bool, bool]:
    """Whether the higher of two outputs counts with its reserve: in a rise, and in a fall."""
    rises = problem.holds_reserve and problem.ramps_limit_reserve
    return rises, rises and problem.case.rules.reserve == "ramp-both"
