"""The method of box_qp.py, with its tests, on one dense problem in each lane.

The lanes step together, and one that has finished stands still. A column of width 0 is absent from its lane.
"""

from typing import NamedTuple

from ucverify.ipm.compiled import box_qp
from ucverify.ipm.compiled.box_qp import FEASIBILITY, INFEASIBLE, ITERATION_LIMIT, OPTIMAL, STALLED
from ucverify.ipm.compiled.lane_algebra import column_dot, dot, factorise, substitute
from ucverify.ipm.compiled.lanes import Lanes, any_lane, larger, magnitude, root, smaller, spread, where
from ucverify.jit.decorators import kernel

COLUMN_FIELDS, ROW_FIELDS = 14, 6
LINEAR, CURVATURE, WIDTH, X, ROOM, Z, W, OVER_X, OVER_ROOM, OVER_D, GRADIENT, DX, DZ, DW = range(
    COLUMN_FIELDS
)
LOW, HIGH, TARGET, Y, RESIDUAL, DY = range(ROW_FIELDS)
UNFINISHED = ITERATION_LIMIT  # the highest status, and the one that stays if the iterations run out


class LaneQP(NamedTuple):
    columns: Lanes  # field by column
    rows: Lanes  # field by row
    matrix: Lanes  # row by column
    factor: Lanes  # row by row


@kernel
def solve_lane_qp(problem: LaneQP, status: Lanes, tolerance: float, most_over_d: float) -> Lanes:
    """Starts from the rows' y, in the lanes whose status is UNFINISHED. Returns the statuses."""
    columns, rows, matrix, factor = problem
    pairs = _start_on_central_path(problem)
    for iteration in range(box_qp.MAX_ITERATIONS):
        verdict, gap = _measure(problem, tolerance, most_over_d)
        status = where(status < UNFINISHED, status, verdict)
        moving = status >= UNFINISHED
        if not any_lane(moving):
            break
        factorise(matrix, columns[OVER_D], factor)
        step = smaller(_direction(problem, spread(0.0), spread(0.0)), 1.0)
        ratio = _gap_after(columns, step) / gap
        centring = larger(ratio * ratio * ratio, 0.2 if iteration > box_qp.PLAIN_CENTRING_AFTER else 0.0)
        reach = _direction(problem, centring * gap / pairs, smaller(10.0 * step, 1.0))
        step = smaller(smaller(larger(1.0 - centring, 0.99), box_qp.TAU) * reach, 1.0)
        for j in range(columns.shape[1]):
            dx = where(moving, step * columns[DX, j], 0.0)
            columns[X, j] += dx
            columns[ROOM, j] -= dx
            columns[Z, j] += where(moving, step * columns[DZ, j], 0.0)
            columns[W, j] += where(moving, step * columns[DW, j], 0.0)
        for i in range(len(matrix)):
            rows[Y, i] += where(moving, step * rows[DY, i], 0.0)
    return status


@kernel
def _start_on_central_path(problem: LaneQP) -> Lanes:
    """Returns the number of products x·z and room·w."""
    columns, rows, matrix, _ = problem
    total = count = spread(0.0)
    for j in range(columns.shape[1]):
        linear, width = columns[LINEAR, j], columns[WIDTH, j]
        gradient = linear + 0.5 * columns[CURVATURE, j] * width - column_dot(matrix, j, rows[Y])
        columns[GRADIENT, j] = gradient
        total += (magnitude(gradient) + 0.05 * magnitude(linear)) * width
        count += where(width > 0.0, 1.0, 0.0)
    count = larger(count, 1.0)
    mu = 1e-3 + (0.005 if len(matrix) == 1 else 0.2) * total / count
    for j in range(columns.shape[1]):
        gradient, width = columns[GRADIENT, j], columns[WIDTH, j]
        pull = magnitude(gradient) * width
        near = 2.0 * mu * width / (pull + 2.0 * mu + root(pull * pull + 4.0 * mu * mu))
        x, room = where(gradient > 0.0, near, width - near), where(gradient > 0.0, width - near, near)
        columns[X, j], columns[ROOM, j] = x, room
        columns[Z, j], columns[W, j] = where(width > 0.0, mu / x, 0.0), where(width > 0.0, mu / room, 0.0)
    return 2.0 * count


