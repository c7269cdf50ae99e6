"""The frame of a given commitment, from the families of constraints of the DC-OPF."""

from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from reference_models.dispatch.constraints.network import add_network
from reference_models.dispatch.constraints.output import add_outputs
from reference_models.dispatch.constraints.ramps import add_ramps
from reference_models.dispatch.constraints.reserve import Reserve, add_reserve
from reference_models.dispatch.constraints.states import OnHours, stops_from_too_high
from reference_models.dispatch.program import Builder, Term, each
from reference_models.nonconvex.frame import Frame
from reference_models.nonconvex.plant import Plant
from reference_models.working.problem import Problem
from ucverify.model.arrays import Bools, Floats, Ints


class FixedCommitment:
    """Outputs fall along each of the `chains`. `hour_of` is by column, and −1 for the one that holds 1."""

    def __init__(self, plant: Plant, on: Bools, chains: list[list[int]]) -> None:
        self.plant, self.on, self.chains = plant, on, chains
        problem, builder = plant.problem, Builder()
        running = OnHours(problem, on, {})
        self._outputs = outputs = add_outputs(builder, problem, running)
        self.contradictory = outputs.contradictory or stops_from_too_high(problem, on)
        if problem.holds_reserve:
            reserve = add_reserve(builder, problem, running, outputs)
        else:
            reserve = Reserve(None, None)
            _add_capacity_rule(builder, problem, on, outputs.columns[len(running) :])
        add_ramps(builder, running, outputs, reserve)
        balance = add_network(builder, problem, outputs).balance
        loss = builder.variables(problem.hours if plant.losses else 0)
        place = np.cumsum(on).reshape(on.shape) - 1
        for first, second in (pair for chain in chains for pair in pairwise(chain)):
            more, less = (outputs.thermal[place[at, on[at]]] for at in (first, second))
            builder.require(each(more), each(less, -1.0), low=np.zeros(len(more)))
        program = builder.build()
        lost = sparse.csr_array((np.ones(len(loss)), (balance[: len(loss)], loss)), shape=program.rows.shape)
        one = len(program.linear) - 1  # takes the place of the builder's own last column and row
        by_cell = np.append(outputs.hour, running.hour if problem.holds_reserve else []).astype(int)
        self.hour_of = np.concatenate([by_cell, np.arange(one - len(by_cell)) % problem.hours, [-1]])
        lower, upper = np.full((2, one + 1), [[-np.inf], [np.inf]])
        lower[outputs.columns], upper[outputs.columns] = outputs.low, outputs.high
        lower[one] = upper[one] = 1.0
        needed = np.isfinite(program.low) | np.isfinite(program.high)
        needed[: len(outputs.columns)] = needed[-1] = False  # the limits are bounds here
        self.frame = Frame(
            rows=(program.rows - lost)[needed],
            low=program.low[needed],
            high=program.high[needed],
            lower=lower,
            upper=upper,
            cost=np.zeros(one + 1),
            offset=0.0,
            integers=np.zeros(0, dtype=int),
            unit=running.unit,
            hour=running.hour,
            output=outputs.thermal,
            on=np.full(len(running), one),
            hours=range(problem.hours),
            loss=loss,
        )

    @cached_property
    def hours_of_rows(self) -> tuple[Ints, Ints]:
        """The first and the last hour that each row has a column of. They differ for ramps."""
        entries = self.frame.rows.tocoo()
        first, last = np.full(entries.shape[0], self.on.shape[1] - 1), np.zeros(entries.shape[0], dtype=int)
        np.minimum.at(first, entries.row, self.hour_of[entries.col])
        np.maximum.at(last, entries.row, self.hour_of[entries.col])
        return np.minimum(first, last), last

    def columns_of(self, hours: range) -> Bools:
        return (self.hour_of >= hours.start) & (self.hour_of < hours.stop) | (self.hour_of < 0)

    def by_cell(self, output: Floats) -> Floats:
        """Of a table by unit and hour, put in the order that the chains ask for."""
        output = output.copy()
        for chain in self.chains:
            output[chain] = -np.sort(-output[chain], axis=0)
        return output[self.frame.unit, self.frame.hour]

    def output_mw(self, x: Floats) -> Floats:
        problem, outputs = self.plant.problem, self._outputs
        table = np.zeros((len(problem.buses), problem.hours))
        table[outputs.generator, outputs.hour] = np.clip(x[outputs.columns], outputs.low, outputs.high)
        return problem.power * table + 0.0  # no negative zero


def _add_capacity_rule(builder: Builder, problem: Problem, on: Bools, renewable: Ints) -> None:
    """Without renewables it depends on the commitment alone. It takes no account of losses."""
    if len(renewable) and problem.case.rules.reserve == "capacity":
        hour = np.arange(len(renewable)) % problem.hours
        builder.require(Term(hour, renewable), low=missing_capacity(problem, on))


def missing_capacity(problem: Problem, on: Bools) -> Floats:
    capacity = np.where(on, [[unit.p_max] for unit in problem.units], 0.0).sum(axis=0)
    return problem.demand + problem.reserve - capacity
