"""A verdict in words."""

from collections import Counter
from collections.abc import Iterable, Iterator

from ucverify.model.features import LOCAL_OPTIMA
from ucverify.model.findings import relative_gap
from ucverify.model.words import money, mw
from ucverify.results.bound import bound_words
from ucverify.results.cost_text import cost_line
from ucverify.results.stored import Check
from ucverify.results.verdict import Verdict


def checks_of(verdict: Verdict, doubt: str, further: Iterable[Check]) -> Iterator[Check]:
    """`doubt` says why feasibility could not be settled, if it could not."""
    yield from _constraints(verdict, doubt)
    yield from cost_line(verdict)
    yield from _reliance(verdict)
    yield from further
    if verdict.claim is not None:
        passed = {"confirmed": True, "possible": None, "undecided": None}.get(verdict.claim, False)
        yield Check("claimed cost", passed, _claim(verdict), undecided=verdict.claim == "undecided")
    yield from _dispatch(verdict)
    yield from _optimum(verdict)
    yield from _gap(verdict)


def _constraints(verdict: Verdict, doubt: str) -> Iterator[Check]:
    scale, margin = verdict.case.scale, f"tolerance {verdict.tolerance:.3g} MW"
    if verdict.rounding and verdict.rounding > scale.tolerance:
        margin = f"rounding ±{verdict.rounding:.2g} MW, {margin}"
    if (residual := verdict.largest_residual) is not None:
        margin += f", largest residual {mw(residual if residual > scale.round_off else 0.0)}"
    how = {None: "", "rounding": " within the rounding", "tolerance": " within the tolerance"}[
        verdict.rests_on
    ]
    if verdict.violations:
        kinds = ", ".join(
            f"{count} {kind}" for kind, count in Counter(each.kind for each in verdict.violations).items()
        )
        yield Check("constraints", False, f"infeasible: {kinds} ({margin})")
    elif verdict.feasible is False:
        yield Check("constraints", False, "this commitment has no feasible dispatch")
    elif doubt:
        yield Check("constraints", None, doubt, undecided=True)
    elif verdict.feasible:
        yield Check("constraints", True, f"feasible: every constraint is met{how} ({margin})")
    elif verdict.largest_residual is not None:
        yield Check(
            "flows", True, f"the flows obey the node law, the loop law and the limits{how} ({margin})"
        )


def _reliance(verdict: Verdict) -> Iterator[Check]:
    """What the pass is worth, when the table as given is not itself feasible."""
    cost, real = verdict.cost, verdict.feasible_cost
    if not (verdict.rests_on and verdict.audited and cost is not None) or verdict.audited.audit.feasible:
        return
    if real is None:
        words = "no schedule with this commitment is known to be really feasible"
        if verdict.bound is not None and verdict.bound > cost:
            words += f"; a really feasible one costs at least {money(verdict.bound - cost, cost)} more"
        yield Check(verdict.rests_on, None, words)
        return
    which = "a feasible schedule that rounds to the table"
    if verdict.rests_on == "tolerance":
        which = "the nearest really feasible schedule"
    worth = f"{money(abs(real - cost), cost)} {'more' if real >= cost else 'less'}"
    yield Check(verdict.rests_on, None, f"{which} costs {money(real)}, which is {worth}")


def _claim(verdict: Verdict) -> str:
    value, cost, bound = verdict.claimed_cost or 0.0, verdict.cost, verdict.bound
    claimed = money(value)
    if verdict.claim == "confirmed":
        schedule = "schedule" if verdict.feasible else "infeasible schedule"
        return f"{claimed} is what the {schedule} costs, to within rounding"
    if verdict.claim == "possible":
        gap = relative_gap(value, bound, verdict.case.scale.least_cost)
        above = "" if gap is None else f", at {max(gap, 0):.3%} above the bound"
        return f"{claimed} is possible{above}; only a schedule can confirm it"
    if verdict.claim == "undecided":
        return f"{claimed} is neither confirmed nor ruled out: {_what_is_lacking(verdict)}"
    if verdict.claim == "impossible":
        reason = "the case has no feasible schedule"
        if bound is not None:
            reason = f"it is {money(bound - value, bound)} below the proven bound"
        return f"{claimed} is impossible: {reason}" + (
            "" if cost is None else f"; the schedule costs {money(cost)}"
        )
    if cost is None:
        return f"{claimed} does not match: the commitment has no feasible dispatch"
    if verdict.feasible_cost is not None and abs(cost - value) < abs(verdict.feasible_cost - cost):
        return f"{claimed} does not match: no feasible schedule that rounds to the table costs that"
    return f"{claimed} does not match: the schedule costs {money(abs(cost - value), cost)} " + (
        "more" if cost > value else "less"
    )


