"""One hour's dispatch from a set of running units, and a horizon of independent hours."""

import numpy as np

from ucverify.ipm.compiled.assembly import Window
from ucverify.ipm.compiled.box_qp import INFEASIBLE, OPTIMAL
from ucverify.ipm.compiled.inspection import inspect
from ucverify.ipm.compiled.plant import Board, Plant, lay_out
from ucverify.ipm.compiled.window import solve_window
from ucverify.ipm.fleet import Fleet, Limits
from ucverify.ipm.kirchhoff import Kirchhoff
from ucverify.jit.decorators import entry_kernel, kernel
from ucverify.model.answers import DispatchAnswer
from ucverify.model.arrays import Bools, Records
from ucverify.model.schedule import Multipliers

_TOLERANCE = 1e-11
_HALVINGS = 8


@kernel
def _rough_price(plant: Plant, slots: Records, island: int, load: float) -> float:
    """A starting multiplier for the balance, from a few halvings of the range of marginal costs."""
    cheapest, dearest = np.inf, -np.inf
    for segment in plant.segments:
        cheapest = min(cheapest, segment.slope + segment.curvature * segment.start)
        dearest = max(dearest, segment.slope + segment.curvature * segment.end)
    for _ in range(_HALVINGS):
        price, supply = (cheapest + dearest) / 2, 0.0
        for g in range(len(slots)):
            generator = plant.generators[g]
            if slots[g].on and generator.island == island:
                mw = slots[g].low
                for segment in plant.segments[generator.first_segment : generator.end_segment]:
                    if price > segment.slope + segment.curvature * mw:
                        mw = min(segment.end, (price - segment.slope) / segment.curvature)
                supply += min(max(mw, slots[g].low), slots[g].high)
        cheapest, dearest = (price, dearest) if supply < load else (cheapest, price)
    return (cheapest + dearest) / 2


@entry_kernel
def solve_hour(plant: Plant, board: Board, hour: int, running: Bools) -> int:
    """From scratch, within the slots' limits. Returns a BoxQP status; the answer is on the board."""
    for line in board.lines[hour]:
        line.watch = 0
    for g in range(len(running)):
        board.slots[hour, g].on = running[g]
    for at in range(board.islands.shape[1]):
        board.islands[hour, at].price = _rough_price(
            plant, board.slots[hour], at, board.islands[hour, at].load
        )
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
