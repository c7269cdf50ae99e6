"""Judges a table of line flows, alone or beside a schedule or a commitment."""

import numpy as np

from ucverify.audit.given_flows import check_flows
from ucverify.audit.judge import check_constraints
from ucverify.audit.ledger import Ledger
from ucverify.audit.reading import Operation, reading_of
from ucverify.harness.verify.examination import Examination, forgiven_for
from ucverify.harness.verify.rounded_costs import movable
from ucverify.harness.verify.rounding import Finding, PrintedTable
from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.model.schedule import FlowTable


def judge_flows(
    case: Case, given: FlowTable, beside: Examination | None, tolerance: float | None
) -> tuple[Finding, float | None]:
    """The finding, and the largest residual of the numbers that were given.

    Beside a commitment, the flows pass if any of its feasible dispatches gives them.
    """
    reading, schedule = reading_of(case), beside.schedule if beside else None
    generators = len(reading.bus_of)
    output: Floats = np.zeros((generators, case.hours))
    output_rounding = output
    is_inferred = beside is not None and schedule is not None and beside.given.output is None
    if beside and schedule:
        printed = beside.given.rounding if tolerance is None and beside.given.rounding is not None else 0.0
        output = schedule.output
        output_rounding = movable(schedule.on, output, np.inf if is_inferred else printed)
    flow_rounding = given.rounding if tolerance is None and given.rounding is not None else 0 * given.flows

    def check(ledger: Ledger, table: Floats) -> None:
        if schedule:
            check_constraints(ledger, Operation(reading, schedule.on, table[:generators]))
        check_flows(ledger, reading, table[generators:], table[:generators] if schedule else None)

    is_printed = given.rounding is not None or (beside is not None and beside.printed)
    table = PrintedTable(
        case,
        np.vstack([output, given.flows]),
        np.vstack([output_rounding, flow_rounding]),
        forgiven_for(case, tolerance, printed=is_printed),
        check,
    )
    return table.finding, None if is_inferred else table.as_given.largest_residual
