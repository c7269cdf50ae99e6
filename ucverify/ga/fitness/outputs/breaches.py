"""The MW by which schedules miss their hard constraints, and what they pay for missing the soft ones."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from ucverify.ga.fitness.outputs.lines import Lines
from ucverify.ga.fitness.outputs.plant import Plant, hour_before
from ucverify.ga.fitness.outputs.reserves import Reserves
from ucverify.model.arrays import Bools, Floats


class Breaches:
    def __init__(self, plant: Plant, reserves: Reserves) -> None:
        self._plant, self._reserves = plant, reserves
        self._lines = Lines(plant) if plant.case.lines else None
        self._has_ramps = bool(np.isfinite(plant.ramps[:4]).any())
        limits = [(unit.p_min, unit.p_max) for unit in plant.case.units]
        self._own_limits = np.pad(limits, ((0, plant.generators - plant.units), (0, 0))).T[:, :, None]

    def judge(self, schedules: Floats, on: Bools) -> tuple[Floats, Floats | float]:
        """The sum of the breaches that are beyond the audit's tolerance, and the penalties."""
        total = np.zeros(len(schedules))
        lacking, penalty = self._reserves.judge(schedules[:, : self._plant.generators], on)
        overloads, for_lines = self._lines.judge(schedules) if self._lines else ([], 0.0)
        for excess in chain(self._excesses(schedules, on), [lacking], overloads):
            if (broken := excess > self._plant.allowed).any():
                total += np.where(broken, excess, 0.0).reshape(len(total), -1).sum(axis=1)
        return total, penalty + for_lines

    def most_penalty(self, largest: Floats) -> float:
        """Of any schedule whose rows are no larger than these."""
        return self._reserves.most_penalty + (self._lines.most_penalty(largest) if self._lines else 0.0)

    def _excesses(self, schedules: Floats, on: Bools) -> Iterator[Floats]:
        """NaN stands for a constraint that does not apply."""
        plant, loads = self._plant, self._plant.island_loads
        mw = schedules[:, : plant.generators]
        outputs = np.where(on, mw, np.nan)
        yield np.maximum(outputs - plant.high, plant.low - outputs)
        if plant.bus_rows:
            others = schedules[:, plant.generators :]
            loads = loads - plant.bus_rows.given(others)
            yield np.maximum(others - plant.bus_rows.high, -others)
        yield np.abs(plant.lack(mw, loads))
        yield from self._in_zones(outputs)
        if self._has_ramps:
            yield from self._beyond_ramps(outputs, on)

    def _in_zones(self, outputs: Floats) -> Iterator[Floats]:
        """To the nearer end of the zone. One beyond the unit's own limits does not count, unless both are."""
        for low, high in self._plant.zones[..., None]:
            p_min, p_max = self._own_limits
            to_low, to_high = outputs - low, high - outputs
            depth, no_fall, no_rise = np.minimum(to_low, to_high), low < p_min, high > p_max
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
