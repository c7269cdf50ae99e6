"""The main loop, shared by the three methods."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

from ucverify.ipm.sparse.evidence import Evidence
from ucverify.ipm.sparse.gauge import Gauge
from ucverify.ipm.sparse.linear_system import LinearSystem
from ucverify.ipm.sparse.newton import Newton
from ucverify.ipm.sparse.scaling import Point, Scaling
from ucverify.ipm.sparse.start import STARTS
from ucverify.ipm.sparse.steps import METHODS
from ucverify.ipm.sparse.stopping import TOLERANCE, Convergence, Outcome, Stop, error_of
from ucverify.model.answers import Iteration
from ucverify.model.arrays import Floats

_NEAR = 10 * TOLERANCE  # from here on, iterates are measured on the stated problem
_STUCK = 0.8  # a residual that keeps this share of itself may never vanish
_SEARCH_EVERY = 8  # iterations, for a ray, even if no residual is stuck


@dataclass(frozen=True)
class Settings:
    method: str = "predictor-corrector"
    start: str = "mehrotra"
    max_iterations: int = 200
    regularisation: float = 1e-11
    condense: bool = True
    pivoting: bool = False
    stall_iterations: int = 20  # without progress
    deadline: float = math.inf  # by time.perf_counter

    @property
    def is_late(self) -> bool:
        return time.perf_counter() >= self.deadline


def run(evidence: Evidence, settings: Settings, enough: Callable[[Point], bool] | None = None) -> Outcome:
    """Iterates until the point proves something. `enough` replaces the test for optimality."""
    if settings.is_late:
        return Outcome(Stop.TIME_LIMIT, None, [])
    scaling = Scaling(evidence.problem, equilibrate=settings.start != "thesis")
    system = LinearSystem(
        scaling.scaled, settings.regularisation, condense=settings.condense, pivoting=settings.pivoting
    )
    newton = Newton(scaling.scaled, system)
    gauge, convergence = Gauge(evidence, scaling, newton), Convergence(settings.stall_iterations)
    history: list[Iteration] = []

    def restore(iterate: Floats) -> Point:
        return scaling.restore(newton.point(iterate))

    def end(reason: Stop) -> Outcome:
        good_enough = enough is None and convergence.meets_tolerance
        best = None if convergence.best is None else restore(convergence.best)
        return Outcome(Stop.CONVERGED if good_enough else reason, best, history)

    try:
        iterate = previous = STARTS[settings.start](newton)
        for _ in range(settings.max_iterations + 1):
            residual = newton.residual(iterate)
            products = float(iterate[newton.slack].dot(iterate[newton.dual]))
            measured = gauge.read(iterate, residual, products)
            if error_of(measured) < _NEAR:
                measured = evidence.measure(restore(iterate))
            if error_of(measured) == math.inf:
                return end(Stop.NUMERICAL_ERROR)
            history.append(measured)
            convergence.note(iterate, measured, products)
            if enough is not None:
                if enough(point := restore(iterate)):
                    return Outcome(Stop.CONVERGED, point, history)
            elif convergence.has_converged:
                return end(Stop.CONVERGED)
            elif not convergence.is_fast and (
                proof := _divergence(evidence, scaling, newton, iterate - previous, history)
            ):
                return proof
            if convergence.has_stalled:
                return end(Stop.STALL)
            if settings.is_late:
                return end(Stop.TIME_LIMIT)
            iterate, previous = _step(newton, iterate, residual, settings), iterate
    except RuntimeError:  # a singular factorisation
        return end(Stop.NUMERICAL_ERROR)
    return end(Stop.ITERATION_LIMIT)


def _step(newton: Newton, iterate: Floats, residual: Floats, settings: Settings) -> Floats:
    for _ in range(5):
        newton.factorise(iterate)
        following = METHODS[settings.method](newton, iterate, residual)
        if not newton.system.regularisation.adapt(newton.errors) or settings.is_late:
            break
    return following


def _divergence(
    evidence: Evidence, scaling: Scaling, newton: Newton, move: Floats, history: list[Iteration]
) -> Outcome | None:
    """Duals that run off point along a proof of infeasibility; primals that run off, along a ray."""
    (before, now), stuck = history[-2:], _STUCK if len(history) % _SEARCH_EVERY else 0.0
    if now.primal_residual > max(TOLERANCE, stuck * before.primal_residual):
        ray = evidence.farkas_ray(scaling.restore_row_duals(move[newton.rows]))
        if ray is not None:
            return Outcome(Stop.INFEASIBLE, None, history, ray)
    may_descend = now.dual_residual > max(TOLERANCE, stuck * before.dual_residual)
    if may_descend and evidence.proves_descent_forever(scaling.restore_move(move[newton.x])):
        return Outcome(Stop.DESCENT_RAY, None, history)
    return None
