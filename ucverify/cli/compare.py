"""The compare and report commands."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import ucverify
from ucverify.cli.options import (
    CaseNames,
    Gap,
    Json,
    takes_case,
)
from ucverify.cli.terminal import EXIT_STATUS, print_json, resumable, working
from ucverify.model.answers import DEFAULT_GAP, DEFAULT_SEEDS, DEFAULT_TIME_LIMIT


@takes_case
def compare(
    cases: CaseNames = None,
    solver: Annotated[
        list[str] | None,
        Option(
            metavar="NAME", help="A solver, or module:function; repeatable. By default, ga and thesis-ga."
        ),
    ] = None,
    seeds: Annotated[int, Option(help="Runs of each solver that takes a seed.")] = DEFAULT_SEEDS,
    jobs: Annotated[int | None, Option(help="Local processes. By default, one a core.")] = None,
    out: Annotated[Path, Option(metavar="DIR", help="For the report and the finished runs.")] = Path(
        "reports/latest"
    ),
    time_limit: Annotated[float, Option(help="Seconds for each run.")] = DEFAULT_TIME_LIMIT,
    gap: Gap = DEFAULT_GAP,
    reference: Annotated[str, Option(help="What the IPM is compared with: cvxpy or cvxpy:SOLVER.")] = "cvxpy",
    no_bound: Annotated[bool, Option("--no-bound", help="Do not add the exact solver.")] = False,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    fresh: Annotated[bool, Option("--fresh", help="Run again what is already finished in DIR.")] = False,
    json: Json = False,
    **case_options: Any,
) -> None:
    """Run solvers on cases, audit and rank them, and write a report."""
    from ucverify.cli.text import print_study

    resume = f"Finished runs are saved in {out}; the same command resumes."
    with resumable(resume), working("Comparing") as advance:
        comparison = ucverify.compare(
            cases,
            solver,
            seeds=seeds,
            jobs=jobs,
            out=out,
            time_limit=time_limit,
            gap=gap,
            reference=reference,
            bound=not no_bound,
            scheduler=scheduler,
            fresh=fresh,
            on_progress=advance,
            **case_options,
        )
    if json:
        print_json(comparison.to_dict())
    else:
        print_study(comparison.study)
        print(f"Report: {out / 'index.html'}")
    raise typer.Exit(EXIT_STATUS[comparison.study.outcome])


def report(
    folder: Annotated[Path, Argument(metavar="DIR", help="A folder with a results.json.")], json: Json = False
) -> None:
    """Draw a report again from stored results, without solving."""
    from ucverify.report.writer import write_report
    from ucverify.results.results_file import read_results

    study, folder = read_results(folder), folder if folder.is_dir() else folder.parent
    write_report(study, folder)
    if json:
        print_json({"report": str(folder / "index.html"), "passed": study.outcome == "PASS"})
    else:
        print(f"Report: {folder / 'index.html'}")
