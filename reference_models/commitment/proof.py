"""Takes a case to an answer with any search, also where wide units could trade with each other."""

import math
from collections.abc import Callable

import numpy as np

from reference_models.commitment import limits
from reference_models.commitment.deadline import Deadline, OutOfTimeError
from reference_models.commitment.incumbent import Bound, Incumbent
from reference_models.commitment.milp import RefusedError
from reference_models.commitment.most_output import most_output
from reference_models.commitment.pricing import UnboundedError
from reference_models.working.problem import Problem, problem_of
from ucverify.model.answers import Answer
from ucverify.model.case import Case
from ucverify.model.errors import UnsupportedError

# Bounds the cost of the problem that it is given to within a gap, and offers its commitments.
Search = Callable[[Problem, Incumbent, float], Bound]

_TRIAL_GAP = 1e-2
_LARGEST_MAXIMUM = 256.0  # times the reach; with more, the tolerance on `on` would swamp the model


def prove(case: Case, search: Search, gap: float, deadline: Deadline) -> Answer:
    incumbent = Incumbent(problem_of(case), deadline)
    problem = limits.tightened(incumbent.problem)
    reach = limits.near_reach(problem)
    try:
        if not any(limits.is_wide(unit, reach) for unit in problem.units):
            return incumbent.answer(search(problem, incumbent, gap), gap)
        search(limits.boxed(problem, reach), incumbent, max(gap, _TRIAL_GAP))  # for a schedule, not a bound
        return incumbent.answer(_bound_with_wide_units(case, search, incumbent, gap), gap)
    except UnboundedError:
        return Answer(status="unbounded")
    except OutOfTimeError:
        return incumbent.answer(Bound(), gap)
    except RefusedError as error:
        return incumbent.answer(Bound(trouble=str(error)), gap)


def _bound_with_wide_units(case: Case, search: Search, incumbent: Incumbent, gap: float) -> Bound:
    """First without the far limits of must-run units, then with them if that leaves a gap."""
    bound = Bound()
    switchable: list[int] = []
    for keeps_far_limits in (False, True):
        if incumbent.deadline.passed or bound.value == math.inf or incumbent.is_within(gap, bound.value):
            return bound
        largest_mw = 0.0 if incumbent.best is None else float(np.abs(incumbent.best.output).max())
        problem = limits.tightened(problem_of(case, largest_mw))
        reach = max(limits.near_reach(problem), 2 * largest_mw / problem.power)
        problem, switchable = _with_working_maxima(problem, incumbent, reach, keeps_far_limits)
        found = search(problem, incumbent, gap)
        if found.value >= bound.value:
            bound = found
    if not switchable or incumbent.deadline.passed or bound.value == math.inf:
        return bound
    names = ", ".join(case.units[at].name for at in switchable)
    outlet = "to other units" + " or throw away" * (min(case.surplus_cost) < math.inf)
    trouble = f"nothing limits what {names} could sell {outlet}; give a realistic p_max, or set must_run"
    if incumbent.best is None:
        raise UnsupportedError(trouble)
    return Bound(bound.value, trouble)


def _with_working_maxima(
    problem: Problem, incumbent: Incumbent, reach: float, keeps_far_limits: bool
) -> tuple[Problem, list[int]]:
    """A problem whose bound holds for the case, and the units for which no working maximum was found."""

    def relaxed(problem: Problem, units: list[int]) -> Problem:
        problem = limits.always_on(problem, units)
        return problem if keeps_far_limits else limits.opened(problem, reach)

    if wide := limits.switchable_wide_units(problem, limits.near_reach(problem)):
        most = most_output(relaxed(problem, wide), incumbent, _TRIAL_GAP, wide)
        problem = limits.capped(problem, wide, 2 * most)  # twice, for the LP's tolerances
    unlimited = limits.switchable_wide_units(problem, _LARGEST_MAXIMUM * reach)
    return relaxed(problem, unlimited), unlimited
