"""The generators as tables of numbers, with the rules applied, and in working units."""

import math
from typing import NamedTuple

import numpy as np

from ucverify.ipm.unit_data import cost_pieces, stated_range, unit_limits
from ucverify.ipm.working_units import WorkingUnits, choose_units, usual_price
from ucverify.model.arrays import Bools, Floats, Records
from ucverify.model.case import Case
from ucverify.model.unit import Unit

ROUND_OFF = 1e-9  # by which powers that are equal in decimals may differ
FAR = 64  # times the peak: an output limit beyond that would spoil the kernels' accuracy

# Between `start` and `end` MW the cost is constant + slope·P + ½·curvature·P².
SEGMENT = np.dtype(
    [
        ("owner", "i8"),
        ("start", "f8"),
        ("end", "f8"),
        ("constant", "f8"),
        ("slope", "f8"),
        ("curvature", "f8"),
    ]
)
GENERATOR = np.dtype(
    [
        ("p_min", "f8"),
        ("p_max", "f8"),
        ("ramp_up", "f8"),
        ("ramp_down", "f8"),
        ("first_mw", "f8"),  # the most in a first on-hour
        ("last_mw", "f8"),  # and in a last one
        ("reserve_ramp", "f8"),  # the same three limits, on output plus reserve
        ("first_ceiling", "f8"),
        ("last_ceiling", "f8"),
        ("initial_mw", "f8"),  # NaN if off or not given
        ("reserve_fall", "f8"),  # the most by which output plus reserve may exceed the next hour's output
        ("first_segment", "i8"),
        ("end_segment", "i8"),
        ("island", "i8"),
        ("thermal", "?"),
        ("initially_on", "?"),
        ("gives_reserve", "?"),
        ("takes", "?"),  # power, so that it rests at its highest output
    ],
    align=True,
)

POWER_FIELDS = [name for name in GENERATOR.names or () if GENERATOR[name] == "f8"]


class Limits(NamedTuple):
    """Generator by hour. `ceiling` limits output plus reserve. All are 0 for a unit that is off."""

    running: Bools
    low: Floats
    high: Floats
    ceiling: Floats


class Fleet:
    """Every power and cost here, the loads included, is in `working_units`."""

    def __init__(self, case: Case, ranges: Floats | None = None) -> None:
        """`ranges` has a row of lowest and highest MW for each generator, to use in place of its own."""
        self.case = case
        self.generators: Records = np.zeros(len(case.generators), GENERATOR)
        segments: list[tuple[float, ...]] = []
        for owner, generator in enumerate(case.generators):
            low, high = stated_range(generator) if ranges is None else ranges[owner]
            if isinstance(generator, Unit):
                pieces = cost_pieces(generator, low, high)
                limits = unit_limits(generator, case.rules, low, high)
            else:
                pieces, limits = [(low, high, 0.0, 0.0, 0.0)], (low, high, *[math.inf] * 7, math.nan)
            state = (True, generator.initially_on) if isinstance(generator, Unit) else (False, True)
            place = len(segments), len(segments) + len(pieces), 0
            self.generators[owner] = (*limits, math.inf, *place, *state, isinstance(generator, Unit), False)
            segments += [(owner, *piece) for piece in pieces]
        self.segments: Records = np.array(segments, SEGMENT)
        # Otherwise the reserve depends on the commitment alone.
        self.reserve_in_dispatch = case.rules.reserve == "ramp-limited" or bool(case.renewables)
        loads = case.bus_loads()
        peak = max(np.abs(loads).sum(axis=0).max(), max(case.reserve)) or case.scale.power
        price = self._usual_price(peak) or case.scale.money / peak
        self.working_units = power, money = choose_units(peak, price)
        self._convert(self.working_units)
        self.peak, self.usual_price = peak / power, price * power / money
        self.bus_loads = loads / power
        self.demand, self.reserve = np.array(case.demand) / power, np.array(case.reserve) / power
        hourly = (
            np.reshape([(each.min_mw, each.max_mw) for each in case.renewables], (-1, 2, case.hours)) / power
        )
        self.renewable_low = hourly[:, 0]
        self.renewable_high = np.minimum(hourly[:, 1], self.generators["p_max"][len(case.units) :, None])

    @property
    def is_well_scaled(self) -> bool:
        """In its own units, with no unit that buys, and none far larger than the peak."""
        return bool(
            self.working_units == (1, 1)
            and self.generators["p_min"].min() >= 0
            and self.generators["p_max"].max() < 4 * self.peak
        )

    def _usual_price(self, peak: float) -> float:
        """From each generator's mean cost over its range, or over as much of it as the peak could use."""
        generators, segments = self.generators, self.segments
        owner = segments["owner"]
        reach = np.minimum(np.maximum(-generators["p_min"], generators["p_max"]), peak)
        mw = np.clip(reach, generators["p_min"], generators["p_max"])[owner]
        fixed = np.abs(segments["constant"]) / np.where(reach > 0, reach, np.inf)[owner]
        by_segment = fixed + np.abs(segments["slope"]) + 0.5 * segments["curvature"] * reach[owner]
        prices = np.zeros(len(generators))
        np.maximum.at(prices, owner, by_segment * (segments["start"] <= mw))
        return usual_price(prices, reach, peak)

    def _convert(self, units: WorkingUnits) -> None:
        if units == (1, 1):
            return
        for field in POWER_FIELDS:
            self.generators[field] /= units.power
        for field in ("start", "end"):
            self.segments[field] /= units.power
        for degree, field in enumerate(("constant", "slope", "curvature")):
            self.segments[field] *= units.power**degree / units.money

    def limits(self, on: Bools) -> Limits:
        return limits_of(self.generators[: len(on), None], on, self.renewable_low, self.renewable_high)

    def stops_too_soon(self, on: Bools) -> bool:
        """Whether a unit stops in hour 1 from an initial output that is too high for that."""
        units = self.generators[: len(on)]
        return bool((~on[:, 0] & (units["initial_mw"] > units["last_mw"] + ROUND_OFF)).any())


def limits_of(units: Records, on: Bools, others_low: Floats, others_high: Floats) -> Limits:
    """What each generator may do in each hour, before the ramps between two on-hours.

    `units` has a column for each period, or one for all. The other generators always run.
    """
    first_hour = units[:, :1]
    starts = ~np.hstack([first_hour["initially_on"], on[:, :-1]])
    stops = ~np.hstack([on[:, 1:], np.ones((len(on), 1), dtype=bool)])

    def capped(first: str, last: str) -> Floats:
        before_stop = np.where(stops, np.roll(units[last], -1, axis=1), units["p_max"])
        return np.minimum(np.where(starts, units[first], units["p_max"]), before_stop)

    low = np.broadcast_to(units["p_min"], on.shape).copy()
    high, ceiling = capped("first_mw", "last_mw"), capped("first_ceiling", "last_ceiling")
    low[:, :1] = np.fmax(low[:, :1], first_hour["initial_mw"] - first_hour["ramp_down"])
    high[:, :1] = np.fmin(high[:, :1], first_hour["initial_mw"] + first_hour["ramp_up"])
    ceiling[:, :1] = np.fmin(ceiling[:, :1], first_hour["initial_mw"] + first_hour["reserve_ramp"])
    high = np.where(np.abs(high - low) <= ROUND_OFF, low, high)
    return Limits(
        np.vstack([on, np.ones(others_low.shape, dtype=bool)]),
        np.vstack([np.where(on, low, 0.0), others_low]),
        np.vstack([np.where(on, high, 0.0), others_high]),
        np.vstack([np.where(on, ceiling, 0.0), np.zeros(others_low.shape)]),
    )
