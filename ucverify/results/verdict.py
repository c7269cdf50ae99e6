"""The result of `check`."""

from dataclasses import dataclass, field
from typing import Any

from ucverify.model.answers import DEFAULT_GAP
from ucverify.model.findings import relative_gap
from ucverify.results.audited_schedule import Result
from ucverify.results.bound import LAGRANGIAN
from ucverify.results.solution import Solution
from ucverify.results.stored import Check, outcome_of


@dataclass(frozen=True, kw_only=True, eq=False)
class Verdict(Result):
    """`feasible` is None when no schedule was given, or when nothing could settle it.

    `claim` is confirmed, wrong, impossible, possible or undecided. `checks` and `notes` tell the same story
    in words.
    """

    feasible: bool | None
    tolerance: float
    rounding: float | None  # MW either way, of the coarsest printed number
    rests_on: str | None  # "rounding" or "tolerance", if the table as given misses a constraint
    largest_residual: float | None
    feasible_cost: float | None  # of the really feasible schedule that the table stands for
    claimed_cost: float | None
    claim: str | None
    shortfall_cost: float | None = None  # what the generation that the balance lacks would cost
    checks: tuple[Check, ...] = field(default=(), repr=False)

    # For the harness; no part of the public interface.
    redispatch: Solution | None = field(default=None, repr=False)
    proof: Solution | None = field(default=None, repr=False)
    priced_bound: float | None = field(default=None, repr=False)

    @property
    def passed(self) -> bool:
        """Nothing is wrong or undecided. A feasible schedule passes however dear it is."""
        return outcome_of(self.checks) == "PASS"

    @property
    def undecided(self) -> bool:
        """Nothing was found wrong, but something could not be settled."""
        return outcome_of(self.checks) == "UNDECIDED"

    @property
    def redispatch_cost(self) -> float | None:
        """The same commitment with the best dispatch found; None if no feasible schedule has it."""
        if self.redispatch is None or self.redispatch.cost is None or not self.redispatch.feasible:
            return None
        return (
            self.redispatch.cost
            if self.feasible_cost is None
            else min(self.redispatch.cost, self.feasible_cost)
        )

    @property
    def bound(self) -> float | None:
        """A bound that passes a feasible cost by round-off is brought down to it."""
        if self.bound_by is None:
            return None
        highest = self.proof.bound if self.proof and self.bound_by != LAGRANGIAN else self.priced_bound
        return min(each for each in (highest, self.best_known_cost) if each is not None)

    @property
    def bound_by(self) -> str | None:
        """Whose bound is the higher: `lagrangian`, or a solver's name."""
        proof, priced = self.proof, self.priced_bound
        if proof and proof.status == "infeasible":
            return None
        if proof and proof.bound is not None and (priced is None or proof.bound >= priced):
            return proof.solver
        return None if priced is None else LAGRANGIAN

    @property
    def best_known_cost(self) -> float | None:
        found = self.proof.cost if self.proof and self.proof.feasible else None
        costs = (found, self.redispatch_cost, self.feasible_cost)
        return min((each for each in costs if each is not None), default=None)

    @property
    def optimum(self) -> float | None:
        """None unless it is proven."""
        if self.proof and self.proof.status == "optimal":
            return self.proof.cost
        gap = relative_gap(self.best_known_cost, self.priced_bound, self.case.scale.least_cost)
        return self.best_known_cost if gap is not None and gap <= DEFAULT_GAP else None

    @property
    def gap(self) -> float | None:
        """None without a really feasible schedule, since any other cost proves nothing."""
        return relative_gap(self.feasible_cost, self.bound, self.case.scale.least_cost)

    @property
    def dispatch_loss(self) -> float | None:
        return _difference(self.feasible_cost, self.redispatch_cost)

    @property
    def commitment_loss(self) -> float | None:
        """Against the bound, so an upper limit unless the optimum is proven."""
        return _difference(self.redispatch_cost, self.bound)

    def to_dict(self) -> dict[str, Any]:
        """What --json prints."""
        costs = (
            "cost fuel_cost start_cost feasible_cost redispatch_cost bound bound_by gap "
            "dispatch_loss commitment_loss loss shortfall_cost other_cost penalty_cost"
        )
        margins = "tolerance rounding rests_on largest_residual"
        content = self._json(f"passed undecided feasible {costs} claimed_cost claim {margins}")
        return content | {"checks": [vars(each).copy() for each in self.checks]}


def _difference(larger: float | None, smaller: float | None) -> float | None:
    return None if larger is None or smaller is None else larger - smaller
