"""What the thesis command calls."""

from pathlib import Path

from ucverify.api.arguments import require_count
from ucverify.api.publishing import publish
from ucverify.formats.files import require_writable
from ucverify.harness.study.chapter7.rerun import rerun_chapter, thesis_cases
from ucverify.harness.study.provenance import command_line
from ucverify.harness.study.run import OnProgress, Plan
from ucverify.model.answers import DEFAULT_GAP, DEFAULT_TIME_LIMIT
from ucverify.results.comparison import Comparison


def rerun_thesis(
    out: Path, *, seeds: int, jobs: int | None, fresh: bool, on_progress: OnProgress
) -> Comparison:
    """The report goes to `out`, and runs already finished there are reused unless `fresh`."""
    require_count("seeds", seeds, 1)
    require_count("jobs", 1 if jobs is None else jobs, 1)
    require_writable(out, folder=True)
    plan = Plan(
        cases=thesis_cases(),
        solvers=[],
        seeds=list(range(seeds)),
        time_limit=DEFAULT_TIME_LIMIT,
        gap=DEFAULT_GAP,
        reference="cvxpy",
        bound=True,
        jobs=jobs,
        scheduler=None,
        store=out / "runs",
        fresh=fresh,
        on_progress=on_progress,
    )
    study = rerun_chapter(plan, command_line("thesis", [], {"seeds": seeds}, {}))
    publish(study, out)
    return Comparison(study)
