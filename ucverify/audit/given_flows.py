"""Judges a table of line flows that somebody else computed.

In the tangents, the cells of the flows follow those of the outputs.
"""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from ucverify.audit.judge import new_ledger
from ucverify.audit.ledger import Ledger, Tangent, both_ways
from ucverify.audit.network import check_angle_limits, check_line_limits, line_title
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

    def on_flows(respond: Callable[[int], Floats], line: int) -> tuple[Ints, Floats, float]:
        return first_cells, grid.incidence @ respond(line), 0.0

    def describe(at: int, hour: int) -> str:
        return (
            f"{line_title(reading.lines[at])} is given {mw(flows[at, hour])}, "
            f"where the loop law gives {mw(physical[at, hour])}"
        )

    @cache
    def loop_slopes(at: int) -> tuple[Ints, Floats]:
        slopes = (np.arange(len(flows)) == at) - on_flows(grid.flow_response, at)[1]
        matters = np.abs(slopes) > 1e-10
        return first_cells[matters], slopes[matters]

    def tangents(at: int, hour: int) -> tuple[Tangent, Tangent]:
        (cells, slopes), excess = loop_slopes(at), flows[at, hour] - physical[at, hour]
        return both_ways(excess, -excess, cells + hour, slopes)

    for at, line in enumerate(reading.lines):
        excess = np.abs(flows[at] - physical[at])
        ledger.limit("loop_law", line.name, excess, partial(describe, at), partial(tangents, at))
    check_line_limits(ledger, reading, flows, lambda at: (first_cells[at : at + 1], np.ones(1), 0.0))
    check_angle_limits(ledger, reading, angles, cache(partial(on_flows, grid.angle_response)))


def _check_node_law(
    ledger: Ledger, reading: Reading, outflow: Floats, output: Floats | None, first_cells: Ints
) -> None:
    case, at_buses = reading.case, reading.grid.incidence.T.tocsr()
    limits = output_range(case, must_be_on(case), may_be_on(case)) if output is None else (output, output)
    least, most = map(reading.injections, limits)

    def describe(at: int, hour: int) -> str:
        nearest = np.clip(outflow[at, hour], least[at, hour], most[at, hour])
        qualifier = "" if output is not None else "at most " if nearest < outflow[at, hour] else "at least "
        return (
            f"the given flows take {mw(outflow[at, hour])} out of bus {reading.buses[at]}, "
            f"where generation less load is {qualifier}{mw(nearest)}"
        )

    def tangents(at: int, hour: int) -> tuple[Tangent, Tangent]:
        own = slice(*at_buses.indptr[at : at + 2])
        generators = np.flatnonzero((reading.bus_of == at) & (output is not None))
        return both_ways(
            outflow[at, hour] - most[at, hour],
            least[at, hour] - outflow[at, hour],
            np.append(first_cells[at_buses.indices[own]], generators * reading.hours) + hour,
            np.append(at_buses.data[own], -np.ones(len(generators))),
        )

    for at, (bus, excess) in enumerate(zip(reading.buses, np.maximum(outflow - most, least - outflow))):
        ledger.limit("node_law", bus, excess, partial(describe, at), partial(tangents, at))