@kernel
def _measure(problem: LaneQP, tolerance: float, most_over_d: float) -> tuple[Lanes, Lanes]:
    """Updates r1, the gradients and D⁻¹. Returns the status that the point proves, and γ."""
    columns, rows, matrix, _ = problem
    residual = objective = gap = demanded = deliverable = size_of_y = spread(0.0)
    for i in range(len(matrix)):
        rows[RESIDUAL, i] = rows[TARGET, i] - dot(matrix[i], columns[X], columns.shape[1])
        residual = larger(residual, magnitude(rows[RESIDUAL, i]))
        demanded += rows[Y, i] * rows[TARGET, i]
        size_of_y += magnitude(rows[Y, i])
    bound = demanded
    for j in range(columns.shape[1]):
        linear, curvature, width = columns[LINEAR, j], columns[CURVATURE, j], columns[WIDTH, j]
        x, room, z, w = columns[X, j], columns[ROOM, j], columns[Z, j], columns[W, j]
        priced = column_dot(matrix, j, rows[Y])
        columns[GRADIENT, j] = linear - priced + curvature * x
        objective += x * (linear + 0.5 * curvature * x)
        gap += x * z + room * w
        deliverable += larger(priced, 0.0) * width
        best = smaller(larger((priced - linear) / curvature, 0.0), width)
        bound += best * (linear - priced + 0.5 * curvature * best)
        over_x, over_room = where(width > 0.0, 1.0 / x, 0.0), where(width > 0.0, 1.0 / room, 0.0)
        over_d = smaller(1.0 / (curvature + z * over_x + w * over_room), most_over_d)
        columns[OVER_X, j], columns[OVER_ROOM, j] = over_x, over_room
        columns[OVER_D, j] = where(width > 0.0, over_d, 0.0)
        columns[DX, j] = columns[DZ, j] = columns[DW, j] = spread(0.0)
    allowed = tolerance * (1.0 + magnitude(objective))
    status = where(gap > 1e-5 * allowed, UNFINISHED, STALLED)
    status = where(demanded - deliverable > FEASIBILITY * size_of_y, INFEASIBLE, status)
    return where((residual <= FEASIBILITY) & (objective - bound <= allowed), OPTIMAL, status), gap


@kernel
def _direction(problem: LaneQP, mu: Lanes, second_order: Lanes) -> Lanes:
    """Newton's direction towards x·z = μ − second_order·dx·dz. Returns the step to the boundary."""
    columns, rows, matrix, factor = problem
    for j in range(columns.shape[1]):
        dz = (mu - second_order * columns[DX, j] * columns[DZ, j]) * columns[OVER_X, j]
        dw = (mu + second_order * columns[DX, j] * columns[DW, j]) * columns[OVER_ROOM, j]
        columns[DX, j] = (dz - dw - columns[GRADIENT, j]) * columns[OVER_D, j]
        columns[DZ, j], columns[DW, j] = dz, dw
    for i in range(len(matrix)):
        rows[DY, i] = rows[RESIDUAL, i] - dot(matrix[i], columns[DX], columns.shape[1])
    substitute(factor, rows[DY])
    fastest = spread(1e-300)
    for j in range(columns.shape[1]):
        dx = columns[DX, j] + column_dot(matrix, j, rows[DY]) * columns[OVER_D, j]
        z, w, growth, shrinkage = (
            columns[Z, j],
            columns[W, j],
            dx * columns[OVER_X, j],
            dx * columns[OVER_ROOM, j],
        )
        dz, dw = columns[DZ, j] - z * (1.0 + growth), columns[DW, j] - w * (1.0 - shrinkage)
        columns[DX, j], columns[DZ, j], columns[DW, j] = dx, dz, dw
        # An absent column gives 0/0, which `larger` passes over.
        fastest = larger(larger(0.0 - smaller(dz / z, smaller(dw / w, growth)), shrinkage), fastest)
    return 1.0 / fastest


@kernel
def _gap_after(columns: Lanes, step: Lanes) -> Lanes:
    gap = spread(0.0)
    for j in range(columns.shape[1]):
        dx, z, w = (
            step * columns[DX, j],
            columns[Z, j] + step * columns[DZ, j],
            columns[W, j] + step * columns[DW, j],
        )
        gap += (columns[X, j] + dx) * z + (columns[ROOM, j] - dx) * w
    return gap
