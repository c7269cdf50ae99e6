"""Chooses the segments to polish in."""

import numpy as np

from ucverify.ipm.fleet import ROUND_OFF, Limits
from ucverify.ipm.local.descent import Descent, Landing
from ucverify.ipm.local.terrain import NUDGE, Segments
from ucverify.model.arrays import Floats

_MOST_TRIES = 200  # of sides of zones
_MOST_CROSSINGS = 30
_ON_BORDER = 1e-5  # of the peak: a printed output this near to a valve point lies in both segments
_PROBE = 1e-7  # of the peak, for a slope


def clear_of_zones(
    descent: Descent, limits: Limits, relaxed: Landing, start: Floats | None
) -> Landing | None:
    """A feasible dispatch, by a depth-first search over the sides of the zones that outputs fall into."""
    terrain, landing = descent.terrain, relaxed
    waiting: list[tuple[Limits, Floats]] = []
    for _ in range(_MOST_TRIES):
        if landing.is_feasible:
            output = landing.output
            nearest = terrain.outside_zones(limits, output)
            moves = np.clip(output, nearest.low, nearest.high) - output
            inside = np.abs(moves) > ROUND_OFF
            if not inside.any():
                return landing
            deepest = np.arange(moves.size).reshape(moves.shape) == np.abs(moves).argmax()
            sides = [-moves * deepest, moves * deepest, *([moves * inside] if inside.sum() > 1 else [])]
            waiting += [(terrain.trimmed(_pushed(limits, output, side)), output) for side in sides]
        if not waiting or descent.is_out_of_time:
            break
        limits, output = waiting.pop()
        landing = descent.relax(limits, output) if start is None else descent.project(limits, start)
    return None


def _pushed(limits: Limits, output: Floats, direction: Floats) -> Limits:
    return limits._replace(
        low=np.where(direction > 0, output, limits.low), high=np.where(direction < 0, output, limits.high)
    )


def polished(descent: Descent, limits: Limits, output: Floats, *, roams: bool) -> Landing:
    """The local optimum in the segments of these outputs.

    An output passes a valve point or a dent where that pays, if it began there or if it `roams`.
    """
    terrain = descent.terrain
    segments = terrain.segments(limits, output)
    landing = descent.polish(segments, output)
    for _ in range(_MOST_CROSSINGS):
        if not landing.is_feasible or descent.is_out_of_time:
            break
        direction = _paying_crossings(descent, limits, segments, landing)
        direction *= roams | (np.abs(landing.output - output) <= _ON_BORDER * descent.fleet.peak)
        if not direction.any():
            break
        _, low, high, _ = segments.limits
        inside = np.clip(landing.output, np.minimum(low + NUDGE, high), np.maximum(high - NUDGE, low))
        segments = terrain.segments(limits, inside + 2 * NUDGE * direction)
        beyond = descent.polish(segments, landing.output)
        if not (beyond.is_feasible and is_cheaper(descent, limits, beyond, landing)):
            break
        landing = beyond
    return landing


def _paying_crossings(descent: Descent, limits: Limits, segments: Segments, landing: Landing) -> Floats:
    """−1 or 1 for an output that presses on a border by more than the cost's slope jumps there."""
    assert landing.pressures is not None
    costs, output, probe = descent.terrain.costs, landing.output, _PROBE * descent.fleet.peak
    jump = (costs(output + probe) - 2 * costs(output) + costs(output - probe)) / probe
    free, own = descent.terrain.outside_zones(limits, output), segments.limits
    falls, rises = landing.pressures > jump + 1e-6 * descent.fleet.usual_price
    rises &= (output == own.high) & (own.high < free.high)
    falls &= (output == own.low) & (own.low > free.low)
    return 1.0 * rises - falls


def is_cheaper(descent: Descent, limits: Limits, one: Landing, other: Landing) -> bool:
    """By more than round-off."""
    ours, theirs = (_objective(descent, limits, each) for each in (one, other))
    return ours < theirs - 1e-11 * abs(theirs)


def _objective(descent: Descent, limits: Limits, landing: Landing) -> float:
    (power, money), weights = descent.fleet.working_units, descent.weights
    lost = 0.0 if landing.flows is None else (descent.network.loss_factor @ landing.flows**2).sum()
    fuel = descent.terrain.costs(landing.output)[limits.running].sum()
    return float(weights.fuel * money * fuel + weights.losses * power * lost)
