"""Seeded tiny cases with valve points, prohibited zones, non-convex curves and losses."""

from dataclasses import replace
from typing import Any

import numpy as np

from ucverify.model.case import Case
from ucverify.model.features import NON_CONVEX
from ucverify.model.losses import Losses
from ucverify.model.network import Bus, Line, Network
from ucverify.model.rules import CHOICES, Rules
from ucverify.model.unit import Renewable, Unit


def nonconvex_case(seed: int, features: frozenset[str] | None = None) -> Case:
    """Two to four units and one to three hours. Some are infeasible. Without `features`, the seed picks."""
    rng = np.random.default_rng([seed, 15])
    drawn = frozenset(each for each in sorted(NON_CONVEX) if rng.random() < 0.5)
    features = features or drawn or frozenset({"losses"})
    hours, all_on = int(rng.choice([1, 1, 2, 3])), bool(rng.random() < 0.4)
    units = [_unit(rng, number, features, all_on) for number in range(int(rng.choice([2, 2, 3, 3, 4])))]
    if rng.random() < 0.2:
        units[-1] = replace(units[0], name=units[-1].name)
    least, most = sum(unit.p_min for unit in units), sum(unit.p_max for unit in units)
    # Near the minimum outputs, or after a steep fall, it would pay to waste power.
    level = rng.choice([0.0, 0.95, *rng.uniform(0.15, 0.7, 8)]) + rng.uniform(-0.03, 0.03)
    levels = level + np.append(0.0, rng.uniform(-0.3, 0.2, hours - 1)) * (0.1 < level < 0.9)
    demand = np.round(least + (most - least) * levels.clip(-0.02 if all_on else -0.1), 1).clip(5)
    wind = np.round(demand * rng.uniform(0.05, 0.6, hours), 1)
    has_wind, has_lines = rng.random() < 0.2, "losses" not in features and rng.random() < 0.3
    return Case(
        name=f"nonconvex-{seed}",
        units=tuple(units),
        demand=tuple(demand),
        reserve=tuple(np.round(demand * rng.choice([0, 0, 0.05, 0.3]), 1)),
        renewables=(Renewable(name="wind", min_mw=tuple(wind / 4), max_mw=tuple(wind), bus="2"),) * has_wind,
        network=_triangle(rng, demand.max()) if has_lines else None,
        losses=_losses(rng, len(units), most) if "losses" in features else None,
        rules=Rules(
            ramp=str(rng.choice(CHOICES["ramp"])),
            cold_start=str(rng.choice(CHOICES["cold_start"])),
            reserve=str(rng.choice(["capacity", "capacity", "ramp-limited"])),
        ),
    )


