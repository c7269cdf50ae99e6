"""Cholesky factorisation within the envelope. Row i of the matrix holds columns rows[i].first to i.

Constraints are ordered by hour and touch only the next, so the envelope is a narrow band.
"""

from ucverify.jit.decorators import kernel, small_kernel
from ucverify.model.arrays import Floats, Records


@small_kernel
def _dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for k in range(len(left)):
        total += left[k] * right[k]
    return total


@kernel
def factorise(rows: Records, matrix: Floats) -> None:
    """In place, with reciprocals on the diagonal. A row that depends on earlier ones drops out."""
    for i in range(len(rows)):
        first, here = rows[i].first, rows[i].offset
        for j in range(first, i):
            shared, there = max(first, rows[j].first), rows[j].offset
            overlap = _dot(matrix[here + shared : here + j], matrix[there + shared : there + j])
            matrix[here + j] = (matrix[here + j] - overlap) * matrix[there + j]
        done = matrix[here + first : here + i]
        pivot = matrix[here + i] - _dot(done, done)
        matrix[here + i] = pivot**-0.5 if pivot > 1e-15 * matrix[here + i] else 0.0


@kernel
def substitute(rows: Records, matrix: Floats, vector: Floats) -> None:
    """Overwrites the right side with the solution."""
    for i in range(len(rows)):
        first, here = rows[i].first, rows[i].offset
        vector[i] = (vector[i] - _dot(matrix[here + first : here + i], vector[first:i])) * matrix[here + i]
    for i in range(len(rows) - 1, -1, -1):
        first, here = rows[i].first, rows[i].offset
        vector[i] *= matrix[here + i]
        solved, row, earlier = vector[i], matrix[here + first : here + i], vector[first:i]
        for k in range(len(row)):
            earlier[k] -= row[k] * solved
