"""The result of `compare`."""

from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

import msgspec

from ucverify.results.stored import Check, Run, Study, Summary

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Comparison:
    study: Study = field(repr=False)

    @property
    def passed(self) -> bool:
        return self.study.outcome == "PASS"

    @property
    def undecided(self) -> bool:
        """No check failed, but one could not be settled."""
        return self.study.outcome == "UNDECIDED"

    @property
    def checks(self) -> "pd.DataFrame":
        """One row for each case and check."""
        return self._table("checks", Check)

    @property
    def summary(self) -> "pd.DataFrame":
        """One row for each case and solver, best first."""
        return self._table("summaries", Summary)

    @property
    def runs(self) -> "pd.DataFrame":
        """One row for each case, solver and seed."""
        return self._table("runs", Run).drop(columns=["violations", "history"])

    def to_dict(self) -> dict[str, Any]:
        """What --json prints: the content of results.json, `passed` and `undecided`."""
        return {"passed": self.passed, "undecided": self.undecided} | msgspec.to_builtins(self.study)

    def _table(self, name: str, kind: Any) -> "pd.DataFrame":
        import pandas as pd

        columns = [each.name for each in fields(kind)]
        rows = [
            [case.name, *(getattr(row, column) for column in columns)]
            for case in self.study.cases
            for row in getattr(case, name)
        ]
        return pd.DataFrame(rows, columns=["case", *columns])
