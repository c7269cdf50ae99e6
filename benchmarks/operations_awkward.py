"""Generated cases with the operators' features that `ga` and the Evaluator take, made awkward on purpose."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from benchmarks.disguises import rescaled
from benchmarks.operations_generated import Rng, operations_case
from ucverify import Case, ReserveProduct, Unit, UnitSeries
from ucverify.ga.features import FEATURES


def awkward_operations_case(seed: int, units: int, hours: int) -> Case:
    """Each twist has one chance in four. The case may be infeasible."""
    rng = np.random.default_rng([seed, 6])
    case = operations_case(seed, units, hours, FEATURES, share=(0.15, 0.4, 0.7)[seed % 3])
    for twist in _TWISTS:
        if rng.random() < 0.25:
            case = twist(case, rng)
    return case


def _large_reserve(case: Case, rng: Rng) -> Case:
    """More than the ramps leave, so that the rule decides what is paid."""
    givers = case.reserves[0].units if case.reserves else None
    product = ReserveProduct(
        name="large",
        amount_mw=tuple(0.4 * np.array(case.demand)),
        units=givers,
        shortfall_cost=rng.choice([0, 3, 20, 1000]),
    )
    rule = str(rng.choice(["ramp-limited", "ramp-up", "ramp-both", "ramp-both"]))
    return replace(case, reserves=(*case.reserves, product)).with_rules(reserve=rule)


def _extreme_penalties(case: Case, rng: Rng) -> Case:
    """From free to a million times the price of fuel, and hard in some periods."""
    shortage, surplus = (tuple(rng.choice([0, 15, 1e4, 1e7, math.inf], case.hours)) for _ in range(2))
    return replace(case, shortage_cost=shortage, surplus_cost=surplus)


def _peak_and_trough(case: Case, rng: Rng) -> Case:
    demand = np.array(case.demand) * rng.choice([0.1, 1, 1, 1.8], case.hours)
    return replace(case, demand=tuple(demand), shortage_cost=(2000.0,), surplus_cost=(500.0,))


def _unlimited_unit(case: Case, rng: Rng) -> Case:
    limit, buys = float(rng.choice([1e6, math.inf])), rng.random() < 0.4
    grid = Unit(
        name="grid",
        p_min=-limit if buys else 0,
        p_max=limit,
        cost_linear=25 if buys else 300,
        cost_quadratic=0.05 * buys,
        initial_hours=1,
        must_run=buys,
        bus="2" if case.network else None,
    )
    return replace(case, units=(*case.units, grid))


def _forced_fall(case: Case, rng: Rng) -> Case:
    first, *others = case.units
    ramps = np.where(rng.random(case.hours) < 0.3, -0.05 * first.p_max, first.ramp_up)
    series = replace(first.by_period or UnitSeries(), ramp_up=tuple(ramps))
    return replace(case, units=(replace(first, by_period=series), *others))


def _odd_network(case: Case, rng: Rng) -> Case:
    """A phase shifter with angle limits, or an island."""
    if not case.network:
        return case
    first, *lines = case.network.lines
    lines.append(replace(first, shift_deg=1, angle_min_deg=-8, angle_max_deg=8))
    if rng.random() < 0.4:
        lines = [line for line in lines if "1" not in (line.from_bus, line.to_bus)]
    return replace(case, network=replace(case.network, lines=tuple(lines)))


def _other_scale(case: Case, rng: Rng) -> Case:
    return rescaled(case, 10.0 ** rng.integers(-3, 4), 10.0 ** rng.integers(-3, 7))


_TWISTS: tuple[Callable[[Case, Rng], Case], ...] = (
    _large_reserve,
    _peak_and_trough,
    _extreme_penalties,
    _unlimited_unit,
    _forced_fall,
    _odd_network,
    _other_scale,
)
