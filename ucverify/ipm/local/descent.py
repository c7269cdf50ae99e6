"""Sequential quadratic programming within fixed limits.

Each step takes the tangent of the loss, with the Hessian 2λB, and the tangent of the ripple, which lies above
it. What is concave is left out of the Hessian, so every QP is convex and errs on the dear side.
"""

import time
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ucverify.ipm.fleet import Fleet, Limits
from ucverify.ipm.kirchhoff import Kirchhoff
from ucverify.ipm.local.loss_matrix import LossMatrix
from ucverify.ipm.local.subproblem import Subproblem
from ucverify.ipm.local.terrain import Segments, Terrain
from ucverify.ipm.sparse.iterate import Settings
from ucverify.ipm.sparse.problem import Problem
from ucverify.ipm.sparse.stopping import Outcome, Stop
from ucverify.ipm.sparse_dispatch import DEAR, objective_worth, solve_horizon
from ucverify.model.answers import Iteration
from ucverify.model.arrays import Floats
from ucverify.model.schedule import Multipliers, Weights

_MOST_STEPS = 100
_BALANCED = 1e-12  # of the peak
_STATIONARY = 1e-9  # of the usual price
_STUCK = 1e-9  # of the peak


class Landing(NamedTuple):
    """Where a descent ended. Only a feasible dispatch has `flows` and what follows them."""

    output: Floats
    flows: Floats | None = None
    multipliers: Multipliers | None = None
    pressures: Floats | None = None  # in working units of fuel cost; see `Subproblem.pressures`
    is_stationary: bool = False

    @property
    def is_feasible(self) -> bool:
        return self.flows is not None


@dataclass
class Descent:
    fleet: Fleet
    network: Kirchhoff
    terrain: Terrain
    losses: LossMatrix | None
    weights: Weights
    settings: Settings
    deadline: float
    history: list[Iteration] = field(default_factory=list)

    def relax(self, limits: Limits, output: Floats) -> Landing:
        """The cheapest dispatch without ripple, dents or zones."""
        return self._descend(Subproblem(self.fleet, self.network, limits), output, np.zeros(output.shape))

    def polish(self, segments: Segments, output: Floats) -> Landing:
        horizon = Subproblem(self.terrain.stated, self.network, segments.limits)
        return self._descend(horizon, np.clip(output, *segments.limits[1:3]), segments.sign)

    def project(self, limits: Limits, output: Floats) -> Landing:
        """The nearest dispatch, whatever it costs. Its multipliers are no prices."""
        horizon = Subproblem(self.fleet, self.network, limits)
        return self._descend(horizon, np.clip(output, limits.low, limits.high), None)

    @property
    def is_out_of_time(self) -> bool:
        return time.monotonic() > self.deadline

    def _descend(self, horizon: Subproblem, output: Floats, sign: Floats | None) -> Landing:
        fleet, (power, money) = self.fleet, self.fleet.working_units
        worth, identity = objective_worth(fleet, self.weights), sparse.eye_array(output.size, format="csr")
        fuel, stiffness = self.weights.fuel * money / worth, fleet.usual_price / fleet.peak
        prices: Floats
        if sign is None:
            plain = horizon.with_terms(horizon.problem(0, 0), output, 0 * output, 100 * stiffness * identity)
            sign, prices = 0 * output, np.zeros(output.shape[1])
        else:
            plain = horizon.problem(fuel, self.weights.losses * power / worth)
            prices = np.full(output.shape[1], fuel * fleet.usual_price)
        landing, damping, last_step = None, 0.0, 0 * output
        for _ in range(_MOST_STEPS):
            slopes = fuel * self.terrain.ripple_slopes(sign, output)
            curvature = self._curvature(prices) + damping * identity
            outcome, has_slack = self._step(
                horizon, horizon.with_terms(plain, output, slopes, curvature), output
            )
            self.history += [each._replace(objective=each.objective * worth) for each in outcome.history]
            if outcome.stop is not Stop.CONVERGED or outcome.point is None:
                break
            x, row_duals, bound_duals = outcome.point
            previous, output, bound_duals = output, horizon.outputs(x), bound_duals[: len(plain.linear)]
            step, shortage = output - previous, 0.0
            # By how much the slopes of the true Lagrangian differ from those that the QP has made stationary.
            error = fuel * self.terrain.ripple_slopes(sign, output) - slopes
            error -= (curvature @ step.ravel()).reshape(step.shape)
            if self.losses:
                prices, shortage = -row_duals[: len(prices)], np.abs(self.losses.shortage(output)).max()
                error += prices * (self.losses.delivered(previous) - self.losses.delivered(output))
            is_stuck = np.abs(step).max() <= _STUCK * fleet.peak
            is_stationary = is_stuck or np.abs(error * (step != 0)).max() <= _STATIONARY * fleet.usual_price
            if shortage <= (_STUCK if is_stuck else _BALANCED) * fleet.peak:
                multipliers = horizon.multipliers(row_duals, bound_duals, worth)
                pressures = horizon.pressures(bound_duals) / (fuel or np.inf)
                landing = Landing(output, horizon.flows(x), multipliers, pressures, is_stationary)
                if is_stationary or self.is_out_of_time:
                    break
            elif is_stuck or (has_slack and is_stationary):
                break
            swings_back = (step * last_step).sum() < -0.5 * (last_step**2).sum()
            damping, last_step = max(4 * damping, 1e-2 * stiffness) if swings_back else damping / 4, step
        return landing or Landing(output)

    def _step(self, horizon: Subproblem, problem: Problem, output: Floats) -> tuple[Outcome, bool]:
        """A tangent of the loss may admit no dispatch though the loss does. The balance then gets slack."""
        dear = DEAR * self.fleet.usual_price
        if self.losses:
            tangent = self.losses.shortage(output), self.losses.delivered(output)
            problem = horizon.with_balance(problem, output, *tangent)
        outcome = solve_horizon(horizon, problem, self.settings, dear)
        if not self.losses or outcome.stop is Stop.CONVERGED:
            return outcome, False
        price = max(dear, 10 * np.abs(problem.linear).max(initial=0.0))
        return solve_horizon(horizon, horizon.with_slack(problem, price), self.settings, dear), True

    def _curvature(self, prices: Floats) -> sparse.csr_array:
        hours, size = len(prices), len(prices) * len(self.fleet.generators)
        if not self.losses:
            return sparse.csr_array((size, size))
        blocks = np.array(self.losses.curvatures(prices))
        hour, row, column = entries = np.nonzero(np.abs(blocks) > 1e-14 * np.abs(blocks).max())
        return sparse.csr_array(
            (blocks[entries], (row * hours + hour, column * hours + hour)), shape=(size, size)
        )
