"""A thermal unit in working units."""

import math
from dataclasses import dataclass, replace

from reference_models.working.fuel import Fuel, dented_fuel_of, fuel_of
from ucverify.model.rules import Rules
from ucverify.model.unit import Unit


@dataclass(frozen=True, kw_only=True)
class Thermal:
    """The ramps and the limits of a first and a last on-hour are those that the ramp rule leaves in force."""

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

    @property
    def first_hour_range(self) -> tuple[float, float]:
        """What the hour before the horizon allows in hour 1, if the unit runs then."""
        if self.initial is not None:
            return self.initial - self.ramp_down, self.initial + self.ramp_up
        return -math.inf, math.inf if self.stated.initially_on else self.start_limit

    def without_ramps(self, *, must_run: bool) -> "Thermal":
        """Also without dents or a past: it is on, and may stop at no cost unless it must run."""
        stated = replace(
            self.stated, initial_hours=1, initial_mw=None, min_up=1, stop_cost=0, must_run=must_run
        )
        return Thermal(stated=stated, fuel=self.fuel, p_min=self.p_min, p_max=self.p_max)


def thermal_of(unit: Unit, rules: Rules, power: float, money: float) -> Thermal:
    limits = {"p_min": unit.p_min, "p_max": unit.p_max}
    if rules.ramp != "none":
        off_counts_as = {"online": math.inf, "strict": 0.0, "above-minimum": max(0.0, unit.p_min)}[rules.ramp]
        limits |= {
            "ramp_up": unit.ramp_up,
            "ramp_down": unit.ramp_down,
            "start_limit": min(unit.start_limit, off_counts_as + unit.ramp_up),
            "stop_limit": min(unit.stop_limit, off_counts_as + unit.ramp_down),
            "stop_limit_with_reserve": unit.stop_limit,
        }
        if unit.initially_on and unit.initial_mw is not None:
            limits["initial"] = min(max(unit.initial_mw, unit.p_min), unit.p_max)
    dented = dented_fuel_of(unit)
    return Thermal(
        stated=unit,
        dented=dented and dented.scaled(power, money),
        fuel=fuel_of(unit).scaled(power, money),
        **{name: mw / power for name, mw in limits.items()},
    )
