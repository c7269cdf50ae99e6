"""Seeded cases with losses, valve points, zones and dented curves, on top of every other feature."""

from dataclasses import replace

import numpy as np

from benchmarks.generated import random_case
from ucverify import Losses


def with_losses(case, seed, *, convex=True):
    """About 3% of the peak, from a matrix that is not symmetric."""
    rng, count = np.random.default_rng([seed, 15]), len(case.units)
    root, twist = rng.normal(size=(2, count, count))
    b = root @ root.T / count + 0.1 * (twist - twist.T) - (0 if convex else 0.6) * np.eye(count)
    b *= 0.03 * count / max(case.demand)
    return replace(case, losses=Losses(b=b, b0=rng.uniform(-2e-3, 2e-3, count), b00=1e-4 * max(case.demand)))


def with_segments(case, seed):
    rng = np.random.default_rng([seed, 16])

    def changed(unit):
        span, kinds = unit.p_max - unit.p_min, rng.random(3) < 0.5
        if kinds[0]:
            unit = replace(unit, valve_e=rng.uniform(-200, 200), valve_f=rng.uniform(-15, 15) / span)
        if kinds[1]:
            lows = unit.p_min + span * rng.uniform(-0.05, 1, 2)
            unit = replace(unit, zones=[(low, low + span * rng.uniform(0.02, 0.15)) for low in lows])
        if kinds[2] and unit.cost_points:
            mw = np.linspace(unit.p_min, unit.p_max, 5)
            unit = replace(unit, cost_points=zip(mw, np.cumsum(rng.uniform(3, 9, 5) * span)))
        return unit

    return replace(case, units=[changed(unit) for unit in case.units])


def plain_case(seed, buses=0):
    return random_case(
        seed, 4 + seed % 4, 1 + seed % 6, buses=buses, extended=seed % 2 == 0, slow=seed % 5 == 0
    )


def rugged_case(seed):
    """One in three has a network, and the others have losses."""
    if seed % 3 == 0:
        return with_segments(plain_case(seed, buses=4), seed)
    return with_losses(with_segments(plain_case(seed), seed), seed, convex=seed % 3 == 1)
