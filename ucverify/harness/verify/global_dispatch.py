"""Weighs dispatches of one commitment against each other, where it can have several local optima."""

from dataclasses import replace

import numpy as np

from ucverify.harness.verify.claimed_cost import exceeds
from ucverify.model.answers import DEFAULT_GAP
from ucverify.model.arrays import Bools
from ucverify.results.solution import Solution

_SAME_COST = 1e-9  # relative


def best_of(*answers: Solution) -> Solution | None:
    """The cheapest audited one, with the highest of the bounds that none of them disproves."""
    audited = [(each.cost, each) for each in answers if each.cost is not None]
    if not audited:
        return None
    cheapest, case = min(cost for cost, _ in audited), answers[0].case
    alike = [each for cost, each in audited if cost - cheapest <= _SAME_COST * abs(cheapest)]
    best = max(alike, key=lambda each: each.multipliers is not None)
    claims = [(each.bound, each.solver) for each in answers if each.bound is not None]
    standing = [claim for claim in claims if not exceeds(case, claim[0], cheapest)]
    bound, prover = max(standing, default=(None, best.solver))
    merged = replace(
        best,
        bound=None if bound is None else min(bound, cheapest),
        seconds=sum(each.seconds for each in answers),
        redispatch=None,
        is_dispatch=True,
    )
    if merged.gap is not None and merged.gap <= DEFAULT_GAP:
        message = "" if prover == best.solver else f"the bound is {prover}'s"
        return replace(merged, status="optimal", message=message)
    if len(standing) < len(claims):
        return replace(merged, status="feasible", message="it costs less than a bound, which was dropped")
    return replace(merged, status="feasible", message="it is not proven to be the global optimum")


def with_proof(dispatch: Solution, on: Bools, proof: Solution) -> Solution | None:
    """A proof for the whole case that ends at this commitment has searched its dispatches too."""
    if proof.audited is None or not np.array_equal(proof.audited.on, on):
        return None
    return best_of(dispatch, proof, *filter(None, [proof.redispatch]))