def _what_is_lacking(verdict: Verdict) -> str:
    if verdict.redispatch is not None:
        return "the schedule's cost could not be pinned down closely enough"
    if verdict.proof is None and verdict.bound is None:
        return "that takes a schedule or a bound"
    if verdict.bound is None:
        return "no bound was proven"
    return "it is above the bound, but no schedule that cheap is known"


def _dispatch(verdict: Verdict) -> Iterator[Check]:
    redispatch, best, loss = verdict.redispatch, verdict.redispatch_cost, verdict.dispatch_loss
    if redispatch is None or verdict.audited is None:
        return
    if redispatch.status == "undecided":
        yield Check("dispatch", None, f"the best dispatch is not known: {redispatch.message}", undecided=True)
    elif redispatch.status == "unbounded":
        yield Check("dispatch", None, "the cost of this commitment has no lower limit")
    elif best is not None and loss is None:
        yield Check(
            "dispatch", None, f"the same commitment has a feasible dispatch, which costs {money(best)}"
        )
    elif best is not None and loss is not None and redispatch.status != "optimal":
        optimal = "the global optimum" if verdict.case.features & LOCAL_OPTIMA else "optimal"
        words = f"the best dispatch found, not proven {optimal}, costs {money(best)}"
        yield Check("dispatch", None, f"{words}; the given outputs lose at least {money(loss, best)}")
    elif best is not None and loss is not None:
        lost = money(loss, best)
        words = "the outputs lose nothing" if lost == money(0.0, best) else f"the given outputs lose {lost}"
        if lost == money(0.0, best) and money(best) != money(verdict.cost or 0.0) and verdict.rounding:
            words += " beyond their rounding"
        yield Check(
            "dispatch", None, f"the same commitment, dispatched optimally, costs {money(best)}; {words}"
        )


def _optimum(verdict: Verdict) -> Iterator[Check]:
    proof, bound = verdict.proof, verdict.bound
    aside = f"; {proof.message}" if proof and proof.message else ""
    # A loose Lagrangian bound does not make up for a breakdown that left no other.
    is_open = bool(proof and proof.broke_down and proof.bound is None)
    if proof and proof.status == "infeasible":
        leniency = ", except within the tolerance" if verdict.feasible else ""
        yield Check("optimum", False, f"the case has no feasible schedule{leniency}")
    elif proof and proof.status == "unbounded":
        yield Check("optimum", None, "there is none: the cost has no lower limit")
    elif bound is None:
        if proof:
            reason = proof.message or "the time limit came first"
            yield Check("optimum", None, f"no bound was proven: {reason}", undecided=is_open)
    elif verdict.optimum is not None:
        words = f"{money(verdict.optimum)}, proven by a lower bound of {bound_words(bound, verdict.bound_by)}"
        yield Check("optimum", None, words + aside)
    else:
        found = "" if verdict.best_known_cost is None else f" and at most {money(verdict.best_known_cost)}"
        words = f"not proven: at least {bound_words(bound, verdict.bound_by)}{found}"
        words += aside or "; the gap is not closed"
        yield Check("optimum", None, words, undecided=is_open and verdict.claim != "impossible")


def _gap(verdict: Verdict) -> Iterator[Check]:
    gap, by_dispatch, by_commitment = verdict.gap, verdict.dispatch_loss, verdict.commitment_loss
    if gap is None or verdict.redispatch is None:
        return
    words = f"{gap:.4%} above the bound"
    if by_dispatch is not None and by_commitment is not None:
        is_best = verdict.redispatch.status == "optimal"
        if verdict.optimum is not None:  # what is left between it and the bound is nobody's loss
            by_commitment = max((verdict.redispatch_cost or 0.0) - verdict.optimum, 0.0)
        words += (
            f": {'' if is_best else 'at least '}{money(by_dispatch, verdict.cost)} lost by the dispatch + "
            f"{'' if is_best and verdict.optimum is not None else 'at most '}"
            f"{money(by_commitment, verdict.cost)} by the commitment"
        )
    yield Check("gap", None, words)
