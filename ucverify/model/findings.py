"""What the audit establishes about a schedule."""

import math
from dataclasses import dataclass

from ucverify.model.arrays import Floats


@dataclass(frozen=True)
class Violation:
    """A broken constraint. `hour` counts from 1; `amount` is in MW, hours or degrees, as `message` says."""

    kind: str
    element: str
    hour: int
    amount: float
    message: str

    @property
    def place(self) -> tuple[str, str, int]:
        return self.kind, self.element, self.hour

    def __str__(self) -> str:
        return f"hour {self.hour}: {self.message}"


@dataclass(frozen=True)
class Penalty:
    """The MW that a soft constraint is missed by, and their cost."""

    kind: str  # shortage, surplus, reserve or overload
    element: str
    hour: int
    amount: float
    cost: float


@dataclass(frozen=True, kw_only=True)
class Audit:
    violations: tuple[Violation, ...]
    largest_residual: float  # MW, including what the tolerance forgives
    fuel_cost: float
    start_cost: float
    stop_cost: float
    other_cost: float  # of renewables, links and storage, less the revenue of flexible loads
    penalties: tuple[Penalty, ...]
    flows: Floats  # line by hour
    reserve: Floats  # available, by hour
    losses: Floats  # MW, by hour

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def penalty_cost(self) -> float:
        return math.fsum(each.cost for each in self.penalties)

    @property
    def cost(self) -> float:
        return self.fuel_cost + self.start_cost + self.stop_cost + self.other_cost + self.penalty_cost


@dataclass(frozen=True, kw_only=True)
class Certificate:
    """KKT residuals of a dispatch, and a Lagrangian bound on every dispatch of its commitment.

    `objective` and `bound` leave out start-up and shut-down costs, which the commitment fixes.
    """

    objective: float
    bound: float | None
    gap: float | None
    primal_residual: float  # MW
    stationarity: float  # $/MWh
    complementarity: float  # $


def relative_gap(cost: float | None, bound: float | None, least_cost: float = 1.0) -> float | None:
    """(cost − bound) / bound. A smaller bound divides as `least_cost`, which is the case's scale's."""
    if cost is None or bound is None:
        return None
    return (cost - bound) / max(abs(bound), least_cost)
