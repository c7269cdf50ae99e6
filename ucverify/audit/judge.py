"""The audit of a whole schedule."""

import math

import numpy as np

from ucverify.audit import system_checks, unit_checks
from ucverify.audit.cost import fuel_cost, start_cost, switches
from ucverify.audit.ledger import Ledger
from ucverify.audit.power_flow import bus_injections, power_flow_of
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.errors import InputError
from ucverify.model.findings import SOLVER_TOLERANCE, Audit, Violation


def audit(case: Case, on: Bools, output: Floats, tolerance: float = SOLVER_TOLERANCE) -> Audit:
    """Every constraint, the cost and the flows. `tolerance` is in MW."""
    if on.shape != (len(case.units), case.hours) or output.shape != (len(case.generators), case.hours):
        raise InputError(f"the schedule has shape {output.shape}, not {(len(case.generators), case.hours)}")
    if not np.isfinite(output).all():
        raise InputError("the schedule holds NaN or infinite outputs")
    ledger = Ledger(tolerance)
    fuel, starts, stops = [], [], []
    for unit, running, unit_mw in zip(case.units, on, output):
        unit_checks.check_states(ledger, unit, running)
        unit_checks.check_output(
            ledger, unit.name, unit_mw, np.where(running, unit.p_min, 0), np.where(running, unit.p_max, 0)
        )
        unit_checks.check_ramps(ledger, unit, case.rules, running, unit_mw)
        fuel.append(fuel_cost(unit, unit_mw[running]).sum())
        for switch in switches(unit, running):
            if switch.starts:
                starts.append(start_cost(unit, case.rules, switch.hours_before))
            else:
                stops.append(unit.stop_cost)
    for renewable, unit_mw in zip(case.renewables, output[len(on) :]):
        unit_checks.check_output(
            ledger, renewable.name, unit_mw, np.array(renewable.min_mw), np.array(renewable.max_mw)
        )

    grid, injections = power_flow_of(case), bus_injections(case, output)
    flows, angles = grid.solve(injections)
    reserve = system_checks.available_reserve(case, on, output)
    system_checks.check_balance(ledger, case, grid, injections)
    system_checks.check_reserve(ledger, case, reserve)
    system_checks.check_line_limits(ledger, case, flows)
    system_checks.check_angle_limits(ledger, case, grid, angles)
    return Audit(
        violations=ledger.violations(),
        largest_residual=ledger.largest_residual,
        fuel_cost=math.fsum(fuel),
        start_cost=math.fsum(starts),
        stop_cost=math.fsum(stops),
        flows=flows,
        reserve=reserve,
    )


def audit_commitment(case: Case, on: Bools, tolerance: float = SOLVER_TOLERANCE) -> tuple[Violation, ...]:
    """The violations that no dispatch of this commitment can avoid, as far as they show without one."""
    ledger = Ledger(tolerance)
    for unit, running in zip(case.units, on):
        unit_checks.check_states(ledger, unit, running)
    system_checks.check_reserve(ledger, case, system_checks.available_reserve(case, on, None))
    return ledger.violations()
