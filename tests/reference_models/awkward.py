"""Seeded tiny cases with the figures that solvers stumble over, and the same cases in other units."""

import math
from dataclasses import replace

import numpy as np

from tests.support import tiny_case
from ucverify import Bus, Line, Network, Unit

POWERS = ("p_min", "p_max", "ramp_up", "ramp_down", "start_limit", "stop_limit")


def awkward_case(seed):
    rng, case = np.random.default_rng([seed, 7]), tiny_case(seed)
    case = replace(case, units=case.units[:3], demand=np.round(np.multiply(case.demand, 0.8), 1))
    for chance, change in (
        (0.3, _odd_starts),
        (0.15, _dent),
        (0.2, _twins),
        (0.3, _exact_ties),
        (0.5, _odd_lines),
        (0.3, _wide_unit),
        (0.4, _grid),
        (0.15, _grid),
        (0.4, _shedding),
    ):
        if rng.random() < chance:
            case = change(case, rng)
    return case


def _huge(rng):
    return float(rng.choice([1e4, 1e6, 1e9, math.inf]))


def _with_unit(case, rng, **fields):
    bus = str(rng.choice(list(case.bus_index))) if case.network else None
    return replace(case, units=[*case.units, Unit(name=f"U{len(case.units)}", bus=bus, **fields)])


def _odd_starts(case, rng):
    forms = dict.fromkeys(("start_cost", "cooling_cost", "hot_start_cost", "cold_start_cost"), 0)
    units = [
        replace(
            each, **forms, min_down=1, min_up=1, start_categories=enumerate(rng.choice([0, 90, 900], 4), 1)
        )
        for each in case.units
    ]
    return replace(case, units=units)


def _dent(case, rng):
    """A dear last segment lets a deep dent pass as rounding."""
    first = case.units[0]
    mw = np.linspace(first.p_min + rng.choice([0, 5]), first.p_max, 5)
    costs = np.cumsum([200, *(np.diff(mw) * rng.uniform(5, 45, 4))])
    points = [*zip(mw, costs), (first.p_max + 1000, 1e8)]
    first = replace(first, cost_quadratic=0, cost_linear=0, cost_fixed=0, cost_points=points)
    return replace(case, units=[first, *case.units[1:]])


def _twins(case, rng):
    first = replace(case.units[0], **dict.fromkeys(POWERS[2:], _huge(rng)))
    return replace(case, units=[first, replace(first, name="twin"), *case.units[2:]])


def _exact_ties(case, rng):
    """In one hour, demand plus reserve is all the capacity, or the demand is two units' minimum."""
    units = [replace(each, p_min=each.p_min - 0.9, p_max=each.p_max + 0.1) for each in case.units]
    demand, hour = list(case.demand), rng.integers(case.hours)
    capacity, least = sum(each.p_max for each in units), units[0].p_min + units[1].p_min
    demand[hour] = round(capacity - case.reserve[hour] if rng.random() < 0.5 else least, 1)
    return replace(case, units=units, demand=demand)


def _odd_lines(case, rng):
    if not case.network:
        return case
    changes = [
        {"x": 0.0, "r": 0.0},
        {"x": 0.0, "r": 0.0, "angle_min_deg": 0, "angle_max_deg": 30},
        {"x": 0.0},
        {"angle_min_deg": -4, "angle_max_deg": 4, "limit_mw": 0},
        {"shift_deg": 2},
        {"limit_mw": _huge(rng)},
        {"limit_mw": _huge(rng)},
        {},
    ]
    lines = [replace(line, **changes[rng.integers(len(changes))]) for line in case.network.lines]
    buses = list(case.network.buses)
    if rng.random() < 0.3:  # an island, tied on by a line that carries nothing under `admittance`
        buses.append(Bus(name="far", load_mw=10))
        lines += [Line(name="far", from_bus="1", to_bus="far", x=0, r=0.1)] * int(rng.integers(2))
        own = Unit(name="own", p_min=5, p_max=20, initial_hours=1, cost_linear=15, must_run=True, bus="far")
        case = replace(case, units=[*case.units, own], network=Network(buses=buses, lines=lines))
    case = replace(case, network=Network(buses=buses, lines=lines))
    return case.with_rules(dc_model=str(rng.choice(["matpower", "admittance"])))


def _wide_unit(case, rng):
    wide = {name: _huge(rng) for name in POWERS[1:] if name == "p_max" or rng.random() < 0.7}
    return replace(case, units=[replace(case.units[0], **wide), *case.units[1:]])


def _grid(case, rng):
    limit, price = _huge(rng), float(rng.choice([5, 20, 30]))
    costs = [
        {"cost_linear": price, "cost_quadratic": float(rng.choice([0.001, 0.1]))},
        {"cost_linear": price},
        {"cost_points": [(-100, -100 * price), (0, 0), (100, 200 * price)]},
    ]
    ramp = float(rng.choice([30, 1e9, math.inf]))
    return _with_unit(
        case,
        rng,
        p_min=-limit,
        p_max=float(rng.choice([limit, limit, limit, 50])),
        initial_hours=1,
        initial_mw=0 if rng.random() < 0.3 else None,
        ramp_up=ramp,
        ramp_down=ramp,
        must_run=True,
        **costs[rng.integers(3)],
    )


def _shedding(case, rng):
    return _with_unit(
        case,
        rng,
        p_min=0,
        p_max=_huge(rng),
        initial_hours=int(rng.choice([1, -1])),
        cost_linear=float(rng.choice([1e3, 1e4, 1e6])),
        cost_fixed=float(rng.choice([0, 500])),
        must_run=rng.random() < 0.3,
    )
