"""Says why a case or a commitment has no feasible schedule: quick checks first, then an elastic re-solve."""

from dataclasses import replace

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
_GIVEN = "{where}, given the ramps, output limits and minimum times"
# For each kind of shortfall: the kind of violation, and its words.
_WORDS = {
    "shortage": ("balance", "{mw} of demand cannot be served" + _GIVEN),
    "surplus": ("balance", "{mw} of generation cannot be avoided" + _GIVEN),
    "reserve": ("reserve", "{mw} of reserve{product} is missing"),
    "line": ("line", "{line} would need {mw} more than its limit allows"),
    "angle": ("angle", "{line} would need {amount:.3g}° more than its angle limit allows"),
    "contingency": (
        "contingency",
        "after the outage of {lost}, {line} would need {mw} more than its emergency limit allows",
    ),
    "storage_empty": ("storage_level", "storage {name} stays {mw}h below the least that it must hold"),
    "storage_full": ("storage_level", "storage {name} stays {mw}h above the most that it may hold"),
    "ramp": ("ramp", "unit {name} would need {mw} more than its ramps and its start and stop limits allow"),
    "must_run": ("must_run", "unit {name} must run, but its minimum times or its limits keep it off"),
    "outage": ("outage", "unit {name} is out of service, but its minimum times or its limits keep it on"),
}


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
        find_shortfalls, smooth = find_elastic_model(), smoothed(case)
        case = smooth if smooth.storage == case.storage else replace(smooth, storage=case.storage)
        require_support(case, "the elastic model", declared_by(find_shortfalls, "the elastic model"))
        return find_shortfalls(case, on, seconds)
    except Exception:  # numerical libraries raise many kinds
        return Relaxation([], False)


def in_words(case: Case, relaxation: Relaxation) -> tuple[Violation, ...]:
    found = (_describe(case, each, relaxation.proven) for each in relaxation.shortfalls)
    return tuple(sorted(found, key=lambda each: each.hour))


def _describe(case: Case, shortfall: Shortfall, proven: bool) -> Violation:
    kind, element, hour, amount, lost_line = shortfall
    titles = {line.name: line_title(line) for line in case.lines if line.name in (element, lost_line)}
    reported_as, words = _WORDS[kind]
    message = words.format(
        name=element,
        mw=mw(amount),
        amount=amount,
        line=titles.get(element),
        lost=titles.get(lost_line),
        where="" if element == "system" else f" on the island of bus {element}",
        product="" if element == "system" else f" {element}",
    )
    caveat = "" if proven else " (in the best relaxation found in time)"
    return Violation(reported_as, element, hour, amount, message + caveat)
