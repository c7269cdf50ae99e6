"""A case's limits and losses as arrays in MW. A renewable is a generator that always runs."""

from typing import NamedTuple, TypeVar

import numpy as np

from ucverify.ga.fitness.outputs.bus_rows import BusRows
from ucverify.ga.switching import unit_times
from ucverify.ipm.by_period import fixed_status, limits_by_period
from ucverify.ipm.operations.flows import Flows
from ucverify.ipm.unit_data import allowed_ranges
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.series import in_periods

Values = TypeVar("Values", Bools, Floats)


class Ramps(NamedTuple):
    """Generator by hour, as in `ipm.by_period.UnitLimits`. `initial_mw` is one column, NaN if not given."""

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
        self.generators, self.lengths = len(case.generators), in_periods(case.period_hours, case.hours)
        p_min, p_max, *ramps = limits_by_period(case)
        self.low = np.vstack([p_min, *(each.min_mw for each in case.renewables)])
        self.high = np.vstack([p_max, *(each.max_mw for each in case.renewables)])
        initial = [unit.initial_mw if unit.initially_on else None for unit in case.units] + [None] * others
        unlimited = np.full((others, case.hours), np.inf)
        self.ramps = Ramps._make(
            [*(np.vstack([each, unlimited]) for each in ramps), np.array(initial, float)[:, None]]
        )
        self.mw_before_stop = np.roll(self.ramps.last_mw, -1, axis=1)
        self.ceiling_before_stop = np.roll(self.ramps.last_ceiling, -1, axis=1)
        self.times = unit_times(case, 1.0)
        self.initially_on = np.append(self.times["initially_on"], np.ones(others, bool))[:, None]
        self._lay_out_status()
        self.flows = Flows(case)
        islands = np.arange(self.flows.network.island.max() + 1)[:, None] == self.flows.network.island
        self.bus_rows = BusRows(case, islands)
        self.members = islands[:, case.generator_buses()].astype(float)  # island by generator
        self.island_loads = islands @ case.bus_loads()
        self._lay_out_zones()
        if case.losses:
            stated = np.pad(np.array(case.losses.b), (0, others))
            self.b, self.b0 = (stated + stated.T) / 2, np.pad(case.losses.b0, (0, others))
            self.island_loads += case.losses.b00

    def _lay_out_status(self) -> None:
        self.must_run, self.is_out = np.ones(self.low.shape, bool), np.zeros(self.low.shape, bool)
        self.must_run[: self.units], self.is_out[: self.units] = fixed_status(self.case)
        # A unit that may stop would read as off at 0 MW.
        self.least_running = np.where(self.must_run, self.low, np.clip(2 * self.allowed, self.low, self.high))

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

    def lack(self, mw: Floats, loads: Floats) -> Floats:
        """Individual by island by hour: how far the generators fall short of the loads and the loss."""
        rows = mw.swapaxes(1, 2).reshape(-1, mw.shape[1])
        delivered = (self.members @ rows.T - self.loss(rows)).reshape(-1, len(mw), mw.shape[2])
        return loads - delivered.swapaxes(0, 1)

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
