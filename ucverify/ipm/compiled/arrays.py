"""What the compiled dispatch reads (PowerSystem) and works on (Workspace), in working units, hour first."""

from typing import NamedTuple

import numpy as np

from ucverify.ipm.fleet import Fleet, Limits
from ucverify.ipm.kirchhoff import Kirchhoff
from ucverify.jit.decorators import inlined_kernel, small_kernel
from ucverify.model.arrays import Floats, Ints, Records

_MOST_OVER_D = 1e7  # times peak / price

# A constraint stays in the problem for `active` more solves; `row` is its place there, or -1.
_ACTIVE_SET = [("active", "i4"), ("row", "i4")]
OPERATING_POINT = np.dtype(
    [
        *[(name, "f8") for name in ("low", "high", "ceiling", "output", "price")],
        *_ACTIVE_SET,  # of the ramp from the hour before
        *[(f"fall_{name}", kind) for name, kind in _ACTIVE_SET],  # of `reserve_fall`
        ("on", "?"),
    ],
    align=True,
)
HOUR = np.dtype(
    [
        *[(name, "f8") for name in ("required", "fuel", "shortfall", "reserve_price")],
        ("overload_cost", "f8"),  # of the soft lines; `fuel` includes it
        ("reserve_missing", "f8"),  # MW, soft or hard; negative if some is to spare
        ("reserve_cost", "f8"),  # of the soft part; `fuel` leaves it out
        *_ACTIVE_SET,
        ("first_row", "i8"),
        ("work", "i8"),
    ]
)
LINE = np.dtype([*[(name, "f8") for name in ("low", "high", "price", "overload_price")], *_ACTIVE_SET])
ISLAND = np.dtype([("load", "f8"), ("price", "f8"), ("surplus", "f8")])
TIER = np.dtype([("amount", "f8"), ("price", "f8")])


class PowerSystem(NamedTuple):
    generators: Records  # with the loosest limits of any period
    by_period: Records  # period by generator; a single row serves all. See `generators_in`
    segments: Records
    shift: Floats  # generator by line: MW on the line for each MW generated
    tiers: Records  # hour by soft reserve, the cheapest first
    most_segments: int  # in one period
    most_over_d: float  # the regularisation of the normal equations; infinite for none
    looks_ahead: bool  # whether an hour's reserve depends on the outputs of the next
    pays: bool  # for soft lines and reserves; otherwise they are free


class Workspace(NamedTuple):
    """Line limits and flows leave out what the loads cause. `hours.required` is demand plus reserve."""

    points: Records  # hour by generator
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
    workspace = new_workspace(len(buses), len(case.lines), network.island, loads)
    reserve = fleet.reserve
    workspace.hours["required"] = np.where(
        fleet.reserve_in_dispatch & (reserve > 0), reserve + fleet.demand, -np.inf
    )
    workspace.lines["low"], workspace.lines["high"] = (
        network.low - factors.load_flows.T,
        network.high - factors.load_flows.T,
    )
    shift = np.ascontiguousarray(factors.bus_shift[:, buses].T)
    shift[np.abs(shift) < 1e-13] = 0.0
    tiers, cap = np.zeros((case.hours, 0), TIER), most_over_d(fleet)
    system = PowerSystem(
        generators, generators[None], fleet.segments, shift, tiers, len(fleet.segments), cap, False, True
    )
    return system, workspace, factors


def new_workspace(generators: int, lines: int, island_of_bus: Ints, loads: Floats) -> Workspace:
    """Its lines are hard, and their limits and the required reserve are still to be set."""
    hours = loads.shape[1]
    workspace = Workspace(
        np.zeros((hours, generators), OPERATING_POINT),
        np.zeros(hours, HOUR),
        np.zeros((hours, lines), LINE),
        np.zeros((hours, island_of_bus.max() + 1), ISLAND),
        np.zeros(lines),
    )
    workspace.lines["overload_price"] = np.inf
    np.add.at(workspace.islands["load"].T, island_of_bus, loads)
    return workspace


def most_over_d(fleet: Fleet, *, has_wide_columns: bool = False) -> float:
    if fleet.is_well_scaled and not has_wide_columns:
        return np.inf
    return float(_MOST_OVER_D * fleet.peak / fleet.usual_price)


def set_limits(workspace: Workspace, limits: Limits) -> None:
    for field, values in zip(("on", "low", "high", "ceiling"), limits):
        workspace.points[field] = values.T


@inlined_kernel  # no other kind may return a view
def generators_in(by_period: Records, hour: int) -> Records:
    """A limit on a change is for the change into `hour`, so `last_mw` limits the hour before."""
    return by_period[min(hour, len(by_period) - 1)]


@small_kernel
def at_rest(generator: np.recarray, point: np.recarray) -> float:
    """The output from which the IPM measures, so that an unused slack adds nothing to its objective."""
    return point.high if generator.takes else point.low


@small_kernel
def runs_on_with_reserve(system: PowerSystem, workspace: Workspace, hour: int, g: int) -> bool:
    """Whether the generator gives reserve in this hour, and still runs in the next."""
    points = workspace.points
    runs_on = hour + 1 < len(points) and points[hour, g].on and points[hour + 1, g].on
    return runs_on and system.generators[g].gives_reserve


@small_kernel
def fuel_cost(segments: Records, generator: np.recarray, mw: float) -> float:
    k, last = generator.first_segment, generator.end_segment - 1
    while k < last and mw > segments[k].end:
        k += 1
    segment = segments[k]
    return segment.constant + mw * (segment.slope + 0.5 * segment.curvature * mw)
