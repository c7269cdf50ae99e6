"""The bound command."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

import ucverify
from ucverify.cli.options import CaseName, Json, takes_case
from ucverify.cli.terminal import EXIT_STATUS, print_json, working
from ucverify.model.answers import DEFAULT_TIME_LIMIT


@takes_case
def bound(
    case: CaseName,
    out: Annotated[
        Path | None, Option(metavar="PROOF.json", help="Write the proof, for check --proof.")
    ] = None,
    time_limit: Annotated[float, Option(help="Seconds for the search.")] = DEFAULT_TIME_LIMIT,
    json: Json = False,
    **case_options: Any,
) -> None:
    """Prove a lower bound on the cost, from prices that anyone can check."""
    from ucverify.cli.text import print_bound

    with working("Searching for prices"):
        found = ucverify.bound(case, time_limit=time_limit, out=out, **case_options)
    if json:
        print_json(found.to_dict())
    else:
        print_bound(found)
        if out and found.bound is not None:
            print(f"Proof: {out}")
    raise typer.Exit(EXIT_STATUS[found.check.outcome])
