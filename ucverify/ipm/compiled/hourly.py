"""One hour's dispatch from a set of running units, and a horizon of independent hours."""

import numpy as np

from ucverify.ipm.compiled.arrays import PowerSystem, Workspace, lay_out, set_limits
from ucverify.ipm.compiled.assembly import Window
from ucverify.ipm.compiled.batch import HOURLY_TOLERANCE, solve_hours
from ucverify.ipm.compiled.box_qp import INFEASIBLE, OPTIMAL
from ucverify.ipm.compiled.evaluation import evaluate_hour
from ucverify.ipm.compiled.snapping import snap_to_limits
from ucverify.ipm.compiled.window import solve_window
from ucverify.ipm.fleet import Fleet, Limits
from ucverify.ipm.kirchhoff import Kirchhoff
from ucverify.jit.decorators import entry_kernel, kernel
from ucverify.model.answers import DispatchAnswer
from ucverify.model.arrays import Bools, Records
from ucverify.model.schedule import Multipliers

_HALVINGS = 8


@kernel
def _rough_price(system: PowerSystem, points: Records, island: int, load: float) -> float:
    """A starting multiplier for the balance, from a few halvings of the range of marginal costs."""
    cheapest, dearest = np.inf, -np.inf
    for segment in system.segments:
        cheapest = min(cheapest, segment.slope + segment.curvature * segment.start)
        dearest = max(dearest, segment.slope + segment.curvature * segment.end)
    for _ in range(_HALVINGS):
        price, supply = (cheapest + dearest) / 2, 0.0
        for g in range(len(points)):
            generator = system.generators[g]
            if points[g].on and generator.island == island:
                mw = points[g].low
                for segment in system.segments[generator.first_segment : generator.end_segment]:
                    if price > segment.slope + segment.curvature * mw:
                        mw = min(segment.end, (price - segment.slope) / segment.curvature)
                supply += min(max(mw, points[g].low), points[g].high)
        cheapest, dearest = (price, dearest) if supply < load else (cheapest, price)
    return (cheapest + dearest) / 2


@entry_kernel
def solve_hour(system: PowerSystem, workspace: Workspace, hour: int, running: Bools) -> int:
    """From scratch, within the points' limits. Returns a BoxQP status; the answer is in the workspace."""
    for line in workspace.lines[hour]:
        line.active = 0
    for g in range(len(running)):
        workspace.points[hour, g].on = running[g]
    for at in range(workspace.islands.shape[1]):
        workspace.islands[hour, at].price = _rough_price(
            system, workspace.points[hour], at, workspace.islands[hour, at].load
        )
    return solve_window(system, workspace, Window(hour, hour + 1, False, 0.0), HOURLY_TOLERANCE, np.inf)


def dispatch_hour_by_hour(fleet: Fleet, network: Kirchhoff, limits: Limits) -> DispatchAnswer | None:
    """None unless that settles it: the hourly optima may break a ramp or the reserve, or not converge."""
    system, workspace, factors = lay_out(fleet, network)
    set_limits(workspace, limits)
    batch = solve_hours(system, workspace, np.arange(len(workspace.hours)), limits.running.T)
    statuses = set(batch.status.tolist())
    if INFEASIBLE in statuses:
        return DispatchAnswer(status="infeasible", solver="ipm:hourly")
    workspace.points["output"] = batch.output
    for hour in range(len(workspace.hours)):
        evaluate_hour(system, workspace, hour, True)
    if statuses != {OPTIMAL} or workspace.hours["shortfall"].any():
        return None
    snap_to_limits(system, workspace, np.empty(len(system.generators)))
    power, money = fleet.working_units
    output, line_prices = workspace.points["output"].T.copy(), batch.line_prices.T
    rating, angle = network.split_multipliers(line_prices)
    prices = batch.island_prices.T[network.island] - factors.bus_shift.T @ line_prices
    units, hours = len(fleet.case.units), len(workspace.hours)
    return DispatchAnswer(
        status="optimal",
        solver="ipm:hourly",
        output=output * power,
        flows=(system.shift.T @ output + factors.load_flows) * network.carries[:, None] * power,
        multipliers=Multipliers(
            prices=prices * (money / power),
            lines=rating * (money / power),
            angles=angle * money,
            ramps=np.zeros((units, hours)),
            reserve=np.zeros(hours),
        ),
    )
