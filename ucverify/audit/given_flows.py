"""Judges a table of line flows that somebody else computed."""

from functools import partial

import numpy as np

from ucverify.audit.ledger import Ledger, mw
from ucverify.audit.power_flow import bus_injections, power_flow_of
from ucverify.audit.system_checks import check_line_limits, line_title
from ucverify.model.arrays import Floats
from ucverify.model.case import Case


def audit_flows(case: Case, flows: Floats, output: Floats | None, tolerance: float) -> Ledger:
    """The node law, the loop law and the limits.

    Without outputs, the node law asks only that each bus's generators could supply what its flows imply.
    """
    ledger, grid = Ledger(tolerance), power_flow_of(case)
    outflow = grid.incidence.T @ flows
    if output is None:
        low = [[min(unit.p_min, 0)] * case.hours for unit in case.units] + [
            list(each.min_mw) for each in case.renewables
        ]
        high = [[max(unit.p_max, 0)] * case.hours for unit in case.units] + [
            list(each.max_mw) for each in case.renewables
        ]
        injections = np.clip(
            outflow, bus_injections(case, np.array(low)), bus_injections(case, np.array(high))
        )
    else:
        injections = bus_injections(case, output)

    def describe_node(bus: str, at: int, hour: int) -> str:
        return (
            f"the given flows take {mw(outflow[at, hour])} out of bus {bus}, "
            f"where generation less load is {mw(injections[at, hour])}"
        )

    for bus, at in case.bus_index.items():
        ledger.limit("node_law", bus, np.abs(outflow[at] - injections[at]), partial(describe_node, bus, at))

    # Flows obey the loop law exactly when they are the DC flow of the injections that they themselves imply.
    physical, _ = grid.solve(outflow)

    def describe_loop(at: int, hour: int) -> str:
        return (
            f"{line_title(case.lines[at])} is given {mw(flows[at, hour])}, "
            f"where the loop law gives {mw(physical[at, hour])}"
        )

    for at, line in enumerate(case.lines):
        ledger.limit("loop_law", line.name, np.abs(flows[at] - physical[at]), partial(describe_loop, at))
    check_line_limits(ledger, case, flows)
    return ledger
