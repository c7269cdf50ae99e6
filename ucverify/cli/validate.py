"""The validate command."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

import ucverify
from ucverify.cli.options import CaseNames, Json, takes_case
from ucverify.cli.terminal import EXIT_STATUS, print_json, working


@takes_case
def validate(
    cases: CaseNames = None,
    solver: Annotated[
        list[str] | None,
        Option(
            metavar="NAME", help="A solver of cvxpy, such as CPLEX; repeatable. By default, all installed."
        ),
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Write the table as CSV, JSON, LaTeX and Markdown.")
    ] = None,
    json: Json = False,
    **case_options: Any,
) -> None:
    """Hold the IPM against every installed cvxpy solver, and report where they agree."""
    from ucverify.cli.text import print_validation

    with working("Validating", clock=False) as advance:
        validation = ucverify.validate(cases, solver, out=out, on_progress=advance, **case_options)
    if json:
        print_json(validation.to_dict())
    else:
        print_validation(validation)
        if out is not None:
            print(f"Table: {out / 'agreement.md'}")
    raise typer.Exit(EXIT_STATUS[validation.outcome])
