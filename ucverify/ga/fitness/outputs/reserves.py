"""The spare MW of the running units, shared among reserves that all draw on the same units."""

import math

import numpy as np

from ucverify.ga.fitness.outputs.plant import Plant, hour_before, stops_next
from ucverify.ipm.by_period import by_period
from ucverify.model.arrays import Bools, Floats
from ucverify.model.reserves import reserve_pools


class Reserves:
    """The case's own reserve is served first, then the hard products, then the soft ones, dearest first."""

    def __init__(self, plant: Plant) -> None:
        self._plant, case = plant, plant.case
        products = sorted(case.reserves, key=lambda each: -each.shortfall_cost)
        self._amounts = by_period([case.reserve, *(each.amount_mw for each in products)], case.hours)
        self._so_far = self._amounts.cumsum(axis=0)
        prices = [each.shortfall_cost for each in products if each.shortfall_cost < math.inf]
        self._prices, self._hard = np.outer(prices, plant.lengths), len(self._amounts) - len(prices)
        self.hard_mw = self._so_far[self._hard - 1]
        self.most_penalty = float((self._prices * self._amounts[self._hard :]).sum())
        pool = frozenset[str]().union(*reserve_pools(case))
        self._givers = np.flatnonzero([unit.name in pool for unit in case.units])
        self._is_by_capacity = case.rules.reserve == "capacity" and not products and not plant.bus_rows
        self._demand = np.array(case.demand)

    def judge(self, mw: Floats, on: Bools) -> tuple[Floats, Floats | float]:
        """The MW that the hard reserves lack, and what each individual pays for what the soft ones lack."""
        plant, units = self._plant, self._plant.units
        if self._is_by_capacity:
            capacity = np.where(on, plant.high, 0.0)[:, :units].sum(axis=1)
            return self.hard_mw - (capacity + mw[:, units:].sum(axis=1) - self._demand), 0.0
        if not plant.case.reserves:
            return self.hard_mw - self._headroom(mw, on)[:, :units].sum(axis=1), 0.0
        spare = self._headroom(mw, on)[:, self._givers].sum(axis=1, keepdims=True)
        missing = np.clip(self._so_far - spare, 0.0, self._amounts)
        return missing[:, : self._hard], (missing[:, self._hard :] * self._prices).sum(axis=(1, 2))

    def _headroom(self, outputs: Floats, on: Bools) -> Floats:
        plant, ramps = self._plant, self._plant.ramps
        ceiling = np.fmin(plant.high, hour_before(outputs, ramps.initial_mw) + ramps.reserve_ramp)
        ceiling = np.where(plant.before(on), ceiling, np.minimum(plant.high, ramps.first_ceiling))
        ceiling = np.where(stops_next(on), np.minimum(ceiling, plant.ceiling_before_stop), ceiling)
        if plant.case.rules.reserve == "ramp-both":
            reach = np.where(on[..., 1:], outputs[..., 1:] + ramps.down[:, 1:], np.inf)
            ceiling[..., :-1] = np.minimum(ceiling[..., :-1], reach)
        return np.where(on, np.maximum(ceiling - outputs, 0.0), 0.0)
