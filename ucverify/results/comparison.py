"""The result of `compare`."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

import msgspec

from ucverify.results.stored import CaseResult, Check, Run, Study, Summary
from ucverify.results.stored_statistics import GapEstimate, PairTest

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
        return self._table(Check, lambda case: case.checks)

    @property
    def summary(self) -> "pd.DataFrame":
        """One row for each case and solver, best first."""
        return self._table(Summary, lambda case: case.summaries)

    @property
    def runs(self) -> "pd.DataFrame":
        """One row for each case, solver and seed."""
        return self._table(Run, lambda case: case.runs).drop(columns=["violations", "history"])

    @property
    def intervals(self) -> "pd.DataFrame":
        """One row for each case and solver: the mean gap with its 95% interval, and the median."""
        table = self._table(GapEstimate, lambda case: case.statistics.estimates if case.statistics else [])
        against = {case.name: case.statistics.against for case in self.study.cases if case.statistics}
        return table.drop(columns=["gaps", "quartiles"]).assign(against=table["case"].map(against))

    @property
    def pairwise(self) -> "pd.DataFrame":
        """One row for each case and pair of solvers: a rank test, Holm's correction and the effect size."""
        return self._table(PairTest, lambda case: case.statistics.pairs if case.statistics else [])

    def to_dict(self) -> dict[str, Any]:
        """What --json prints: the content of results.json, `passed` and `undecided`."""
        return {"passed": self.passed, "undecided": self.undecided} | msgspec.to_builtins(self.study)

    def _table(self, kind: Any, rows_of: Callable[[CaseResult], list[Any]]) -> "pd.DataFrame":
        import pandas as pd

        columns = [each.name for each in fields(kind)]
        rows = [
            [case.name, *(getattr(row, column) for column in columns)]
            for case in self.study.cases
            for row in rows_of(case)
        ]
        return pd.DataFrame(rows, columns=["case", *columns])
