"""The result of `validate`. It holds no run times, which some solvers' licences forbid publishing."""

from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

import msgspec

from ucverify.model.rules import Rules
from ucverify.results.stored import Check, outcome_of

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class SolverAgreement:
    """One solver against the IPM on one case. The four counts add up to `dispatches`.

    The differences are the largest among the dispatches that agree or disagree.
    """

    solver: str
    version: str
    result: str  # agrees, agrees in part, disagrees, reference inaccurate or not compared
    dispatches: int
    agreed: int
    disagreed: int
    inaccurate: int
    not_compared: int
    agreed_over_hours: int  # of `agreed`, those of more than one hour, in which ramps count
    cost_difference: float | None  # relative
    output_difference: float | None  # MW
    price_difference: float | None  # $/MWh
    remarks: list[str]


@dataclass(frozen=True, kw_only=True)
class CaseValidation:
    name: str
    rules: Rules
    checks: list[Check]
    solvers: list[SolverAgreement]
    notes: list[str]


@dataclass(frozen=True, kw_only=True, eq=False)
class Validation:
    command: str
    provenance: dict[str, str] = field(repr=False)
    cases: list[CaseValidation] = field(repr=False)

    @property
    def outcome(self) -> str:
        return outcome_of(check for case in self.cases for check in case.checks)

    @property
    def passed(self) -> bool:
        """On every case some solver agrees with the IPM, and none disagrees."""
        return self.outcome == "PASS"

    @property
    def undecided(self) -> bool:
        return self.outcome == "UNDECIDED"

    @property
    def table(self) -> "pd.DataFrame":
        """One row for each case and solver."""
        import pandas as pd

        rows = [{"case": case.name} | vars(row) for case in self.cases for row in case.solvers]
        return pd.DataFrame(rows, columns=["case", *(each.name for each in fields(SolverAgreement))])

    def to_dict(self) -> dict[str, Any]:
        """What --json prints."""
        return {"passed": self.passed, "undecided": self.undecided} | msgspec.to_builtins(self)
