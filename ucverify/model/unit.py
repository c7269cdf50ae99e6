"""Generators."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import pairwise

from ucverify.model.curves import Points, convex_curve, curve_fault
from ucverify.model.errors import refuse_faults
from ucverify.model.plain import as_switch, make_plain
from ucverify.model.series import Series, UnitSeries, as_series, range_faults
from ucverify.model.unit_series_faults import series_faults

RAMP_FIELDS = ("ramp_up", "ramp_down", "start_limit", "stop_limit")
_START_FIELDS = ("start_cost", "cooling_cost", "hot_start_cost", "cold_start_cost")
_NEVER_NEGATIVE = (
    "min_up",
    "min_down",
    "cooling_hours",
    "cold_hours",
    "stop_cost",
    "start_minimum",
    "stop_minimum",
    *_START_FIELDS,
    *RAMP_FIELDS,
)
_MAY_BE_INFINITE = {"p_min": -math.inf, "p_max": math.inf} | dict.fromkeys(RAMP_FIELDS, math.inf)


@dataclass(frozen=True, kw_only=True)
class Unit:
    """A thermal unit. The fields are the columns of units.csv; see docs/formats.md."""

    name: str
    p_min: float
    p_max: float
    initial_hours: float
    initial_mw: float | None = None
    cost_quadratic: float = 0.0
    cost_linear: float = 0.0
    cost_fixed: float = 0.0
    cost_points: Points = ()
    min_up: float = 1.0
    min_down: float = 1.0
    start_cost: float = 0.0
    cooling_cost: float = 0.0
    cooling_hours: float = 0.0
    hot_start_cost: float = 0.0
    cold_start_cost: float = 0.0
    cold_hours: float = 0.0
    start_categories: Points = ()
    stop_cost: float = 0.0
    ramp_up: float = math.inf
    ramp_down: float = math.inf
    start_limit: float = math.inf
    stop_limit: float = math.inf
    must_run: bool = False
    bus: str | None = None
    valve_e: float = 0.0
    valve_f: float = 0.0
    zones: Points = ()  # the ends, in MW, of each prohibited zone
    start_minimum: float = 0.0  # the least output in a first on-hour
    stop_minimum: float = 0.0  # and in a last one
    by_period: UnitSeries | None = None

    def __post_init__(self) -> None:
        make_plain(self)
        object.__setattr__(self, "must_run", as_switch(f"unit {self.name}", "must_run", self.must_run))
        for field in ("cost_points", "start_categories", "zones"):
            object.__setattr__(self, field, tuple((float(x), float(y)) for x, y in getattr(self, field)))
        faults = [*self._number_faults(), *self._cost_faults(), *self._zone_faults(), *self._state_faults()]
        if not isinstance(self.by_period, UnitSeries | None):
            refuse_faults(f"unit {self.name}", [("by_period", "must be a UnitSeries")])
        if self.by_period and self.by_period == UnitSeries():
            object.__setattr__(self, "by_period", None)
        if self.by_period:
            faults += series_faults(self, self.by_period)
        refuse_faults(f"unit {self.name}", faults)

    @property
    def has_valve_points(self) -> bool:
        return bool(self.valve_e and self.valve_f)

    @property
    def initially_on(self) -> bool:
        return self.initial_hours > 0

    @property
    def up_hours(self) -> int:
        """The minimum up time in whole hours."""
        return max(1, math.ceil(self.min_up))

    @property
    def down_hours(self) -> int:
        """The minimum down time in whole hours."""
        return max(1, math.ceil(self.min_down))

    @cached_property
    def cost_curve(self) -> Points:
        """What the convex solvers optimise: the stated curve, with any dent in it bridged."""
        return convex_curve(self.cost_points, self.p_min, self.p_max)

    def _number_faults(self) -> Iterator[tuple[str, str]]:
        for field in fields(self):
            value = getattr(self, field.name)
            if not isinstance(value, float | int):
                continue
            if not math.isfinite(value) and value != _MAY_BE_INFINITE.get(field.name):
                yield field.name, f"{value} is not a finite number"
            elif value < 0 and field.name in _NEVER_NEGATIVE:
                yield field.name, f"{value:g} is negative"
        if self.p_min > self.p_max:
            yield "p_min", f"the minimum {self.p_min:g} is above the maximum p_max {self.p_max:g}"
        if self.p_min < 0 and not self.must_run:
            yield "p_min", f"{self.p_min:g} is negative, which only a must-run unit may be"

    def _cost_faults(self) -> Iterator[tuple[str, str]]:
        if self.cost_quadratic < 0:
            yield "cost_quadratic", f"{self.cost_quadratic:g} is negative, so the cost is not convex"
        if self.cost_points:
            if self.cost_quadratic or self.cost_linear or self.cost_fixed:
                yield "cost_points", "give a polynomial cost or a piecewise one, not both"
            if fault := curve_fault(self.cost_points):
                yield "cost_points", fault
            elif len(self.cost_curve) == 1 and self.p_max - self.p_min > 1e-6:
                yield "cost_points", "one point is enough only when p_min equals p_max"
        if self.has_valve_points and math.isinf(self.p_min):
            yield "valve_e", "valve points are counted from p_min, which must be finite"
        forms = (
            self.start_cost or self.cooling_cost,
            self.hot_start_cost or self.cold_start_cost,
            self.start_categories,
        )
        if sum(map(bool, forms)) > 1:
            yield "start_cost", "give one start-up form: fixed or exponential, hot and cold, or categories"
        if self.cooling_cost and not self.cooling_hours:
            yield "cooling_hours", "must be positive when there is a cooling_cost"
        if not all(0 <= value < math.inf for category in self.start_categories for value in category):
            yield "start_categories", "hours off and costs must be finite and not negative"
        elif any(later[0] <= earlier[0] for earlier, later in pairwise(self.start_categories)):
            yield "start_categories", "the hours off must increase from one category to the next"

    def _zone_faults(self) -> Iterator[tuple[str, str]]:
        for low, high in self.zones:
            if not -math.inf < low < high < math.inf:
                yield "zones", f"{low:g} to {high:g} is no zone: give two finite ends, the lower one first"

    def _state_faults(self) -> Iterator[tuple[str, str]]:
        if self.initial_hours == 0:
            yield "initial_hours", "0 is neither on nor off: give hours on as positive, hours off as negative"
        elif math.isfinite(self.initial_hours) and self.initial_hours % 1:
            yield "initial_hours", f"{self.initial_hours:g} is not a whole number of hours"
        if self.initial_mw is None:
            return
        if self.initial_hours < 0 and self.initial_mw != 0:
            yield "initial_mw", f"{self.initial_mw:g} MW is given for a unit that is off before hour 1"
        if self.initially_on and not self.p_min - 1e-6 <= self.initial_mw <= self.p_max + 1e-6:
            yield "initial_mw", f"{self.initial_mw:g} is outside the limits {self.p_min:g} to {self.p_max:g}"


@dataclass(frozen=True, kw_only=True)
class Renewable:
    """A generator that needs no commitment, gives no reserve and lies between hourly limits."""

    name: str
    min_mw: tuple[float, ...]
    max_mw: tuple[float, ...]
    bus: str | None = None
    cost_linear: Series = (0.0,)  # $/MWh

    def __post_init__(self) -> None:
        object.__setattr__(self, "cost_linear", as_series(self.cost_linear) or (0.0,))
        make_plain(self)
        for field in ("min_mw", "max_mw"):
            object.__setattr__(self, field, tuple(map(float, getattr(self, field))))
        faults = [
            (
                "min_mw",
                f"hour {hour} needs finite limits with 0 <= minimum <= maximum, not {low:g} and {high:g}",
            )
            for hour, (low, high) in enumerate(zip(self.min_mw, self.max_mw), 1)
            if not 0 <= low <= high < math.inf
        ]
        refuse_faults(f"renewable {self.name}", [*faults, *range_faults(self, "cost_linear")])
