"""The spinning reserve, under both of its rules."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ucverify.audit.ledger import Ledger, Tangent
from ucverify.audit.ramps import neighbours, ramp_limits
from ucverify.audit.reading import Operation
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.rules import Rules
from ucverify.model.unit import Unit
from ucverify.model.words import mw

FEATURES = {"reserve", "ramp-limited-reserve"}


def reserve_ceiling(unit: Unit, rules: Rules, on: Bools, output: Floats) -> tuple[Floats, Floats]:
    """Two limits on output plus reserve: one from the commitment, one from the hour before's output."""
    fixed, moving = np.full(len(on), float(unit.p_max)), np.full(len(on), np.inf)
    if rules.reserve == "ramp-limited" and rules.ramp != "none":
        was_on, previous_mw, stops_next = neighbours(unit, on, output)
        fixed[~was_on] = min(unit.p_max, ramp_limits(unit, rules).first)
        fixed[stops_next] = np.minimum(fixed[stops_next], unit.stop_limit)
        linked = was_on & ~np.isnan(previous_mw)
        moving[linked] = previous_mw[linked] + unit.ramp_up
    return fixed, moving


def spare_capacity(case: Case, on: Bools, renewable: Floats) -> Floats:
    """The committed capacity and the renewables' output, less the demand."""
    capacity = np.where(on, [[unit.p_max] for unit in case.units], 0.0).sum(axis=0)
    return capacity + np.sum(renewable, axis=0) - np.array(case.demand)


def check(ledger: Ledger, operation: Operation) -> Floats:
    """Returns the reserve that is available in each hour."""
    case, on, output = operation.case, operation.on, operation.output
    if case.rules.reserve == "capacity":
        available = spare_capacity(case, on, output[len(on) :])
        _require(ledger, case, available, partial(_capacity_tangent, case, available))
        return available
    ceilings = [reserve_ceiling(unit, case.rules, *rows) for unit, *rows in zip(case.units, on, output)]
    fixed, moving = np.array(ceilings).transpose(1, 0, 2)
    headroom = np.where(on, np.minimum(fixed, moving) - output[: len(on)], 0.0)
    # A unit beyond its own limits is reported there, and takes nothing from the others' reserve.
    available = np.maximum(headroom, 0.0).sum(axis=0)
    missing = np.array(case.reserve) - headroom.sum(axis=0)
    _require(ledger, case, available, partial(_ramp_limited_tangent, operation, missing, fixed, moving))
    return available


def check_commitment(ledger: Ledger, case: Case, on: Bools) -> None:
    """Against the most that any dispatch of the commitment could offer."""
    available = spare_capacity(case, on, np.array([each.max_mw for each in case.renewables]))
    _require(ledger, case, available, lambda _: [])


def _require(ledger: Ledger, case: Case, available: Floats, tangents: Callable[[int], list[Tangent]]) -> None:
    missing = np.array(case.reserve) - available

    def describe(hour: int) -> str:
        return (
            f"the running units leave {mw(available[hour])} of reserve, "
            f"{mw(missing[hour])} short of {mw(case.reserve[hour])}"
        )

    ledger.limit("reserve", "system", missing, describe, tangents)


def _capacity_tangent(case: Case, available: Floats, hour: int) -> list[Tangent]:
    cells = (len(case.units) + np.arange(len(case.renewables))) * len(available) + hour
    return [Tangent(case.reserve[hour] - available[hour], cells, -np.ones(len(cells)), 1.0)]


def _ramp_limited_tangent(
    operation: Operation, missing: Floats, fixed: Floats, moving: Floats, hour: int
) -> list[Tangent]:
    """Output now uses reserve up. Output in the hour before frees some, while the ramp is the limit."""
    running, near = np.flatnonzero(operation.on[:, hour]), operation.case.scale.tolerance
    linked = running[np.isfinite(moving[running, hour]) & (hour > 0)]
    room = fixed[linked, hour] - moving[linked, hour]
    cells = np.concatenate([running * len(missing) + hour, linked * len(missing) + hour - 1])
    rising, falling = (np.append(np.ones(len(running)), -1.0 * (room > edge)) for edge in (near, -near))
    # Within `near` of the kink the fixed limit is taken, which must not overstate what is missing.
    slack = room[(room > 0) & (room <= near)].sum()
    return [Tangent(missing[hour] - slack, cells, rising, 0.0, falling)]
