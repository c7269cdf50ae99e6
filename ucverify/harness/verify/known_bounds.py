"""Proves each case's bounds once a process, for test suites that check many schedules of it."""

import math
import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from ucverify.harness.verify.claimed_cost import exceeds
from ucverify.harness.verify.priced_bound import first_bound
from ucverify.harness.verify.solve import AtHand, Proofs, prove_bound
from ucverify.model.case import Case
from ucverify.results.bound import Bound
from ucverify.results.solution import Solution

MOST_CASES = 64

Proof = TypeVar("Proof")


class _Kept(Generic[Proof]):
    """Each proof with the longest time limit that would prove no more, the least recently used first."""

    def __init__(self) -> None:
        self._proofs: dict[Case, tuple[Proof, float]] = {}
        self._lock = threading.Lock()

    def get(self, case: Case, time_limit: float | None, stands: Callable[[Proof], bool]) -> Proof | None:
        with self._lock:
            kept = self._proofs.pop(case, None)
            if kept is None or not stands(kept[0]):
                return None
            self._proofs[case] = proof, good_for = kept
            return proof if (time_limit or math.inf) <= good_for else None

    def keep(self, case: Case, proof: Proof, good_for: float | None) -> None:
        if good_for:
            with self._lock:
                self._proofs[case] = proof, good_for
                if len(self._proofs) > MOST_CASES:
                    del self._proofs[next(iter(self._proofs))]


_EXACT: _Kept[Solution] = _Kept()
_PRICED: _Kept[Bound] = _Kept()


def known_bound(case: Case, time_limit: float | None, at_hand: AtHand | None) -> Proofs:
    """The two share the limit. A proof of `exact` that the cost at hand contradicts is made again."""
    left = time_limit
    if (priced := _PRICED.get(case, time_limit, lambda _: True)) is None:
        priced = first_bound(case, time_limit)
        may_be_cut_short = time_limit is not None and priced.seconds > time_limit / 4
        _PRICED.keep(case, priced, time_limit if may_be_cut_short else math.inf)
        left = time_limit and max(time_limit - priced.seconds, time_limit / 4)
    cost = at_hand.cost if at_hand else None
    if (proof := _EXACT.get(case, time_limit, lambda kept: not _is_disproved(kept, cost))) is None:
        proof = prove_bound(case, left, at_hand)
        _EXACT.keep(case, proof, _good_for(proof, time_limit))
    return Proofs(proof, priced)


def _is_disproved(proof: Solution, at_hand: float | None) -> bool:
    if at_hand is None:
        return False
    return proof.status == "infeasible" or (
        proof.bound is not None and exceeds(proof.case, proof.bound, at_hand)
    )


def _good_for(proof: Solution, time_limit: float | None) -> float | None:
    """None after a breakdown or an interruption, both of which leave a message."""
    if proof.status in ("optimal", "infeasible", "unbounded"):
        return math.inf
    ran_out_of_time = proof.status in ("feasible", "no_solution") and not (proof.broke_down or proof.message)
    return time_limit if ran_out_of_time else None
