"""The MW by which outputs miss their constraints."""

from collections.abc import Iterator

import numpy as np

from ucverify.ga.fitness.outputs.plant import Plant, hour_before, stops_next
from ucverify.model.arrays import Bools, Floats


class Breaches:
    def __init__(self, plant: Plant) -> None:
        self._plant, case = plant, plant.case
        at_bus = np.zeros((len(case.bus_index), len(case.generators)))
        at_bus[case.generator_buses(), np.arange(len(case.generators))] = 1.0
        self._shift_factors = plant.network.responses(self._levelled(at_bus), with_shifts=False)
        self._load_flows = plant.network.responses(self._levelled(-case.bus_loads()), with_shifts=True)
        self._has_ramps = bool(np.isfinite(plant.ramps[:4]).any())
        self._demand, self._reserve = np.array(case.demand), np.array(case.reserve)

    def _levelled(self, injections: Floats) -> Floats:
        """The flows of an imbalance are those with it spread evenly over the buses of its island."""
        island = self._plant.network.island
        sums = np.zeros(injections.shape)
        np.add.at(sums, island, injections)
        return injections - sums[island] / np.bincount(island)[island, None]

    def total(self, mw: Floats, on: Bools) -> Floats:
        """Of the constraints that are missed by more than the audit's tolerance."""
        total = np.zeros(len(mw))
        for excess in self._excesses(mw, on):
            if (broken := excess > self._plant.allowed).any():
                total += np.where(broken, excess, 0.0).reshape(len(mw), -1).sum(axis=1)
        return total

    def _excesses(self, mw: Floats, on: Bools) -> Iterator[Floats]:
        """NaN stands for a constraint that does not apply."""
        plant = self._plant
        outputs = np.where(on, mw, np.nan)
        yield np.maximum(outputs - plant.high, plant.low - outputs)
        rows = mw.swapaxes(1, 2).reshape(-1, mw.shape[1])
        delivered = (plant.members @ rows.T - plant.loss(rows)).reshape(-1, len(mw), mw.shape[2])
        yield np.abs(delivered.swapaxes(0, 1) - plant.island_loads)
        yield from self._in_zones(outputs)
        if self._has_ramps:
            yield from self._beyond_ramps(outputs, on)
        yield self._reserve - self._spare(mw, outputs, on)
        if plant.case.lines:
            yield from plant.network.overloads(self._shift_factors @ mw + self._load_flows)

    def _in_zones(self, outputs: Floats) -> Iterator[Floats]:
        """To the nearer end of the zone. One beyond the unit's limits does not count, unless both are."""
        plant = self._plant
        for low, high in plant.zones[..., None]:
            to_low, to_high = outputs - low, high - outputs
            depth, no_fall, no_rise = np.minimum(to_low, to_high), low < plant.low, high > plant.high
            if (one_way := no_fall != no_rise).any():
                depth = np.where(one_way & (depth > 0), np.where(no_fall, to_high, to_low), depth)
            yield depth

    def _beyond_ramps(self, outputs: Floats, on: Bools) -> Iterator[Floats]:
        ramps, was_on = self._plant.ramps, self._plant.before(on)
        previous = hour_before(outputs, ramps.initial_mw)
        rise = outputs - previous
        yield np.maximum(rise - ramps.up, -rise - ramps.down)
        if (on != was_on).any():
            yield np.where(was_on, np.where(on, np.nan, previous - ramps.last_mw), outputs - ramps.first_mw)

    def _spare(self, mw: Floats, outputs: Floats, on: Bools) -> Floats:
        plant, ramps, units = self._plant, self._plant.ramps, self._plant.units
        if plant.case.rules.reserve == "capacity":
            capacity = np.where(on, plant.high, 0.0)[:, :units].sum(axis=1)
            return capacity + mw[:, units:].sum(axis=1) - self._demand
        ceiling = np.fmin(plant.high, hour_before(outputs, ramps.initial_mw) + ramps.reserve_ramp)
        ceiling = np.where(plant.before(on), ceiling, np.minimum(ceiling, ramps.first_ceiling))
        ceiling = np.where(stops_next(on), np.minimum(ceiling, ramps.last_ceiling), ceiling)
        return np.fmax(ceiling - outputs, 0.0)[:, :units].sum(axis=1)
