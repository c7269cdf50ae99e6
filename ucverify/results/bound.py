"""The result of `bound`."""

import os
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from ucverify.formats.proof_file import write_proof
from ucverify.model.case import Case
from ucverify.model.errors import InputError
from ucverify.model.findings import Violation
from ucverify.model.proof import ProofPrices
from ucverify.model.words import money
from ucverify.results.stored import Check

LAGRANGIAN = "lagrangian"  # the prover's name, beside those of solvers


def bound_words(bound: float, prover: str | None) -> str:
    """A bound, and whose it is."""
    source = "the Lagrangian bound, recomputed by the audit" if prover == LAGRANGIAN else f"from {prover}"
    return money(bound) + (f" ({source})" if prover else "")


@dataclass(frozen=True, kw_only=True, eq=False)
class Bound:
    """No schedule costs less than `bound`, which is the audit's figure. If it is None, `message` says why."""

    case: Case = field(repr=False)
    bound: float | None = None
    seconds: float = 0.0
    message: str = ""
    violations: tuple[Violation, ...] = ()  # why the case is infeasible, if the quick checks show that
    notes: tuple[str, ...] = ()

    # For the harness; no part of the public interface.
    prices: ProofPrices | None = field(default=None, repr=False)
    disproved: bool = field(default=False, repr=False)

    @property
    def check(self) -> Check:
        if self.bound is None:
            return Check("bound", False if self.violations else None, self.message, not self.violations)
        words = f"no schedule costs less than {bound_words(self.bound, LAGRANGIAN)}, in {self.seconds:.2f} s"
        return Check("bound", True, words)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the proof, for `check` to recompute."""
        if self.prices is None or self.bound is None:
            raise InputError(f"{path}: there is no proof to write: {self.message}")
        write_proof(Path(path), self.case, self.prices, self.bound)

    def to_dict(self) -> dict[str, Any]:
        """What --json prints."""
        return {
            "case": self.case.name,
            "rules": asdict(self.case.rules),
            "bound": self.bound,
            "seconds": self.seconds,
            "message": self.message,
            "violations": list(map(asdict, self.violations)),
            "notes": list(self.notes),
        }
