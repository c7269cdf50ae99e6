"""solve and dispatch."""

from dataclasses import replace
from typing import Any

from ucverify.api.arguments import (
    given_schedule,
    require_count,
    require_limits,
    require_number,
    tolerance_for,
)
from ucverify.api.cases import load_case
from ucverify.formats.loader import CaseLike
from ucverify.harness.verify.dispatch import all_available, dispatch_commitment
from ucverify.harness.verify.infeasibility import explain
from ucverify.harness.verify.solve import solve_case
from ucverify.model.answers import DEFAULT_GAP, Solver
from ucverify.model.errors import InputError
from ucverify.model.schedule import Weights
from ucverify.results.solution import Solution


def solve(
    case: CaseLike,
    solver: str | Solver = "ga",
    *,
    seed: int = 0,
    time_limit: float | None = None,
    gap: float = DEFAULT_GAP,
    **rules: Any,
) -> Solution:
    """Commit and dispatch the units, and audit the answer."""
    require_count("seed", seed, 0)
    require_limits(time_limit, gap)
    return solve_case(load_case(case, **rules), solver, int(seed), time_limit, gap)


def dispatch(
    case: CaseLike,
    commitment: Any = None,
    solver: str = "ipm",
    *,
    loss_weight: float = 0.0,
    fuel_weight: float = 1.0,
    **rules: Any,
) -> Solution:
    """The best outputs for a commitment, with flows, prices and an optimality certificate.

    Without a commitment, every unit runs as soon as its minimum down time allows. The objective is
    loss_weight·(MW lost in the lines) + fuel_weight·(fuel cost).
    """
    loaded = load_case(case, **rules)
    for name, weight in (("loss weight", loss_weight), ("fuel weight", fuel_weight)):
        require_number(name, weight, 0)
    if loss_weight and (negative := [line.name for line in loaded.lines if line.r < 0]):
        raise InputError(f"line {negative[0]} has a negative resistance, so its losses are not convex")
    on = (
        all_available(loaded)
        if commitment is None
        else given_schedule(commitment, loaded, tolerance_for(commitment, None)).on
    )
    solution = dispatch_commitment(loaded, on, solver, Weights(loss_weight, fuel_weight))
    return replace(solution, violations=explain(loaded, on)) if solution.status == "infeasible" else solution
