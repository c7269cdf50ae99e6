"""Mehrotra's predictor-corrector (Algorithm 4) for

    min Σ linear·x + ½·curvature·x²   subject to   Ax = target,  0 ≤ x ≤ width.

The Hessian is diagonal, so each Newton system reduces to the normal equations A·D⁻¹·Aᵀ·dy = r.
Every width is finite, so any multipliers y give a lower bound, and can prove infeasibility.
"""

import math
from typing import NamedTuple

import numpy as np

from ucverify.ipm.compiled import skyline
from ucverify.jit.decorators import allocating_kernel, kernel, small_kernel
from ucverify.model.arrays import Floats, Records

OPTIMAL, INFEASIBLE, ABOVE_CUTOFF, STALLED, ITERATION_LIMIT = range(5)
FEASIBILITY = 1e-8  # MW
MAX_ITERATIONS = 80
TAU = 0.99999
PLAIN_CENTRING_AFTER = 25  # iterations; Mehrotra's heuristic can cycle on a QP, and plain centring cannot

COLUMN = np.dtype(
    [
        *[(name, "f8") for name in ("linear", "curvature", "width", "x")],
        ("room", "f8"),  # width − x, kept apart for precision
        *[(name, "f8") for name in ("z", "w")],  # duals of x ≥ 0 and x ≤ width
        *[(name, "f8") for name in ("over_x", "over_room", "over_d", "gradient", "dx", "dz", "dw")],
        *[(name, "i4") for name in ("first_entry", "end_entry", "hour", "owner")],
    ]
)
ENTRY = np.dtype([("row", "u8"), ("value", "f8")])  # of a column, in ascending row order
ROW = np.dtype(
    [
        *[(name, "f8") for name in ("low", "high", "least", "most")],  # limits, and the range of the activity
        *[(name, "f8") for name in ("target", "y", "residual")],
        *[(name, "i8") for name in ("first", "offset")],  # place in the envelope
    ]
)


class BoxQP(NamedTuple):
    columns: Records
    entries: Records
    rows: Records


@allocating_kernel
def solve_box_qp(problem: BoxQP, tolerance: float, cutoff: float, most_over_d: float) -> tuple[int, int]:
    """Starts from the rows' y, and stops once the optimum is proven above `cutoff`.

    Returns the status and a count of the arithmetic done.
    """
    size, arithmetic = _lay_out_envelope(problem)
    matrix, dy = np.empty(size), np.empty(len(problem.rows))
    status, iterations = _iterate(problem, matrix, dy, tolerance, cutoff, most_over_d)
    return status, arithmetic * iterations


@kernel
def _iterate(
    problem: BoxQP, matrix: Floats, dy: Floats, tolerance: float, cutoff: float, most_over_d: float
) -> tuple[int, int]:
    pairs = 2 * max(len(problem.columns), 1)
    _start_on_central_path(problem)
    for iteration in range(MAX_ITERATIONS):
        residual, objective, bound, gap, infeasible = _measure(problem)
        scale = 1 + abs(objective)
        if residual <= FEASIBILITY and objective - bound <= tolerance * scale:
            return OPTIMAL, iteration
        if infeasible:
            return INFEASIBLE, iteration
        if bound > cutoff:
            return ABOVE_CUTOFF, iteration
        if not gap > 1e-5 * tolerance * scale:  # no room is left to move in, or γ is NaN
            return STALLED, iteration
        _form_normal_equations(problem, matrix, most_over_d)
        skyline.factorise(problem.rows, matrix)
        step = min(1.0, _direction(problem, matrix, dy, 0.0, 0.0))
        centring = (_gap_after(problem.columns, step) / gap) ** 3
        if iteration > PLAIN_CENTRING_AFTER:
            centring = max(centring, 0.2)
        reach = _direction(problem, matrix, dy, centring * gap / pairs, min(1.0, 10 * step))
        _move(problem, dy, min(1.0, min(max(1 - centring, 0.99), TAU) * reach))
    return ITERATION_LIMIT, MAX_ITERATIONS


