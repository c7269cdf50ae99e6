"""Prices the reserve, the losses and the ramps, which leaves each unit's hours apart."""

import numpy as np

from ucverify.audit.by_period import of_unit
from ucverify.audit.lagrangian import PricedConstraints, UnitProblem
from ucverify.audit.ramps import RampLimits, ramps_by_period
from ucverify.audit.reading import Operation
from ucverify.audit.terms.reserve import reserve_terms
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.rules import Rules
from ucverify.model.schedule import Multipliers
from ucverify.model.unit import Unit


def unit_problems(
    priced: PricedConstraints,
    operation: Operation,
    bus_prices: Floats,
    multipliers: Multipliers,
    weight: float,
) -> list[UnitProblem]:
    case, reading = operation.case, operation.reading
    reserve = reserve_terms(priced, operation, multipliers, weight)
    lost, sag = _loss_terms(operation, bus_prices[0] - reserve.on_losses)
    problems = []
    for at, (unit, on, mw) in enumerate(zip(case.units, operation.on, operation.output)):
        limits = ramps_by_period(unit, case.rules, reading.hours)
        low, high = _own_limits(unit, case.rules, limits, on)
        linked = on & np.append(False, on[:-1])
        change = np.where(linked, mw - np.append(0.0, mw[:-1]), np.nan)
        ramp_price = priced.add(multipliers.ramps[at], change, -limits.down, limits.up)
        price = bus_prices[reading.bus_of[at]] - lost[at] + reserve.on_output[at] - ramp_price
        price += np.append(ramp_price[1:], 0.0)
        # Below the kink, this hour's output limits the reserve that the unit can give in the next.
        limits_next = linked & np.isfinite(limits.up) & (case.rules.reserve != "capacity")
        next_price = np.append((limits_next * reserve.kink_price[at])[1:], 0.0)
        kink = np.where(limits_next, reserve.fixed[at], 0.0) - np.where(limits_next, limits.up, 0.0)
        kink = np.append(kink[1:], 0.0)
        always = kink >= np.maximum(high, mw)
        problems.append(
            UnitProblem(
                unit,
                weight * reading.period_hours,
                price + next_price * always,
                np.where(always, 0.0, kink),
                next_price * ~always,
                low,
                high,
                sag,
                mw,
            )
        )
    return problems


def _loss_terms(operation: Operation, price: Floats) -> tuple[Floats, Floats]:
    """What one more MW of each generator loses at this price, and the sag that makes that tangent a bound.

    The loss is its tangent plus ΔᵀBΔ. Priced, that rest is at least −sag·|Δ|², and the sag is 0 when B is
    convex and the price is positive.
    """
    formula, sag = operation.reading.losses, np.zeros(operation.reading.hours)
    if not operation.case.losses:
        return np.zeros(operation.on.shape), sag
    for hour, running in enumerate(operation.on.T):
        eigenvalues = np.linalg.eigvalsh(price[hour] * formula.b[np.ix_(running, running)])
        sag[hour] = -eigenvalues.min(initial=0.0)
    return price * formula.slopes(operation.output), sag


def _own_limits(unit: Unit, rules: Rules, limits: RampLimits[Floats], on: Bools) -> tuple[Floats, Floats]:
    """The output limits, with those that starts, stops and the initial output set."""
    around = np.concatenate([[unit.initial_hours > 0], on, [True]])
    was_on, stops_next = around[:-2], on & ~around[2:]
    low, high = of_unit(unit, "p_min", len(on)), of_unit(unit, "p_max", len(on))
    high = np.where(was_on, high, np.minimum(high, limits.first))
    np.minimum(high[:-1], limits.last[1:], out=high[:-1], where=stops_next[:-1])
    if rules.ramp != "none" and (unit.start_minimum or unit.stop_minimum or unit.by_period):
        first, last = (of_unit(unit, field, len(on)) for field in ("start_minimum", "stop_minimum"))
        least = np.maximum(first * ~was_on, np.append(last[1:], 0.0) * stops_next)
        low = np.where(least > 0, np.maximum(low, least), low)
    if was_on[0] and unit.initial_mw is not None:
        low[0] = max(low[0], unit.initial_mw - limits.down[0])
        high[0] = min(high[0], unit.initial_mw + limits.up[0])
    return low, high


def has_contradictory_limits(case: Case, on: Bools) -> bool:
    """Whether some unit has no output in an hour, or no way into it. No multiplier can show that."""
    for unit, running in zip(case.units, on):
        limits = ramps_by_period(unit, case.rules, len(running))
        low, high = _own_limits(unit, case.rules, limits, running)
        excess = [*(low - high)[running], *-(limits.up + limits.down)[1:][running[1:] & running[:-1]]]
        if unit.initial_hours > 0 and unit.initial_mw is not None and not running[0]:
            excess.append(unit.initial_mw - limits.last[0])
            if case.rules.ramp != "none" and (least := of_unit(unit, "stop_minimum", len(running))[0]) > 0:
                excess.append(least - unit.initial_mw)
        if max(excess, default=0.0) > case.scale.round_off:
            return True
    return False
