"""Dispatch at equal incremental cost: exact for an hour in which no line binds, and faster than any IPM."""

import numpy as np

from ucverify.ipm.compiled.arrays import PowerSystem
from ucverify.jit.decorators import kernel, small_kernel
from ucverify.model.arrays import Ints, Records

EVENT = np.dtype([("price", "f8"), ("rate", "f8")])


@kernel
def dispatch_by_merit(
    system: PowerSystem,
    merit: Ints,
    events: Records,
    points: Records,
    island: int,
    load: float,
    penalty: float,
) -> float:
    """Sets the outputs and prices of one island, by one row of the problem's `merit_orders`.

    Returns the price, which is ±penalty if it cannot balance.
    """
    need = load
    for g in range(len(points)):
        if system.generators[g].island == island:
            points[g].output = points[g].low if points[g].on else 0.0
            need -= points[g].output
    price, reached = (
        (-penalty, 0) if need < 0 else _raise_price(system, merit, events, points, island, need, penalty)
    )
    for k in merit[:reached]:
        segment = system.segments[k]
        point = points[segment.owner]
        if segment.curvature > 0 and point.on and system.generators[segment.owner].island == island:
            point.output = min(max((price - segment.slope) / segment.curvature, point.low), point.high)
    for g in range(len(points)):
        if system.generators[g].island == island:
            points[g].price = price
    return price


@kernel
def _raise_price(
    system: PowerSystem,
    merit: Ints,
    events: Records,
    points: Records,
    island: int,
    need: float,
    penalty: float,
) -> tuple[float, int]:
    """Fills linear segments on the way. Returns the price that meets the need, and the segments passed.

    Quadratic segments supply `rate` MW for each dollar; `events`, dearest first, say where that changes.
    """
    price, rate, pending = -penalty, 0.0, 0
    for position in range(len(merit) + 1):
        at_end = position == len(merit) or merit[position] < 0
        segment = system.segments[0 if at_end else merit[position]]
        point = points[segment.owner]
        start, end = max(segment.start, point.low), min(segment.end, point.high)
        if not (at_end or (point.on and end > start and system.generators[segment.owner].island == island)):
            continue
        target = penalty if at_end else segment.slope + segment.curvature * segment.start
        while pending:
            event = events[pending - 1]
            next_price = min(event.price, target)
            if rate > 0 and rate * (next_price - price) >= need:
                return price + need / rate, position
            need -= rate * (next_price - price)
            price = next_price
            if event.price > target:
                break
            pending -= 1
            rate = rate + event.rate if pending else 0.0
        price = target
        if at_end:
            break
        if segment.curvature > 0:
            _insert(events, pending, segment.slope + segment.curvature * end, -1 / segment.curvature)
            _insert(events, pending + 1, segment.slope + segment.curvature * start, 1 / segment.curvature)
            pending += 2
        else:
            point.output += min(need, end - start)
            need -= end - start
            if need <= 0:
                return price, position
    return penalty, position


@small_kernel
def _insert(events: Records, count: int, price: float, rate: float) -> None:
    while count and events[count - 1].price < price:
        events[count] = events[count - 1]
        count -= 1
    events[count].price, events[count].rate = price, rate
