"""One run of HiGHS on a relaxation with its binaries."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from reference_models.commitment.deadline import Deadline
from reference_models.nonconvex.linear import Status
from ucverify.model.arrays import Floats

NO_HEURISTICS: dict[str, Any] = {
    f"mip_heuristic_run_{each}": False for each in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
}
PLAIN_BRANCHING = {
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
}
_WORK_OF_A_ROUND = 300  # in simplex iterations
_NO_SOLUTION = (Status.kInfeasible, Status.kUnboundedOrInfeasible, Status.kObjectiveBound)
_CUT_SHORT = (Status.kTimeLimit, Status.kInterrupt, Status.kSolutionLimit)


class BreakdownError(RuntimeError):
    """The search cannot go on. Its bound and its best point stand."""


class Round(NamedTuple):
    bound: float  # on the solutions below the cutoff that HiGHS was given
    solutions: list[Floats]  # the best first
    finished: bool
    work: int


def branch(highs: Any, deadline: Deadline, on_solution: Callable[[Floats], None], *, is_milp: bool) -> Round:
    found: list[Floats] = []

    def keep(event: Any) -> None:
        found.insert(0, np.array(event.data_out.mip_solution))
        on_solution(found[0])

    highs.cbMipImprovingSolution += keep
    highs.cbMipInterrupt += lambda event: event.interrupt(deadline.interrupted)
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    work = _WORK_OF_A_ROUND + max(info.simplex_iteration_count, 0)
    if status in _NO_SOLUTION:  # every output has limits, so it is not unbounded
        return Round(math.inf, [], True, work)
    if status in _CUT_SHORT:
        return Round(info.mip_dual_bound if is_milp else -math.inf, found, False, work)
    if status != Status.kOptimal:
        raise BreakdownError(f"HiGHS stopped with: {highs.modelStatusToString(status)}")
    bound = info.mip_dual_bound if is_milp else highs.getObjectiveValue()
    return Round(bound, found or [np.array(highs.getSolution().col_value)], True, work)
