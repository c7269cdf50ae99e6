"""The public functions. Each takes a case as a Case, a bundled name or a path, and the rules as keywords."""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from ucverify.formats.bundled import THESIS_SYSTEMS
from ucverify.formats.files import require_writable
from ucverify.formats.loader import CaseLike, read_case
from ucverify.formats.results import write_results
from ucverify.formats.schedules import read_flows, read_outputs, read_schedule
from ucverify.harness.checking import check_schedule, prove_bound
from ucverify.harness.comparing import OnProgress, Plan, run_study
from ucverify.harness.comparison import Comparison
from ucverify.harness.dispatching import all_available, dispatch_commitment
from ucverify.harness.explain import explain
from ucverify.harness.provenance import command_line, provenance
from ucverify.harness.registry import find_solver
from ucverify.harness.showing import shown_verdict
from ucverify.harness.solution import Solution
from ucverify.harness.solving import solve_case
from ucverify.harness.verdict import Verdict
from ucverify.model.answers import DEFAULT_GAP, DEFAULT_SEEDS, DEFAULT_TIME_LIMIT, Solver
from ucverify.model.case import Case
from ucverify.model.errors import InputError, suggest
from ucverify.model.findings import FILE_TOLERANCE, SOLVER_TOLERANCE
from ucverify.model.rules import CHOICES
from ucverify.model.schedule import Schedule, Weights
from ucverify.model.study import Study

PathLike = str | os.PathLike[str]


def load_case(case: CaseLike, **rules: Any) -> Case:
    """A bundled name, a folder of tables, a workbook, a pglib-uc .json or a MATPOWER .m file.

    The keywords `ramp`, `cold_start`, `reserve`, `network` and `dc_model` override the case's own rules.
    """
    for rule in rules.keys() - {*CHOICES, "network"}:
        raise TypeError(f"unexpected keyword argument '{rule}'; {suggest(rule, [*CHOICES, 'network'])}")
    return read_case(case).with_rules(**rules)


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
    _require_count("seed", seed, 0)
    _require_limits(time_limit, gap)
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
        _require_number(name, weight, 0)
    if loss_weight and (negative := [line.name for line in loaded.lines if line.r < 0]):
        raise InputError(f"line {negative[0]} has a negative resistance, so its losses are not convex")
    given = _schedule(commitment, loaded, None)[0]
    on = all_available(loaded) if given is None else given.on
    solution = dispatch_commitment(loaded, on, solver, Weights(loss_weight, fuel_weight))
    return replace(solution, violations=explain(loaded, on)) if solution.status == "infeasible" else solution


def check(
    case: CaseLike,
    schedule: Any = None,
    *,
    claimed_cost: float | None = None,
    flows: Any = None,
    tolerance: float | None = None,
    bound: bool = True,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    out: PathLike | None = None,
    **rules: Any,
) -> Verdict:
    """Is the schedule feasible, what does it cost, and how far is that from the proven optimum?

    `schedule` is a file, a DataFrame, an array or a Solution, in MW or as 0 and 1. `tolerance` is in MW:
    0.1 for files, 1e-5 otherwise. `time_limit` is for proving the bound. `out` gets a report.
    """
    loaded = load_case(case, **rules)
    for name, value, least in (("claimed cost", claimed_cost, -math.inf), ("tolerance", tolerance, 0)):
        if value is not None:
            _require_number(name, value, least)
    _require_limits(time_limit, DEFAULT_GAP)
    given, used_tolerance = _schedule(
        flows if schedule is None else schedule, loaded, tolerance, read=schedule is not None
    )
    given_flows = None if flows is None else read_flows(flows, loaded)
    if out is not None:
        require_writable(Path(out), folder=True)
    verdict = check_schedule(
        loaded,
        given,
        claimed_cost,
        given_flows,
        used_tolerance,
        prove_bound(loaded, time_limit) if bound else None,
    )
    if out is not None:
        options = {
            "claimed-cost": claimed_cost,
            "flows": flows,
            "tolerance": tolerance,
            "no-bound": not bound,
        }
        command = command_line("check", [case, *([] if schedule is None else [schedule])], options, rules)
        settings = provenance(tolerances=f"constraints {used_tolerance:g} MW; gap {DEFAULT_GAP:g}")
        _publish(
            Study(
                title="A schedule, checked",
                command=command,
                provenance=settings,
                cases=[shown_verdict(verdict)],
            ),
            Path(out),
        )
    return verdict


