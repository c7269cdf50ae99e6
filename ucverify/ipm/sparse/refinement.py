"""Takes out of a direction the error that regularisation and round-off leave in it."""

import numpy as np

from ucverify.ipm.sparse.matrices import largest
from ucverify.ipm.sparse.newton import Newton
from ucverify.ipm.sparse.regularisation import Errors
from ucverify.model.arrays import Floats

_CORRECTIONS = 6
_PROGRESS = 0.9  # in the sum of the squared errors


def refine(newton: Newton, direction: Floats, residual: Floats) -> Floats:
    """Only as far as `newton.allowance` asks. What was found is left in `newton.errors`."""
    allowance, system = newton.allowance, newton.system
    error: Floats = (residual - newton.conditions @ direction) / allowance
    if largest(np.abs(error)) <= 1:
        newton.errors = Errors()
        return direction
    from_variables = system.variable_shift * direction[newton.x] / allowance[newton.x]
    from_rows = -system.row_shift * direction[newton.rows] / allowance[newton.rows]
    round_off = error[: newton.rows.stop] - np.concatenate([from_variables, from_rows])
    direction, error = _conjugate_residuals(newton, direction, error)
    parts = error, round_off, from_variables, from_rows
    newton.errors = Errors(*(largest(np.abs(part)) for part in parts))
    return direction


def _conjugate_residuals(newton: Newton, direction: Floats, error: Floats) -> tuple[Floats, Floats]:
    """Adds the mix of corrections that leaves the least error.

    Plain iterative refinement would crawl where the regularisation outweighs a small eigenvalue.
    """
    earlier: list[tuple[Floats, Floats, float]] = []
    size = error @ error
    for _ in range(_CORRECTIONS):
        correction = newton.direction(error * newton.allowance, 0.0)
        effect = newton.conditions @ correction / newton.allowance
        for other, other_effect, other_size in earlier:
            overlap = (effect @ other_effect) / other_size
            correction -= overlap * other
            effect -= overlap * other_effect
        earlier.append((correction, effect, float(effect @ effect)))
        share = (effect @ error) / earlier[-1][2]
        remaining = error - share * effect
        before, size = size, remaining @ remaining
        if not size < before:
            break
        direction, error = direction + share * correction, remaining
        if size > _PROGRESS * before or largest(np.abs(error)) <= 1:
            break
    return direction, error
