"""The energy that storage carries from one period to the next."""

import numpy as np

from reference_models.dispatch.constraints.output import Outputs
from reference_models.dispatch.program import Builder, each
from reference_models.working.problem import Problem
from ucverify.model.arrays import Ints


def add_storage(builder: Builder, problem: Problem, outputs: Outputs) -> Ints:
    """Returns the rows, by storage and hour. The limits of rates and levels are those of their variables."""
    stores = problem.stores
    if not len(stores):
        return np.zeros((0, problem.hours), dtype=int)
    charge, discharge, spill, level = outputs.resources[stores.rows]
    carried, gained = stores.kept.copy(), np.array([problem.lengths * stores.inflow] * 2)
    carried[:, 0] *= stores.cyclic
    gained[:, :, 0] += stores.before * stores.kept[:, 0] * ~stores.cyclic
    return builder.require(
        each(level.ravel()),
        each(np.roll(level, 1, axis=1).ravel(), -carried.ravel()),
        each(charge.ravel(), -stores.gain.ravel()),
        each(discharge.ravel(), stores.drain.ravel()),
        each(spill.ravel(), np.tile(problem.lengths, len(stores))),
        low=gained[0].ravel(),
        high=gained[1].ravel(),
    ).reshape(level.shape)