def compare(
    cases: CaseLike | Iterable[CaseLike] | None = None,
    solvers: str | Solver | Iterable[str | Solver] | Mapping[str, Solver] | None = None,
    *,
    seeds: int = DEFAULT_SEEDS,
    jobs: int | None = None,
    out: PathLike | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    gap: float = DEFAULT_GAP,
    reference: str = "cvxpy",
    bound: bool = True,
    scheduler: str | None = None,
    fresh: bool = False,
    on_progress: OnProgress | None = None,
    **rules: Any,
) -> Comparison:
    """Run solvers on cases, audit and rank them, and compare the IPM with the `reference` dispatch.

    By default, both GAs on the thesis's three systems. `exact` joins them unless `bound` is false.
    With `out`, the report goes there, and runs already finished there are reused unless `fresh`.
    """
    _require_count("seeds", seeds, 1)
    _require_count("jobs", 1 if jobs is None else jobs, 1)
    _require_limits(time_limit, gap)
    sources: list[Any] = (
        [cases] if isinstance(cases, Case | str | os.PathLike) else list(cases or THESIS_SYSTEMS)
    )
    chosen: Any = (
        [solvers] if isinstance(solvers, str) or callable(solvers) else solvers or ("ga", "thesis-ga")
    )
    named = (
        chosen.items()
        if isinstance(chosen, Mapping)
        else [(None, solver) for solver in dict.fromkeys(chosen)]
    )
    loaded = [load_case(source, **rules) for source in sources]
    found = [find_solver(solver, name) for name, solver in named]
    if out is not None:
        require_writable(Path(out), folder=True)
    plan = Plan(
        cases=loaded,
        solvers=found,
        seeds=list(range(seeds)),
        time_limit=time_limit,
        gap=gap,
        reference=reference,
        bound=bound,
        jobs=jobs,
        scheduler=scheduler,
        store=None if out is None else Path(out) / "runs",
        fresh=fresh,
        on_progress=on_progress or (lambda *_: None),
    )
    options = {
        "solver": [each.name for each in found],
        "seeds": seeds,
        "time-limit": time_limit,
        "gap": gap,
        "reference": reference,
        "no-bound": not bound,
    }
    study = run_study(plan, command_line("compare", sources, options, rules))
    if out is not None:
        _publish(study, Path(out))
    return Comparison(study)


def assert_schedule(
    case: CaseLike,
    schedule: Any,
    *,
    max_gap: float | None = None,
    claimed_cost: float | None = None,
    tolerance: float | None = None,
    **rules: Any,
) -> Verdict:
    """For test suites: raise AssertionError unless the schedule is feasible, costs what is claimed, and is
    within `max_gap`.
    """
    __tracebackhide__ = True
    if schedule is None:
        raise AssertionError("there is no schedule")
    try:
        verdict = check(
            load_case(case, **rules),
            schedule,
            claimed_cost=claimed_cost,
            tolerance=tolerance,
            bound=max_gap is not None,
        )
    except InputError as error:
        raise AssertionError(str(error)) from None
    faults = [
        *(f"{each.name}: {each.detail}" for each in verdict.checks if each.passed is False),
        *map(str, verdict.violations[:10]),
    ]
    if not faults and max_gap is not None and not (verdict.gap is not None and verdict.gap <= max_gap):
        faults.append(
            "no bound was proven"
            if verdict.gap is None
            else f"the gap is {verdict.gap:.4%}, above {max_gap:.4%}"
        )
    if faults:
        raise AssertionError("\n".join([*faults, *verdict.notes]))
    return verdict


def _schedule(
    source: Any, case: Case, tolerance: float | None, *, read: bool = True
) -> tuple[Schedule | None, float]:
    """The schedule, and the tolerance that goes with its source."""
    if tolerance is None:
        tolerance = (
            FILE_TOLERANCE if source is None or isinstance(source, str | os.PathLike) else SOLVER_TOLERANCE
        )
    if source is None or not read:
        return None, tolerance
    if not isinstance(source, Solution):
        return read_schedule(source, case, tolerance), tolerance
    if source._on is None:
        raise InputError(f"the solution has no schedule: its status is {source.status}")
    return Schedule(
        read_schedule(source.commitment, case, tolerance).on,
        read_outputs(source.schedule, case, tolerance).output,
    ), tolerance


def _publish(study: Study, folder: Path) -> None:
    from ucverify.report.writer import write_report

    write_results(folder, study)
    write_report(study, folder)


def _require_number(name: str, value: Any, least: float) -> None:
    if not (isinstance(value, Real) and math.isfinite(value) and float(value) >= least):
        raise InputError(
            f"{name}: {value!r} is not a finite number"
            + (f" of at least {least:g}" if math.isfinite(least) else "")
        )


def _require_count(name: str, value: Any, least: int) -> None:
    if not (isinstance(value, Integral) and int(value) >= least):
        raise InputError(f"{name}: {value!r} is not a whole number of at least {least}")


def _require_limits(time_limit: float | None, gap: float) -> None:
    _require_number("gap", gap, 0)
    if time_limit is not None:
        _require_number("time limit", time_limit, 0.001)
