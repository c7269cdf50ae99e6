"""The result of `check`."""

from dataclasses import dataclass, field
from typing import Any

from ucverify.model.findings import relative_gap
from ucverify.model.schedule import Schedule
from ucverify.results.audited_schedule import Audited
from ucverify.results.solution import Solution
from ucverify.results.stored import Check


@dataclass(frozen=True, kw_only=True, eq=False)
class Verdict(Audited):
    """`feasible` is None when no schedule was given. `claim` is confirmed, wrong, impossible or possible.

    `checks` and `notes` tell the same story in words.
    """

    feasible: bool | None
    tolerance: float
    largest_residual: float | None
    claimed_cost: float | None
    claim: str | None
    checks: tuple[Check, ...] = field(default=(), repr=False)
    notes: tuple[str, ...] = ()
    _schedule: Schedule | None = field(default=None, repr=False)
    _redispatch: Solution | None = field(default=None, repr=False)
    _exact: Solution | None = field(default=None, repr=False)

    @property
    def passed(self) -> bool:
        """Nothing was found wrong. A feasible schedule passes however dear it is."""
        return all(check.passed is not False for check in self.checks)

    @property
    def redispatch_cost(self) -> float | None:
        """The same commitment, dispatched optimally; None if no feasible schedule has it."""
        return self._redispatch.cost if self._redispatch and self._redispatch.feasible else None

    @property
    def bound(self) -> float | None:
        return self._exact.bound if self._exact else None

    @property
    def gap(self) -> float | None:
        """None for an infeasible schedule, whose cost proves nothing."""
        return relative_gap(self.cost, self.bound) if self.feasible else None

    @property
    def dispatch_loss(self) -> float | None:
        return (
            self.cost - self.redispatch_cost
            if self.feasible and self.cost is not None and self.redispatch_cost is not None
            else None
        )

    @property
    def commitment_loss(self) -> float | None:
        return (
            self.redispatch_cost - self.bound
            if self.redispatch_cost is not None and self.bound is not None
            else None
        )

    def to_dict(self) -> dict[str, Any]:
        """What --json prints."""
        costs = "cost fuel_cost start_cost redispatch_cost bound gap dispatch_loss commitment_loss"
        content = self._json(f"passed feasible {costs} claimed_cost claim tolerance largest_residual")
        return content | {"notes": list(self.notes)}
