"""Dense linear algebra, for one problem in each lane."""

from ucverify.ipm.compiled.lanes import Lanes, root, spread, where
from ucverify.jit.decorators import kernel, small_kernel


@small_kernel
def dot(left: Lanes, right: Lanes, count: int) -> Lanes:
    total = spread(0.0)
    for k in range(count):
        total += left[k] * right[k]
    return total


@small_kernel
def column_dot(matrix: Lanes, j: int, vector: Lanes) -> Lanes:
    total = matrix[0, j] * vector[0]
    for i in range(1, len(vector)):
        total += matrix[i, j] * vector[i]
    return total


@kernel
def factorise(matrix: Lanes, weights: Lanes, factor: Lanes) -> None:
    """The Cholesky factor of matrix·diag(weights)·matrixᵀ, with reciprocals on its diagonal.

    A row that depends on earlier ones drops out.
    """
    for i in range(len(matrix)):
        for k in range(i + 1):
            entry = spread(0.0)
            for j in range(len(weights)):
                entry += matrix[i, j] * weights[j] * matrix[k, j]
            left = entry - dot(factor[i], factor[k], k)
            if k < i:
                factor[i, k] = left * factor[k, k]
            else:
                factor[i, i] = where(left > 1e-15 * entry, 1.0 / root(left), 0.0)


@small_kernel
def substitute(factor: Lanes, vector: Lanes) -> None:
    """Overwrites the right side with the solution."""
    for i in range(len(vector)):
        vector[i] = (vector[i] - dot(factor[i], vector, i)) * factor[i, i]
    for i in range(len(vector) - 1, -1, -1):
        vector[i] *= factor[i, i]
        for k in range(i):
            vector[k] -= factor[i, k] * vector[i]
