"""Dispatches a window of hours: solve, add the constraints that the answer violates, solve again."""

from ucverify.ipm.compiled.assembly import Window, assemble
from ucverify.ipm.compiled.box_qp import ABOVE_CUTOFF, INFEASIBLE, BoxQP, solve_box_qp
from ucverify.ipm.compiled.inspection import WATCH_SPAN, inspect
from ucverify.ipm.compiled.plant import Board, Plant, fuel_cost
from ucverify.jit.decorators import allocating_kernel, kernel, small_kernel

_SET_UP_WORK = 4000
_BINDS = 1e-5  # $/MW


@allocating_kernel
def solve_window(plant: Plant, board: Board, window: Window, tolerance: float, cutoff: float) -> int:
    """Writes outputs, prices, fuel and shortfall to the board, and returns a BoxQP status.

    The islands' prices on the board serve as the starting multipliers. `cutoff` is on fuel plus penalty.
    """
    fuel_at_minimum = 0.0
    for hour in range(window.first, window.end):
        for g in range(len(plant.generators)):
            if board.slots[hour, g].on:
                fuel_at_minimum += fuel_cost(plant, g, board.slots[hour, g].low)
    while True:
        problem, attainable = assemble(plant, board, window)
        if not attainable:
            return INFEASIBLE
        status, work = solve_box_qp(problem, tolerance, cutoff - fuel_at_minimum)
        board.hours[window.first].work += work + _SET_UP_WORK
        if status in (INFEASIBLE, ABOVE_CUTOFF):
            return status
        _read_outputs(board, window, problem)
        found = 0
        for hour in range(window.first, min(window.end + window.coupled, len(board.hours))):
            found += inspect(plant, board, hour, window.coupled)
        if not found:
            _read_prices(plant, board, window, problem)
            return status


@kernel
def _read_outputs(board: Board, window: Window, problem: BoxQP) -> None:
    for hour in range(window.first, window.end):
        for slot in board.slots[hour]:
            slot.output = slot.low if slot.on else 0.0
    for column in problem.columns:
        if column.owner >= 0:
            board.slots[column.hour, column.owner].output += column.x


@small_kernel
def _aged(watch: int, multiplier: float) -> int:
    return WATCH_SPAN if abs(multiplier) > _BINDS else max(watch - 1, 0)


@kernel
def _read_prices(plant: Plant, board: Board, window: Window, problem: BoxQP) -> None:
    """A generator's price is its island's, less what its output adds to the lines that bind."""
    rows = problem.rows
    for hour in range(window.first, window.end):
        summary, slots = board.hours[hour], board.slots[hour]
        summary.reserve_price = rows[summary.row].y if summary.row >= 0 else 0.0
        if window.coupled:
            summary.watch = _aged(summary.watch, summary.reserve_price)
        for island in range(board.islands.shape[1]):
            board.islands[hour, island].price = rows[summary.first_row + island].y
        for g in range(len(slots)):
            slots[g].price = board.islands[hour, plant.generators[g].island].price
            if window.coupled:
                slots[g].watch = _aged(slots[g].watch, rows[slots[g].row].y if slots[g].row >= 0 else 0.0)
        for k in range(board.lines.shape[1]):
            line = board.lines[hour, k]
            line.price = -rows[line.row].y if line.row >= 0 else 0.0
            line.watch = _aged(line.watch, line.price)
            for g in range(len(slots) * (line.row >= 0)):
                slots[g].price -= line.price * plant.shift[g, k]
