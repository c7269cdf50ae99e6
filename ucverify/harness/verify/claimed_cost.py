"""When two costs count as the same, and whether a published one can be right."""

from decimal import Decimal

from ucverify.model.answers import DEFAULT_GAP
from ucverify.model.case import Case
from ucverify.results.solution import Solution


def exceeds(case: Case, larger: float, smaller: float) -> bool:
    """By more than the tolerance of a proof."""
    return larger - smaller > DEFAULT_GAP * max(abs(smaller), case.scale.least_cost)


def printed_digits(claimed: float) -> float:
    """Half a unit of the last digit, and at most half a dollar.

    A number does not show its trailing zeros, so a small one, such as 4, is taken to be given in cents,
    and to two digits at least.
    """
    exponent = int(Decimal(repr(float(claimed))).normalize().as_tuple().exponent)
    return min(0.5 * 10.0 ** min(exponent, 0), max(0.005, 0.002 * abs(claimed)), 0.05 * abs(claimed))


def cents(figure: float) -> float:
    """What a solver that rounds its figures to cents may be off by."""
    return min(printed_digits(figure), 0.005)


def misstates(case: Case, stated: float, cost: float, discount: float = 0.0) -> bool:
    """Whether a solver's figure is not the `cost` of its schedule. It may be too low by `discount`."""
    rounding = cents(stated)
    return exceeds(case, stated - rounding, cost) or exceeds(case, cost, stated + rounding + discount)


def is_below(case: Case, claimed: float, cost: float) -> bool:
    return exceeds(case, cost, claimed + printed_digits(claimed))


def is_above(case: Case, claimed: float, cost: float) -> bool:
    return exceeds(case, claimed - printed_digits(claimed), cost)


def is_between(case: Case, claimed: float, low: float, high: float) -> bool:
    return not (is_below(case, claimed, low) or is_above(case, claimed, high))


def is_impossible(case: Case, claimed: float, proof: Solution | None) -> bool:
    if proof is None:
        return False
    return proof.status == "infeasible" or (proof.bound is not None and is_below(case, claimed, proof.bound))


def claim_without_schedule(case: Case, claimed: float, proof: Solution | None) -> str:
    """Between the bound and the best schedule that is known, it may or may not be possible."""
    if is_impossible(case, claimed, proof):
        return "impossible"
    if proof is not None and proof.status == "unbounded":
        return "possible"
    if proof is None or proof.cost is None:
        return "undecided"
    return "possible" if proof.status == "optimal" or not is_below(case, claimed, proof.cost) else "undecided"
