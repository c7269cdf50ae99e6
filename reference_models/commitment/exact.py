"""The `exact` solver."""

import signal
import threading

from reference_models.commitment.miqp import solve_miqp
from reference_models.commitment.outer_approximation import OuterApproximation
from ucverify.model.answers import DEFAULT_GAP, Answer
from ucverify.model.case import Case
from ucverify.model.features import FIRST_RELEASE, supports


@supports(FIRST_RELEASE)
def solve(
    case: Case, *, time_limit: float | None = None, gap: float = DEFAULT_GAP, variant: str | None = None
) -> Answer:
    """Outer approximation on HiGHS or, with a `variant` such as scip, the MIQP itself on that solver."""
    if variant is not None:
        return solve_miqp(case, variant.lower(), gap, time_limit)
    search = OuterApproximation(case, gap, time_limit)
    if threading.current_thread() is not threading.main_thread():
        return search.solve()
    # KeyboardInterrupt cannot pass through HiGHS, and would lose the best schedule so far.
    previous = signal.signal(signal.SIGINT, lambda *_: search.interrupt())
    try:
        return search.solve()
    finally:
        signal.signal(signal.SIGINT, previous)
