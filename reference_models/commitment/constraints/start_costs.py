"""Start-up and shut-down costs.

Every start pays the cold price, corrected along an arc from the stop before it if that was recent.
"""

from itertools import pairwise
from typing import Any

from reference_models.commitment.block import UnitBlock
from reference_models.working.problem import Problem
from reference_models.working.switching import shutdown_price, startup_price


def switching_costs(block: UnitBlock, problem: Problem) -> Any:
    unit, rules = block.unit.stated, problem.case.rules
    if not unit.by_period:
        return _start_up_cost(block, problem) + unit.stop_cost / problem.money * sum(block.stop)
    # What the hour adds to the price of a start is the same after any time off.
    by_hour = sum(
        (startup_price(unit, rules, 1, hour) - startup_price(unit, rules, 1))
        / problem.money
        * block.start[hour]
        + shutdown_price(unit, hour) / problem.money * block.stop[hour]
        for hour in block.hours
    )
    return _start_up_cost(block, problem) + by_hour


def _start_up_cost(block: UnitBlock, problem: Problem) -> Any:
    unit, hours = block.unit.stated, problem.hours
    waited = 0 if unit.initially_on else -int(unit.initial_hours)
    stops: dict[int, Any] = dict(enumerate(block.stop)) | ({-waited: block.count} if waited else {})
    prices = {
        length: startup_price(unit, problem.case.rules, length) / problem.money
        for length in sorted({*block.hours, *range(waited, waited + hours)})
        if length >= unit.down_hours
    }
    cold = prices[max(prices)] if prices else 0.0
    cold_after = max((length + 1 for length, price in prices.items() if price != cold), default=0)
    pairs = [
        (stop, start)
        for stop in stops
        for start in range(max(stop + unit.down_hours, 0), min(stop + cold_after, hours))
    ]
    if not pairs:
        return cold * sum(block.start)
    arcs = dict(zip(pairs, block.variables("arc", block.count, index=pairs)))
    leaving: dict[int, Any] = dict.fromkeys(stops, 0)
    arriving: dict[int, Any] = dict.fromkeys(block.hours, 0)
    for (stop, start), arc in arcs.items():
        leaving[stop] += arc
        arriving[start] += arc
    for stop in sorted({stop for stop, _ in pairs}):
        block.require(leaving[stop] <= stops[stop])
    for start in sorted({start for _, start in pairs}):
        block.require(arriving[start] <= block.start[start])
    if block.count > 1 or any(later < earlier for earlier, later in pairwise(prices.values())):
        # Here the cheapest matching need not be a real one, so a cold start must find a cold unit.
        pool = block.variables("cold_units")
        for hour in block.hours:
            cooled = [stop for stop in stops if max(stop + cold_after, 0) == hour]
            inflow = sum(stops[stop] - leaving[stop] for stop in cooled) + (pool[hour - 1] if hour else 0)
            block.require(pool[hour] == inflow - block.start[hour] + arriving[hour])
    corrections = sum((prices[start - stop] - cold) * arc for (stop, start), arc in arcs.items())
    return cold * sum(block.start) + corrections
