"""The runs on one test system, with or without its network, and what the thesis prints about it."""

import csv
from dataclasses import dataclass
from functools import cached_property

from ucverify.formats.bundled import published_table
from ucverify.harness.study.audited_run import AuditedRun
from ucverify.harness.study.statistics.samples import Sample
from ucverify.model.case import Case
from ucverify.results.solution import Solution
from ucverify.results.stored import CaseResult, Run

ADAPTIVE, NON_ADAPTIVE = "thesis-ga", "thesis-ga:non-adaptive"
THESIS_RUNS = 10
NO_IMAGES = "Our copy of the thesis has no images."
TEST_SYSTEMS = {"ieee30": 1, "ieee24": 2, "kazarlis10": 3}


@dataclass(frozen=True)
class Experiment:
    system: str
    case: Case
    result: CaseResult
    audited_runs: list[AuditedRun]

    @property
    def title(self) -> str:
        return f"test system {TEST_SYSTEMS[self.system]} ({self.case.name})"

    def printed(self, table: str) -> list[dict[str, str]]:
        """The rows of a published table that are about this system under these rules."""
        network = str(self.case.rules.network).lower()
        path = published_table(self.system, table)
        rows = csv.DictReader(path.read_text(encoding="utf-8").splitlines() if path else [])
        return [row for row in rows if row["network"] == network]

    @cached_property
    def printed_figure(self) -> dict[str, str]:
        """What the text says about the figure of the best commitment."""
        return self.printed("commitments")[0]

    @cached_property
    def printed_costs(self) -> dict[str, float]:
        return {row["label"]: float(row["cost"]) for row in self.printed("costs")}

    def runs(self, solver: str) -> list[Run]:
        return [run for run in self.result.runs if run.solver == solver]

    def ten_runs(self, solver: str = ADAPTIVE) -> list[Run]:
        """As many as the thesis made, so that best and worst mean the same."""
        return self.runs(solver)[:THESIS_RUNS]

    def sample(self, solver: str) -> Sample:
        return Sample.of(solver, self.runs(solver))

    def solutions(self, solver: str = ADAPTIVE) -> list[Solution]:
        """Those of the ten runs that have a schedule, cheapest first."""
        sound = {run.seed for run in self.ten_runs(solver) if run.cost is not None}
        found = [
            each.solution
            for each in self.audited_runs
            if each.task.solver == solver and each.task.seed in sound
        ]
        return sorted(found, key=lambda each: each.cost or 0.0)

    def best(self, solver: str = ADAPTIVE) -> Solution | None:
        return next(iter(self.solutions(solver)), None)

    @property
    def optimum(self) -> Solution | None:
        """None unless it is proven."""
        proofs = (each for run in self.audited_runs for each in (run.solution, *run.others))
        proof = next((each for each in proofs if each.status == "optimal"), None)
        return None if self.result.optimum is None else proof
