"""A verdict in words."""

from collections import Counter
from collections.abc import Iterator

from ucverify.audit.ledger import mw
from ucverify.model.findings import relative_gap
from ucverify.results.stored import Check
from ucverify.results.verdict import Verdict


def checks_of(verdict: Verdict) -> Iterator[Check]:
    yield from _constraints(verdict)
    if verdict.cost is not None:
        yield Check(
            "cost",
            None,
            f"{verdict.cost:,.2f} = {verdict.fuel_cost:,.2f} fuel + "
            f"{verdict.start_cost:,.2f} start-up and shut-down",
        )
    if verdict.claim is not None:
        yield Check(
            "claimed cost", {"confirmed": True, "possible": None}.get(verdict.claim, False), _claim(verdict)
        )
    if verdict.dispatch_loss is not None:
        loss = (
            f"the given outputs lose {verdict.dispatch_loss:,.2f}"
            if verdict.dispatch_loss >= 0.005
            else "the outputs lose nothing"
        )
        yield Check(
            "dispatch",
            None,
            f"the same commitment, dispatched optimally, costs {verdict.redispatch_cost:,.2f}; {loss}",
        )
    elif verdict.redispatch_cost is not None:
        yield Check(
            "dispatch",
            None,
            f"the same commitment has a feasible dispatch, which costs {verdict.redispatch_cost:,.2f}",
        )
    yield from _optimum(verdict)


def _constraints(verdict: Verdict) -> Iterator[Check]:
    margin = f"tolerance {verdict.tolerance:g} MW"
    if verdict.largest_residual is not None:
        margin += f", largest residual {mw(verdict.largest_residual)}"
    if verdict.violations:
        kinds = ", ".join(
            f"{count} {kind}" for kind, count in Counter(each.kind for each in verdict.violations).items()
        )
        yield Check("constraints", False, f"infeasible: {kinds} ({margin})")
    elif verdict.feasible is False:
        yield Check("constraints", False, "no feasible dispatch of this commitment was found")
    elif verdict.feasible:
        yield Check("constraints", True, f"feasible: every constraint is met ({margin})")
    elif verdict.largest_residual is not None:
        yield Check("flows", True, f"the flows obey the node law, the loop law and the limits ({margin})")


def _claim(verdict: Verdict) -> str:
    claimed, cost, bound = verdict.claimed_cost or 0.0, verdict.cost, verdict.bound
    if verdict.claim == "confirmed":
        return f"{claimed:,.2f} is what the schedule costs, to within rounding"
    if verdict.claim == "possible":
        if bound is None:
            return f"{claimed:,.2f} was not tested: that takes a schedule or a bound"
        return (
            f"{claimed:,.2f} is possible, at {relative_gap(claimed, bound):.3%} above the bound; "
            "only a schedule can confirm it"
        )
    if verdict.claim == "impossible":
        reason = (
            "the case has no feasible schedule"
            if bound is None
            else f"it is {bound - claimed:,.2f} below the proven bound"
        )
        return f"{claimed:,.2f} is impossible: {reason}" + (
            "" if cost is None else f"; the schedule costs {cost:,.2f}"
        )
    if cost is None:
        return f"{claimed:,.2f} does not match: the commitment has no feasible dispatch"
    return (
        f"{claimed:,.2f} does not match: the schedule costs {abs(cost - claimed):,.2f} "
        f"{'more' if cost > claimed else 'less'}"
    )


def _optimum(verdict: Verdict) -> Iterator[Check]:
    exact = verdict._exact
    if exact is None:
        return
    if exact.status == "infeasible":
        yield Check(
            "optimum",
            False,
            "the case has no feasible schedule"
            + (", except within the tolerance" if verdict.feasible else ""),
        )
    elif exact.bound is None:
        yield Check("optimum", None, f"no bound was proven: {exact.message or 'the time limit came first'}")
    elif exact.status == "optimal":
        yield Check("optimum", None, f"{exact.cost:,.2f}, proven by a lower bound of {exact.bound:,.2f}")
    else:
        found = "" if exact.cost is None else f" and at most {exact.cost:,.2f}"
        yield Check(
            "optimum", None, f"at least {exact.bound:,.2f}{found}; the search stopped before closing the gap"
        )
    if verdict.gap is not None and verdict.dispatch_loss is not None and verdict.commitment_loss is not None:
        if verdict.gap < -1e-9:
            yield Check(
                "gap", None, f"{verdict.gap:.4%}: below the bound only through what the tolerance forgives"
            )
        else:
            split = (
                f"{round(verdict.dispatch_loss, 2) + 0:,.2f} lost by the dispatch + "
                f"{round(verdict.commitment_loss, 2) + 0:,.2f} by the commitment"
            )
            yield Check("gap", None, f"{max(verdict.gap, 0):.4%} above the bound: {split}")
