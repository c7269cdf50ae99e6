"""Where a unit may run and how its cost bends, in working units. Arrays are generator by hour.

A segment is a range of output with no zone, valve point or dent inside it. On a segment the cost is a convex
curve plus a concave ripple.
"""

from copy import copy
from typing import NamedTuple

import numpy as np

from ucverify.ipm.fleet import ROUND_OFF, SEGMENT, Fleet, Limits
from ucverify.ipm.unit_data import allowed_ranges, stated_pieces
from ucverify.model.arrays import Floats
from ucverify.model.curves import is_convex

NUDGE = 1e-7  # takes an output off a border, and into the segment on one side


class Segments(NamedTuple):
    """The limits of each output's segment, and the sign that turns its sine into the ripple."""

    limits: Limits
    sign: Floats


class Terrain:
    def __init__(self, fleet: Fleet) -> None:
        case, (power, money) = fleet.case, fleet.working_units
        self.stated = _with_stated_curves(fleet)
        self._allowed = {
            at: np.array(allowed_ranges(unit)) / power for at, unit in enumerate(case.units) if unit.zones
        }
        self._height, self._frequency, self._origin = np.zeros((3, len(case.generators), 1))
        self._dents: dict[int, Floats] = {}
        for at, unit in enumerate(case.units):
            if unit.has_valve_points:
                self._height[at], self._frequency[at] = abs(unit.valve_e) / money, abs(unit.valve_f) * power
                self._origin[at] = unit.p_min / power
            if not is_convex(unit.cost_points):
                pieces = self.stated.segments[self.stated.segments["owner"] == at]
                self._dents[at] = np.hstack(
                    [-np.inf, pieces["start"][1:][np.diff(pieces["slope"]) < 0], np.inf]
                )

    def outside_zones(self, limits: Limits, output: Floats) -> Limits:
        """The range between zones that is nearest to each output. Where none is left, low exceeds high."""
        low, high = limits.low.copy(), limits.high.copy()
        for at, ranges in self._allowed.items():
            starts, ends = np.maximum(ranges[:, :1], low[at]), np.minimum(ranges[:, 1:], high[at])
            ends = np.where(np.abs(ends - starts) <= ROUND_OFF, starts, ends)
            distance = np.where(starts <= ends, np.maximum(starts - output[at], output[at] - ends), np.inf)
            nearest, running = (distance.argmin(axis=0), np.arange(low.shape[1])), limits.running[at]
            low[at], high[at] = np.where(running, [starts[nearest], ends[nearest]], 0.0)
        return limits._replace(low=low, high=high)

    def trimmed(self, limits: Limits) -> Limits:
        """A limit that lies in a zone moves to the end of it."""
        lowest, highest = (np.clip(each, -1e12, 1e12) for each in (limits.low, limits.high))
        return limits._replace(
            low=self.outside_zones(limits, lowest).low, high=self.outside_zones(limits, highest).high
        )

    def segments(self, limits: Limits, output: Floats) -> Segments:
        """Those that the outputs lie in, or nearest to."""
        _, low, high, _ = self.outside_zones(limits, output)
        margin = np.minimum(NUDGE, (high - low) / 2)
        inside = np.clip(output, low + margin, high - margin)
        ripples = (self._height > 0) & limits.running
        period = np.pi / np.where(ripples, self._frequency, 1.0)
        arch = np.floor((inside - self._origin) / period)
        start = np.where(ripples, self._origin + arch * period, -np.inf)
        end = np.where(ripples, start + period, np.inf)
        for at, dents in self._dents.items():
            after = np.searchsorted(dents, inside[at])
            start[at], end[at] = np.maximum(start[at], dents[after - 1]), np.minimum(end[at], dents[after])
        narrowed = limits._replace(low=np.clip(start, low, high), high=np.clip(end, low, high))
        return Segments(narrowed, np.where(arch % 2, -1.0, 1.0) * ripples)

    def ripple_slopes(self, sign: Floats, output: Floats) -> Floats:
        return sign * self._height * self._frequency * np.cos(self._frequency * (output - self._origin))

    def costs(self, output: Floats) -> Floats:
        """Of each output, if its unit is running."""
        pieces, costs = self.stated.segments, self._height * np.sin(self._frequency * (output - self._origin))
        costs = np.abs(costs)
        mw, owner = output[pieces["owner"]], pieces["owner"]
        start, constant, slope, curvature = (
            pieces[name][:, None] for name in ("start", "constant", "slope", "curvature")
        )
        start = np.where(np.diff(owner, prepend=-1)[:, None], -np.inf, start)
        end = np.where(np.diff(owner, append=-1)[:, None], np.inf, np.roll(start, -1, axis=0))
        np.add.at(costs, owner, ((start <= mw) & (mw < end)) * (constant + mw * (slope + curvature * mw / 2)))
        return costs


def _with_stated_curves(fleet: Fleet) -> Fleet:
    """For limits that hold no dent. The fleet itself bridges the dents."""
    (power, money), rows = fleet.working_units, []
    for at, generator in enumerate(fleet.case.units):
        if is_convex(generator.cost_points):
            rows += fleet.segments[fleet.segments["owner"] == at].tolist()
        else:
            rows += [
                (at, start / power, end / power, constant / money, slope * power / money, 0.0)
                for start, end, constant, slope, _ in stated_pieces(
                    generator, generator.p_min, generator.p_max
                )
            ]
    stated = copy(fleet)
    renewables = fleet.segments[fleet.segments["owner"] >= len(fleet.case.units)]
    stated.segments = np.array(rows + renewables.tolist(), SEGMENT)
    return stated
