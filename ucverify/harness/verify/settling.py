"""Settles an individual on which the Evaluator's kernels give no verdict, just as `dispatch` would."""

import threading
from typing import NamedTuple

from ucverify.audit.fuel import dent
from ucverify.harness.verify.dispatch import settled_dispatch
from ucverify.harness.verify.infeasibility import explain
from ucverify.model.answers import DEFAULT_GAP
from ucverify.model.arrays import Bools
from ucverify.model.case import Case
from ucverify.model.findings import relative_gap
from ucverify.results.solution import Solution

_ONE_AT_A_TIME = threading.Lock()  # cvxpy numbers its variables from one counter for all threads


class Settlement(NamedTuple):
    cost: float | None  # None unless the audit has passed a dispatch
    breach: float  # 0 with a cost, else positive
    doubt: str = ""  # what is left undecided


def settle(case: Case, on: Bools, breach: float) -> Settlement:
    """`breach` is what the kernels have measured, or 0."""
    with _ONE_AT_A_TIME:
        solution = settled_dispatch(case, on)
        if solution.feasible:
            doubt = "it is feasible, but its dispatch is not proven the cheapest"
            return Settlement(solution.cost, 0.0, "" if _is_cheapest(solution, on) else doubt)
        if solution.status != "infeasible" and not solution.audited:
            doubt = (
                f"it is ranked as infeasible, since {solution.message or 'its cost is ' + solution.status}"
            )
            return Settlement(None, max(breach, case.scale.tolerance), doubt)
        breach = breach or sum(each.amount for each in solution.violations or explain(case, on))
    return Settlement(None, max(breach, case.scale.round_off))


def _is_cheapest(solution: Solution, on: Bools) -> bool:
    """A dispatch is the optimum of the convex curves, so the dents of the stated ones may show as a gap."""
    if solution.status == "optimal":
        return True
    if solution.bound is None:
        return False
    dents = sum(dent(unit) * row.sum() for unit, row in zip(solution.case.units, on))
    gap = relative_gap(solution.cost, solution.bound + dents, solution.case.scale.least_cost)
    return gap is not None and gap <= DEFAULT_GAP
