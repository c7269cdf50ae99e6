"""The flows of whole schedules, against the limits of the lines and of their angles."""

import numpy as np

from ucverify.ga.fitness.outputs.plant import Plant
from ucverify.ipm.by_period import by_period
from ucverify.model.arrays import Floats


class Lines:
    def __init__(self, plant: Plant) -> None:
        self._network, case, others = plant.flows.network, plant.case, plant.bus_rows
        buses = np.append(case.generator_buses(), others.buses)
        at_bus = np.zeros((len(case.bus_index), len(buses)))
        at_bus[buses, np.arange(len(buses))] = np.append(np.ones(plant.generators), others.sign)
        self._v_factors = self._network.responses(self._levelled(at_bus), with_shifts=False)
        self._v_of_loads = self._network.responses(self._levelled(-case.bus_loads()), with_shifts=True)
        self._factors, self._of_loads = self._v_factors, self._v_of_loads
        self._cuts_off = "cut-off-factors" in case.features
        if self._cuts_off:
            self._factors = plant.flows.at(at_bus)[0] - plant.flows.at(0 * at_bus[:, :1])[0]
            self._of_loads = plant.flows.at(-case.bus_loads())[0]
        limits = by_period((line.limits_mw or (line.limit_mw,) for line in case.lines), case.hours)
        limits[~self._network.carries] = np.inf
        prices = by_period((line.overload_cost for line in case.lines), case.hours) * plant.lengths
        is_soft = np.isfinite(prices)
        self._hard_limits = np.where(is_soft, np.inf, limits)
        self._soft = np.flatnonzero(is_soft.any(axis=1))
        self._soft_limits, self._prices = limits[self._soft], np.where(is_soft, prices, 0.0)[self._soft]
        self._limits_angles = bool(np.isfinite(self._network.by_angle).any())

    def _levelled(self, injections: Floats) -> Floats:
        """The flows of an imbalance are those with it spread evenly over the buses of its island."""
        island = self._network.island
        sums = np.zeros(injections.shape)
        np.add.at(sums, island, injections)
        return injections - sums[island] / np.bincount(island)[island, None]

    def judge(self, schedules: Floats) -> tuple[list[Floats], Floats | float]:
        """The MW beyond the hard limits, and what each individual pays for passing the soft ones."""
        flows = self._factors @ schedules + self._of_loads
        excesses = [np.abs(flows) - self._hard_limits]
        if self._limits_angles:
            v = self._v_factors @ schedules + self._v_of_loads if self._cuts_off else flows
            excesses.append(self._network.overloads(v)[1])
        return excesses, self._paid(flows[:, self._soft]).sum(axis=(1, 2)) if len(self._soft) else 0.0

    def most_penalty(self, largest: Floats) -> float:
        """Of any schedule whose rows are no larger than these."""
        flows = np.abs(self._factors[self._soft]) @ largest + np.abs(self._of_loads[self._soft])
        return float(self._paid(flows).sum())

    def _paid(self, flows: Floats) -> Floats:
        return np.maximum(np.abs(flows) - self._soft_limits, 0.0) * self._prices
