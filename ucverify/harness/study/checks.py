"""The four lines of a comparison's verdict on one case."""

from collections import Counter

from ucverify.harness.study.cross_check import COST_TOLERANCE
from ucverify.model.answers import DEFAULT_GAP
from ucverify.model.words import money
from ucverify.results.bound import Bound, bound_words
from ucverify.results.solution import Solution
from ucverify.results.stored import Agreement, Check, Run, Summary


def dispatch_check(agreements: list[Agreement], summaries: list[Summary]) -> Check:
    """It passes or fails on the IPM alone: a solver may dispatch as dearly as it likes."""
    name, own = "dispatch optimal", _own_dispatches(summaries)
    if faults := [fault for each in agreements for fault in each.disagreements]:
        return Check(name, False, f"the IPM fails {len(faults)} comparisons, the first in {faults[0]}{own}")
    agreed = sum(sum(each.references.values()) for each in agreements)
    dispatched = sum(each.compared or 0 for each in agreements)
    ours = sum(each.ipm_failures for each in agreements)
    theirs = sum(each.reference_failures for each in agreements)
    names = " and ".join(sorted({name for each in agreements for name in each.references}))
    detail = "the IPM and the reference could not be compared"
    if agreed:
        detail = (
            f"a test of our IPM, not of the solvers: the IPM agrees with {names} "
            f"within {COST_TOLERANCE:g} on {dispatched} dispatches, "
            f"and that {agreed - dispatched} commitments have none"
        )
    detail += "".join(
        f"; the {who} broke down on {count}" for who, count in (("IPM", ours), ("reference", theirs)) if count
    )
    undecided = bool(ours) or not agreed
    return Check(name, None if undecided else True, detail + own, undecided=undecided)


def _own_dispatches(summaries: list[Summary]) -> str:
    losses = [(each.solver, each.dispatch_loss, each.mean) for each in summaries]
    losing = [
        f"{solver} loses {money(loss, mean)}" + (f" ({loss / abs(mean - loss):.2%})" if mean != loss else "")
        for solver, loss, mean in losses
        if loss and mean is not None and loss > DEFAULT_GAP * abs(mean)
    ]
    if losing:
        return f"; against the best dispatch of its own commitments, {', '.join(losing)}"
    return (
        "; no solver's own dispatch loses anything"
        if losses and all(each[1] is not None for each in losses)
        else ""
    )


def _named(run: Run) -> str:
    return f"{run.solver}{'' if run.seed is None else f', seed {run.seed}'}: {run.message}"


def constraint_check(runs: list[Run], unpriced: list[Run]) -> Check:
    """`unpriced` are the runs whose commitments no witness could dispatch."""
    name = "constraints met"
    if broken := [run for run in runs if run.violations]:
        return Check(name, False, _named(broken[0]))
    if unpriced:
        return Check(name, None, _named(unpriced[0]), undecided=True)
    schedules = sum(run.cost is not None for run in runs)
    if not schedules and all(run.status in ("undecided", "unbounded") for run in runs):
        return Check(name, None, "no solver gave a schedule to audit", undecided=True)
    if not schedules:
        return Check(name, False, "no solver found a feasible schedule")
    words = f"{schedules} of {schedules} schedules pass the audit"
    return Check(name, True, words + _empty_handed(runs))


def _empty_handed(runs: list[Run]) -> str:
    """Finding nothing breaks no constraint, so the pass must not be read as that solver's."""
    empty = Counter(run.solver for run in runs if run.status == "no_solution")
    totals = Counter(run.solver for run in runs)
    return "".join(
        f"; {solver} found nothing in {count} of {totals[solver]} runs" for solver, count in empty.items()
    )


def soundness_check(runs: list[Run], misreadings: list[str], priced: Bound | None = None) -> Check:
    name = "runs sound"
    if misreadings:
        return Check(name, False, f"the solvers and the audit disagree on {misreadings[0]}")
    if priced and priced.disproved:
        return Check(name, False, f"the Lagrangian bound failed: {priced.message}")
    if failed := [run for run in runs if run.status == "failed"]:
        return Check(name, False, f"{len(failed)} of {len(runs)} runs failed; {_named(failed[0])}")
    if undecided := [run for run in runs if run.status == "undecided"]:
        return Check(name, True, f"no false claim, but {len(undecided)} undecided; {_named(undecided[0])}")
    return Check(name, True, "no crash, no false claim, no cost below the bound")


def optimum_check(
    solutions: list[Solution], bound: float | None, optimum: float | None, bound_by: str | None
) -> Check:
    name = "optimum"
    if any(each.status == "infeasible" for each in solutions):
        return Check(name, False, "the case is infeasible")
    if optimum is not None and bound is not None:
        return Check(
            name, True, f"{money(optimum)}, proven by a lower bound of {bound_words(bound, bound_by)}"
        )
    words = "no bound was proven"
    if bound is not None:
        words = (
            f"not proven: at least {bound_words(bound, bound_by)}; gaps against this bound are upper limits"
        )
    # A loose Lagrangian bound does not make up for a breakdown that left no other.
    broken = [each for each in solutions if each.broke_down]
    if broken and all(each.bound is None for each in solutions):
        words += f"{':' if bound is None else ';'} {broken[0].solver} broke down ({broken[0].message})"
        return Check(name, None, words, undecided=True)
    return Check(name, None, words)
