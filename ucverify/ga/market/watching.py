"""Few lines of a large network ever bind, so one takes part in the market only after an overload."""

import numpy as np

from ucverify.ga.market.rounds import Schedule, trade
from ucverify.ga.market.state import RESERVE, Market

_ROUNDS_BETWEEN = 10
_AT_ONCE = 8  # lines


def trade_and_watch(market: Market, schedule: Schedule) -> None:
    if market.watched[-2] >= 0:
        trade(market, schedule)
        return
    for done in range(0, schedule.rounds, _ROUNDS_BETWEEN):
        trade(market, schedule._replace(rounds=min(_ROUNDS_BETWEEN, schedule.rounds - done)))
        _watch_the_worst(market)


def _watch_the_worst(market: Market) -> None:
    """They join without a price, and as stiff as the balance is."""
    constraints, width = market.constraints[:, :RESERVE], int((market.watched >= 0).sum())
    output = market.plans["output"]
    producing = output.any(axis=1)
    flows = output[producing].T @ market.weights[producing]
    market.work[0] += flows.size * producing.sum() // 4
    excess = np.maximum(flows - constraints["high"], constraints["low"] - flows).max(axis=0)
    excess[market.watched[:width]] = 0.0
    worst = np.argsort(-excess)[:_AT_ONCE]
    worst = worst[excess[worst] > 0]
    market.watched[width : width + len(worst)] = worst
    constraints["activity"][:, worst] = flows[:, worst]
    constraints["stiffness"][:, worst] = constraints["stiffness"][:, 0].min()
