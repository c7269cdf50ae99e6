"""Tiny cases under every rule, and changes to a case that must change no verdict."""

import math
from dataclasses import replace

import numpy as np

from benchmarks.generated import random_case
from ucverify.model.case import Case
from ucverify.model.rules import CHOICES
from ucverify.model.unit import Unit

_POWERS = ("p_min", "p_max", "ramp_up", "ramp_down", "start_limit", "stop_limit")
_SUMS = ("cost_fixed", "start_cost", "cooling_cost", "hot_start_cost", "cold_start_cost", "stop_cost")
# The stand-ins of `awkward_case` for no limit: no optimum of these cases comes near it.
# Those that every solver knows.
_RULES = {rule: CHOICES[rule] for rule in ("ramp", "cold_start")} | {
    "reserve": ("capacity", "ramp-limited"),
    "dc_model": CHOICES["dc_model"],
}
SLACK_MW = 5000.0


def awkward_case(seed: int) -> Case:
    """Two to four units and one to four hours, often with a grid, load shedding or an exact tie."""
    rng = np.random.default_rng([seed, 2])
    buses = int(rng.choice([0, 0, 3]))
    case = random_case(
        seed, int(rng.integers(2, 4)), int(rng.integers(1, 5)), buses=buses, extended=seed % 3 > 0
    )
    case = case.with_rules(**{rule: str(rng.choice(choices)) for rule, choices in _RULES.items()})
    extra = Unit(name="extra", p_min=0, p_max=SLACK_MW, initial_hours=1, bus="2" if buses else None)
    units, demand, reserve = list(case.units), list(case.demand), list(case.reserve)
    kind = rng.choice(["plain", "plain", "grid", "shedding", "full", "reserve"])
    if kind == "grid":
        curvature = float(rng.choice([0, 0.05]))
        units.append(replace(extra, p_min=-SLACK_MW, cost_linear=25, cost_quadratic=curvature, must_run=True))
    elif kind == "shedding":
        units.append(replace(extra, cost_linear=float(rng.choice([1e3, 1e4]))))
    elif kind in ("full", "reserve"):
        units = [replace(unit, p_max=round(unit.p_max + 0.1 * rng.integers(1, 10), 1)) for unit in units]
        capacity = round(sum(unit.p_max for unit in units), 1)
        if kind == "full":
            demand[-1], reserve[-1] = capacity, 0.0
        else:
            reserve[-1] = round(capacity - demand[-1], 1)
    network = case.network
    if network and rng.random() < 0.4:
        first, *others = network.lines
        first = replace(first, shift_deg=float(rng.choice([0, 1])), angle_min_deg=-8, angle_max_deg=8)
        network = replace(network, lines=(first, *others))
    return replace(case, units=tuple(units), demand=tuple(demand), reserve=tuple(reserve), network=network)


def rescaled(case: Case, power: float, money: float) -> Case:
    """Every MW times `power`, and every schedule's cost times `money`."""

    def unit_of(unit: Unit) -> Unit:
        return replace(
            unit,
            **{name: power * getattr(unit, name) for name in _POWERS},
            **{name: money * getattr(unit, name) for name in _SUMS},
            initial_mw=None if unit.initial_mw is None else power * unit.initial_mw,
            cost_linear=unit.cost_linear * money / power,
            cost_quadratic=unit.cost_quadratic * money / power**2,
            cost_points=tuple((power * mw, money * cost) for mw, cost in unit.cost_points),
            start_categories=tuple((lag, money * cost) for lag, cost in unit.start_categories),
        )

    def times(values: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(power * each for each in values)

    network = case.network and replace(
        case.network,
        buses=tuple(replace(bus, load_mw=power * bus.load_mw) for bus in case.network.buses),
        lines=tuple(replace(line, limit_mw=power * line.limit_mw) for line in case.network.lines),
        base_mva=power * case.network.base_mva,
    )
    return replace(
        case,
        units=tuple(map(unit_of, case.units)),
        demand=times(case.demand),
        reserve=times(case.reserve),
        renewables=tuple(
            replace(each, min_mw=times(each.min_mw), max_mw=times(each.max_mw)) for each in case.renewables
        ),
        network=network,
    )


def widened(case: Case, limit: float) -> Case:
    """Limits that cannot bind, moved out to `limit`."""

    def unit_of(unit: Unit) -> Unit:
        wide = {
            name: math.copysign(limit, mw) for name in _POWERS if abs(mw := getattr(unit, name)) >= SLACK_MW
        }
        return replace(unit, **wide)

    return replace(case, units=tuple(map(unit_of, case.units)))


def reordered(case: Case, rng: np.random.Generator) -> Case:
    return replace(case, units=tuple(case.units[at] for at in rng.permutation(len(case.units))))
