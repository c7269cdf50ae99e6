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
from ucverify.cli.terminal import FAILED, PASSED, print_json, working
from ucverify.formats.files import require_writable
from ucverify.model.answers import DEFAULT_GAP

if TYPE_CHECKING:
    from ucverify.results.solution import Solution


@takes_case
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
    json: Json = False,
    **case_options: Any,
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
            **case_options,
        )
    _finish(solution, out, json=json, of_commitment=False)


@takes_case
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
    json: Json = False,
    **case_options: Any,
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
            **case_options,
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
