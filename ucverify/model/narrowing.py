"""What the harness may tell `exact` to shorten its search."""

import math
from dataclasses import dataclass

from ucverify.model.arrays import Bools


@dataclass(frozen=True, kw_only=True)
class Narrowing:
    """With one, a bound or `infeasible` speaks only of the commitments from `must_be_on` to `may_be_on`.

    A solver may ignore it, since what holds for all commitments holds for those.
    """

    must_be_on: Bools
    may_be_on: Bools
    known_bound: float = -math.inf  # the search may stop at a schedule within the gap of it
