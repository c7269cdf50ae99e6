"""The elastic re-solve: the fewest MW by which an infeasible case's constraints must give way."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from reference_models.commitment import limits
from reference_models.commitment.deadline import Deadline
from reference_models.commitment.grouping import identical_units, single_units
from reference_models.commitment.lines.rows import LineRows
from reference_models.commitment.milp import Milp, RefusedError, Status
from reference_models.commitment.model import CommitmentModel
from reference_models.working.problem import Problem, problem_of
from ucverify.model.answers import Relaxation, Shortfall
from ucverify.model.arrays import Bools
from ucverify.model.case import Case
from ucverify.model.features import FIRST_RELEASE, OPERATIONS, supports

# Unserved load would relieve the reserve and the lines too, so it weighs more: it is named only when
# nothing else will do.
_WEIGHTS = {"reserve": 1.0, "line": 1.0, "angle": 1.0, "shortage": 50.0, "surplus": 50.0}
# These would serve load too, so they are named only when a storage or a unit cannot obey its own data.
_WEIGHTS |= {"storage_empty": 1e3, "storage_full": 1e3, "ramp": 1e4}
_STATUS_WEIGHT = 1e3  # times the peak, for each hour
_GAP = 1e-4
_BOXES = (1.0, 256.0)  # times the near reach


class _Attempt(NamedTuple):
    relaxation: Relaxation
    weighted: float = math.inf  # the sum of the shortfalls


@supports(FIRST_RELEASE | OPERATIONS)
def find_shortfalls(case: Case, on: Bools | None, time_limit: float) -> Relaxation:
    """For the given commitment, or the best one."""
    if on is not None:
        case = replace(case, units=tuple(replace(unit, min_up=1, min_down=1) for unit in case.units))
    problem, deadline = limits.tightened(problem_of(case)), Deadline(time_limit)
    reach = limits.near_reach(problem)
    wide = limits.switchable_wide_units(problem, reach)
    if not wide:
        return _solve(problem, on, deadline).relaxation
    # A restriction gives shortfalls that suffice, and a relaxation shows that no smaller ones do.
    least = None
    for box in _BOXES:
        relaxation, weighted = _solve(limits.capped(problem, wide, box * reach), on, deadline)
        if relaxation.on is not None and not relaxation.shortfalls:
            return relaxation
        least = least or _solve(limits.always_on(problem, wide), on, deadline, always_on=wide)
        if least.relaxation.proven and weighted <= least.weighted * (1 + 2 * _GAP):
            return relaxation
    return relaxation._replace(proven=False)


def _solve(problem: Problem, on: Bools | None, deadline: Deadline, always_on: Sequence[int] = ()) -> _Attempt:
    groups = identical_units(problem) if on is None else single_units(problem)
    model = CommitmentModel(problem, groups, elastic=True)
    for at, (block, row) in enumerate(zip(model.blocks, [] if on is None else on.tolist())):
        for variable, extra, running in zip(block.on, block.extra, row):
            if at not in always_on:
                variable.bounds = (int(running), int(running))
            if not running:
                extra.bounds = (0, 0)
    weights = _WEIGHTS | dict.fromkeys(("must_run", "outage"), _STATUS_WEIGHT * problem.peak)
    try:
        milp = Milp(model.model, sum(weights[slack.kind] * slack.variable for slack in model.slacks), {})
    except RefusedError:
        return _Attempt(Relaxation([], False))
    milp.make_integer()
    milp.set_options(mip_rel_gap=_GAP, mip_abs_gap=problem.negligible)
    lines = model.line_rows(milp)
    attempt = _run(model, milp, lines, deadline)
    if attempt.relaxation.proven and not attempt.relaxation.shortfalls:
        milp.tighten_tolerances()  # the usual ones could hide a shortfall that the audit would see
        milp.highs.clearSolver()
        closer = _run(model, milp, lines, deadline)
        return closer if closer.relaxation.proven else attempt
    return attempt


def _run(model: CommitmentModel, milp: Milp, lines: LineRows | None, deadline: Deadline) -> _Attempt:
    status, solution = milp.run(deadline), milp.solution()
    while lines and solution is not None and lines.add_violated(solution):
        if deadline.passed:
            return _Attempt(Relaxation([], False))
        status, solution = milp.run(deadline), milp.solution()
    if solution is None:
        return _Attempt(Relaxation([], False))
    value = milp.reader(solution)
    shortfalls = [
        Shortfall(kind, element, hour + 1, float(value(variable)) * stated_unit)
        for kind, element, hour, variable, stated_unit in model.slacks
        if value(variable) > model.problem.tolerance / 10
    ]
    shortfalls += lines.shortfalls(solution) if lines else []
    relaxation = Relaxation(shortfalls, status == Status.kOptimal, model.commitment(value))
    return _Attempt(relaxation, milp.highs.getObjectiveValue())
