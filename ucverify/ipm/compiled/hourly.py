"""One hour's dispatch from a set of running units, and a horizon of independent hours."""

import numpy as np

from ucverify.ipm.compiled.assembly import Window
from ucverify.ipm.compiled.box_qp import INFEASIBLE, OPTIMAL
from ucverify.ipm.compiled.inspection import inspect
from ucverify.ipm.compiled.jit import entry_kernel
from ucverify.ipm.compiled.plant import Board, Plant, lay_out
from ucverify.ipm.compiled.window import solve_window
from ucverify.ipm.fleet import Fleet, Limits
from ucverify.ipm.kirchhoff import Kirchhoff
from ucverify.model.answers import DispatchAnswer
from ucverify.model.arrays import Bools
from ucverify.model.schedule import Multipliers

_TOLERANCE = 1e-11


@entry_kernel
def solve_hour(plant: Plant, board: Board, hour: int, running: Bools) -> int:
    """From scratch, within the slots' limits. Returns a BoxQP status; the answer is on the board."""
    for line in board.lines[hour]:
        line.watch = 0
    weighted, capacity = 0.0, 1e-9
    for g in range(len(running)):
        slot, segment = board.slots[hour, g], plant.segments[plant.generators[g].first_segment]
        slot.on = running[g]
        if slot.on:
            weighted += (slot.high - slot.low) * (segment.slope + segment.curvature * slot.high)
            capacity += slot.high - slot.low
    for island in board.islands[hour]:
        island.price = weighted / capacity
    return solve_window(plant, board, Window(hour, hour + 1, False, 0.0), _TOLERANCE, np.inf)


def dispatch_hour_by_hour(fleet: Fleet, network: Kirchhoff, limits: Limits) -> DispatchAnswer | None:
    """None unless that settles it: the hourly optima may break a ramp or the reserve, or not converge."""
    plant, board, grid = lay_out(fleet, network)
    for field in ("low", "high", "ceiling"):
        board.slots[field] = getattr(limits, field).T
    statuses = {
        solve_hour(plant, board, hour, running) for hour, running in enumerate(limits.running.T.copy())
    }
    if INFEASIBLE in statuses:
        return DispatchAnswer(status="infeasible", solver="ipm:hourly")
    for hour in range(len(board.hours)):
        inspect(plant, board, hour, True)
    if statuses != {OPTIMAL} or board.hours["shortfall"].any():
        return None
    output, line_prices = board.slots["output"].T.copy(), board.lines["price"].T
    rating, angle = network.split_multipliers(line_prices)
    prices = board.islands["price"].T[network.island] - grid.bus_shift.T @ line_prices
    units, hours = len(fleet.case.units), len(board.hours)
    return DispatchAnswer(
        status="optimal",
        solver="ipm:hourly",
        output=output,
        flows=(plant.shift.T @ output + grid.load_flows) * network.carries[:, None],
        multipliers=Multipliers(
            prices=prices, lines=rating, angles=angle, ramps=np.zeros((units, hours)), reserve=np.zeros(hours)
        ),
    )
