"""What `hybrid` has so far: its best audited schedule, its highest bound and its time."""

import math
import time
from typing import Any

import numpy as np

from ucverify.harness.runner.registry import find_solver
from ucverify.harness.runner.solver_call import Attempt, attempt
from ucverify.harness.verify.tidying import tidied_and_audited
from ucverify.jit.clock import CLOCK
from ucverify.model.answers import Answer, Progress
from ucverify.model.case import Case
from ucverify.model.findings import relative_gap
from ucverify.results.audited_schedule import AuditedSchedule

_LEAST_SECONDS = 0.01  # a solver takes a limit of 0 for none
_MOST_SLOWDOWN = 5.0


class Standing:
    def __init__(self, case: Case, time_limit: float | None, gap: float) -> None:
        self.case, self.gap, self.unit_hours = case, gap, len(case.units) * case.hours
        self.best: AuditedSchedule | None = None
        self.bound = -math.inf
        self.interrupted = False
        self._started, self._limit = CLOCK.now(), time_limit or math.inf
        self._cpu_at_start = time.process_time()
        self._history: list[Progress] = []

    @property
    def is_proven(self) -> bool:
        if self.best is None or self.bound == -math.inf:
            return False
        gap = relative_gap(self.best.audit.cost, self.bound, self.case.scale.least_cost)
        return gap is not None and gap <= self.gap

    @property
    def is_over(self) -> bool:
        return self.is_proven or self.interrupted or self._seconds_used >= self._limit

    @property
    def _seconds_used(self) -> float:
        return CLOCK.now() - self._started

    def seconds(self, share: float = 1.0, most: float = math.inf) -> float | None:
        """A time limit for a step: a share of what is left, and at most `most` seconds of a free core."""
        used, worked = self._seconds_used, time.process_time() - self._cpu_at_start
        slowdown = min(max(used / max(worked, _LEAST_SECONDS), 1.0), _MOST_SLOWDOWN)
        seconds = min(share * (self._limit - used), most * slowdown)
        return None if seconds == math.inf else max(seconds, _LEAST_SECONDS)

    def raise_bound(self, bound: float | None) -> None:
        self.bound = self.bound if bound is None else max(self.bound, bound)

    def run(self, solver: str, **arguments: Any) -> Attempt:
        """Keeps the solver's schedule if the audit passes it and finds it cheaper. Its bound is not taken."""
        began = self._seconds_used
        claim = attempt(find_solver(solver).function, self.case, arguments, ours=True)
        self.interrupted |= claim.interrupted
        if claim.on is not None and claim.output is not None:
            found = tidied_and_audited(self.case, np.array(claim.on, dtype=bool), np.array(claim.output))
            if found.audit.feasible and (self.best is None or found.audit.cost < self.best.audit.cost):
                self.best = found
                for point in claim.history:
                    self._note(began + point.seconds, point.cost)
        return claim

    def _note(self, seconds: float, cost: float | None) -> None:
        if cost is not None and (not self._history or cost < (self._history[-1].cost or 0.0)):
            self._history.append(Progress(seconds, len(self._history), cost))

    def answer(self, last_word: Attempt | None) -> Answer:
        """`last_word` is that of `exact`.

        A bound above the cost is passed on as it is, so that the harness sees the breakdown.
        """
        best, message = self.best, last_word.message if last_word else ""
        if best is not None:
            status = "optimal" if self.is_proven else "feasible"
            if last_word and last_word.status == "infeasible":
                message = "the MILP broke down: it says infeasible, but there is a feasible schedule"
        elif last_word and last_word.on is not None:
            status, message = "failed", "the audit rejects the schedule of the MILP"
        else:
            status = last_word.status if last_word else "no_solution"
        has_bound = self.bound > -math.inf and status in ("optimal", "feasible", "no_solution")
        return Answer(
            status=status,
            commitment=best.on if best else None,
            output=best.output if best else None,
            cost=best.audit.cost if best else None,
            bound=self.bound if has_bound else None,
            message="" if status == "optimal" else message,
            history=tuple(self._history),
            interrupted=self.interrupted,
        )
