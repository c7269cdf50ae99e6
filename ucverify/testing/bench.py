"""Runs the solver under test, and judges each run. It knows nothing of pytest."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ucverify.harness.runner.registry import FoundSolver
from ucverify.harness.runner.solver_call import Attempt
from ucverify.harness.runner.task import plan_tasks
from ucverify.harness.verify.answer import check_answer, faults_of, schedule_of
from ucverify.harness.verify.known_bounds import known_bound
from ucverify.model.answers import DEFAULT_GAP, DEFAULT_TIME_LIMIT
from ucverify.model.case import Case
from ucverify.model.errors import UnsupportedError
from ucverify.model.words import money
from ucverify.results.stored import outcome_of

SEED = 0
WARM_UP_SECONDS = 40.0  # before the first run counts as hung, since it may have kernels to compile
START_UP_SECONDS = 5.0  # the same for later runs
ALLOWANCE_SECONDS = 2.0  # beyond a time limit, with a tenth of the limit on top
_MOST_SHOWN = 240  # unit-hours of a commitment


class Result(NamedTuple):
    outcome: str  # PASS, FAIL or UNDECIDED
    lines: tuple[str, ...] = ()


def _result(outcome: str, *lines: str) -> Result:
    return Result(outcome, lines)


@dataclass
class Bench:
    """Its methods raise UnsupportedError for a case that the solver does not take."""

    solver: FoundSolver
    max_gap: float
    hangs: int = 0  # in a row
    _first_runs: dict[tuple[Case, float], Attempt] = field(default_factory=dict)

    def solves(self, case: Case, time_limit: float) -> Result:
        return judge_run(case, self._first_run(case, time_limit), self.max_gap)

    def repeats(self, case: Case, time_limit: float, times: int) -> Result:
        first = self._first_run(case, time_limit)
        for _ in range(times):
            again = first if first.status == "failed" else self._run(case, time_limit)
            if again.status == "failed":
                return _broken(again)
            if _is_same(case, first, again):
                continue
            shown = _commitments(case, {"first run": first.on, "later run": again.on})
            if self.solver.accepts("time_limit") and max(first.seconds, again.seconds) >= 0.9 * time_limit:
                cause = "the answers differ, but the clock may have ended the runs at different points"
                return _result("UNDECIDED", f"{cause}; give the solver a stopping rule or more time", *shown)
            if self.solver.accepts("seed"):
                return _result("FAIL", f"seed {SEED} gave two different answers", *shown)
            return _result("FAIL", "two runs gave different answers, and the solver takes no `seed`", *shown)
        return _result("PASS")

    def keeps_time(self, case: Case, time_limit: float) -> Result:
        """Whatever it finds. A late run gets a second chance, since the machine may have been busy."""
        if not self.solver.accepts("time_limit"):
            raise UnsupportedError(f"{self.solver.name} takes no `time_limit`")
        allowed = 1.1 * time_limit + ALLOWANCE_SECONDS
        run = self._first_run(case, time_limit)
        if run.status != "failed" and run.seconds > allowed:
            run = self._run(case, time_limit)
        if run.status == "failed":
            return _broken(run)
        if run.seconds > allowed:
            return _result("FAIL", f"it took {run.seconds:.1f} s with a time limit of {time_limit:g} s")
        return _result("PASS")

    def _first_run(self, case: Case, time_limit: float) -> Attempt:
        if (case, time_limit) not in self._first_runs:
            self._first_runs[case, time_limit] = self._run(case, time_limit)
        return self._first_runs[case, time_limit]

    def _run(self, case: Case, time_limit: float) -> Attempt:
        (task,) = plan_tasks(case, self.solver, [SEED], time_limit, DEFAULT_GAP)
        patience = START_UP_SECONDS if self._first_runs else WARM_UP_SECONDS
        run = replace(task, time_limit=time_limit + patience).run()
        if run.interrupted and self.solver.ours:
            raise KeyboardInterrupt
        if run.status == "unsupported":
            raise UnsupportedError(run.message)
        if run.status == "failed" and run.message.startswith("hung"):
            self.hangs += 1
            words = f"hung: no answer after {run.seconds:.0f} s, with a time limit of {time_limit:g} s"
            return replace(run, message=words)
        self.hangs = 0
        return run


def judge_run(case: Case, run: Attempt, max_gap: float) -> Result:
    given = schedule_of(run)
    if given is None:
        return _broken(run) if run.status == "failed" else _judge_empty_run(case, run)
    verdict = check_answer(case, given, run, max_gap=max(max_gap, DEFAULT_GAP), time_limit=DEFAULT_TIME_LIMIT)
    if verdict.passed:
        return _result("PASS")
    shown = {"the solver": run.on}
    if (proof := verdict.proof) and proof.audited:
        shown["optimal" if proof.status == "optimal" else "best known"] = proof.audited.on.tolist()
    return _result(
        outcome_of(verdict.checks), *faults_of(verdict), *_commitments(case, shown), *verdict.notes
    )


def _broken(run: Attempt) -> Result:
    return _result("FAIL", f"the run failed: {run.message or 'it gives no reason'}")


def _judge_empty_run(case: Case, run: Attempt) -> Result:
    if run.status in ("optimal", "feasible"):
        return _result("FAIL", f"it says {run.status} but gives no schedule")
    proof = known_bound(case, DEFAULT_TIME_LIMIT, None).exact
    said = "it found nothing" if run.status == "no_solution" else f"it says {run.status}"
    if proof.status in ("infeasible", "unbounded"):
        if run.status in ("no_solution", proof.status):
            return _result("PASS")
        return _result("FAIL", f"{said}, but the case is {proof.status}")
    if proof.audited is None:
        return _result("UNDECIDED", f"{said}, and the exact solver did not settle the case", proof.message)
    return _result(
        "FAIL",
        f"{said}, but a feasible schedule costs {money(proof.audited.audit.cost)}",
        *_commitments(case, {"feasible": proof.audited.on.tolist()}),
    )


def _is_same(case: Case, one: Attempt, other: Attempt) -> bool:
    if (one.status, one.on) != (other.status, other.on):
        return False
    if one.output is None or other.output is None:
        return one.output == other.output
    return np.allclose(one.output, other.output, rtol=0, atol=case.scale.tolerance)


def _commitments(case: Case, columns: dict[str, list[list[bool]] | None]) -> list[str]:
    """Side by side, a digit an hour."""
    if len(case.units) * case.hours > _MOST_SHOWN:
        return []
    rows = [["unit", *columns]] + [
        [unit.name, *("".join(str(int(state)) for state in on[at]) if on else "-" for on in columns.values())]
        for at, unit in enumerate(case.units)
    ]
    widths = [max(map(len, column)) for column in zip(*rows)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
