"""The tests that end the main loop, and the reasons that they give."""

import math
from enum import Enum
from typing import NamedTuple

from ucverify.ipm.sparse.scaling import Point
from ucverify.model.answers import Iteration
from ucverify.model.arrays import Floats

TOLERANCE = 1e-8
_FINE_GAP = 1e-3 * TOLERANCE  # the loop goes on to this while each step still halves the error
_PROGRESS = 0.8  # a measure has improved when it falls to this share of its record
_ROUND_OFF = 1e-14


class Stop(Enum):
    """The value says what happened, in the words of a message."""

    CONVERGED = "the point is optimal"
    INFEASIBLE = "a combination of the constraints cannot be met"
    DESCENT_RAY = "the objective falls without end along a ray"
    ITERATION_LIMIT = "iteration limit: the tolerance was not reached in the iterations allowed"
    TIME_LIMIT = "time limit: nothing was proven in the time allowed"
    STALL = "stall: the residuals and the gap stopped falling before they reached the tolerance"
    NUMERICAL_ERROR = "numerical error: a Newton system was singular, or its solution was not finite"


class Outcome(NamedTuple):
    """`point` is the best one seen. `farkas_ray` weights the rows, and comes with INFEASIBLE."""

    stop: Stop
    point: Point | None
    history: list[Iteration]
    farkas_ray: Floats | None = None

    @property
    def status(self) -> str:
        proven = {Stop.CONVERGED: "optimal", Stop.INFEASIBLE: "infeasible", Stop.DESCENT_RAY: "unbounded"}
        return proven.get(self.stop, "failed")


def error_of(measured: Iteration) -> float:
    """Feasibility is held 1000 times tighter: where multipliers are huge, a tiny violation buys a lot of
    cost.
    """
    errors = 1e3 * measured.primal_residual, measured.dual_residual, measured.gap
    return math.inf if math.isnan(sum(errors)) else max(errors)


class Convergence:
    """Follows the error of the iterates, and keeps the best of them."""

    def __init__(self, stall_iterations: int) -> None:
        self.best: Floats | None = None
        self.is_fast = False  # whether the latest step halved the error
        self._least_error = self._gap = math.inf
        self._records = [math.inf] * 4
        self._since_record, self._stall_iterations = 0, stall_iterations

    def note(self, iterate: Floats, measured: Iteration, complementarity: float) -> None:
        error = error_of(measured)
        self.is_fast = error < 0.5 * self._least_error
        if error < self._least_error:
            self.best, self._least_error, self._gap = iterate, error, measured.gap
        measures = measured.primal_residual, measured.dual_residual, measured.gap, complementarity
        self._since_record += 1
        for now, record in zip(measures, self._records):
            if _ROUND_OFF < now < _PROGRESS * record:
                self._records, self._since_record = list(map(min, self._records, measures)), 0
                break

    @property
    def meets_tolerance(self) -> bool:
        return self._least_error < TOLERANCE

    @property
    def has_converged(self) -> bool:
        return self.meets_tolerance and (self._gap < _FINE_GAP or not self.is_fast)

    @property
    def has_stalled(self) -> bool:
        return self._since_record > self._stall_iterations
