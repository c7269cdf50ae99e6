"""One generator's cost segments and limits between a lowest and a highest output, in MW and dollars."""

import math
from itertools import pairwise

from ucverify.model.curves import Points
from ucverify.model.rules import Rules
from ucverify.model.unit import Renewable, Unit


def stated_range(generator: Unit | Renewable) -> tuple[float, float]:
    return (generator.p_min, generator.p_max) if isinstance(generator, Unit) else (0.0, max(generator.max_mw))


def cost_pieces(unit: Unit, p_min: float, p_max: float) -> list[tuple[float, ...]]:
    return curve_pieces(unit, unit.cost_curve, p_min, p_max)


def stated_pieces(unit: Unit, p_min: float, p_max: float) -> list[tuple[float, ...]]:
    """As `cost_pieces`, with the dents of a curve left in."""
    return curve_pieces(unit, unit.cost_points, p_min, p_max)


def curve_pieces(unit: Unit, curve: Points, p_min: float, p_max: float) -> list[tuple[float, ...]]:
    """Two points at one output, to round-off, have no piece between them."""
    near = 1e-11 * max((abs(mw) for mw, _ in unit.cost_points), default=0.0)
    chords = [(left, right) for left, right in pairwise(curve) if right[0] - left[0] > near]
    if not chords:
        fixed = curve[0][1] if curve else unit.cost_fixed
        return [(p_min, p_max, fixed, unit.cost_linear, 2 * unit.cost_quadratic)]
    knots = [-math.inf, *(left[0] for left, _ in chords[1:]), math.inf]
    pieces: list[tuple[float, ...]] = []
    for (start, end), ((left_mw, left_cost), (right_mw, right_cost)) in zip(pairwise(knots), chords):
        slope = (right_cost - left_cost) / (right_mw - left_mw)
        if end >= p_min and start <= p_max:
            pieces.append((max(start, p_min), min(end, p_max), left_cost - slope * left_mw, slope, 0.0))
    return pieces


def allowed_ranges(unit: Unit) -> list[tuple[float, float]]:
    """What the zones leave of all outputs, whatever the limits. Zones that touch leave one point."""
    ranges, start = [], -math.inf
    for low, high in sorted(unit.zones):
        if low >= start:
            ranges.append((start, low))
        start = max(start, high)
    return [*ranges, (start, math.inf)]


def unit_limits(unit: Unit, rules: Rules, p_min: float, p_max: float) -> tuple[float, ...]:
    up, down, first, last = unit.ramp_up, unit.ramp_down, unit.start_limit, unit.stop_limit
    if rules.ramp == "none":
        up = down = first = last = math.inf
    last_ceiling = last
    if rules.ramp == "strict":
        first, last = min(first, up), min(last, down)
    elif rules.ramp == "above-minimum":
        first, last = min(first, max(unit.p_min, 0) + up), min(last, max(unit.p_min, 0) + down)
    first, last, last_ceiling = (min(each, p_max) for each in (first, last, last_ceiling))
    reserve = (up, first, last_ceiling) if rules.reserve == "ramp-limited" else (math.inf, p_max, p_max)
    initial = unit.initial_mw if unit.initially_on and unit.initial_mw is not None else math.nan
    return (p_min, p_max, up, down, first, last, *reserve, initial)
