"""solve and dispatch."""

from dataclasses import replace
from typing import Any

from ucverify.api.arguments import (
    given_schedule,
    require_count,
    require_limits,
    require_number,
)
from ucverify.api.cases import load_beside_tables, load_case
from ucverify.audit.states import may_be_on
from ucverify.formats.loader import CaseLike
from ucverify.harness.verify.case_notes import notes_on
from ucverify.harness.verify.dispatch import settled_dispatch
from ucverify.harness.verify.infeasibility import explain
from ucverify.harness.verify.rolling import solve_rolling
from ucverify.harness.verify.solve import solve_case, solve_with_any
from ucverify.model.answers import DEFAULT_GAP, SEARCH_SECONDS, Solver
from ucverify.model.case import Case
from ucverify.model.errors import InputError
from ucverify.model.schedule import Schedule, Weights
from ucverify.results.solution import Solution


def solve(
    case: CaseLike,
    solver: str | Solver | None = None,
    *,
    seed: int = 0,
    time_limit: float | None = None,
    gap: float = DEFAULT_GAP,
    window: float | None = None,
    step: float | None = None,
    **rules: Any,
) -> Solution:
    """Commit and dispatch the units, and audit the answer.

    Without a solver: `ga`, or `exact` for a case with a feature that `ga` lacks. With a `window`, so many
    hours are solved at a time, and the first `step` hours of each are kept.
    """
    require_count("seed", seed, 0)
    require_limits(time_limit, gap)
    _require_window(window, step)
    loaded = load_case(case, **rules)

    def solve_part(part: Case, seconds: float | None) -> Solution:
        if solver is None:
            return solve_with_any(part, int(seed), seconds, gap)
        return solve_case(part, solver, int(seed), seconds, gap)

    if window is None:
        solution = solve_part(loaded, time_limit)
    else:
        solution = solve_rolling(loaded, solve_part, window, step or window, time_limit)
    return replace(solution, notes=(*notes_on(loaded), *solution.notes))


def _require_window(window: float | None, step: float | None) -> None:
    for name, hours in (("window", window), ("step", step)):
        if hours is not None:
            require_number(name, hours, 0.001)
    if step is not None and (window is None or step > window):
        raise InputError(f"step: {step:g} hours needs a window that is at least as long")


def dispatch(
    case: CaseLike,
    commitment: Any = None,
    solver: str = "ipm",
    *,
    loss_weight: float = 0.0,
    fuel_weight: float = 1.0,
    time_limit: float | None = SEARCH_SECONDS,
    **rules: Any,
) -> Solution:
    """The best outputs for a commitment, with flows, prices and an optimality certificate.

    Without a commitment, every unit runs as soon as its minimum down time allows. The objective is
    loss_weight·(MW lost in the lines) + fuel_weight·(fuel cost). `time_limit` is for the global search that
    valve points and zones need.
    """
    loaded, tables = load_beside_tables(case, rules, schedule=commitment is not None)
    for name, weight in (("loss weight", loss_weight), ("fuel weight", fuel_weight)):
        require_number(name, weight, 0)
    require_limits(time_limit, DEFAULT_GAP)
    if loss_weight and (negative := [line.name for line in loaded.lines if line.r < 0]):
        raise InputError(f"line {negative[0]} has a negative resistance, so its losses are not convex")
    given = (
        Schedule(may_be_on(loaded))
        if commitment is None
        else given_schedule(commitment, loaded, table=tables.schedule)
    )
    weights = Weights(loss_weight, fuel_weight)
    solution = settled_dispatch(loaded, given.on, solver, weights, start=given.output, seconds=time_limit)
    violations = explain(loaded, given.on) if solution.status == "infeasible" else solution.violations
    return replace(solution, violations=violations, notes=(*notes_on(loaded), *given.notes))
