"""Judges a table of line flows that somebody else computed.

In the tangents, the cells of the flows follow those of the outputs.
"""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from ucverify.audit.judge import new_ledger
from ucverify.audit.ledger import Ledger, Tangent, both_ways
from ucverify.audit.lines import check_line_limits, line_title
from ucverify.audit.network import check_angle_limits
from ucverify.audit.output import output_range
from ucverify.audit.reading import Reading, reading_of
from ucverify.audit.states import may_be_on, must_be_on
from ucverify.model.arrays import Floats, Ints
from ucverify.model.case import Case
from ucverify.model.words import mw


def audit_flows(case: Case, flows: Floats, output: Floats | None, tolerance: float) -> Ledger:
    ledger = new_ledger(case, tolerance)
    check_flows(ledger, reading_of(case), flows, output)
    return ledger


def check_flows(ledger: Ledger, reading: Reading, flows: Floats, output: Floats | None) -> None:
    """The node law, the loop law, and the limits on flows and angles.

    Without outputs, the node law asks only that each bus's generators could supply what its flows imply.
    """
    grid = reading.grid
    first_cells = (len(reading.bus_of) + np.arange(len(flows))) * reading.hours
    outflow = grid.incidence.T @ flows
    _check_node_law(ledger, reading, outflow, output, first_cells)
    # Flows obey the loop law exactly when they are the DC flow of the injections that they themselves imply.
    physical, angles = grid.solve(outflow)

    def on_flows(respond: Callable[[int], Floats], line: int) -> Floats:
        return grid.incidence @ respond(line)

    def describe(at: int, hour: int) -> str:
        return (
            f"{line_title(reading.lines[at])} is given {mw(flows[at, hour])}, "
            f"where the loop law gives {mw(physical[at, hour])}"
        )

    @cache
    def loop_slopes(at: int) -> tuple[Ints, Floats]:
        slopes = (np.arange(len(flows)) == at) - on_flows(grid.flow_response, at)
        matters = np.abs(slopes) > 1e-10
        return first_cells[matters], slopes[matters]

    def tangents(at: int, hour: int) -> tuple[Tangent, Tangent]:
        (cells, slopes), excess = loop_slopes(at), flows[at, hour] - physical[at, hour]
        return both_ways(excess, -excess, cells + hour, slopes)

    for at, line in enumerate(reading.lines):
        excess = np.abs(flows[at] - physical[at])
        ledger.limit("loop_law", line.name, excess, partial(describe, at), partial(tangents, at))
    angle_slopes = cache(partial(on_flows, grid.angle_response))
    check_line_limits(ledger, reading, flows, lambda at, hour: (first_cells[[at]] + hour, np.ones(1), 0.0))
    check_angle_limits(ledger, reading, angles, lambda at, hour: (first_cells + hour, angle_slopes(at), 0.0))


def _check_node_law(
    ledger: Ledger, reading: Reading, outflow: Floats, output: Floats | None, first_cells: Ints
) -> None:
    case, at_buses = reading.case, reading.grid.incidence.T.tocsr()
    limits = output_range(case, must_be_on(case), may_be_on(case)) if output is None else (output, output)
    least, most = reading.injection_range(*limits)

    def describe(at: int, hour: int) -> str:
        nearest = np.clip(outflow[at, hour], least[at, hour], most[at, hour])
        qualifier = "" if output is not None else "at most " if nearest < outflow[at, hour] else "at least "
        return (
            f"the given flows take {mw(outflow[at, hour])} out of bus {reading.buses[at]}, "
            f"where generation less load is {qualifier}{mw(nearest)}"
        )

    def tangents(at: int, hour: int) -> tuple[Tangent, Tangent]:
        own = slice(*at_buses.indptr[at : at + 2])
        given = reading.by_row(1.0 * (np.arange(len(outflow)) == at), hour) * (output is not None)
        rows = np.flatnonzero(given)
        return both_ways(
            outflow[at, hour] - most[at, hour],
            least[at, hour] - outflow[at, hour],
            np.append(first_cells[at_buses.indices[own]], rows * reading.hours) + hour,
            np.append(at_buses.data[own], -given[rows]),
        )

    for at, (bus, excess) in enumerate(zip(reading.buses, np.maximum(outflow - most, least - outflow))):
        ledger.limit("node_law", bus, excess, partial(describe, at), partial(tangents, at))
