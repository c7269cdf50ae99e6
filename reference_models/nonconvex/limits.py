"""Working limits for units whose stated ones are huge or infinite."""

from reference_models.commitment.limits import is_wide, near_reach, tightened
from reference_models.working.problem import Problem
from ucverify.model.errors import UnsupportedError

_LARGEST_LIMIT = 256.0  # times the reach; with more, the tolerance on a binary would swamp the model


def with_working_limits(problem: Problem) -> Problem:
    """An equivalent problem in which every range of output can be cut into pieces."""
    if not problem.case.losses:
        problem = tightened(problem)
    reach = _LARGEST_LIMIT * near_reach(problem)
    if wide := [unit.stated.name for unit in problem.units if is_wide(unit, reach)]:
        raise UnsupportedError(
            f"the search for a global optimum needs a realistic p_min and p_max for {', '.join(wide)}"
        )
    return problem
