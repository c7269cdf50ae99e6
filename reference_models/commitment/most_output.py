"""The most that some units can produce together, in any schedule as cheap as the incumbent."""

import math

import numpy as np
from scipy import sparse

from reference_models.commitment.incumbent import Incumbent
from reference_models.commitment.master import Master
from reference_models.commitment.milp import Milp, Status
from reference_models.working.problem import Problem
from ucverify.model.arrays import Ints


def most_output(problem: Problem, incumbent: Incumbent, gap: float, units: list[int]) -> float:
    """By the LP, so it may be too high but never too low."""
    master, best = Master(problem, incumbent, gap), incumbent.best
    master.cut_the_relaxation()
    model, milp = master.model, master.milp
    blocks = [block for block, group in zip(model.blocks, model.groups) if group.members[0] in units]
    most_cost = math.inf if best is None else best.cost + 1e-5 * master.cost_scale(best.cost)
    columns = milp.columns(extra for block in blocks for extra in block.extra)
    _maximise_within_cost(milp, columns, most_cost / problem.money)
    solved = milp.run(incumbent.deadline, relaxed=True) == Status.kOptimal
    return -milp.highs.getObjectiveValue() if solved else math.inf


def _maximise_within_cost(milp: Milp, columns: Ints, most: float) -> None:
    """The objective becomes the row cost ≤ `most`, and minus the sum of `columns` takes its place."""
    lp = milp.highs.getLp()
    cost = np.array(lp.col_cost_)
    milp.add_rows(sparse.csr_array(cost[None, :]), np.array([-np.inf]), np.array([most - lp.offset_]))
    everything = np.arange(len(cost), dtype=np.int32)
    milp.highs.changeColsCost(len(cost), everything, -1.0 * np.isin(everything, columns))
    milp.highs.changeObjectiveOffset(0.0)
