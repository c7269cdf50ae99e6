"""The spinning reserve, under each of its rules."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ucverify.audit import reserve_products
from ucverify.audit.by_period import of_unit
from ucverify.audit.ledger import Ledger, Tangent
from ucverify.audit.output import output_range, unit_limits
from ucverify.audit.ramps import neighbours, ramps_by_period
from ucverify.audit.reading import Operation, reading_of
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.rules import Rules
from ucverify.model.unit import Unit
from ucverify.model.words import mw

FEATURES = {"reserve", "ramp-limited-reserve", "ramp-up-reserve", "ramp-both-reserve"}


def reserve_ceiling(unit: Unit, rules: Rules, on: Bools, output: Floats) -> tuple[Floats, Floats, Floats]:
    """Limits on output plus reserve: from the commitment, and from the outputs before and after."""
    hours = len(on)
    fixed, (after_last, before_next) = of_unit(unit, "p_max", hours), np.full((2, hours), np.inf)
    if rules.reserve == "capacity" or rules.ramp == "none":
        return fixed, after_last, before_next
    limits = ramps_by_period(unit, rules, hours)
    was_on, previous_mw, stops_next = neighbours(unit, on, output)
    fixed = np.where(was_on, fixed, np.minimum(fixed, limits.first))
    linked = was_on & ~np.isnan(previous_mw)
    after_last[linked] = (previous_mw + limits.up)[linked]
    last = np.full(hours, np.inf)
    if rules.reserve == "ramp-limited":
        last[:-1] = of_unit(unit, "stop_limit", hours)[1:]
    elif rules.reserve == "ramp-both":
        # Never below what the unit may stop from, or its reserve would not be concave in its output.
        least = np.where(limits.down[1:] < np.inf, of_unit(unit, "p_min", hours)[:-1], 0.0)
        last[:-1] = np.maximum(least + limits.down[1:], limits.last[1:])
        before_next[:-1] = np.where(on[1:], output[1:] + limits.down[1:], np.inf)
    return np.where(stops_next, np.minimum(fixed, last), fixed), after_last, before_next


def spare_capacity(case: Case, on: Bools, renewable: Floats) -> Floats:
    """The committed capacity and the renewables' output, less the demand."""
    capacity = np.where(on, unit_limits(case)[1], 0.0).sum(axis=0)
    return capacity + np.sum(renewable, axis=0) - np.array(case.demand)


def check(ledger: Ledger, operation: Operation) -> Floats:
    """Returns the reserve that is available in each hour."""
    case, on, output = operation.case, operation.on, operation.output
    if case.rules.reserve == "capacity" and not case.reserves and _has_only_generators(case):
        available = spare_capacity(case, on, output[len(on) :])
        _require(ledger, case, available, partial(_capacity_tangent, case, available))
        return available
    ceilings = np.stack(
        [reserve_ceiling(unit, case.rules, *rows) for unit, *rows in zip(case.units, on, output)], axis=1
    )
    headroom = np.where(on, ceilings.min(axis=0) - output[: len(on)], 0.0)
    # A unit beyond its own limits is reported there, and takes nothing from the others' reserve.
    available = np.maximum(headroom, 0.0).sum(axis=0)
    lacking = partial(_headroom_tangent, operation, ceilings)
    if case.reserves:
        reserve_products.check(ledger, operation.reading, headroom, lacking)
    else:
        _require(ledger, case, available, lambda hour: lacking(hour, case.reserve[hour], on[:, hour]))
    return available


def _has_only_generators(case: Case) -> bool:
    return len(reading_of(case).bus_of) == len(case.units) + len(case.renewables)


def check_commitment(ledger: Ledger, case: Case, on: Bools) -> None:
    """Against the most that any dispatch of the commitment could offer."""
    if case.losses and not _has_only_generators(case):
        return
    available = reading_of(case).injection_range(*output_range(case, on, on))[1].sum(axis=0)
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


def _headroom_tangent(
    operation: Operation, ceilings: Floats, hour: int, needed: float, units: Bools
) -> list[Tangent]:
    """Output now uses reserve up. Output an hour before or after frees some, while that ramp binds."""
    running, near = np.flatnonzero(operation.on[:, hour] & units), operation.case.scale.tolerance
    (fixed, *moving), hours = ceilings[:, running, hour], ceilings.shape[2]
    if hour == 0:
        fixed, moving[0] = np.minimum(fixed, moving[0]), np.full(len(running), np.inf)
    ramped, linked = np.minimum(*moving), np.isfinite(np.minimum(*moving))
    room, neighbour = fixed[linked] - ramped[linked], np.where(moving[0] <= moving[1], hour - 1, hour + 1)
    cells = np.concatenate([running * hours + hour, (running * hours + neighbour)[linked]])
    rising, falling = (np.append(np.ones(len(running)), -1.0 * (room > edge)) for edge in (near, -near))
    # Within `near` of the kink the fixed limit is taken, which must not overstate what is missing.
    slack = room[(room > 0) & (room <= near)].sum()
    headroom = (np.minimum(fixed, ramped) - operation.output[running, hour]).sum()
    return [Tangent(needed - headroom - slack, cells, rising, 0.0, falling)]
