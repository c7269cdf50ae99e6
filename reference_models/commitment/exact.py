"""The `exact` solver."""

from functools import partial

from reference_models.commitment.deadline import Deadline
from reference_models.commitment.incumbent import Bound, Incumbent
from reference_models.commitment.miqp import solve_miqp
from reference_models.commitment.outer_approximation import OuterApproximation
from reference_models.commitment.proof import prove
from reference_models.nonconvex.scip import solve_with_scip
from reference_models.nonconvex.solver import solve_globally
from reference_models.working.problem import Problem
from ucverify.model.answers import DEFAULT_GAP, Answer
from ucverify.model.arrays import Bools
from ucverify.model.case import Case
from ucverify.model.errors import UnsupportedError
from ucverify.model.features import FIRST_RELEASE, NON_CONVEX, OPERATIONS, supports
from ucverify.model.narrowing import Narrowing


@supports(FIRST_RELEASE | NON_CONVEX | OPERATIONS)
def solve(
    case: Case,
    *,
    time_limit: float | None = None,
    gap: float = DEFAULT_GAP,
    variant: str | None = None,
    start: Bools | None = None,
    narrowing: Narrowing | None = None,
) -> Answer:
    """Outer approximation on HiGHS or, with a `variant` such as scip, the MIQP itself on that solver.

    `start` is a commitment to try first. It is only a hint, and any search may ignore it and `narrowing`.
    """
    deadline = Deadline(time_limit)
    non_convex = sorted(case.features & NON_CONVEX)
    if non_convex and (operations := sorted(case.features & OPERATIONS)):
        raise UnsupportedError(
            f"exact does not support {', '.join(non_convex)} together with {', '.join(operations)}, "
            f"which case {case.name} uses"
        )
    if variant is not None:
        if not non_convex:
            return solve_miqp(case, variant.lower(), gap, deadline)
        if variant.lower() == "scip":
            return solve_with_scip(case, gap, deadline)
        raise UnsupportedError(
            f"exact:{variant} does not support {', '.join(non_convex)}, which case {case.name} uses; "
            "exact and exact:scip do"
        )
    # KeyboardInterrupt cannot pass through HiGHS, and would lose the best schedule so far.
    with deadline.hearing_ctrl_c(raises=False):
        if non_convex:
            return solve_globally(case, gap, deadline, start)
        return prove(case, partial(_search, start, narrowing), gap, deadline)


def _search(
    start: Bools | None, narrowing: Narrowing | None, problem: Problem, incumbent: Incumbent, gap: float
) -> Bound:
    return OuterApproximation(problem, incumbent, gap, narrowing).solve(start)
