"""Prices the reserves.

A unit's spare MW are worth the dearest product that it may give. They are the least of its ceilings less its
output, so any mean of those ceilings overstates them, and the multipliers of the ramps choose the mean.
"""

from typing import NamedTuple

import numpy as np

from ucverify.audit.by_period import table
from ucverify.audit.lagrangian import PricedConstraints, penalty_price
from ucverify.audit.reading import Operation
from ucverify.audit.reserve import reserve_ceiling
from ucverify.model.arrays import Floats
from ucverify.model.schedule import Multipliers


class ReserveTerms(NamedTuple):
    """Unit by hour, but for the first. `kink_price` is on min(`fixed`, the output before + the ramp up)."""

    on_losses: Floats
    on_output: Floats
    kink_price: Floats
    fixed: Floats


def reserve_terms(
    priced: PricedConstraints, operation: Operation, multipliers: Multipliers, weight: float
) -> ReserveTerms:
    case, on, hours = operation.case, operation.on, operation.reading.hours
    output, by_capacity = operation.output[: len(on)], case.rules.reserve == "capacity"
    if by_capacity and not case.reserves and len(operation.output) == len(on):  # the commitment settles it
        return ReserveTerms(np.zeros(hours), *np.zeros((3, *on.shape)))
    fixed, after_last, before_next = np.stack(
        [reserve_ceiling(unit, case.rules, *rows) for unit, *rows in zip(case.units, on, output)], axis=1
    )
    rooms = np.where(on, np.array([np.minimum(fixed, after_last), after_last, before_next]) - output, 0.0)
    is_near = on & (rooms <= priced.far)

    names = [unit.name for unit in case.units]
    givers = [names, *(names if each.units is None else each.units for each in case.reserves)]
    eligible = np.array([np.isin(names, each) for each in givers])
    penalty = np.array([np.inf, *(each.shortfall_cost for each in case.reserves)])[:, None]
    penalty = penalty_price(penalty, weight * operation.reading.period_hours)
    given = np.vstack([multipliers.reserve, _or_zeros(multipliers.products, (len(case.reserves), hours))])
    # Like any limit that is far away, a product that some unit has in plenty would magnify noise.
    prices = np.where(eligible @ (on & ~is_near.any(axis=0)), 0.0, np.clip(given, 0.0, penalty))
    worth = (prices[:, None] * eligible[:, :, None]).max(axis=0) * on

    rises = np.maximum(_or_zeros(multipliers.reserve_rises, on.shape), 0.0) * is_near[1]
    rises[:, 0] = 0.0
    falls = _earlier(np.maximum(_or_zeros(multipliers.reserve_falls, on.shape), 0.0)) * is_near[2]
    rest = np.maximum(worth - rises - falls, 0.0)
    kink_price, falls = rest * is_near[0], falls + rest * ~is_near[0]

    lost = operation.losses * by_capacity  # as reserve: that rule covers only the demand
    amounts = np.vstack([case.reserve - lost, table(case.reserves, "amount_mw", hours)])
    given_for = (np.array([kink_price, rises, falls]) * np.where(is_near, rooms, 0.0)).sum(axis=(0, 1))
    priced.charge((prices * amounts).sum(axis=0) - given_for, bool(np.isfinite(penalty).any()))
    if not case.reserves:
        priced.require(rooms.min(axis=0).sum(axis=0), amounts[0], np.inf)
    on_output = _earlier(rises) + np.roll(falls, 1, axis=1) - kink_price - rises - falls
    return ReserveTerms(prices[0] * by_capacity, on_output, kink_price, fixed)


def _or_zeros(given: Floats | None, shape: tuple[int, ...]) -> Floats:
    return np.zeros(shape) if given is None else given


def _earlier(by_hour: Floats) -> Floats:
    """Each figure an hour earlier."""
    return np.column_stack([by_hour[:, 1:], np.zeros(len(by_hour))])
