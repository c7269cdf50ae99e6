"""compare."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ucverify.api.arguments import (
    PathLike,
    require_count,
    require_limits,
)
from ucverify.api.cases import case_sources, load_case
from ucverify.api.publishing import publish
from ucverify.formats.files import require_writable
from ucverify.formats.loader import CaseLike
from ucverify.harness.runner.registry import find_solver
from ucverify.harness.study.provenance import command_line
from ucverify.harness.study.run import OnProgress, Plan, run_study
from ucverify.model.answers import DEFAULT_GAP, DEFAULT_SEEDS, DEFAULT_TIME_LIMIT, Solver
from ucverify.results.comparison import Comparison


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
    require_count("seeds", seeds, 1)
    require_count("jobs", 1 if jobs is None else jobs, 1)
    require_limits(time_limit, gap)
    sources = case_sources(cases)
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
        publish(study, Path(out))
    return Comparison(study)