@kernel
def _lay_out_envelope(problem: BoxQP) -> tuple[int, int]:
    """Returns the envelope's size and the arithmetic of one iteration."""
    columns, entries, rows = problem
    for i in range(len(rows)):
        rows[i].first = i
    arithmetic = 0
    for column in columns:
        arithmetic += 100 + (column.end_entry - column.first_entry + 4) ** 2
        for k in range(column.first_entry, column.end_entry):
            row = rows[entries[k].row]
            row.first = min(row.first, np.int64(entries[column.first_entry].row))
    size = 0
    for i in range(len(rows)):
        length = i - rows[i].first + 1
        rows[i].offset = size - rows[i].first
        size += length
        arithmetic += length * (40 + length // 4)
    return size, arithmetic


@small_kernel
def _priced(problem: BoxQP, j: int) -> float:
    """(Aᵀy) of column j."""
    total = 0.0
    for entry in problem.entries[problem.columns[j].first_entry : problem.columns[j].end_entry]:
        total += entry.value * problem.rows[entry.row].y
    return total


@kernel
def _start_on_central_path(problem: BoxQP) -> None:
    """Each column takes the x with x·z = room·w = μ and z − w = its reduced cost."""
    columns = problem.columns
    total, count = 0.0, 0
    for j in range(len(columns)):
        column = columns[j]
        column.gradient = column.linear + 0.5 * column.curvature * column.width - _priced(problem, j)
        if column.owner >= 0:
            total += (abs(column.gradient) + 0.05 * abs(column.linear)) * column.width
            count += 1
    # With the balance as the only row, the starting multiplier is nearly right and μ can start small.
    mu = 1e-3 + (0.005 if len(problem.rows) == 1 else 0.2) * total / max(count, 1)
    for column in columns:
        pull = abs(column.gradient) * column.width
        near = 2 * mu * column.width / (pull + 2 * mu + math.sqrt(pull * pull + 4 * mu * mu))
        column.x, column.room = (
            (near, column.width - near) if column.gradient > 0 else (column.width - near, near)
        )
        column.z, column.w = mu / column.x, mu / column.room


@kernel
def _measure(problem: BoxQP) -> tuple[float, float, float, float, bool]:
    """Updates r1 and the gradients.

    Returns max |r1|, objective, Lagrangian bound, γ, and Farkas's verdict.
    """
    columns, entries, rows = problem
    objective = gap = demanded = deliverable = size_of_y = 0.0
    for row in rows:
        row.residual = row.target
        demanded += row.y * row.target
        size_of_y += abs(row.y)
    bound = demanded
    for column in columns:
        priced = 0.0
        for entry in entries[column.first_entry : column.end_entry]:
            priced += entry.value * rows[entry.row].y
            rows[entry.row].residual -= entry.value * column.x
        reduced = column.linear - priced
        column.gradient = reduced + column.curvature * column.x
        objective += column.x * (column.linear + 0.5 * column.curvature * column.x)
        gap += column.x * column.z + column.room * column.w
        deliverable += max(priced, 0.0) * column.width
        if reduced < 0:
            best = (
                column.width if -reduced >= column.curvature * column.width else -reduced / column.curvature
            )
            bound += best * (reduced + 0.5 * column.curvature * best)
    residual = 0.0
    for row in rows:
        residual = max(residual, abs(row.residual))
    return residual, objective, bound, gap, demanded - deliverable > FEASIBILITY * size_of_y


@kernel
def _form_normal_equations(problem: BoxQP, matrix: Floats, most_over_d: float) -> None:
    """A·D⁻¹·Aᵀ with D = curvature + z/x + w/room.

    A wide linear column between its bounds has D near 0. The cap on D⁻¹ keeps it from swamping the others.
    """
    columns, entries, rows = problem
    for k in range(len(matrix)):
        matrix[k] = 0.0
    for column in columns:
        column.over_x, column.over_room = 1 / column.x, 1 / column.room
        diagonal = column.curvature + column.z * column.over_x + column.w * column.over_room
        column.over_d = min(1 / diagonal, most_over_d)
        column.dx = column.dz = column.dw = 0.0
        own = entries[column.first_entry : column.end_entry]
        for k in range(len(own)):
            scaled, offset = own[k].value * column.over_d, np.uint64(rows[own[k].row].offset)
            for earlier in own[: k + 1]:
                matrix[offset + earlier.row] += scaled * earlier.value


@kernel
def _direction(problem: BoxQP, matrix: Floats, dy: Floats, mu: float, second_order: float) -> float:
    """Newton's direction towards x·z = μ − second_order·dx·dz. Returns the step to the boundary."""
    columns, entries, rows = problem
    for i in range(len(rows)):
        dy[i] = rows[i].residual
    for column in columns:
        column.dz = (mu - second_order * column.dx * column.dz) * column.over_x
        column.dw = (mu + second_order * column.dx * column.dw) * column.over_room
        column.dx = (column.dz - column.dw - column.gradient) * column.over_d
        for entry in entries[column.first_entry : column.end_entry]:
            dy[entry.row] -= entry.value * column.dx
    skyline.substitute(rows, matrix, dy)
    fastest = 1e-300
    for column in columns:
        priced = 0.0
        for entry in entries[column.first_entry : column.end_entry]:
            priced += entry.value * dy[entry.row]
        column.dx += priced * column.over_d
        growth, shrinkage = column.dx * column.over_x, column.dx * column.over_room
        column.dz -= column.z * (1 + growth)
        column.dw -= column.w * (1 - shrinkage)
        fastest = max(
            fastest, max(max(-growth, shrinkage), max(-column.dz / column.z, -column.dw / column.w))
        )
    return 1 / fastest


@kernel
def _gap_after(columns: Records, step: float) -> float:
    gap = 0.0
    for column in columns:
        gap += (column.x + step * column.dx) * (column.z + step * column.dz)
        gap += (column.room - step * column.dx) * (column.w + step * column.dw)
    return gap


@kernel
def _move(problem: BoxQP, dy: Floats, step: float) -> None:
    """One step size for primal and dual (3.24)."""
    for column in problem.columns:
        column.x += step * column.dx
        column.room -= step * column.dx
        column.z += step * column.dz
        column.w += step * column.dw
    for i in range(len(dy)):
        problem.rows[i].y += step * dy[i]
