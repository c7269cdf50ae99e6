"""Solves the MIQP with HiGHS, which has no MIQP solver.

Each MILP, with cuts in place of the quadratic terms, gives a lower bound. Each commitment that it
finds, priced exactly, gives an upper bound and the next cuts.
"""

import math
import time
from contextlib import suppress
from typing import Any

import numpy as np

from reference_models.commitment.cuts import PerspectiveCuts
from reference_models.commitment.grouping import identical_units
from reference_models.commitment.milp import INFEASIBLE, Milp, Status
from reference_models.commitment.model import CommitmentModel
from reference_models.commitment.pricing import Priced, PricingError, price
from ucverify.model.answers import Answer, Progress
from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.model.findings import relative_gap

_FIRST_TANGENTS = 4
_FIRST_GAP = 1e-3
_RELAXED_ROUNDS = 8
_PRICED_EACH_ROUND = 3


class OuterApproximation:
    def __init__(self, case: Case, gap: float, time_limit: float | None) -> None:
        self._started = time.perf_counter()
        self._case, self._gap = case, gap
        self._model = CommitmentModel(case, identical_units(case))
        self._milp = Milp(self._model.model, self._model.linear_cost, self._model.line_of_row)
        self._cuts = PerspectiveCuts(self._model, self._milp)
        # Pricing the last commitment takes about a third as long as building the model did.
        self._deadline = self._started + (time_limit or math.inf) - (time.perf_counter() - self._started) / 3
        self._bound = -math.inf
        self._best: Priced | None = None
        self._best_solution: Floats = np.zeros(0)
        self._found: list[Floats] = []
        self._seen: set[bytes] = set()
        self._history: list[Progress] = []
        self._interrupted = False
        self._milp.highs.cbMipImprovingSolution += self._on_solution
        self._milp.highs.cbMipInterrupt += self._on_poll

    def interrupt(self) -> None:
        self._interrupted = True

    def solve(self) -> Answer:
        milp = self._milp
        for step in range(_FIRST_TANGENTS):
            self._cuts.add(self._cuts.span * (step + 1) / _FIRST_TANGENTS, 1e-6)
        if (len(self._cuts) or self._case.lines) and self._cut_the_relaxation() in INFEASIBLE:
            return Answer(status="infeasible")
        milp.make_integer()
        round_gap = max(self._gap, _FIRST_GAP) if len(self._cuts) or self._case.lines else self._gap
        while True:
            milp.set_options(mip_rel_gap=0.9 * round_gap, mip_abs_gap=0.9 * min(round_gap, 1e-6))
            if self._best is not None:
                # With a good start in hand, the sub-MIP heuristics cost more time than they save.
                milp.set_options(
                    **{f"mip_heuristic_run_{each}": False for each in ("rins", "rens", "root_reduced_cost")}
                )
                milp.highs.setSolution(
                    len(milp.integers), milp.integers, np.rint(self._best_solution[milp.integers])
                )
            status = milp.run(self._deadline)
            if status in INFEASIBLE and self._best is None:
                return Answer(status="infeasible")
            if status not in (Status.kOptimal, Status.kTimeLimit, Status.kInterrupt):
                return self._answer(f"HiGHS stopped with: {milp.highs.modelStatusToString(status)}")
            self._bound = max(self._bound, milp.highs.getInfo().mip_dual_bound)
            refined = self._learn_from_round()
            if (
                self._is_proven()
                or status != Status.kOptimal
                or time.perf_counter() > self._deadline
                or self._interrupted
            ):
                return self._answer()
            if not refined and round_gap <= max(self._gap / 100, 1e-12):
                return self._answer("the gap stopped closing, at the limit of HiGHS's tolerances")
            round_gap = min(round_gap, self._gap) if refined or round_gap > self._gap else round_gap / 10

    def _negligible(self, cost: float) -> float:
        """The error of one term, such that all together stay within a twentieth of the gap."""
        return max(0.05 * min(self._gap, 1e-5) * abs(cost) / max(len(self._cuts), 1), 1e-10)

    def _cut_the_relaxation(self) -> Any:
        """Cheap LP rounds put cuts where the outputs will be, and find the lines that bind."""
        for _ in range(_RELAXED_ROUNDS):
            status, solution = self._milp.run(self._deadline, relaxed=True), self._milp.solution()
            if status != Status.kOptimal or solution is None or self._interrupted:
                break
            self._bound = self._milp.highs.getObjectiveValue()
            added = self._cuts.add(self._cuts.points_of_solution(solution), self._negligible(self._bound))
            if not (self._milp.add_violated_rows(solution) or added):
                break
        return status

    def _on_solution(self, event: Any) -> None:
        solution = np.array(event.data_out.mip_solution)
        self._found.append(solution)
        if not len(self._milp.violated_families(solution)):
            self._note(event.data_out.objective_function_value + self._cuts.underestimate(solution))

    def _on_poll(self, event: Any) -> None:
        event.interrupt(self._interrupted)

    def _note(self, cost: float) -> None:
        if not self._history or cost < (self._history[-1].cost or 0):
            self._history.append(Progress(time.perf_counter() - self._started, len(self._history), cost))

    def _learn_from_round(self) -> bool:
        """Prices the round's last commitments and cuts at their dispatch.

        Returns whether the MILP changed.
        """
        final = self._milp.solution()
        solutions = [*self._found, *([] if final is None else [final])][::-1]
        self._found, refined = [], False
        for rank, solution in enumerate(solutions[: _PRICED_EACH_ROUND + 1]):
            if (
                rank
                and self._best is not None
                and (self._is_proven() or time.perf_counter() > self._deadline)
            ):
                break
            refined |= self._milp.add_violated_rows(solution)
            on, priced = self._model.commitment(self._milp.reader(solution)), None
            if on.tobytes() not in self._seen:
                self._seen.add(on.tobytes())
                with suppress(PricingError):
                    priced = price(self._case, on)
            if priced is not None:
                refined |= bool(
                    self._cuts.add(
                        self._cuts.points_of_dispatch(on, priced.output), self._negligible(priced.cost)
                    )
                )
                if self._best is None or priced.cost < self._best.cost:
                    self._best, self._best_solution = priced, solution
                    self._note(priced.cost)
            if rank == 0:
                refined |= bool(
                    self._cuts.add(self._cuts.points_of_solution(solution), self._negligible(self._bound))
                )
        return refined

    def _is_proven(self) -> bool:
        gap = (
            relative_gap(self._best.cost, self._bound) if self._best and math.isfinite(self._bound) else None
        )
        return gap is not None and gap <= self._gap

    def _answer(self, message: str = "") -> Answer:
        best = self._best
        return Answer(
            status="optimal"
            if self._is_proven()
            else "feasible"
            if best
            else "failed"
            if message
            else "no_solution",
            commitment=best.on if best else None,
            output=best.output if best else None,
            cost=best.cost if best else None,
            bound=self._bound if math.isfinite(self._bound) else None,
            message=message,
            history=tuple(self._history),
            interrupted=self._interrupted,
        )
