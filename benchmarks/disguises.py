"""Tiny cases under every rule, and changes to a case that must change no verdict."""

import math
from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np

from benchmarks.generated import random_case
from ucverify.model.case import Case
from ucverify.model.rules import CHOICES, Rules
from ucverify.model.unit import Unit

_POWERS = ("p_min", "p_max", "ramp_up", "ramp_down", "start_limit", "stop_limit")
# The exponents of power and of money in the unit of each field. Those that end in _mw or _mwh are powers.
_FIELDS_OF_DIMENSION = {
    (1, 0): " ".join(_POWERS) + " demand reserve start_minimum stop_minimum zones base_mva b00",
    (0, 1): "cost_fixed start_cost stop_cost cooling_cost hot_start_cost cold_start_cost valve_e",
    (-1, 0): "valve_f b",
    (-1, 1): "cost_linear revenue charge_cost discharge_cost spill_cost level_cost shortage_cost "
    "surplus_cost shortfall_cost overload_cost",
    (-2, 1): "cost_quadratic",
}
_DIMENSIONS = {name: each for each, names in _FIELDS_OF_DIMENSION.items() for name in names.split()}
_PAIRS = {"cost_points": ((1, 0), (0, 1)), "start_categories": ((0, 0), (0, 1))}
# Those that every solver knows.
_RULES = {rule: CHOICES[rule] for rule in ("ramp", "cold_start")} | {
    "reserve": ("capacity", "ramp-limited"),
    "dc_model": CHOICES["dc_model"],
}
# The stand-ins of `awkward_case` for no limit: no optimum of these cases comes near it.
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


def rescaled(element: Any, power: float, money: float) -> Any:
    """A case, or a part of one, with every MW times `power` and every schedule's cost times `money`."""

    def times(value: Any, dimension: Any) -> Any:
        is_pair = isinstance(dimension[0], tuple)
        if is_pair and value and not isinstance(value[0], tuple):
            return tuple(map(times, value, dimension))
        if isinstance(value, tuple):
            return tuple(times(each, dimension) for each in value)
        if not value:
            return value
        of_power, of_money = dimension
        return value * money**of_money * power ** max(of_power, 0) / power ** max(-of_power, 0)

    if isinstance(element, tuple):
        return tuple(rescaled(each, power, money) for each in element)
    if not is_dataclass(element) or isinstance(element, type | Rules):
        return element
    changes = {}
    for name in (field.name for field in fields(element)):
        value = getattr(element, name)
        dimension = (1, 0) if name.endswith(("_mw", "_mwh")) else _DIMENSIONS.get(name, _PAIRS.get(name))
        changes[name] = times(value, dimension) if dimension else rescaled(value, power, money)
    return replace(element, **changes)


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
