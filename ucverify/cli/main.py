"""The commands. Each imports what it needs when it runs, so that --help answers at once."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

import ucverify
from ucverify.cli.options import (
    CASE_HELP,
    CaseName,
    ColdStart,
    DcModel,
    Gap,
    Json,
    NoNetwork,
    Ramp,
    ScheduleOut,
    rules,
)
from ucverify.cli.terminal import console, print_json, working
from ucverify.formats.files import require_writable
from ucverify.model.answers import DEFAULT_GAP, DEFAULT_SEEDS, DEFAULT_TIME_LIMIT
from ucverify.model.errors import InputError, WorkerLostError

if TYPE_CHECKING:
    from ucverify.harness.solution import Solution

PASSED, FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"ucverify {ucverify.__version__}")
        raise typer.Exit


@app.callback()
def _overview(
    _: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Check unit-commitment schedules and solvers against a proven optimum.

    Exit status: 0 all is well; 1 a check failed or there is no solution; 2 bad input.
    """


@app.command()
def compare(
    cases: Annotated[
        list[str] | None,
        Argument(metavar="[CASE]...", help=f"{CASE_HELP} By default, the thesis's three systems."),
    ] = None,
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
    ramp: Ramp = None,
    cold_start: ColdStart = None,
    dc_model: DcModel = None,
    no_network: NoNetwork = False,
    json: Json = False,
) -> None:
    """Run solvers on cases, audit and rank them, and write a report."""
    from ucverify.cli.text import print_study

    resume = f"Finished runs are saved in {out}; the same command resumes."
    try:
        with working("Comparing") as advance:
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
                **rules(ramp, cold_start, dc_model, no_network),
            )
    except (KeyboardInterrupt, WorkerLostError) as error:
        print(f"{str(error) or 'Interrupted'}. {resume}", file=sys.stderr)
        raise typer.Exit(FAILED if isinstance(error, WorkerLostError) else INTERRUPTED) from None
    if json:
        print_json(comparison.to_dict())
    else:
        print_study(comparison._study)
        print(f"Report: {out / 'index.html'}")
    raise typer.Exit(PASSED if comparison.passed else FAILED)


@app.command()
def solve(
    case: CaseName,
    solver: Annotated[
        str, Option(metavar="NAME", help="ga, thesis-ga, exact, exact:scip, enumeration, or module:function.")
    ] = "ga",
    seed: Annotated[int, Option(help="Reproduces a run that ends by its own stopping rule.")] = 0,
    time_limit: Annotated[
        float | None, Option(help="Seconds. Ctrl-C also returns the best schedule so far.")
    ] = None,
    gap: Gap = DEFAULT_GAP,
    out: ScheduleOut = None,
    ramp: Ramp = None,
    cold_start: ColdStart = None,
    dc_model: DcModel = None,
    no_network: NoNetwork = False,
    json: Json = False,
) -> None:
    """Commit and dispatch the units, and audit the answer."""
    if out:
        require_writable(out)
    with working("Solving"):
        solution = ucverify.solve(
            case,
            solver,
            seed=seed,
            time_limit=time_limit,
            gap=gap,
            **rules(ramp, cold_start, dc_model, no_network),
        )
    _finish(solution, out, json=json, of_commitment=False)


@app.command()
def dispatch(
    case: CaseName,
    commitment: Annotated[
        Path | None,
        Option(metavar="FILE", help="A 0/1 table or a schedule. By default, every unit that may run."),
    ] = None,
    solver: Annotated[str, Option(metavar="NAME", help="ipm, ipm:METHOD, cvxpy or cvxpy:SOLVER.")] = "ipm",
    loss_weight: Annotated[
        float, Option("--loss-weight", "--alpha", help="Weight on the MW lost in the lines.")
    ] = 0.0,
    fuel_weight: Annotated[float, Option("--fuel-weight", "--beta", help="Weight on the fuel cost.")] = 1.0,
    out: ScheduleOut = None,
    ramp: Ramp = None,
    cold_start: ColdStart = None,
    dc_model: DcModel = None,
    no_network: NoNetwork = False,
    json: Json = False,
) -> None:
    """Find the best outputs for a fixed commitment, and certify them."""
    if out:
        require_writable(out)
    with working("Dispatching"):
        solution = ucverify.dispatch(
            case,
            commitment,
            solver,
            loss_weight=loss_weight,
            fuel_weight=fuel_weight,
            **rules(ramp, cold_start, dc_model, no_network),
        )
    _finish(solution, out, json=json, of_commitment=True)


