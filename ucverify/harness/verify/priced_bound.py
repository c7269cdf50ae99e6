"""The Lagrangian bound: a search finds prices, or a proof brings them, and the audit says what they prove."""

import time
from dataclasses import replace

from ucverify.audit.priced_bound import FEATURES, proven_bound
from ucverify.harness.verify.claimed_cost import exceeds
from ucverify.model.case import Case
from ucverify.model.errors import UnsupportedError
from ucverify.model.features import declared_by, require_support
from ucverify.model.proof import ProofPrices
from ucverify.model.words import money
from ucverify.results.bound import Bound

_NAME = "the Lagrangian bound"
_SMALL = 1000  # unit-hours; `exact` closes such a case, so a rough bound is enough beside it
_SEARCH_SHARE = 0.9  # of a time limit; the audit needs the rest


def search_bound(case: Case, time_limit: float | None, *, quick: bool = False) -> Bound:
    """A crash is no bound. Raises `UnsupportedError` for a feature that either part does not model."""
    started = time.perf_counter()
    from ucverify.lagrange.search import find_prices

    require_support(case, _NAME, FEATURES & declared_by(find_prices, "the search for prices"))
    try:
        prices = find_prices(case, time_limit and _SEARCH_SHARE * time_limit, quick=quick)
        found = audited_bound(case, prices)
    except Exception as error:
        found = Bound(
            case=case, message=f"the search for prices broke down ({type(error).__name__}: {error})"
        )
    return replace(found, seconds=time.perf_counter() - started)


def first_bound(case: Case, time_limit: float | None) -> Bound:
    """Beside `exact`: it takes little time on a small case, and never more than half of the limit."""
    try:
        return search_bound(case, time_limit and time_limit / 2, quick=len(case.units) * case.hours <= _SMALL)
    except UnsupportedError as error:
        return Bound(case=case, message=str(error).replace(_NAME, "it", 1))


def audited_bound(case: Case, prices: ProofPrices, stated: float | None = None) -> Bound:
    """`stated` is what a proof says of itself."""
    started = time.perf_counter()
    bound, notes = proven_bound(case, prices), []
    if stated is not None and bound is not None and exceeds(case, stated, bound):
        notes.append(
            f"The proof states a bound of {money(stated)}, but its prices prove only {money(bound)}."
        )
    return Bound(
        case=case,
        bound=bound,
        prices=prices,
        seconds=time.perf_counter() - started,
        message="the prices prove no finite bound" if bound is None else "",
        notes=tuple(notes),
    )


def held_against(found: Bound, *feasible_costs: float | None) -> Bound:
    """Dropped, as its prover's failure, if an audited schedule costs less."""
    cheapest = min((cost for cost in feasible_costs if cost is not None), default=None)
    if found.bound is None or cheapest is None or not exceeds(found.case, found.bound, cheapest):
        return found
    message = f"it came to {money(found.bound)}, but a feasible schedule costs {money(cheapest)}"
    return replace(found, bound=None, message=f"{message}, which is a fault of ucverify", disproved=True)


def notes_of(found: Bound | None) -> list[str]:
    if found is None:
        return []
    return [
        *found.notes,
        *([f"There is no Lagrangian bound: {found.message}."] if found.bound is None else []),
    ]
