"""The method of multipliers, with the generators taking turns."""

from typing import NamedTuple

import numpy as np

from ucverify.ga.market.curves import cheapest_output
from ucverify.ga.market.hour_costs import set_hour_curves
from ucverify.ga.market.plan_program import replan
from ucverify.ga.market.state import RESERVE, Market
from ucverify.ga.random_numbers import random_below
from ucverify.jit.decorators import entry_kernel, kernel, small_kernel


class Schedule(NamedTuple):
    rounds: int
    growth: float  # of every stiffness, in each round
    pressure: float  # further growth where a constraint stays broken on the same side
    tolerance: float  # MW; the rounds end once no constraint is broken by more


@entry_kernel
def trade(market: Market, schedule: Schedule) -> None:
    """In a round each generator takes its best plan, then the prices move and the stiffness grows."""
    order, width = market.order, 0
    while market.watched[width] >= 0:
        width += 1
    work = len(market.constraints) * (100 + 12 * width)
    for _ in range(schedule.rounds):
        for turn in range(len(order)):
            if market.stop[0]:
                return
            other = turn + random_below(len(order) - turn)
            order[turn], order[other] = order[other], order[turn]
            _answer(market, order[turn])
            market.work[0] += work
        if _move_prices(market, schedule) < schedule.tolerance:
            return


@kernel
def _move_prices(market: Market, schedule: Schedule) -> float:
    """Returns the most MW by which a constraint is broken."""
    worst = 0.0
    for hour in range(len(market.constraints)):
        for k in market.watched:
            each = market.constraints[hour, k]  # the −1 that ends them is RESERVE
            if each.most_give > 0:
                _give_way(each)
            shifted = each.activity - each.price / each.stiffness
            each.price = each.stiffness * (min(max(shifted, each.low), each.high) - shifted)
            missing = min(max(each.activity, each.low), each.high) - each.activity
            persists = missing * each.missing > schedule.tolerance**2
            each.stiffness *= schedule.growth * (schedule.pressure if persists else 1.0)
            each.missing, worst = missing, max(worst, abs(missing))
            if k == RESERVE:
                break
    return worst


@small_kernel
def _give_way(soft: np.recarray) -> None:
    """Its own turn: it is missed by as much as is cheaper to pay for."""
    soft.activity -= soft.give
    shifted = soft.activity - soft.price / soft.stiffness
    wanted = min(max(shifted, soft.low), soft.high) - shifted
    size = min(max(abs(wanted) - soft.give_price / soft.stiffness, 0.0), soft.most_give)
    soft.give = size if wanted > 0 else -size
    soft.activity += soft.give


@kernel
def _answer(market: Market, g: int) -> None:
    _count_in(market, g, -1.0)
    set_hour_curves(market, g)
    if market.generators[g].thermal:
        replan(market, g)
    else:
        for hour in range(len(market.constraints)):
            cell, curve = market.plans[g, hour], market.hour_curves[hour, : market.stages[hour].pieces]
            cell.on = True
            cell.output = cell.available = cheapest_output(curve)
    _count_in(market, g, 1.0)


@kernel
def _count_in(market: Market, g: int, sign: float) -> None:
    for hour in range(len(market.constraints)):
        cell = market.plans[g, hour]
        if cell.on:
            for k in market.watched:
                if k < 0 or cell.output == 0:
                    break
                market.constraints[hour, k].activity += sign * market.weights[g, k] * cell.output
            market.constraints[hour, RESERVE].activity += sign * cell.available
