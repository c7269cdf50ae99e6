"""Proves each case's bound once a process, for test suites that check many schedules of it."""

import math
import threading
from typing import NamedTuple

from ucverify.harness.verify.claimed_cost import exceeds
from ucverify.harness.verify.solve import AtHand, prove_bound
from ucverify.model.case import Case
from ucverify.results.solution import Solution

MOST_CASES = 64


class _Known(NamedTuple):
    proof: Solution
    good_for: float  # the longest time limit that would prove no more


_KNOWN: dict[Case, _Known] = {}  # the least recently used first
_LOCK = threading.Lock()


def known_bound(case: Case, time_limit: float | None, at_hand: AtHand | None) -> Solution:
    """As `prove_bound`. A proof that the feasible cost at hand contradicts is dropped and made again."""
    with _LOCK:
        known = _KNOWN.pop(case, None)
        if known and not _is_disproved(known.proof, at_hand.cost if at_hand else None):
            _KNOWN[case] = known
            if (time_limit or math.inf) <= known.good_for:
                return known.proof
    proof = prove_bound(case, time_limit, at_hand)
    if good_for := _good_for(proof, time_limit):
        with _LOCK:
            _KNOWN[case] = _Known(proof, good_for)
            if len(_KNOWN) > MOST_CASES:
                del _KNOWN[next(iter(_KNOWN))]
    return proof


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
