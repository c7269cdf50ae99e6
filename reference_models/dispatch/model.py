"""The DC optimal power flow of a fixed commitment, put together from its families of constraints."""

import math
from copy import copy

import numpy as np

from reference_models.dispatch.constraints.costs import add_fuel, add_losses
from reference_models.dispatch.constraints.network import add_network
from reference_models.dispatch.constraints.output import Outputs, add_outputs
from reference_models.dispatch.constraints.ramps import add_ramps
from reference_models.dispatch.constraints.reserve import add_reserve
from reference_models.dispatch.constraints.states import OnHours, Segments, stops_from_too_high
from reference_models.dispatch.program import Builder, Program
from reference_models.working.problem import Problem
from reference_models.working.scaling import power_of_two
from ucverify.model.arrays import Bools, Floats, Ints
from ucverify.model.schedule import FUEL_ONLY, Multipliers, Weights

_LOSS_PER_PRICE = 1e-3  # a typical marginal loss over a typical price in working units


class DcOpf:
    """`program` is in working units. The methods turn its solution back into MW and dollars."""

    def __init__(
        self, problem: Problem, on: Bools, weights: Weights = FUEL_ONLY, segments: Segments | None = None
    ) -> None:
        self.problem = problem
        builder, running = Builder(), OnHours(problem, on, segments or {})
        self._outputs = outputs = add_outputs(builder, problem, running)
        self._reserve = add_reserve(builder, problem, running, outputs)
        self._ramps = add_ramps(builder, running, outputs, self._reserve)
        self._network = add_network(builder, problem, outputs)
        fuel, losses = weights.fuel * problem.money, weights.losses * problem.power
        self._objective_unit = power_of_two(max(fuel, _LOSS_PER_PRICE * losses) or 1.0)
        add_fuel(builder, problem, running, outputs, fuel / self._objective_unit)
        add_losses(builder, problem, self._network, losses / self._objective_unit)
        self.program = builder.build()
        self.contradictory = outputs.contradictory or stops_from_too_high(problem, on)

    @property
    def outputs(self) -> Outputs:
        return self._outputs

    @property
    def balance_rows(self) -> Ints:
        """They leave out the losses of a B matrix, which `LossTerms` adds."""
        return self._network.balance

    def with_program(self, program: Program) -> "DcOpf":
        """`program` must begin with the same variables and rows."""
        changed = copy(self)
        changed.program = program
        return changed

    def output(self, x: Floats) -> Floats:
        """A value within round-off of a limit or of a short decimal becomes just that."""
        problem, outputs = self.problem, self._outputs
        scale = problem.case.scale
        mw, low, high = (problem.power * each for each in (x[outputs.columns], outputs.low, outputs.high))
        for limit in (low, high):
            mw = np.where(np.abs(mw - limit) <= scale.round_off, limit, mw)
        mw = np.clip(mw, low, high)
        short = np.round(mw, -math.floor(math.log10(scale.tolerance)))
        table = np.zeros((len(problem.buses), problem.hours))
        table[outputs.generator, outputs.hour] = np.where(
            np.abs(mw - short) <= scale.round_off / 10, short, mw
        )
        return table + 0.0  # no negative zero

    def flows(self, x: Floats) -> Floats:
        return self.problem.power * x[self._network.flows].reshape(-1, self.problem.hours)

    def multipliers(self, duals: Floats) -> Multipliers:
        problem, network, hours = self.problem, self._network, self.problem.hours
        per_mw = duals * self._objective_unit / problem.power
        reserve = self._reserve.prices(per_mw, hours)
        mw_per_radian = problem.power / problem.grid.radians_per_flow[:, None]
        # With losses, the row of the capacity reserve holds the demand too.
        holds_demand = problem.case.losses is not None and not problem.holds_reserve
        return Multipliers(
            prices=-per_mw[network.balance].reshape(-1, hours) + holds_demand * reserve,
            lines=per_mw[network.ratings].reshape(-1, hours),
            angles=per_mw[network.angle_limits].reshape(-1, hours) * mw_per_radian,
            ramps=self._ramps.prices(per_mw, problem, reserve),
            reserve=reserve,
        )
