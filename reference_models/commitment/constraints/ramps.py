"""Ramps from hour to hour and from the hour before the horizon, and switches that they rule out."""

from reference_models.commitment.block import UnitBlock


def add_ramps(block: UnitBlock) -> None:
    _forbid_impossible_switches(block)
    _limit_first_hour(block)
    unit = block.unit
    falling, stop_limit = block.extra, unit.stop_limit
    if block.falls_with_reserve:
        falling, stop_limit = block.available, unit.stop_limit_with_reserve
    first, last = (min(max(limit - unit.p_min, 0), block.span) for limit in (unit.start_limit, stop_limit))
    for hour in block.hours[1:]:
        rise, fall = block.available[hour] - block.extra[hour - 1], falling[hour - 1] - block.extra[hour]
        for change, ramp, limit, switch in (
            (rise, unit.ramp_up, first, block.start[hour]),
            (fall, unit.ramp_down, last, block.stop[hour]),
        ):
            if ramp < block.span:
                stays = block.on[hour] - block.start[hour]
                block.require(change <= (ramp * stays + limit * switch if block.tied else ramp))


def _forbid_impossible_switches(block: UnitBlock) -> None:
    unit = block.unit
    for hour in block.hours:
        if unit.start_limit < unit.p_min - block.negligible:
            block.start[hour].setub(0)
        least_before = unit.p_min if hour else unit.initial
        if least_before is not None and unit.stop_limit < least_before - block.negligible:
            block.stop[hour].setub(0)


def _limit_first_hour(block: UnitBlock) -> None:
    unit, (low, high) = block.unit, block.unit.first_hour_range
    running = block.on[0] if block.tied else 1
    if low > unit.p_min:
        block.require(block.extra[0] >= (low - block.origin) * running)
    if high < unit.p_max and (unit.stated.initially_on or not block.tied):  # else it is in the output limits
        block.require(block.available[0] <= (high - block.origin) * running)
