"""What an on-hour of one generator adds to the augmented Lagrangian, while the others keep their plans.

A constraint costs ½·stiffness·d², where d is how far activity − price/stiffness lies outside its limits.
"""

import numpy as np

from ucverify.ga.market.curves import add_hinge, set_piece
from ucverify.ga.market.state import RESERVE, Market
from ucverify.ipm.compiled.arrays import generators_in
from ucverify.jit.decorators import kernel, small_kernel


@small_kernel
def in_hour(market: Market, g: int, hour: int) -> np.recarray:
    return generators_in(market.by_period, hour)[g]


@small_kernel
def reserve_cost(stage: np.recarray, available: float) -> float:
    """Never positive: what making this much available takes off the cost of the reserve constraint."""
    return 0.5 * stage.stiffness * (max(stage.wanted - available, 0.0) ** 2 - max(stage.wanted, 0.0) ** 2)


@kernel
def set_hour_curves(market: Market, g: int) -> None:
    """The activities must leave the generator out.

    What a unit can make available depends on its output in the hour before, so each curve includes the
    reserve of the next hour, as if the unit stayed on. One that gives no reserve makes its output available.
    """
    generator, stages, hours = market.generators[g], market.stages, len(market.constraints)
    for hour in range(hours):
        reserve = market.constraints[hour, RESERVE]
        stages[hour].wanted = reserve.low + reserve.price / reserve.stiffness - reserve.activity
        stages[hour].stiffness = reserve.stiffness
    for hour in range(hours):
        curve, served = market.hour_curves[hour], stages[hour + generator.gives_reserve]
        limits = in_hour(market, g, hour + generator.gives_reserve)
        ceiling, ramp = limits.p_max, limits.reserve_ramp if generator.gives_reserve else 0.0
        count = _fuel_and_balance(market, g, hour, reserve_cost(served, ceiling))
        edge = min(ceiling, served.wanted) - ramp
        if edge > curve[0].start and served.stiffness > 0:
            slope = -served.stiffness * max(served.wanted - ceiling, 0.0)
            count = add_hinge(curve, count, edge, -1.0, slope, served.stiffness)
        stages[hour].pieces = _add_lines(market, g, hour, count)
    for hour in range(hours * (not generator.gives_reserve)):
        stages[hour].stiffness = 0.0  # its curves have counted all of it


@small_kernel
def _fuel_and_balance(market: Market, g: int, hour: int, constant: float) -> int:
    generator, box = in_hour(market, g, hour), market.boxes[hour, g]
    balance, high = market.constraints[hour, generator.island], max(box.low, box.high)
    price = balance.price + balance.stiffness * (balance.low - balance.activity)
    count = 0
    for k in range(generator.first_segment, generator.end_segment):
        segment, is_last = market.segments[k], k + 1 == generator.end_segment
        if segment.end > box.low or is_last:
            set_piece(
                market.hour_curves[hour, count],
                segment.start if count else box.low,
                high if is_last else min(segment.end, high),
                segment.constant + constant + market.plans[g, hour].bias,
                segment.slope - price,
                segment.curvature + balance.stiffness,
            )
            count += 1
            if segment.end >= high:
                break
    return count


@small_kernel
def _add_lines(market: Market, g: int, hour: int, count: int) -> int:
    curve, when_off = market.hour_curves[hour], 0.0
    low, high = curve[0].start, curve[count - 1].end
    for k in market.watched:
        if k < 0:
            break
        line, weight = market.constraints[hour, k], market.weights[g, k]
        if weight == 0 or k == market.generators[g].island:
            continue
        flow = line.activity - line.price / line.stiffness
        for excess, rate in ((flow - line.high, weight), (line.low - flow, -weight)):
            when_off += 0.5 * line.stiffness * max(excess, 0.0) ** 2
            if excess + max(rate * low, rate * high) > 0:
                count = add_hinge(curve, count, -excess / rate, rate, 0.0, line.stiffness * rate**2)
    for piece in curve[:count]:
        piece.constant -= when_off
    return count
