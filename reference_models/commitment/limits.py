"""Working limits for units whose stated ones are huge or infinite.

Each function says whether its problem is equivalent, a restriction or a relaxation.
"""

import math
from dataclasses import replace

import numpy as np

from reference_models.working.fuel import Fuel
from reference_models.working.problem import Problem
from reference_models.working.thermal import Thermal

_NEAR = 16.0  # times the peak


def near_reach(problem: Problem) -> float:
    """Limits up to this are harmless in a MILP."""
    return _NEAR * problem.peak


def is_wide(unit: Thermal, reach: float) -> bool:
    return unit.p_max > max(reach, _least_maximum(unit)) or unit.p_min < min(-reach, _most_minimum(unit))


def tightened(problem: Problem) -> Problem:
    """Equivalent: wide limits come in to what the ramps and the balance allow.

    A new maximum is a margin above the highest possible output. The unit can then still hold the whole
    reserve, so that no reserve rule can tell the difference.
    """
    reach, margin = near_reach(problem), _margin(problem)
    lows, highs = np.transpose([_range_by_ramps(unit, problem.hours) for unit in problem.units])
    least_supply, most_supply = problem.resources.supply_range()
    least_load, most_load = (
        (problem.demand - most_supply).min(),
        (problem.demand - least_supply.clip(max=0)).max(),
    )
    units = list(problem.units)
    for at, unit in enumerate(units):
        if is_wide(unit, reach):
            high = min(highs[at], most_load - np.minimum(np.delete(lows, at), 0).sum())
            low = max(lows[at], least_load - np.maximum(np.delete(highs, at), 0).sum())
            units[at] = _cut(unit, min(float(low), 0.0) - margin, max(float(high), 0.0) + margin)
    return problem.with_units(units)


def boxed(problem: Problem, reach: float) -> Problem:
    """A restriction: no output goes further than `reach` from 0, unless it has to."""
    return problem.with_units(_cut(unit, -reach, reach) for unit in problem.units)


def opened(problem: Problem, reach: float) -> Problem:
    """A relaxation: must-run units lose their limits beyond `reach`, which no row needs."""
    return problem.with_units(
        replace(
            unit,
            p_min=-math.inf if unit.p_min < -reach else unit.p_min,
            p_max=math.inf if unit.p_max > reach else unit.p_max,
        )
        if unit.stated.must_run and is_wide(unit, reach)
        else unit
        for unit in problem.units
    )


def switchable_wide_units(problem: Problem, reach: float) -> list[int]:
    """Their maximum multiplies `on`, so a MILP needs it finite and not huge."""
    return [at for at, unit in enumerate(problem.units) if not unit.stated.must_run and is_wide(unit, reach)]


def capped(problem: Problem, chosen: list[int], most: float) -> Problem:
    """Keeps every schedule in which no chosen unit produces more than `most`."""
    return problem.with_units(
        _cut(unit, -math.inf, most + _margin(problem)) if at in chosen else unit
        for at, unit in enumerate(problem.units)
    )


def always_on(problem: Problem, chosen: list[int]) -> Problem:
    """A relaxation: the chosen units run from 0 up in every hour, and pay nothing for standing at 0."""
    units = list(problem.units)
    for at in chosen:
        unit = units[at].without_ramps(must_run=True)
        fuel, *fuels = map(_free_at_zero, (unit.fuel, *unit.fuels))
        maxima = {name: limits for name, limits in unit.by_period.items() if name == "p_max"}
        units[at] = replace(unit, p_min=0.0, fuel=fuel, fuels=tuple(fuels), by_period=maxima)
    return problem.with_units(units)


def _free_at_zero(fuel: Fuel) -> Fuel:
    idling = max(float(fuel.cost(0.0)), 0.0)
    return fuel._replace(intercepts=tuple(intercept - idling for intercept in fuel.intercepts))


def _margin(problem: Problem) -> float:
    """At least all the reserves of any hour together."""
    return max(problem.peak, float(sum((each.amount for each in problem.products), problem.reserve).max()))


def _range_by_ramps(unit: Thermal, hours: int) -> tuple[float, float]:
    low, high = unit.first_hour_range
    if not unit.stated.must_run:
        low, high = -math.inf, max(high, unit.start_limit)
    if hours > 1:
        low, high = low - (hours - 1) * max(unit.ramp_down, 0), high + (hours - 1) * max(unit.ramp_up, 0)
    return max(low, unit.p_min), min(high, unit.p_max)


def _cut(unit: Thermal, low: float, high: float) -> Thermal:
    low, high = (
        max(unit.p_min, min(low, _most_minimum(unit))),
        min(unit.p_max, max(high, _least_maximum(unit))),
    )
    ranges = {"p_min": (low, math.inf), "p_max": (-math.inf, high)}
    by_period = {
        name: each.clip(*ranges[name]) if name in ranges else each for name, each in unit.by_period.items()
    }
    return replace(unit, p_min=low, p_max=high, by_period=by_period)


def _least_maximum(unit: Thermal) -> float:
    """Below this, a maximum would leave the unit no output in hour 1."""
    return max(unit.p_min, unit.first_hour_range[0])


def _most_minimum(unit: Thermal) -> float:
    return min(unit.p_max, unit.first_hour_range[1])
