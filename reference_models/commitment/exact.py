"""The `exact` solver."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from reference_models.commitment.deadline import Deadline
from reference_models.commitment.incumbent import Bound, Incumbent
from reference_models.commitment.miqp import solve_miqp
from reference_models.commitment.outer_approximation import OuterApproximation
from reference_models.commitment.proof import prove
from reference_models.working.problem import Problem
from ucverify.model.answers import DEFAULT_GAP, Answer
from ucverify.model.case import Case
from ucverify.model.features import FIRST_RELEASE, supports


@supports(FIRST_RELEASE)
def solve(
    case: Case, *, time_limit: float | None = None, gap: float = DEFAULT_GAP, variant: str | None = None
) -> Answer:
    """Outer approximation on HiGHS or, with a `variant` such as scip, the MIQP itself on that solver."""
    deadline = Deadline(time_limit)
    if variant is not None:
        return solve_miqp(case, variant.lower(), gap, deadline)
    with _ctrl_c_interrupts(deadline):
        return prove(case, _search, gap, deadline)


def _search(problem: Problem, incumbent: Incumbent, gap: float) -> Bound:
    return OuterApproximation(problem, incumbent, gap).solve()


@contextmanager
def _ctrl_c_interrupts(deadline: Deadline) -> Iterator[None]:
    """KeyboardInterrupt cannot pass through HiGHS, and would lose the best schedule so far."""
    previous = signal.getsignal(signal.SIGINT)
    # None stands for a handler that a host program set outside Python, which could not be put back.
    if previous is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, lambda *_: deadline.interrupt())
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
