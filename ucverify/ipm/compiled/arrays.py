"""What the compiled dispatch reads (PowerSystem) and works on (Workspace), in working units, hour first."""

from typing import NamedTuple

import numpy as np

from ucverify.ipm.fleet import Fleet, Limits
from ucverify.ipm.kirchhoff import Kirchhoff
from ucverify.jit.decorators import small_kernel
from ucverify.model.arrays import Floats, Records

_MOST_OVER_D = 1e7  # times peak / price

# A constraint stays in the problem for `active` more solves; `row` is its place there, or -1.
_ACTIVE_SET = [("active", "i4"), ("row", "i4")]
OPERATING_POINT = np.dtype(
    [*[(name, "f8") for name in ("low", "high", "ceiling", "output", "price")], *_ACTIVE_SET, ("on", "?")],
    align=True,
)
HOUR = np.dtype(
    [
        *[(name, "f8") for name in ("required", "fuel", "shortfall", "reserve_price")],
        *_ACTIVE_SET,
        ("first_row", "i8"),
        ("work", "i8"),
    ]
)
LINE = np.dtype([*[(name, "f8") for name in ("low", "high", "price")], *_ACTIVE_SET])
ISLAND = np.dtype([("load", "f8"), ("price", "f8"), ("surplus", "f8")])


class PowerSystem(NamedTuple):
    generators: Records
    segments: Records
    shift: Floats  # generator by line: MW on the line for each MW generated
    most_over_d: float  # the regularisation of the normal equations; infinite for none


class Workspace(NamedTuple):
    """Line limits and flows leave out what the loads cause. `hours.required` is demand plus reserve."""

    points: Records  # hour by generator; `active` and `row` are of the ramp from the hour before
    hours: Records  # `active` and `row` are of the reserve
    lines: Records  # hour by line
    islands: Records  # hour by island
    flows: Floats  # of the hour last evaluated


class ShiftFactors(NamedTuple):
    """What is needed to get back to buses and true flows."""

    bus_shift: Floats  # line by bus
    load_flows: Floats  # line by hour


def lay_out(fleet: Fleet, network: Kirchhoff) -> tuple[PowerSystem, Workspace, ShiftFactors]:
    case = fleet.case
    buses, loads = case.generator_buses(), fleet.bus_loads
    factors = ShiftFactors(
        network.responses(np.eye(len(loads)), with_shifts=False), network.responses(-loads, with_shifts=True)
    )
    generators = fleet.generators.copy()
    generators["island"] = network.island[buses]
    workspace = Workspace(
        np.zeros((case.hours, len(buses)), OPERATING_POINT),
        np.zeros(case.hours, HOUR),
        np.zeros((case.hours, len(case.lines)), LINE),
        np.zeros((case.hours, network.island.max() + 1), ISLAND),
        np.zeros(len(case.lines)),
    )
    reserve = fleet.reserve
    workspace.hours["required"] = np.where(
        fleet.reserve_in_dispatch & (reserve > 0), reserve + fleet.demand, -np.inf
    )
    workspace.lines["low"], workspace.lines["high"] = (
        network.low - factors.load_flows.T,
        network.high - factors.load_flows.T,
    )
    np.add.at(workspace.islands["load"].T, network.island, loads)
    shift = np.ascontiguousarray(factors.bus_shift[:, buses].T)
    shift[np.abs(shift) < 1e-13] = 0.0
    most_over_d = np.inf if fleet.is_well_scaled else _MOST_OVER_D * fleet.peak / fleet.usual_price
    return PowerSystem(generators, fleet.segments, shift, float(most_over_d)), workspace, factors


def set_limits(workspace: Workspace, limits: Limits) -> None:
    for field, values in zip(("on", "low", "high", "ceiling"), limits):
        workspace.points[field] = values.T


@small_kernel
def fuel_cost(system: PowerSystem, generator: int, mw: float) -> float:
    k, last = system.generators[generator].first_segment, system.generators[generator].end_segment - 1
    while k < last and mw > system.segments[k].end:
        k += 1
    segment = system.segments[k]
    return segment.constant + mw * (segment.slope + 0.5 * segment.curvature * mw)
