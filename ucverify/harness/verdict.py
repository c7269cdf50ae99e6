"""The result of `check`."""

from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from ucverify.harness.solution import Solution, hour_table
from ucverify.model.case import Case
from ucverify.model.findings import Audit, Violation, relative_gap
from ucverify.model.schedule import Schedule
from ucverify.model.study import Check

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, eq=False)
class Verdict:
    """`feasible` is None when no schedule was given. `claim` is confirmed, wrong, impossible or possible.

    `checks` and `notes` tell the same story in words.
    """

    case: Case = field(repr=False)
    feasible: bool | None
    violations: tuple[Violation, ...]
    tolerance: float
    largest_residual: float | None
    claimed_cost: float | None
    claim: str | None
    checks: tuple[Check, ...] = field(default=(), repr=False)
    notes: tuple[str, ...] = ()
    _schedule: Schedule | None = field(default=None, repr=False)
    _audit: Audit | None = field(default=None, repr=False)
    _redispatch: Solution | None = field(default=None, repr=False)
    _exact: Solution | None = field(default=None, repr=False)

    @property
    def passed(self) -> bool:
        """Nothing was found wrong. A feasible schedule passes however dear it is."""
        return all(check.passed is not False for check in self.checks)

    @property
    def cost(self) -> float | None:
        return self._audit.cost if self._audit else None

    @property
    def fuel_cost(self) -> float | None:
        return self._audit.fuel_cost if self._audit else None

    @property
    def start_cost(self) -> float | None:
        """Start-ups and shut-downs."""
        return self._audit.start_cost + self._audit.stop_cost if self._audit else None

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

    @property
    def flows(self) -> "pd.DataFrame | None":
        return hour_table(
            self._audit.flows if self._audit else None, (line.name for line in self.case.lines), "line"
        )

    def to_dict(self) -> dict[str, Any]:
        """What --json prints."""
        names = (
            "passed feasible cost fuel_cost start_cost redispatch_cost bound gap dispatch_loss "
            "commitment_loss claimed_cost claim tolerance largest_residual"
        )
        return (
            {"case": self.case.name, "rules": asdict(self.case.rules)}
            | {name: getattr(self, name) for name in names.split()}
            | {
                "violations": [asdict(violation) for violation in self.violations],
                "notes": list(self.notes),
            }
        )
