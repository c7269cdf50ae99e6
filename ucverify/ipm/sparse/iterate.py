"""The main loop, shared by the three methods."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ucverify.ipm.sparse.evidence import Evidence
from ucverify.ipm.sparse.linear_system import LinearSystem
from ucverify.ipm.sparse.newton import Iterate, Newton, Residuals
from ucverify.ipm.sparse.scaling import Point, Scaling
from ucverify.ipm.sparse.start import STARTS
from ucverify.ipm.sparse.steps import METHODS
from ucverify.ipm.sparse.stopping import TOLERANCE, Convergence, Outcome, Stop, error_of
from ucverify.model.answers import Iteration

_UNSTABLE = 1e-3  # a solve this far off is repeated with more regularisation


@dataclass(frozen=True)
class Settings:
    method: str = "predictor-corrector"
    start: str = "mehrotra"
    max_iterations: int = 200
    regularisation: float = 1e-11
    pivoting: bool = False
    stall_iterations: int = 20  # without progress


def run(evidence: Evidence, settings: Settings, enough: Callable[[Point], bool] | None = None) -> Outcome:
    """Iterates until the point proves something. `enough` replaces the test for optimality."""
    scaling = Scaling(evidence.problem, equilibrate=settings.start != "thesis")
    newton = Newton(
        scaling.scaled, LinearSystem(scaling.scaled, settings.regularisation, pivoting=settings.pivoting)
    )
    history: list[Iteration] = []
    convergence, previous = Convergence(settings.stall_iterations), None

    def give_up(reason: Stop) -> Outcome:
        good_enough = enough is None and convergence.meets_tolerance
        return Outcome(Stop.CONVERGED if good_enough else reason, convergence.best, history)

    try:
        iterate = STARTS[settings.start](newton)
        for _ in range(settings.max_iterations + 1):
            scaled_point = newton.point(iterate)
            point = scaling.restore(scaled_point)
            measured = evidence.measure(point)
            if not np.isfinite(error_of(measured)):
                return give_up(Stop.NUMERICAL_ERROR)
            history.append(measured)
            convergence.note(point, measured, float(iterate.slack @ iterate.dual))
            if enough is not None:
                if enough(point):
                    return Outcome(Stop.CONVERGED, point, history)
            elif convergence.has_converged:
                return Outcome(Stop.CONVERGED, convergence.best, history)
            elif (
                previous
                and not convergence.is_fast
                and (proof := _divergence(evidence, point, previous, history))
            ):
                return proof
            if convergence.has_stalled:
                return give_up(Stop.STALL)
            iterate, previous = (
                _step(newton, iterate, newton.residuals(iterate, scaled_point), settings),
                point,
            )
    except RuntimeError:  # a singular factorisation
        return give_up(Stop.NUMERICAL_ERROR)
    return give_up(Stop.ITERATION_LIMIT)


def _step(newton: Newton, iterate: Iterate, residuals: Residuals, settings: Settings) -> Iterate:
    system = newton.system
    for _ in range(5):
        newton.factorise(iterate)
        following = METHODS[settings.method](newton, iterate, residuals)
        if system.instability < _UNSTABLE:
            break
        system.regularisation *= 30
    system.regularisation = max(settings.regularisation, system.regularisation / 3)
    return following


def _divergence(
    evidence: Evidence, point: Point, previous: Point, history: list[Iteration]
) -> Outcome | None:
    """Duals that run off point along a proof of infeasibility; primals that run off, along a ray."""
    if history[-1].primal_residual > TOLERANCE:
        ray = evidence.farkas_ray(point.row_duals - previous.row_duals)
        if ray is not None:
            return Outcome(Stop.INFEASIBLE, None, history, ray)
    if history[-1].dual_residual > TOLERANCE and evidence.proves_descent_forever(point.x - previous.x):
        return Outcome(Stop.DESCENT_RAY, None, history)
    return None
