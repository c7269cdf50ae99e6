"""One run of a study, audited once, in the process that ran it."""

from dataclasses import dataclass
from typing import NamedTuple

from ucverify.harness.runner.solver_call import Attempt
from ucverify.harness.runner.task import Task
from ucverify.harness.verify.second_witness import corroborated
from ucverify.harness.verify.solver_run import judge
from ucverify.results.solution import Solution


class AuditedRun(NamedTuple):
    """`others` are the answers of further witnesses, when a prover broke down."""

    task: Task
    claim: Attempt
    solution: Solution
    others: list[Solution]


@dataclass(frozen=True)
class RunJob:
    """`saved` is the claim of an earlier run, which then needs only its audit."""

    task: Task
    saved: Attempt | None

    def run(self) -> AuditedRun:
        task, claim = self.task, self.saved or self.task.run()
        solution = judge(task, claim, redispatch=True)
        if claim.interrupted or claim.status == "unsupported":
            return AuditedRun(task, claim, solution, [])
        solution, *others = corroborated(task, claim, solution)
        return AuditedRun(task, claim, solution, others)
