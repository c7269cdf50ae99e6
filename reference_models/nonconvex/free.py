"""The frame of a case whose commitment is to be chosen, from the Pyomo model."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from reference_models.commitment.grouping import single_units
from reference_models.commitment.milp import Milp
from reference_models.commitment.model import CommitmentModel
from reference_models.nonconvex.frame import Frame
from reference_models.nonconvex.plant import Plant
from reference_models.working.fuel import Fuel

_NO_FUEL = Fuel(0.0, (0.0,), (0.0,))


def free_frame(plant: Plant, chains: list[list[int]], groups: list[list[int]]) -> Frame:
    """Every unit and hour is a cell. Outputs fall along the `chains`, and energies along the `groups`."""
    problem = plant.problem
    bare = problem.with_units(replace(unit, fuel=_NO_FUEL, dented=None) for unit in problem.units)
    commitment = CommitmentModel(bare, single_units(bare))
    model, blocks, hours = commitment.model, commitment.blocks, range(problem.hours)
    model.output, model.added = pyo.Var(range(len(blocks)), hours), pyo.ConstraintList()
    model.loss = pyo.Var(hours if plant.losses else [])
    for (at, hour), output in model.output.items():
        model.added.add(output == blocks[at].output(hour))
    for first, second in (pair for chain in chains for pair in pairwise(chain)):
        for hour in hours:
            model.added.add(model.output[first, hour] >= model.output[second, hour])
    for first, second in (pair for group in groups for pair in pairwise(group)):
        model.added.add(sum(model.output[first, :]) >= sum(model.output[second, :]))
    if plant.losses:
        _balance_with_losses(commitment)
    milp = Milp(model, commitment.linear_cost, {})
    lp = milp.highs.getLp()
    unit, hour = np.indices((len(blocks), len(hours))).reshape(2, -1)
    return Frame(
        rows=_rows_of(milp.highs),
        low=np.array(lp.row_lower_),
        high=np.array(lp.row_upper_),
        lower=np.array(lp.col_lower_),
        upper=np.array(lp.col_upper_),
        cost=np.array(lp.col_cost_),
        offset=lp.offset_,
        integers=milp.integers,
        unit=unit,
        hour=hour,
        output=milp.columns(model.output.values()),
        on=milp.columns(on for block in blocks for on in block.on),
        hours=hours,
        loss=milp.columns(model.loss.values()),
    )


def _balance_with_losses(commitment: CommitmentModel) -> None:
    """Replaces the rows that join the units, all of which take the output to equal the demand."""
    model, blocks, problem = commitment.model, commitment.blocks, commitment.problem
    model.system.deactivate()
    for hour, (demand, reserve) in enumerate(zip(problem.demand.tolist(), problem.reserve.tolist())):
        renewable = sum(variable for (_, when), variable in model.renewable.items() if when == hour)
        model.added.add(sum(model.output[:, hour]) + renewable - model.loss[hour] == demand)
        if problem.holds_reserve:
            model.added.add(sum(block.available[hour] - block.extra[hour] for block in blocks) >= reserve)
        elif problem.case.rules.reserve == "capacity":
            capacity = sum(block.unit.p_max * block.on[hour] for block in blocks)
            model.added.add(capacity + renewable + model.zero >= demand + reserve)


def _rows_of(highs: Any) -> sparse.csr_array:
    highs.ensureColwise()
    matrix = highs.getLp().a_matrix_
    shape = highs.getNumRow(), highs.getNumCol()
    return sparse.csc_array((matrix.value_, matrix.index_, matrix.start_), shape=shape).tocsr()
