"""A solver's runs on one case as a sample, and what counts as a tie."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ucverify.harness.verify.claimed_cost import exceeds
from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.model.findings import relative_gap
from ucverify.results.stored import Run


@dataclass(frozen=True)
class Sample:
    """`runs` leaves out the undecided ones: that we could not judge them says nothing about the solver."""

    solver: str
    runs: list[Run]
    undecided: int

    @classmethod
    def of(cls, solver: str, runs: list[Run]) -> "Sample":
        own = [run for run in runs if run.solver == solver]
        judged = [run for run in own if run.status != "undecided"]
        return cls(solver, judged, len(own) - len(judged))

    @property
    def costs(self) -> list[float]:
        """Infinite for a run that failed or has no schedule, so that it ranks last."""
        return [math.inf if run.cost is None or run.status == "failed" else run.cost for run in self.runs]

    @property
    def deterministic(self) -> bool:
        return len(self.runs) == 1 and self.runs[0].seed is None


def samples_of(runs: list[Run]) -> list[Sample]:
    return [Sample.of(solver, runs) for solver in dict.fromkeys(run.solver for run in runs)]


def levels(case: Case, costs: Sequence[float]) -> Floats:
    """Whole numbers in the order of the costs, equal where neighbours differ by no more than a proof may."""
    order = np.argsort(costs, kind="stable")
    ranked = [float(costs[at]) for at in order]
    rises = [low < high and exceeds(case, high, low) for low, high in zip(ranked, ranked[1:])]
    result = np.zeros(len(costs))
    result[order[1:]] = np.cumsum(rises)
    return result


def gap_of(case: Case, cost: float, base: float) -> float:
    return max(relative_gap(cost, base, case.scale.least_cost) or 0.0, 0.0)


def finite(values: Iterable[float]) -> list[float | None]:
    """JSON has no infinity."""
    return [float(value) if math.isfinite(value) else None for value in values]


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
