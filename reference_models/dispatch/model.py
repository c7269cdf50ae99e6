"""The DC optimal power flow of a fixed commitment, put together from its families of constraints."""

import math
from copy import copy
from typing import NamedTuple

import numpy as np

from reference_models.dispatch.constraints.costs import add_fuel, add_losses, add_other_costs
from reference_models.dispatch.constraints.network import Network, add_network
from reference_models.dispatch.constraints.output import Modes, Outputs, add_outputs
from reference_models.dispatch.constraints.ramps import add_ramps
from reference_models.dispatch.constraints.reserve import add_reserve
from reference_models.dispatch.constraints.states import OnHours, Segments, stops_from_too_high
from reference_models.dispatch.constraints.storage import add_storage
from reference_models.dispatch.constraints.watched_lines import WatchedLines
from reference_models.dispatch.program import Builder, Program
from reference_models.dispatch.screening import Limit
from reference_models.working.problem import Problem
from reference_models.working.scaling import power_of_two
from ucverify.model.arrays import Bools, Floats, Ints
from ucverify.model.schedule import FUEL_ONLY, Multipliers, Weights

_LOSS_PER_PRICE = 1e-3  # a typical marginal loss over a typical price in working units
_IN_SHIFT_FACTORS = {"contingencies", "cut-off-factors", "soft-lines", "soft-balance"}
_FEW_CELLS = 1000  # of shortage and surplus, which then all get a variable at once


class Part(NamedTuple):
    """How much of a network in shift factors is written down."""

    watched: list[Limit]
    closed: Bools  # by resource and hour: held at 0, with no variable


class DcOpf:
    """`program` is in working units. The methods turn its solution back into MW and dollars."""

    def __init__(
        self,
        problem: Problem,
        on: Bools,
        weights: Weights = FUEL_ONLY,
        segments: Segments | None = None,
        modes: Modes | None = None,
        part: Part | None = None,
    ) -> None:
        in_factors = bool(problem.case.lines and problem.case.features & _IN_SHIFT_FACTORS)
        self.problem, self.modes, self._given = problem, modes, (problem, on, weights, segments)
        self.part = part or Part([], slack_cells(problem) & in_factors)
        builder, running = Builder(), OnHours(problem, on, segments or {})
        self._outputs = outputs = add_outputs(builder, problem, running, modes, self.part.closed)
        self._reserve = add_reserve(builder, problem, running, outputs)
        self._ramps = add_ramps(builder, running, outputs, self._reserve)
        self._levels = add_storage(builder, problem, outputs)
        self.network: Network | WatchedLines = (
            WatchedLines(builder, problem, outputs, self.part.watched)
            if in_factors
            else add_network(builder, problem, outputs)
        )
        fuel, losses = weights.fuel * problem.money, weights.losses * problem.power
        self._objective_unit = power_of_two(max(fuel, _LOSS_PER_PRICE * losses) or 1.0)
        add_fuel(builder, problem, running, outputs, fuel / self._objective_unit)
        add_other_costs(builder, problem, outputs, fuel / self._objective_unit)
        if isinstance(self.network, Network):
            add_losses(builder, problem, self.network, losses / self._objective_unit)
        self.program, self._penalties = builder.build(), builder.penalties
        self.contradictory = outputs.contradictory or stops_from_too_high(problem, on)

    @property
    def outputs(self) -> Outputs:
        return self._outputs

    @property
    def balance_rows(self) -> Ints:
        """They leave out the losses of a B matrix, which `LossTerms` adds."""
        return self.network.balance

    def with_program(self, program: Program) -> "DcOpf":
        """`program` must begin with the same variables and rows."""
        changed = copy(self)
        changed.program = program
        return changed

    def on_part(self, part: Part) -> "DcOpf":
        return DcOpf(*self._given, self.modes, part)

    def in_modes(self, modes: Modes) -> "DcOpf":
        return DcOpf(*self._given, modes, self.part)

    def costs(self, x: Floats) -> Floats:
        """Each variable's term of the objective, in dollars."""
        return (self.program.linear + self.program.quadratic * x) * x * self._objective_unit

    def penalty(self, x: Floats) -> float:
        """Dollars for overloads and for missing reserve."""
        paid = [prices @ np.maximum(x[columns], 0.0) for columns, prices in self._penalties]
        return self.problem.money * math.fsum(paid)

    def output(self, x: Floats) -> Floats:
        """A value within round-off of a limit or of a short decimal becomes just that."""
        problem, outputs = self.problem, self._outputs
        scale = problem.case.scale
        mw, low, high = (problem.power * each for each in (x[outputs.columns], outputs.low, outputs.high))
        for limit in (low, high):
            mw = np.where(np.abs(mw - limit) <= scale.round_off, limit, mw)
        mw = np.clip(mw, low, high)
        short = np.round(mw, -math.floor(math.log10(scale.tolerance)))
        table = np.zeros((len(problem.units) + len(problem.resources.low), problem.hours))
        table[outputs.generator, outputs.hour] = np.where(
            np.abs(mw - short) <= scale.round_off / 10, short, mw
        )
        return table + 0.0  # no negative zero

    def flows(self, x: Floats) -> Floats:
        if isinstance(self.network, WatchedLines):
            return self.problem.power * self.network.flows_at(x)
        return self.problem.power * x[self.network.flows].reshape(-1, self.problem.hours)

    def multipliers(self, duals: Floats) -> Multipliers:
        problem, network, hours = self.problem, self.network, self.problem.hours
        per_mw = duals * self._objective_unit / problem.power
        reserve = self._reserve.prices(per_mw, hours)
        if isinstance(network, WatchedLines):
            prices, (lines, angles, outages) = network.bus_prices(per_mw), network.limit_prices(per_mw)
        else:
            rows = network.balance, network.ratings, network.angle_limits
            balance, lines, angles = (per_mw[each].reshape(-1, hours) for each in rows)
            prices, outages = -balance, ()
        # With losses, the row of the capacity reserve holds the demand too.
        holds_demand = problem.case.losses is not None and not problem.holds_reserve
        return Multipliers(
            prices=prices + holds_demand * reserve,
            lines=lines,
            angles=angles * (problem.power / problem.grid.radians_per_flow[:, None]),
            reserve=reserve,
            products=None if self._reserve.products is None else per_mw[self._reserve.products],
            levels=per_mw[self._levels] if len(self._levels) else None,
            outages=outages,
            **self._ramps.prices(per_mw, problem, reserve),
        )


def slack_cells(problem: Problem) -> Bools:
    """Those of shortage and surplus, if there are many. Few of them are ever used."""
    cells = np.zeros(problem.resources.low.shape, dtype=bool)
    cells[problem.case.rows.shortage.start - len(problem.case.units) :] = True
    return cells & (cells.sum() > _FEW_CELLS)
