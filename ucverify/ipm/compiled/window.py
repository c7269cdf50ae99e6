"""Dispatches a window of hours: solve, add the constraints that the answer violates, solve again."""

from ucverify.ipm.compiled.arrays import PowerSystem, Workspace, at_rest, fuel_cost, generators_in
from ucverify.ipm.compiled.assembly import Window, affected_hours, assemble
from ucverify.ipm.compiled.box_qp import ABOVE_CUTOFF, INFEASIBLE, BoxQP, solve_box_qp
from ucverify.ipm.compiled.evaluation import ACTIVE_SOLVES, evaluate_hour
from ucverify.jit.decorators import allocating_kernel, kernel, small_kernel

_SET_UP_WORK = 4000
_BINDS = 1e-5  # $/MW


@allocating_kernel
def solve_window(
    system: PowerSystem, workspace: Workspace, window: Window, tolerance: float, cutoff: float
) -> int:
    """Writes outputs, prices, fuel and shortfall to the workspace, and returns a BoxQP status.

    The islands' prices in the workspace serve as the starting multipliers.
    `cutoff` is on fuel plus penalties.
    """
    resting = 0.0
    for hour in range(window.first, window.end):
        resting += fuel_at_rest(system, workspace, hour)
    while True:
        problem, attainable = assemble(system, workspace, window)
        if not attainable:
            return INFEASIBLE
        status, work = solve_box_qp(problem, tolerance, cutoff - resting, system.most_over_d)
        workspace.hours[window.first].work += work + _SET_UP_WORK
        if status in (INFEASIBLE, ABOVE_CUTOFF):
            return status
        _read_outputs(system, workspace, window, problem)
        found = 0
        first, end = affected_hours(system, workspace, window)
        for hour in range(first, end):
            found += evaluate_hour(system, workspace, hour, window.coupled)
        if not found:
            _read_prices(system, workspace, window, problem)
            return status


@kernel
def fuel_at_rest(system: PowerSystem, workspace: Workspace, hour: int) -> float:
    generators, points, fuel = generators_in(system.by_period, hour), workspace.points[hour], 0.0
    for g in range(len(points)):
        if points[g].on:
            fuel += fuel_cost(system.segments, generators[g], at_rest(generators[g], points[g]))
    return fuel


@kernel
def _read_outputs(system: PowerSystem, workspace: Workspace, window: Window, problem: BoxQP) -> None:
    for hour in range(window.first, window.end):
        for g in range(len(system.generators)):
            point = workspace.points[hour, g]
            point.output = at_rest(system.generators[g], point) if point.on else 0.0
    for column in problem.columns:
        if column.owner >= 0:
            way = -1.0 if system.generators[column.owner].takes else 1.0
            workspace.points[column.hour, column.owner].output += way * column.x


@small_kernel
def _aged(active: int, multiplier: float) -> int:
    return ACTIVE_SOLVES if abs(multiplier) > _BINDS else max(active - 1, 0)


@kernel
def _read_prices(system: PowerSystem, workspace: Workspace, window: Window, problem: BoxQP) -> None:
    """A generator's price is its island's, less what its output adds to the lines that bind."""
    rows = problem.rows
    for hour in range(window.first, window.end):
        summary, points = workspace.hours[hour], workspace.points[hour]
        summary.reserve_price = rows[summary.row].y if summary.row >= 0 else 0.0
        if window.coupled:
            summary.active = _aged(summary.active, summary.reserve_price)
        for island in range(workspace.islands.shape[1]):
            workspace.islands[hour, island].price = rows[summary.first_row + island].y
        for g in range(len(points)):
            points[g].price = workspace.islands[hour, system.generators[g].island].price
            if window.coupled:
                points[g].active = _aged(
                    points[g].active, rows[points[g].row].y if points[g].row >= 0 else 0.0
                )
        for point in points[: len(points) * (window.coupled and system.looks_ahead)]:
            point.fall_active = _aged(
                point.fall_active, rows[point.fall_row].y if point.fall_row >= 0 else 0.0
            )
        for k in range(workspace.lines.shape[1]):
            line = workspace.lines[hour, k]
            line.price = -rows[line.row].y if line.row >= 0 else 0.0
            line.active = _aged(line.active, line.price)
            for g in range(len(points) * (line.row >= 0)):
                points[g].price -= line.price * system.shift[g, k]
