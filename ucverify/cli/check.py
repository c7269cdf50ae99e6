"""The check command."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import ucverify
from ucverify.cli.options import (
    CaseName,
    Json,
    takes_case,
)
from ucverify.cli.terminal import EXIT_STATUS, print_json, working
from ucverify.model.answers import DEFAULT_TIME_LIMIT


@takes_case
def check(
    case: CaseName,
    schedule: Annotated[
        Path | None,
        Argument(
            help="A table of MW, or of 0 and 1, in a file or document; - for standard input. "
            "Without one, the solution stored in a PyPSA network is judged.",
            show_default=False,
        ),
    ] = None,
    claimed_cost: Annotated[float | None, Option(help="A published cost to test.")] = None,
    claimed_loss: Annotated[
        float | None, Option(metavar="MW", help="A published loss to test, summed over the hours.")
    ] = None,
    flows: Annotated[Path | None, Option(metavar="FILE", help="A table of line flows to test.")] = None,
    tolerance: Annotated[
        float | None,
        Option(metavar="MW", help="What a constraint may miss by, in place of the table's rounding."),
    ] = None,
    no_bound: Annotated[bool, Option("--no-bound", help="Skip the proof of the optimum.")] = False,
    proof: Annotated[
        Path | None,
        Option(metavar="PROOF.json", help="Recompute the bound of this proof, also with --no-bound."),
    ] = None,
    time_limit: Annotated[float, Option(help="Seconds for the proof of the optimum.")] = DEFAULT_TIME_LIMIT,
    out: Annotated[Path | None, Option(metavar="DIR", help="Write a report there.")] = None,
    json: Json = False,
    **case_options: Any,
) -> None:
    """Judge a schedule or a published cost."""
    from ucverify.cli.text import print_verdict
    from ucverify.results.stored import outcome_of

    with working("Checking" if no_bound else "Checking, and proving the optimum (--no-bound skips that)"):
        verdict = ucverify.check(
            case,
            schedule,
            claimed_cost=claimed_cost,
            claimed_loss=claimed_loss,
            flows=flows,
            tolerance=tolerance,
            bound=not no_bound,
            proof=proof,
            time_limit=time_limit,
            out=out,
            **case_options,
        )
    if json:
        print_json(verdict.to_dict())
    else:
        print_verdict(verdict)
        if out:
            print(f"Report: {out / 'index.html'}")
    raise typer.Exit(EXIT_STATUS[outcome_of(verdict.checks)])