def _unit(rng: np.random.Generator, number: int, features: frozenset[str], all_on: bool) -> Unit:
    """The first unit has every feature, and each other one most of them."""
    p_max = float(rng.integers(60, 400))
    p_min = float(round(p_max * rng.choice([0, *rng.uniform(0.1, 0.4, 7)])))
    span, slope, fixed = p_max - p_min, round(rng.uniform(8, 30), 2), round(p_max * rng.uniform(0, 4))
    own = {each for each in sorted(features) if rng.random() < 0.7 or number == 0}
    curvature = round(rng.choice([0, *rng.uniform(0.2, 6, 4)]) / p_max, 5)
    values: dict[str, Any] = {"cost_quadratic": curvature, "cost_linear": slope, "cost_fixed": fixed}
    if "non-convex-costs" in own:
        mw = np.round(p_min + span * np.array([0, rng.uniform(0.1, 0.4), rng.uniform(0.5, 0.9), 1]), 1)
        slopes = slope * rng.permutation([1.4, 1.0, 0.5])
        slopes = slopes[::-1] if (np.diff(slopes) > 0).all() else slopes
        costs = fixed + slope * p_min + np.append(0, np.cumsum(slopes * np.diff(mw)))
        values = {"cost_points": tuple(zip(mw, np.round(costs, 2)))}
    if "valve-points" in own:
        values["valve_e"] = round(p_max * rng.uniform(0.2, 2)) * int(rng.choice([1, 1, 1, -1]))
        values["valve_f"] = round(np.pi / span * rng.uniform(0.7, 6), 4) * int(rng.choice([1, 1, 1, -1]))
    if "prohibited-zones" in own:
        values["zones"] = _zones(rng, p_min, p_max)
    if rng.random() < 0.6:
        values["ramp_up"] = max(round(span * rng.uniform(0.1, 0.6)), p_min * (rng.random() < 0.7))
        values["ramp_down"] = round(span * rng.uniform(0.1, 0.6))
    if rng.random() < 0.15:
        values |= {each: round(p_min + span * rng.uniform(0, 0.6)) for each in ("start_limit", "stop_limit")}
    initial = int(rng.integers(1, 4)) * (1 if all_on or rng.random() < 0.7 else -1)
    if initial > 0 and rng.random() < 0.3:
        values["initial_mw"] = round(p_min + span * rng.uniform(0.2, 0.7))
    if not all_on:
        start = round(p_max * rng.uniform(0, 3))
        forms = [{"start_cost": start}, {"hot_start_cost": start, "cold_start_cost": 2 * start}]
        values |= forms[rng.integers(2)] | {"stop_cost": int(rng.choice([0, 0, 50]))}
        values |= {each: int(rng.choice([1, 1, 2, 3])) for each in ("min_up", "min_down")}
    return Unit(
        name=f"G{number + 1}",
        p_min=p_min,
        p_max=p_max,
        initial_hours=initial,
        must_run=all_on,
        bus=str(number % 3 + 1),
        **values,
    )


def _zones(rng: np.random.Generator, p_min: float, p_max: float) -> list[tuple[float, float]]:
    a, b, c, d = np.round(p_min + (p_max - p_min) * (np.arange(4) + rng.uniform(0.6, 1.4, 4)) / 5).tolist()
    layouts = [
        [(b, c)],
        [(a, b), (c, d)],
        [(b, d), (a, c)],  # overlapping
        [(a, d), (b, c)],  # one inside the other
        [(a, b), (b, c)],  # touching, which leaves one output between them
        [(p_min - 5, a), (c, d)],  # covering a limit
        [(a, b), (d, p_max + 5)],
        [(p_min, a), (d, p_max)],  # leaving just the limits
    ]
    return layouts[rng.integers(len(layouts))]


def _losses(rng: np.random.Generator, count: int, capacity: float) -> Losses:
    kind = rng.choice(["convex", "convex", "singular", "unsymmetric", "indefinite"])
    root = rng.normal(size=(count, 1 if kind == "singular" else count + 1))
    b, noise = root @ root.T, rng.normal(size=(count, count))
    if kind == "unsymmetric":
        b += noise - noise.T
    elif kind == "indefinite":
        eigenvalues, vectors = np.linalg.eigh(b)
        b -= (eigenvalues[0] + rng.uniform(0.05, 0.8) * eigenvalues[-1]) * np.outer(*[vectors[:, 0]] * 2)
    b *= rng.choice([0.03, 0.1, 0.3]) / capacity / np.abs(b).max()
    if rng.random() < 0.4:
        return Losses(b=b.tolist())
    return Losses(b=b.tolist(), b0=tuple(rng.uniform(-0.01, 0.02, count)), b00=round(rng.uniform(0, 2), 2))


def _triangle(rng: np.random.Generator, peak: float) -> Network:
    buses = tuple(Bus(name=name, load_share=round(rng.uniform(0.1, 1), 2)) for name in "123")
    lines = tuple(
        Line(
            name=one + other,
            from_bus=one,
            to_bus=other,
            x=round(rng.uniform(0.05, 0.3), 2),
            limit_mw=round(peak * rng.uniform(0.15, 0.5)) + 1,
        )
        for one, other in ("12", "23", "13")
    )
    return Network(buses=buses, lines=lines)
