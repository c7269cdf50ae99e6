"""A thermal unit in working units."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from reference_models.working.fuel import Fuel, dented_fuel_of, dents_by_period, fuel_of, fuels_by_period
from ucverify.model.arrays import Floats
from ucverify.model.rules import Rules
from ucverify.model.series import UnitSeries, in_periods
from ucverify.model.unit import Unit

_MINIMUMS = ("p_min", "start_minimum", "stop_minimum")


@dataclass(frozen=True, kw_only=True)
class Thermal:
    """The ramps and the limits of a first and a last on-hour are those that the ramp rule leaves in force.

    Each limit is the loosest of any hour; `at` gives an hour's own. That of a ramp, a start or a stop is for
    the change into the hour, so a stop's limits the output of the hour before.
    """

    stated: Unit  # for its states and its start-up and shut-down costs
    fuel: Fuel  # convex
    dented: Fuel | None = None  # the curve as stated, where `fuel` is only its hull
    p_min: float
    p_max: float
    initial: float | None = None  # the output before hour 1, if the unit was on and it is given
    ramp_up: float = math.inf
    ramp_down: float = math.inf
    start_limit: float = math.inf
    stop_limit: float = math.inf
    stop_limit_with_reserve: float = math.inf
    start_minimum: float = -math.inf
    stop_minimum: float = -math.inf
    fuels: tuple[Fuel, ...] = ()  # by hour, in place of `fuel`
    stated_fuels: tuple[Fuel, ...] = ()  # by hour, where rounding has dented a curve that is given by period
    by_period: Mapping[str, Floats] = field(default_factory=dict, compare=False)  # the limits that change

    def at(self, limit: str, hour: int) -> float:
        return float(self.by_period[limit][hour]) if limit in self.by_period else getattr(self, limit)

    def fuel_in(self, hour: int) -> Fuel:
        return self.fuels[hour] if self.fuels else self.fuel

    @property
    def first_hour_range(self) -> tuple[float, float]:
        """What the hour before the horizon allows in hour 1, if the unit runs then."""
        if self.initial is not None:
            return self.initial - self.at("ramp_down", 0), self.initial + self.at("ramp_up", 0)
        if self.stated.initially_on:
            return -math.inf, math.inf
        return self.at("start_minimum", 0), self.at("start_limit", 0)

    def may_stop_at_once(self, negligible: float) -> bool:
        """Whether its output before the horizon lets it be off in hour 1."""
        least, most = self.at("stop_minimum", 0), self.at("stop_limit", 0)
        return self.initial is None or least - negligible <= self.initial <= most + negligible

    def only_hours(self, only: slice) -> "Thermal":
        if self.stated.by_period is None:
            return self
        series = {name: s[only] if len(s) > 1 else s for name, s in vars(self.stated.by_period).items()}
        return replace(
            self,
            stated=replace(self.stated, by_period=UnitSeries(**series)),
            fuels=self.fuels[only],
            stated_fuels=self.stated_fuels[only],
            by_period={name: limits[only] for name, limits in self.by_period.items()},
        )

    def without_ramps(self, *, must_run: bool) -> "Thermal":
        """Also without dents or a past: it is on, and may stop at no cost unless it must run."""
        status = self.stated.by_period.status if self.stated.by_period and not must_run else ()
        stated = replace(
            self.stated,
            initial_hours=1,
            initial_mw=None,
            min_up=1,
            stop_cost=0,
            must_run=must_run,
            by_period=UnitSeries(status=status) if status else None,
        )
        kept = {name: limits for name, limits in self.by_period.items() if name in ("p_min", "p_max")}
        return Thermal(
            stated=stated,
            fuel=self.fuel,
            fuels=self.fuels,
            p_min=self.p_min,
            p_max=self.p_max,
            by_period=kept,
        )


def thermal_of(unit: Unit, rules: Rules, power: float, money: float, hours: int) -> Thermal:
    limits = {name: mw / power for name, mw in _limits_in_force(unit, rules, hours).items()}
    changing = {name: each for name, each in limits.items() if np.ndim(each) and (each != each[0]).any()}
    if unit.by_period:
        limits = {name: np.min(each) if name in _MINIMUMS else np.max(each) for name, each in limits.items()}
    initial = None
    if rules.ramp != "none" and unit.initially_on and unit.initial_mw is not None:
        initial = min(max(unit.initial_mw, unit.p_min), unit.p_max) / power
    hulls = fuels_by_period(unit, hours)
    fuels = tuple(fuel.scaled(power, money) for fuel in hulls)
    dented = None if fuels else dented_fuel_of(unit)
    return Thermal(
        stated=unit,
        dented=dented and dented.scaled(power, money),
        fuel=fuels[0] if fuels else fuel_of(unit).scaled(power, money),
        fuels=fuels if len(set(fuels)) > 1 else (),
        stated_fuels=tuple(fuel.scaled(power, money) for fuel in dents_by_period(unit, hulls)),
        initial=initial,
        by_period=changing,
        **{name: float(limit) for name, limit in limits.items()},
    )


def _limits_in_force(unit: Unit, rules: Rules, hours: int) -> dict[str, Any]:
    """In MW: each a number, or one for each hour."""

    def given(name: str) -> Any:
        series = getattr(unit.by_period, name, ())
        return in_periods(series, hours) if series else getattr(unit, name)

    limits = {name: given(name) for name in ("p_min", "p_max")}
    if rules.ramp == "none":
        return limits
    p_min, up, down = limits["p_min"], given("ramp_up"), given("ramp_down")
    p_min_before = np.append(p_min[0], p_min[:-1]) if np.ndim(p_min) else p_min
    start, stop = given("start_limit"), given("stop_limit")
    if rules.ramp != "online":  # a unit that is off counts as having an output
        rests, rested = np.maximum([p_min, p_min_before], 0.0) if rules.ramp == "above-minimum" else (0, 0)
        start, stop = np.minimum(start, rests + up), np.minimum(stop, rested + down)
    with_reserve = given("stop_limit")
    if rules.reserve == "ramp-up":
        with_reserve = math.inf
    elif rules.reserve == "ramp-both":
        with_reserve = np.maximum(np.where(np.isinf(down), 0.0, p_min_before) + down, stop)
    for name in ("start_minimum", "stop_minimum"):
        limits[name] = np.where(given(name) > 0, given(name), -np.inf)
    changes = {"ramp_up": up, "ramp_down": down, "start_limit": start, "stop_limit": stop}
    return limits | changes | {"stop_limit_with_reserve": with_reserve}
