"""The solve and dispatch commands."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

import ucverify
from ucverify.cli.options import (
    CaseName,
    Gap,
    Json,
    ScheduleOut,
    takes_case,
)
from ucverify.cli.terminal import EXIT_STATUS, print_json, working
from ucverify.formats.files import require_writable
from ucverify.model.answers import DEFAULT_GAP, SEARCH_SECONDS
from ucverify.model.errors import InputError

if TYPE_CHECKING:
    from ucverify.results.solution import Solution


@takes_case
def solve(
    case: CaseName,
    solver: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="ga, thesis-ga, hybrid, exact, exact:scip, enumeration, or module:function. Default: ga.",
        ),
    ] = None,
    seed: Annotated[int, Option(help="Reproduces a run that ends by its own stopping rule.")] = 0,
    time_limit: Annotated[
        float | None, Option(help="Seconds. Ctrl-C also returns the best schedule so far.")
    ] = None,
    gap: Gap = DEFAULT_GAP,
    window: Annotated[
        float | None, Option(metavar="HOURS", help="Solve so many hours at a time: a rolling horizon.")
    ] = None,
    step: Annotated[
        float | None, Option(metavar="HOURS", help="Keep so many hours of each window. Default: all.")
    ] = None,
    out: ScheduleOut = None,
    json: Json = False,
    **case_options: Any,
) -> None:
    """Commit and dispatch the units, and audit the answer."""
    files = _writable(schedule=out)
    with working("Solving"):
        solution = ucverify.solve(
            case,
            solver,
            seed=seed,
            time_limit=time_limit,
            gap=gap,
            window=window,
            step=step,
            **case_options,
        )
    _finish(solution, files, json=json, of_commitment=False)


@takes_case
def dispatch(
    case: CaseName,
    commitment: Annotated[
        Path | None,
        Option(metavar="FILE", help="A 0/1 table or a schedule. By default, every unit that may run."),
    ] = None,
    solver: Annotated[
        str, Option(metavar="NAME", help="ipm, ipm:METHOD, cvxpy, cvxpy:SOLVER or exact.")
    ] = "ipm",
    loss_weight: Annotated[
        float, Option("--loss-weight", "--alpha", help="Weight on the MW lost in the lines.")
    ] = 0.0,
    fuel_weight: Annotated[float, Option("--fuel-weight", "--beta", help="Weight on the fuel cost.")] = 1.0,
    time_limit: Annotated[
        float, Option(help="Seconds for the global search that valve points and zones need.")
    ] = SEARCH_SECONDS,
    out: ScheduleOut = None,
    prices: Annotated[Path | None, Option(metavar="FILE", help="Write the prices as CSV or .xlsx.")] = None,
    flows: Annotated[
        Path | None, Option(metavar="FILE", help="Write the line flows as CSV or .xlsx.")
    ] = None,
    json: Json = False,
    **case_options: Any,
) -> None:
    """Find the best outputs for a fixed commitment, and certify them."""
    files = _writable(schedule=out, prices=prices, flows=flows)
    with working("Dispatching"):
        solution = ucverify.dispatch(
            case,
            commitment,
            solver,
            loss_weight=loss_weight,
            fuel_weight=fuel_weight,
            time_limit=time_limit,
            **case_options,
        )
    _finish(solution, files, json=json, of_commitment=True)


def _writable(**paths: Path | None) -> dict[str, Path]:
    files = {table: path for table, path in paths.items() if path}
    for path in files.values():
        require_writable(path)
    if len({path.resolve() for path in files.values()}) < len(files):
        raise InputError("--out, --prices and --flows each need a file of their own")
    return files


def _finish(solution: "Solution", files: dict[str, Path], *, json: bool, of_commitment: bool) -> None:
    """Files come first, since printing ends the program when the reader of a pipe has gone."""
    from ucverify.cli.text import print_solution

    for table, path in files.items():
        if solution.cost is not None:
            solution.save(path, table)
    if json:
        print_json(solution.to_dict())
    else:
        print_solution(solution, of_commitment=of_commitment)
    outcome = "UNDECIDED" if solution.status == "undecided" else "PASS" if solution.feasible else "FAIL"
    raise typer.Exit(EXIT_STATUS[outcome])
