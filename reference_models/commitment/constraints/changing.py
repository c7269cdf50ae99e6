"""Output limits and ramps of a unit whose figures change by period, or that has start and stop minimums.

The tight inequalities of `output.py` and `ramps.py` need constant figures. These look one hour ahead at most.
"""

from typing import Any

from reference_models.commitment.block import UnitBlock
from reference_models.commitment.system import SystemRows


def add_changing_limits(block: UnitBlock, system: SystemRows) -> None:
    gives = [system.give("ramp", block.unit.stated.name, hour) for hour in block.hours]
    for hour in block.hours:
        _limit_output(block, hour)
        if block.tied:
            _limit_switches(block, hour, gives[hour])
        if hour:
            _limit_ramps(block, hour, gives[hour])
    _limit_first_hour(block, gives[0], elastic=system.elastic)


def _limit_output(block: UnitBlock, hour: int) -> None:
    low, high = (block.unit.at(limit, hour) - block.origin for limit in ("p_min", "p_max"))
    extra, available = block.extra[hour], block.available[hour]
    if available is not extra:
        block.require(extra <= available)
    if block.tied:
        block.require(available <= high * block.on[hour])
        if low > 0:
            block.require(extra >= low * block.on[hour])
    else:
        extra.bounds = available.bounds = low, high


def _limit_switches(block: UnitBlock, hour: int, give: Any) -> None:
    """The output in the hour of a start, and in the hour before a stop."""
    at = block.unit.at
    sides = [(block.start[hour], hour, "start_minimum", "start_limit", "start_limit")]
    if hour:
        sides.append((block.stop[hour], hour - 1, "stop_minimum", "stop_limit", "stop_limit_with_reserve"))
    for switch, running, minimum, limit, with_reserve in sides:
        low, high, on = at("p_min", running), at("p_max", running), block.on[running]
        if at(minimum, hour) > low:
            block.require(block.output(running) + give >= low * on + (at(minimum, hour) - low) * switch)
        caps = [(block.output(running), at(limit, hour))]
        if block.available is not block.extra:
            caps.append((block.with_reserve(running), at(with_reserve, hour)))
        for power, most in caps:
            if most < high:
                block.require(power - give <= high * on - (high - most) * switch)


def _limit_ramps(block: UnitBlock, hour: int, give: Any) -> None:
    at, before, start, stop = block.unit.at, hour - 1, block.start[hour], block.stop[hour]
    falling = block.with_reserve(before) if block.falls_with_reserve else block.output(before)
    last = "stop_limit_with_reserve" if block.falls_with_reserve else "stop_limit"
    for higher, high_hour, low_hour, ramp, limit, only_high_runs, only_low_runs in (
        (block.with_reserve(hour), hour, before, at("ramp_up", hour), at("start_limit", hour), start, stop),
        (falling, before, hour, at("ramp_down", hour), at(last, hour), stop, start),
    ):
        high, low = at("p_max", high_hour), at("p_min", low_hour)
        if ramp < high - low:
            most = ramp
            if block.tied:
                stays = block.on[hour] - start
                most = ramp * stays + min(limit, high) * only_high_runs - low * only_low_runs
            block.require(higher - block.output(low_hour) - give <= most)


def _limit_first_hour(block: UnitBlock, give: Any, *, elastic: bool) -> None:
    unit, (low, high) = block.unit, block.unit.first_hour_range
    if low > unit.at("p_min", 0):
        block.require(block.output(0) + give >= low * block.on[0])
    if high < unit.at("p_max", 0):
        block.require(block.with_reserve(0) - give <= high * block.on[0])
    if unit.initial is not None and not unit.may_stop_at_once(block.negligible):
        missed = max(unit.initial - unit.at("stop_limit", 0), unit.at("stop_minimum", 0) - unit.initial)
        if elastic:
            block.require(missed * block.stop[0] <= give)
        else:
            block.stop[0].setub(0)
