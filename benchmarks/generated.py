"""Seeded random cases with congested meshes, tight ramps and every start-up form and rule."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ucverify.audit.reading import Reading
from ucverify.model.case import Case
from ucverify.model.network import Bus, Line, Network
from ucverify.model.rules import Rules
from ucverify.model.unit import Renewable, Unit


def random_case(
    seed: int, units: int, hours: int, *, buses: int = 0, extended: bool = False, slow: bool = False
) -> Case:
    """`extended` adds the pglib-uc features; `slow` cuts the ramps to a third. The case may be infeasible."""
    rng = np.random.default_rng(seed)
    fleet = [_unit(rng, f"G{number}", buses, extended) for number in range(1, units + 1)]
    if slow:
        fleet = [
            replace(
                unit,
                ramp_up=unit.ramp_up / 3,
                ramp_down=unit.ramp_down / 3,
                p_min=min(unit.p_min, unit.ramp_up / 3),
            )
            for unit in fleet
        ]
    capacity = sum(unit.p_max for unit in fleet)
    wave = np.sin(np.arange(hours) * np.pi / 12 + rng.uniform(0, 2 * np.pi))
    demand = np.round(capacity * (0.52 + 0.2 * wave + rng.uniform(-0.05, 0.05, hours)), 1)
    wind = np.round(demand * rng.uniform(0, 0.4, hours), 1)
    values: dict[str, Any] = {
        "name": f"random-{seed}",
        "units": fleet,
        "demand": demand,
        "reserve": np.round(demand * rng.choice([0.03, 0.1]), 1),
        "renewables": [Renewable(name="wind", min_mw=tuple(wind / 4), max_mw=tuple(wind), bus="1")]
        if extended and rng.random() < 0.6
        else [],
        "rules": Rules(
            ramp=str(
                rng.choice(
                    ["online", "strict", "online", "strict", "none", *["above-minimum"] * 3 * extended]
                )
            ),
            cold_start=str(rng.choice(["after-min-down", "after-shutdown"])),
            reserve="ramp-limited" if extended and rng.random() < 0.6 else "capacity",
        ),
    }
    return Case(**values, network=_network(rng, values, buses) if buses else None)


def _unit(rng: np.random.Generator, name: str, buses: int, extended: bool) -> Unit:
    p_max = float(rng.integers(30, 400))
    p_min = round(p_max * rng.uniform(0.1, 0.35))
    ramp = round(max(p_min, p_max * rng.uniform(0.15, 0.5)))
    slope, start = round(rng.uniform(10, 40), 2), round(p_max * rng.uniform(0.5, 8))
    initial = int(rng.integers(1, 8) * (1 if rng.random() < 0.7 else -1))
    values: dict[str, Any] = {
        "cost_quadratic": round(rng.uniform(0.2, 4) / p_max, 5),
        "cost_linear": slope,
        "cost_fixed": round(p_max * rng.uniform(1, 6)),
    }
    if extended and rng.random() < 0.6:
        knots = np.linspace(p_min, p_max, 4)
        values = {
            "cost_points": tuple(zip(knots, values["cost_fixed"] + slope * knots + 3 * knots**2 / p_max))
        }
    forms = [
        {"start_cost": start},
        {"start_cost": start / 2, "cooling_cost": start, "cooling_hours": int(rng.integers(1, 8))},
        {
            "hot_start_cost": start,
            "cold_start_cost": start * float(rng.choice([2, 2, 2, 0.5])),
            "cold_hours": int(rng.integers(0, 4)),
        },
        {"start_categories": ((1, start), (3, 1.5 * start), (6, 2 * start))},
    ]
    values |= forms[rng.integers(4 if extended else 3)] | {"ramp_up": ramp, "ramp_down": ramp}
    if extended:
        values |= {"ramp_down": round(ramp * rng.uniform(0.8, 2)), "stop_cost": int(rng.choice([0, 50]))}
        values |= {
            each: round(p_min + p_max * rng.choice([0, 0.3, 1])) for each in ("start_limit", "stop_limit")
        }
        values["must_run"] = bool(initial > 0 and rng.random() < 0.1)
    if initial > 0 and rng.random() < (0.7 if extended else 0.2):
        values["initial_mw"] = round(p_min + (p_max - p_min) * rng.uniform(0.2, 0.9))
    times = {each: int(rng.integers(1, 2 + p_max // 60)) for each in ("min_up", "min_down")}
    return Unit(
        name=name,
        p_min=p_min,
        p_max=p_max,
        initial_hours=initial,
        bus=str(rng.integers(1, buses + 1)) if buses else None,
        **times,
        **values,
    )


def _network(rng: np.random.Generator, values: dict[str, Any], buses: int) -> Network:
    """Ratings lie near the flows of a dispatch in proportion to capacity, which the cheap one exceeds."""
    ends = [(int(rng.integers(1, bus)), bus) for bus in range(2, buses + 1)]
    ends += [
        (int(one), int(other))
        for one, other in (rng.choice(buses, 2, replace=False) + 1 for _ in range(buses // 2 + 1))
    ]
    nodes = tuple(Bus(name=str(bus), load_share=round(rng.uniform(0.1, 1), 2)) for bus in range(1, buses + 1))
    data: list[dict[str, Any]] = [
        {
            "name": str(at),
            "from_bus": str(one),
            "to_bus": str(other),
            "x": round(rng.uniform(0.02, 0.3), 3),
            "r": 0.01,
        }
        for at, (one, other) in enumerate(ends, 1)
    ]
    case = Case(**values, network=Network(buses=nodes, lines=tuple(Line(**each) for each in data)))
    share = np.array([unit.p_max for unit in case.units] + [0] * len(case.renewables))
    reading = Reading(case)
    flows, _ = reading.grid.solve(reading.injections(np.outer(share / share.sum(), case.demand)))
    ratings = np.abs(flows).max(axis=1) * rng.uniform(1.05, 1.8, len(ends)) + 0.03 * max(case.demand)
    return Network(
        buses=nodes, lines=tuple(Line(**each, limit_mw=round(rating)) for each, rating in zip(data, ratings))
    )


def study_cases(first_seed: int = 0) -> Iterator[Case]:
    """An endless series with 5 to 30 units and 3 to 48 hours; two in three have a network."""
    for seed in itertools.count(first_seed):
        rng = np.random.default_rng([seed, 1])
        units, hours = int(rng.integers(5, 31)), int(rng.choice([3, 6, 12, 24, 24, 36, 48]))
        yield random_case(
            seed, units, hours, buses=int(rng.integers(4, 20)) if seed % 3 else 0, slow=seed % 4 == 3
        )
