"""The arrays that the compiled dispatch reads (Plant) and works on (Board). The hour comes first."""

from typing import NamedTuple

import numpy as np

from ucverify.ipm.fleet import Fleet
from ucverify.ipm.kirchhoff import Kirchhoff
from ucverify.jit.decorators import small_kernel
from ucverify.model.arrays import Floats, Records

# A constraint enters the problem only while its `watch` is positive; `row` is its place there, or -1.
_WATCHED = [("watch", "i4"), ("row", "i4")]
SLOT = np.dtype(
    [*[(name, "f8") for name in ("low", "high", "ceiling", "output", "price")], *_WATCHED, ("on", "?")],
    align=True,
)
HOUR = np.dtype(
    [
        *[(name, "f8") for name in ("required", "fuel", "shortfall", "reserve_price")],
        *_WATCHED,
        ("first_row", "i8"),
        ("work", "i8"),
    ]
)
LINE = np.dtype([*[(name, "f8") for name in ("low", "high", "price")], *_WATCHED])
ISLAND = np.dtype([("load", "f8"), ("price", "f8"), ("surplus", "f8")])


class Plant(NamedTuple):
    generators: Records
    segments: Records
    shift: Floats  # generator by line: MW on the line for each MW generated


class Board(NamedTuple):
    """Line limits and flows leave out what the loads cause. `hours.required` is demand plus reserve."""

    slots: Records  # hour by generator; its watch is on the ramp from the hour before
    hours: Records  # its watch is on the reserve
    lines: Records  # hour by line
    islands: Records  # hour by island
    flows: Floats  # of the hour last inspected


class Grid(NamedTuple):
    """What is needed to get back to buses and true flows."""

    bus_shift: Floats  # line by bus
    load_flows: Floats  # line by hour


def lay_out(fleet: Fleet, network: Kirchhoff) -> tuple[Plant, Board, Grid]:
    case = fleet.case
    buses, loads = case.generator_buses(), fleet.bus_loads
    grid = Grid(
        network.responses(np.eye(len(loads)), with_shifts=False), network.responses(-loads, with_shifts=True)
    )
    generators = fleet.generators.copy()
    generators["island"] = network.island[buses]
    board = Board(
        np.zeros((case.hours, len(buses)), SLOT),
        np.zeros(case.hours, HOUR),
        np.zeros((case.hours, len(case.lines)), LINE),
        np.zeros((case.hours, network.island.max() + 1), ISLAND),
        np.zeros(len(case.lines)),
    )
    reserve = fleet.reserve
    board.hours["required"] = np.where(
        fleet.reserve_in_dispatch & (reserve > 0), reserve + fleet.demand, -np.inf
    )
    board.lines["low"], board.lines["high"] = (
        network.low - grid.load_flows.T,
        network.high - grid.load_flows.T,
    )
    np.add.at(board.islands["load"].T, network.island, loads)
    shift = np.ascontiguousarray(grid.bus_shift[:, buses].T)
    shift[np.abs(shift) < 1e-13] = 0.0
    return Plant(generators, fleet.segments, shift), board, grid


@small_kernel
def fuel_cost(plant: Plant, generator: int, mw: float) -> float:
    k, last = plant.generators[generator].first_segment, plant.generators[generator].end_segment - 1
    while k < last and mw > plant.segments[k].end:
        k += 1
    segment = plant.segments[k]
    return segment.constant + mw * (segment.slope + 0.5 * segment.curvature * mw)
