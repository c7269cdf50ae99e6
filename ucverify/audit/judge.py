"""The audit of a whole schedule."""

import math

import numpy as np

from ucverify.audit import (
    costs,
    factors,
    lines,
    losses,
    network,
    output,
    ramps,
    reserve,
    reserve_products,
    resources,
    states,
    storage,
    zones,
)
from ucverify.audit.ledger import Ledger
from ucverify.audit.reading import Operation, reading_of
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.errors import InputError
from ucverify.model.features import require_support
from ucverify.model.findings import Audit, Violation

_CHECKED = (states, output, zones, ramps, storage, network)
_OTHERS = (resources, lines, factors, losses, reserve, reserve_products, costs)
FEATURES = frozenset[str]().union(*(family.FEATURES for family in (*_CHECKED, *_OTHERS)))


def new_ledger(case: Case, tolerance: float | None = None, near: float | None = None) -> Ledger:
    """`tolerance` is in MW; by default, what the case's scale allows a solver."""
    require_support(case, "the audit", FEATURES)
    return Ledger(case.scale.tolerance if tolerance is None else tolerance, case.scale.round_off, near)


def check_constraints(ledger: Ledger, operation: Operation) -> Floats:
    """Returns the available reserve."""
    for family in _CHECKED:
        family.check(ledger, operation)
    return reserve.check(ledger, operation)


def audit(case: Case, on: Bools, outputs: Floats, tolerance: float | None = None) -> Audit:
    """Every constraint, the cost and the flows."""
    ledger, reading = new_ledger(case, tolerance), reading_of(case)
    shape = (len(reading.bus_of), reading.hours)
    if on.shape != (len(case.units), reading.hours) or outputs.shape != shape:
        raise InputError(f"the schedule has shape {outputs.shape}, not {shape}")
    if not np.isfinite(outputs).all():
        raise InputError("the schedule holds NaN or infinite outputs")
    operation = Operation(reading, on, outputs)
    available = check_constraints(ledger, operation)
    fuel, starts, stops = map(math.fsum, costs.hourly_costs(case, on, outputs))
    other_cost, slack_penalties = costs.resource_costs(reading, outputs)
    return Audit(
        violations=ledger.violations(),
        largest_residual=ledger.largest_residual,
        fuel_cost=fuel,
        start_cost=starts,
        stop_cost=stops,
        other_cost=other_cost,
        penalties=(*slack_penalties, *ledger.penalties),
        flows=operation.flows_and_angles[0],
        reserve=available,
        losses=operation.losses,
    )


def audit_commitment(case: Case, on: Bools, tolerance: float | None = None) -> tuple[Violation, ...]:
    """The violations that no dispatch of this commitment can avoid, as far as they show without one."""
    ledger = new_ledger(case, tolerance)
    for unit, running in zip(case.units, on):
        states.check_unit(ledger, unit, running)
    reserve.check_commitment(ledger, case, on)
    return ledger.violations()
