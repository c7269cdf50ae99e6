"""The main loop, shared by the three methods."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ucverify.ipm.sparse.evidence import Evidence
from ucverify.ipm.sparse.linear_system import LinearSystem
from ucverify.ipm.sparse.newton import Newton
from ucverify.ipm.sparse.scaling import Point, Scaling
from ucverify.ipm.sparse.start import STARTS
from ucverify.ipm.sparse.steps import METHODS
from ucverify.model.answers import Iteration

TOLERANCE = 1e-8
_UNSTABLE = 1e-3  # a solve this far off is repeated with more regularisation
_POLISH = 1e-3  # the loop goes on to this fraction of the tolerance while each step still gains much


@dataclass(frozen=True)
class Settings:
    method: str = "predictor-corrector"
    start: str = "mehrotra"
    max_iterations: int = 200
    regularisation: float = 1e-11
    pivoting: bool = False
    patience: int = 20  # iterations without progress


class Outcome(NamedTuple):
    """`status` is optimal, infeasible, ray (unbounded if feasible) or stalled."""

    status: str
    point: Point | None
    history: list[Iteration]


def error_of(measured: Iteration) -> float:
    """Feasibility is held 1000 times tighter: where multipliers are huge, a tiny violation buys a lot of
    cost.
    """
    return float(np.max([1e3 * measured.primal_residual, measured.dual_residual, measured.gap]))


def run(evidence: Evidence, settings: Settings, enough: Callable[[Point], bool] | None = None) -> Outcome:
    """Iterates until the point proves something. `enough` replaces the test for optimality."""
    scaling = Scaling(evidence.problem, equilibrate=settings.start != "thesis")
    newton = Newton(
        scaling.scaled, LinearSystem(scaling.scaled, settings.regularisation, pivoting=settings.pivoting)
    )
    history: list[Iteration] = []
    best, least_error = None, np.inf
    record, since_record = np.full(4, np.inf), 0
    try:
        iterate = STARTS[settings.start](newton)
        previous = None
        for _ in range(settings.max_iterations + 1):
            scaled_point = newton.point(iterate)
            point = scaling.restore(scaled_point)
            measured = evidence.measure(point)
            error = error_of(measured)
            if not np.isfinite(error):
                break
            history.append(measured)
            gains_much = error < 0.5 * least_error
            if error < least_error:
                best, least_error = point, error
            if enough is not None:
                if enough(point):
                    return Outcome("optimal", point, history)
            elif least_error < TOLERANCE * _POLISH or (least_error < TOLERANCE and not gains_much):
                break
            elif (
                not gains_much
                and previous is not None
                and (verdict := _divergence(evidence, point, previous, measured))
            ):
                return Outcome(verdict, point, history)
            state = np.array([*measured[1:], iterate.slack @ iterate.dual])
            since_record = (
                0 if (state[state > 1e-14] < 0.8 * record[state > 1e-14]).any() else since_record + 1
            )
            record = np.minimum(record, state) if since_record == 0 else record
            if since_record > settings.patience:
                break
            residuals, previous = newton.residuals(iterate, scaled_point), point
            for _ in range(5):
                newton.factorise(iterate)
                following = METHODS[settings.method](newton, iterate, residuals)
                if newton.system.instability < _UNSTABLE:
                    break
                newton.system.regularisation *= 30
            newton.system.regularisation = max(settings.regularisation, newton.system.regularisation / 3)
            iterate = following
    except RuntimeError:  # a singular factorisation
        pass
    return Outcome("optimal" if least_error < TOLERANCE and enough is None else "stalled", best, history)


def _divergence(evidence: Evidence, point: Point, previous: Point, measured: Iteration) -> str | None:
    """Duals that run off point along a proof of infeasibility; primals that run off, along a ray."""
    if measured.primal_residual > TOLERANCE and evidence.proves_infeasible(
        point.row_duals - previous.row_duals
    ):
        return "infeasible"
    if measured.dual_residual > TOLERANCE and evidence.proves_descent_forever(point.x - previous.x):
        return "ray"
    return None
