"""Output limits, with what is out of reach soon after a start and shortly before a stop.

The inequalities are the tight ones surveyed by Knueven, Ostrowski and Watson.
"""

from typing import Any

from reference_models.commitment.block import UnitBlock


def add_output_limits(block: UnitBlock) -> None:
    holds_reserve = block.available is not block.extra
    if holds_reserve:
        for hour in block.hours:
            block.require(block.extra[hour] <= block.available[hour])
    if not block.tied:
        return
    unit, (rising, falling) = block.unit, out_of_reach(block, 0, block.span)
    last = block.span - max(unit.stop_limit_with_reserve - unit.p_min, 0)
    stops_lower = falling[0] > max(last, 0) or any(power > 0 for power in falling[1:])
    for hour in block.hours:
        if holds_reserve:
            cap(block, block.available[hour], hour, block.span, rising, [last])
        if not holds_reserve or stops_lower:
            cap(block, block.extra[hour], hour, block.span, rising, falling)


def out_of_reach(block: UnitBlock, floor: float, width: float) -> tuple[list[float], list[float]]:
    """How much of the band from `floor` above the minimum is, hour by hour from a start and from a stop."""
    unit, hours = block.unit, range(min(block.unit.stated.up_hours, len(block.hours)))
    rising, falling = (
        [min(floor + width - max(limit - unit.p_min, 0) - k * min(ramp, block.span), width) for k in hours]
        for limit, ramp in ((unit.start_limit, unit.ramp_up), (unit.stop_limit, unit.ramp_down))
    )
    return rising, falling


def cap(
    block: UnitBlock, variable: Any, hour: int, width: float, rising: list[float], falling: list[float]
) -> None:
    """variable ≤ width·on, less the given power in the k-th hour after a start and the k-th before a stop.

    Deductions can share an inequality as long as the minimum up time keeps them from coinciding.
    """
    up_hours, hours_left = block.unit.stated.up_hours, len(block.hours) - hour - 1
    starts = [(power, block.start[hour - k]) for k, power in enumerate(rising[: hour + 1]) if power > 0]
    stops = [(power, block.stop[hour + 1 + k]) for k, power in enumerate(falling[:hours_left]) if power > 0]
    if len(starts) + len(stops) <= up_hours:
        versions = [starts + stops]
    elif up_hours == 1:
        (first, start), (last, stop) = starts[0], stops[0]
        versions = [
            [(first, start), (max(last - first, 0), stop)],
            [(last, stop), (max(first - last, 0), start)],
        ]
    else:
        versions = [starts + stops[: up_hours - len(starts)], stops + starts[: up_hours - len(stops)]]
    for deductions in versions:
        deducted = sum(power * switch for power, switch in deductions if power)
        block.require(variable <= width * block.on[hour] - deducted)