def _finish(solution: "Solution", out: Path | None, *, json: bool, of_commitment: bool) -> None:
    from ucverify.cli.text import print_solution

    if json:
        print_json(solution.to_dict())
    else:
        print_solution(solution, of_commitment=of_commitment)
    if out and solution.cost is not None:
        solution.save(out)
    raise typer.Exit(PASSED if solution.feasible else FAILED)


@app.command()
def check(
    case: CaseName,
    schedule: Annotated[
        Path | None, Argument(help="A table of MW, or of 0 and 1, as CSV or .xlsx.", show_default=False)
    ] = None,
    claimed_cost: Annotated[float | None, Option(help="A published cost to test.")] = None,
    flows: Annotated[Path | None, Option(metavar="FILE", help="A table of line flows to test.")] = None,
    tolerance: Annotated[
        float | None, Option(metavar="MW", help="What a constraint may miss by; 0.1 by default.")
    ] = None,
    no_bound: Annotated[bool, Option("--no-bound", help="Skip the proof of the optimum.")] = False,
    time_limit: Annotated[float, Option(help="Seconds for the proof of the optimum.")] = DEFAULT_TIME_LIMIT,
    out: Annotated[Path | None, Option(metavar="DIR", help="Write a report there.")] = None,
    ramp: Ramp = None,
    cold_start: ColdStart = None,
    dc_model: DcModel = None,
    no_network: NoNetwork = False,
    json: Json = False,
) -> None:
    """Judge a schedule or a published cost."""
    from ucverify.cli.text import print_verdict

    with working("Checking" if no_bound else "Checking, and proving the optimum (--no-bound skips that)"):
        verdict = ucverify.check(
            case,
            schedule,
            claimed_cost=claimed_cost,
            flows=flows,
            tolerance=tolerance,
            bound=not no_bound,
            time_limit=time_limit,
            out=out,
            **rules(ramp, cold_start, dc_model, no_network),
        )
    if json:
        print_json(verdict.to_dict())
    else:
        print_verdict(verdict)
        if out:
            print(f"Report: {out / 'index.html'}")
    raise typer.Exit(PASSED if verdict.passed else FAILED)


@app.command()
def report(
    folder: Annotated[Path, Argument(metavar="DIR", help="A folder with a results.json.")], json: Json = False
) -> None:
    """Draw a report again from stored results, without solving."""
    from ucverify.formats.results import read_results
    from ucverify.report.writer import write_report

    study, folder = read_results(folder), folder if folder.is_dir() else folder.parent
    write_report(study, folder)
    if json:
        print_json({"report": str(folder / "index.html"), "passed": study.passed})
    else:
        print(f"Report: {folder / 'index.html'}")


@app.command()
def cases(
    case: Annotated[str | None, Argument(help="A case to export as a template.", show_default=False)] = None,
    out: Annotated[
        Path | None, Option(metavar="PATH", help="A new folder or .xlsx file. By default, my-CASE.")
    ] = None,
    json: Json = False,
) -> None:
    """List the bundled cases, or export one as a template."""
    from ucverify.formats.bundled import BUNDLED
    from ucverify.formats.case_writer import write_case
    from ucverify.formats.loader import read_case

    if case is not None:
        loaded = read_case(case)
        write_case(loaded, out := out or Path(f"my-{loaded.name}"))
        print_json({"path": str(out)}) if json else print(f"Wrote {out}")
        return
    if out is not None:
        raise InputError("--out: name the case to export, as in `ucverify cases ieee30 --out my-case`")
    rows: list[dict[str, Any]] = [
        {
            "name": each.name,
            "units": len(each.units),
            "hours": each.hours,
            "lines": len(each.lines),
            "title": each.title,
        }
        for each in map(read_case, BUNDLED)
    ]
    if json:
        print_json({"cases": rows})
        return
    header = {name: name for name in rows[0]}
    for row in (header, *rows):
        print("{name:<12} {units:>5} {hours:>5} {lines:>5}  {title}".format(**row))


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a name must not crash a legacy console
    try:
        app(prog_name="ucverify")
    except InputError as error:
        console(stderr=True).print(f"Error: {error}", soft_wrap=True)
        if "--json" in sys.argv:
            print_json({"error": str(error), "problems": list(error.problems)})
        sys.exit(BAD_INPUT)
