"""A case's limits and losses as arrays in MW. A renewable is a generator that always runs."""

import math
from typing import NamedTuple, TypeVar

import numpy as np

from ucverify.ga.switching import unit_times
from ucverify.ipm.kirchhoff import Kirchhoff
from ucverify.ipm.unit_data import allowed_ranges, unit_limits
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case

Values = TypeVar("Values", Bools, Floats)


class Ramps(NamedTuple):
    """Columns with a row for each generator, named as in `ipm.fleet.GENERATOR`."""

    up: Floats
    down: Floats
    first_mw: Floats
    last_mw: Floats
    reserve_ramp: Floats
    first_ceiling: Floats
    last_ceiling: Floats
    initial_mw: Floats


class Plant:
    def __init__(self, case: Case) -> None:
        self.case, self.units, others = case, len(case.units), len(case.renewables)
        self.allowed = case.scale.tolerance + case.scale.round_off  # MW by which a constraint may be missed
        self.low, self.high = np.zeros((2, len(case.generators), case.hours))
        for at, unit in enumerate(case.units):
            self.low[at], self.high[at] = unit.p_min, unit.p_max
        for at, renewable in enumerate(case.renewables, self.units):
            self.low[at], self.high[at] = renewable.min_mw, renewable.max_mw
        rows = [unit_limits(unit, case.rules, unit.p_min, math.inf)[2:] for unit in case.units]
        self.ramps = Ramps(*np.array(rows + [(*[math.inf] * 7, math.nan)] * others).T[:, :, None])
        self.times = unit_times(case, 1.0)
        self.initially_on = np.append(self.times["initially_on"], np.ones(others, bool))[:, None]
        self.must_run = np.append(self.times["must_run"], np.ones(others, bool))[:, None]
        self.network = Kirchhoff(case)
        islands = np.arange(self.network.island.max() + 1)[:, None] == self.network.island
        self.members = islands[:, case.generator_buses()].astype(float)  # island by generator
        self.island_loads = islands @ case.bus_loads()
        self._lay_out_zones()
        if case.losses:
            stated = np.pad(np.array(case.losses.b), (0, others))
            self.b, self.b0 = (stated + stated.T) / 2, np.pad(case.losses.b0, (0, others))
            self.island_loads += case.losses.b00

    def _lay_out_zones(self) -> None:
        """Layer k holds each generator's k-th zone, with those that overlap joined, or NaN."""
        ranges = [allowed_ranges(unit) for unit in self.case.units]
        self.zones = np.full((max(map(len, ranges)) - 1, 2, len(self.low)), np.nan)
        for at, each in enumerate(ranges):
            self.zones[: len(each) - 1, :, at] = np.ravel(each)[1:-1].reshape(-1, 2)

    def running(self, mw: Floats) -> Bools:
        """An output next to 0 means off, unless the unit must run and can do so there."""
        tolerance = self.case.scale.tolerance
        on = (np.abs(mw) > np.clip(self.low / 2, 0.0, tolerance)) | (self.must_run & (self.low <= tolerance))
        on[:, self.units :] = True
        return on

    def past_zones(self, rows: Floats, *, upward: bool) -> Floats:
        """Outputs, with the unit or generator last, moved one way to the end of any zone that they are in."""
        round_off = self.case.scale.round_off
        for start, end in self.zones[..., : rows.shape[-1]]:
            rows = np.where(
                (start + round_off < rows) & (rows < end - round_off), end if upward else start, rows
            )
        return rows

    def before(self, on: Bools) -> Bools:
        """Whether each generator ran in the hour before."""
        return hour_before(on, self.initially_on)

    def loss(self, rows: Floats) -> Floats | float:
        """For outputs with the generator last. B00 is part of `island_loads`."""
        return np.einsum("...g,...g", rows @ self.b + self.b0, rows) if self.case.losses else 0.0


def hour_before(values: Values, initial: Values) -> Values:
    shifted = np.empty_like(values)
    shifted[..., :1], shifted[..., 1:] = initial, values[..., :-1]
    return shifted


def stops_next(on: Bools) -> Bools:
    stops = np.zeros_like(on)
    stops[..., :-1] = on[..., :-1] & ~on[..., 1:]
    return stops
