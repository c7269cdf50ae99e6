"""The best schedule so far, and the answer that it and a bound amount to."""

import math
from typing import NamedTuple

from reference_models.commitment.deadline import Deadline
from reference_models.commitment.pricing import Priced, PricingError, price
from reference_models.dispatch.constraints.states import Segments
from reference_models.working.problem import Problem
from ucverify.model.answers import DEFAULT_GAP, Answer, Progress
from ucverify.model.arrays import Bools
from ucverify.model.findings import relative_gap

_BOUND_ROUND_OFF = DEFAULT_GAP / 4


class Bound(NamedTuple):
    """What a search has shown, in dollars: infinite if no schedule exists, minus infinity if nothing."""

    value: float = -math.inf
    trouble: str = ""  # why it broke down, if it did


INFEASIBLE = Bound(math.inf)


class Incumbent:
    """Prices commitments on the case as stated, whatever model they came from."""

    def __init__(self, problem: Problem, deadline: Deadline) -> None:
        self.problem, self.deadline = problem, deadline
        self.best: Priced | None = None
        self.pricing_trouble = ""
        self._seen: set[tuple] = set()
        self._history: list[Progress] = []

    def offer(self, on: Bools, segments: Segments, modes: Bools | None = None) -> Priced | None:
        """None for a commitment that was offered before, has no dispatch or could not be priced."""
        if (key := (on.tobytes(), modes is None or modes.tobytes(), *segments.items())) in self._seen:
            return None
        self._seen.add(key)
        try:
            priced = price(self.problem, on, segments, modes)
        except PricingError as error:
            self.pricing_trouble = str(error)
            return None
        if priced is not None:
            self.keep_if_better(priced)
        return priced

    def keep_if_better(self, priced: Priced) -> None:
        if self.best is None or priced.cost < self.best.cost:
            self.best = priced
            self.note(priced.cost)

    def note(self, cost: float) -> None:
        """Adds a point to the convergence curve."""
        if not self._history or cost < (self._history[-1].cost or 0):
            self._history.append(Progress(self.deadline.seconds_used, len(self._history), cost))

    def is_within(self, gap: float, bound: float) -> bool:
        if self.best is None or not math.isfinite(bound):
            return False
        found = relative_gap(self.best.cost, bound, self.problem.case.scale.least_cost)
        return found is not None and found <= gap

    def disproves(self, bound: float) -> bool:
        return self.best is not None and (bound == math.inf or self.is_within(-_BOUND_ROUND_OFF, bound))

    def answer(self, bound: Bound, gap: float) -> Answer:
        best, (value, message) = self.best, bound
        if self.disproves(value):
            value, message = -math.inf, "the solver broke down: a schedule costs less than its lower bound"
        if best is None:
            message = "" if value == math.inf else self.pricing_trouble or message
            status = "infeasible" if value == math.inf else "failed" if message else "no_solution"
        else:
            value = min(value, best.cost)
            status = "optimal" if self.is_within(gap, value) else "feasible"
        return Answer(
            status=status,
            commitment=best.on if best else None,
            output=best.output if best else None,
            cost=best.cost if best else None,
            bound=value if math.isfinite(value) and status != "failed" else None,
            message="" if status == "optimal" else message,
            history=tuple(self._history),
            interrupted=self.deadline.interrupted,
        )
