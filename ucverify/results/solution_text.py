"""A solution, and a long list of violations, in words."""

from collections.abc import Iterator, Sequence

import numpy as np

from ucverify.model.answers import DEFAULT_GAP
from ucverify.model.findings import Violation
from ucverify.model.words import money, mw
from ucverify.results.audited_schedule import Prices
from ucverify.results.cost_text import cost_line
from ucverify.results.solution import Solution
from ucverify.results.stored import Check

_MOST_NAMED = 5


def lines_of(solution: Solution, *, of_commitment: bool) -> Iterator[Check]:
    status, undecided = solution.status, solution.status == "undecided"
    if status == "optimal" and solution.gap is not None and solution.gap > DEFAULT_GAP:
        status = "within the gap asked for"
    words = (
        f"{status}{' for this commitment' * of_commitment}, by {solution.solver} in {solution.seconds:.2f} s"
    )
    words += f"; {solution.message}" if solution.message else ""
    yield Check("status", None if undecided else solution.cost is not None, words, undecided)
    yield from cost_line(solution)
    if solution.case.losses and solution.loss is not None:
        yield Check("loss", None, mw(solution.loss) + "h" * (solution.case.hours > 1))
    if solution.bound is not None:
        gap = "" if solution.gap is None else f", a gap of {solution.gap:.1e}"
        yield Check("bound", None, money(solution.bound) + gap)
    if (certificate := solution.certificate) is not None:
        residuals = (
            f"feasibility {certificate.primal_residual:.0e}, stationarity {certificate.stationarity:.0e}, "
            f"complementarity {certificate.complementarity:.0e}"
        )
        yield Check("KKT residuals", None, residuals)
        if solution.bound is None:
            yield Check("objective", None, money(certificate.objective))
    if solution.price_arrays is not None:
        yield Check("prices", None, _prices(solution.price_arrays))
    if solution.cost is not None:
        words = "every constraint is met" if solution.feasible else "the commitment itself breaks these:"
        yield Check("constraints", solution.feasible, words)


def _prices(prices: Prices) -> str:
    served = np.isfinite(prices.nodal)
    finite = prices.nodal[served]
    parts = (
        [f"{money(finite.min(), 10 * finite.max())} to {money(finite.max(), 10 * finite.max())} $/MWh"]
        if finite.size
        else []
    )
    if prices.unique is None:
        parts.append("these are the solver's multipliers, which may not be unique")
    elif (differing := served & ~prices.unique).any():
        parts.append(f"not unique in {_hours(differing)}, where one MW less saves less than one more costs")
    if not served.all():
        parts.append(f"one more MW cannot be served in {_hours(~served)}")
    return "; ".join(parts)


def _hours(by_bus: np.ndarray) -> str:
    return _listed("hour", [str(hour + 1) for hour in np.flatnonzero(by_bus.any(axis=0))])


def _listed(noun: str, names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return f"{noun}{'s' * (len(names) > 1)} {', '.join(names[:_MOST_NAMED])}{more}"


def violations_by_kind(violations: Sequence[Violation]) -> Iterator[str]:
    """A line for each kind: how many, where, and the worst."""
    for kind in dict.fromkeys(each.kind for each in violations):
        own = [each for each in violations if each.kind == kind]
        if len(own) == 1:
            yield f"{kind}: {own[0]}"
            continue
        hours = _listed("hour", list(dict.fromkeys(str(each.hour) for each in own)))
        yield f"{kind}: {len(own)} in {hours}; the worst in {max(own, key=lambda each: each.amount)}"
