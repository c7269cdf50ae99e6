"""Constraints on one generator."""

import numpy as np

from ucverify.audit.cost import switches
from ucverify.audit.ledger import Ledger, mw
from ucverify.audit.ramps import neighbours, ramp_limits
from ucverify.model.arrays import Bools, Floats
from ucverify.model.rules import Rules
from ucverify.model.unit import Unit


def check_states(ledger: Ledger, unit: Unit, on: Bools) -> None:
    """Minimum times are judged when a run ends, so one that reaches the end of the horizon passes."""
    for hour, starts, hours_before in switches(unit, on):
        needed = unit.down_hours if starts else unit.up_hours
        if hours_before < needed:
            verb, state, kind = ("starts", "off", "down") if starts else ("stops", "on", "up")
            message = (
                f"unit {unit.name} {verb} after {hours_before} h {state}; "
                f"its minimum {kind} time is {needed} h"
            )
            ledger.add(f"min_{kind}", unit.name, hour, needed - hours_before, message)
    if unit.must_run:
        for hour in np.flatnonzero(~on).tolist():
            ledger.add("must_run", unit.name, hour, 1, f"unit {unit.name} must run but is off")


def check_output(ledger: Ledger, name: str, output: Floats, low: Floats, high: Floats) -> None:
    def describe(hour: int) -> str:
        side, limit = (
            ("above its maximum", high[hour])
            if output[hour] > high[hour]
            else ("below its minimum", low[hour])
        )
        fault = (
            "while off"
            if low[hour] == high[hour] == 0
            else f"{mw(abs(output[hour] - limit))} {side} of {mw(limit)}"
        )
        return f"unit {name} produces {mw(output[hour])}, {fault}"

    ledger.limit("output", name, np.maximum(output - high, low - output), describe)


def check_ramps(ledger: Ledger, unit: Unit, rules: Rules, on: Bools, output: Floats) -> None:
    """Each change is reported at the hour that it leads into."""
    limits = ramp_limits(unit, rules)
    was_on, previous, _ = neighbours(unit, on, output)
    known = ~np.isnan(previous)
    rise = output - previous
    situations = (
        (on & was_on & known, rise, limits.up, "rises by", "ramp limit"),
        (on & was_on & known, -rise, limits.down, "falls by", "ramp limit"),
        (on & ~was_on, output, limits.first, "starts at", "limit for a first hour"),
        (~on & was_on & known, previous, limits.last, "stops from", "limit for a last hour"),
    )
    for applies, amount, limit, verb, title in situations:
        if limit < np.inf:

            def describe(
                hour: int, amount: Floats = amount, limit: float = limit, verb: str = verb, title: str = title
            ) -> str:
                return (
                    f"unit {unit.name} {verb} {mw(amount[hour])}, "
                    f"{mw(amount[hour] - limit)} over its {title} of {mw(limit)}"
                )

            ledger.limit("ramp", unit.name, np.where(applies, amount - limit, 0.0), describe)
