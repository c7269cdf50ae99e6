"""Says why a case or a commitment has no feasible schedule: quick checks first, then an elastic re-solve."""

from ucverify.audit.impossibility import case_faults, commitment_faults
from ucverify.audit.lines import line_title
from ucverify.harness.runner.registry import find_elastic_model
from ucverify.harness.verify.convex_part import smoothed
from ucverify.model.answers import Relaxation, Shortfall
from ucverify.model.arrays import Bools
from ucverify.model.case import Case
from ucverify.model.features import declared_by, require_support
from ucverify.model.findings import Violation
from ucverify.model.words import mw

ELASTIC_SECONDS = 30.0
_MOST_ELASTIC_TERMS = 300_000  # beyond this, explaining a dispatch would cost far more than the dispatch


def explain(case: Case, on: Bools | None = None, *, elastic: bool = True) -> tuple[Violation, ...]:
    """Empty if nothing is found, which does not prove feasibility."""
    found = case_faults(case) if on is None else commitment_faults(case, on)
    explains_dispatch = any(
        each.kind in ("balance", "ramp", "must_run", "zone") or on is None for each in found
    )
    too_large = on is not None and len(case.lines) * len(case.generators) * case.hours > _MOST_ELASTIC_TERMS
    if elastic and not explains_dispatch and not too_large:
        known = {(each.kind, each.hour) for each in found}
        found += [each for each in in_words(case, relax(case, on)) if (each.kind, each.hour) not in known]
    return tuple(sorted(found, key=lambda each: each.hour))


def relax(case: Case, on: Bools | None, seconds: float = ELASTIC_SECONDS) -> Relaxation:
    """Zones are left out. A model that breaks down, or does not cover the case, has shown nothing."""
    try:
        find_shortfalls, case = find_elastic_model(), smoothed(case)
        require_support(case, "the elastic model", declared_by(find_shortfalls, "the elastic model"))
        return find_shortfalls(case, on, seconds)
    except Exception:  # numerical libraries raise many kinds
        return Relaxation([], False)


def in_words(case: Case, relaxation: Relaxation) -> tuple[Violation, ...]:
    found = (_describe(case, each, relaxation.proven) for each in relaxation.shortfalls)
    return tuple(sorted(found, key=lambda each: each.hour))


def _describe(case: Case, shortfall: Shortfall, proven: bool) -> Violation:
    kind, element, hour, amount = shortfall
    where = "" if element == "system" else f" on the island of bus {element}"
    if kind in ("line", "angle"):
        title = line_title(next(line for line in case.lines if line.name == element))
        need = (
            f"{mw(amount)} more than its limit"
            if kind == "line"
            else f"{amount:.3g}° more than its angle limit"
        )
        message = f"{title} would need {need} allows"
    elif kind == "reserve":
        message = f"{mw(amount)} of reserve is missing"
    else:
        outcome = "of demand cannot be served" if kind == "shortage" else "of generation cannot be avoided"
        kind, message = (
            "balance",
            f"{mw(amount)} {outcome}{where}, given the ramps, output limits and minimum times",
        )
    return Violation(
        kind, element, hour, amount, message + ("" if proven else " (in the best relaxation found in time)")
    )
