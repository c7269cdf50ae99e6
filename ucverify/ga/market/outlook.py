"""The bounds that keep the dynamic program small: the present plan's cost, and the least that is to come."""

import numpy as np

from ucverify.ga.market.curves import cheapest_output, value_at
from ucverify.ga.market.hour_costs import in_hour, reserve_cost
from ucverify.ga.market.state import Market
from ucverify.ga.switching import FIRST_START, RESTART
from ucverify.jit.decorators import kernel, small_kernel
from ucverify.model.arrays import Records


@kernel
def present_cost(market: Market, unit: int) -> float:
    stages, total = market.stages, market.switching[unit]
    for hour in range(len(market.constraints)):
        cell = market.plans[unit, hour]
        if cell.on:
            total += value_at(market.hour_curves[hour, : stages[hour].pieces], cell.output)
            following = in_hour(market, unit, hour + 1)
            total -= reserve_cost(
                stages[hour + 1], min(following.p_max, cell.output + following.reserve_ramp)
            )
            total += reserve_cost(stages[hour], cell.available)
    return total


@small_kernel
def run_future(stages: Records, hour: int, may_stop: int) -> float:
    """At most the cost from `hour` on, for a unit that must stay on before the hour `may_stop`."""
    free = stages[min(max(may_stop, hour), len(stages) - 1)]
    return stages[hour].least_sum - free.least_sum + free.on_future


@kernel
def set_outlook(market: Market, unit: int) -> None:
    """Backwards, with no ramps or fixed status, and with every start at its cheapest."""
    data, stages, hours = market.units[unit], market.stages, len(market.constraints)
    start_cost, costs = np.inf, market.start_costs[unit]
    for hour in range(hours):
        start_cost = min(start_cost, min(costs[FIRST_START, hour], costs[RESTART, hour]))
    for hour in range(hours - 1, -1, -1):
        stage, following, gate = stages[hour], stages[hour + 1], market.gates[unit, hour]
        curve = market.hour_curves[hour, : stage.pieces]
        least = value_at(curve, cheapest_output(curve))
        stage.least_sum = following.least_sum + least
        starting = (
            start_cost + gate.dearer_start + reserve_cost(stage, in_hour(market, unit, hour).first_ceiling)
        )
        starting += run_future(stages, hour, hour + max(data.up, 1))
        stage.off_future = min(following.off_future, starting)
        stopping = gate.stop_cost + stages[min(hour + data.down, hours)].off_future
        stage.on_future = min(least + following.on_future, stopping)
