"""The command line. Each command imports what it needs when it runs, so that --help answers at once."""

import sys
from typing import Annotated

import typer
from typer import Option

import ucverify
from ucverify.cli.bound import bound
from ucverify.cli.cases import cases
from ucverify.cli.check import check
from ucverify.cli.compare import compare, report
from ucverify.cli.solve import dispatch, solve
from ucverify.cli.terminal import BAD_INPUT, console, print_json
from ucverify.cli.thesis import thesis
from ucverify.cli.validate import validate
from ucverify.model.errors import InputError

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
for command in (compare, solve, dispatch, check, bound, validate, thesis, report, cases):
    app.command()(command)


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

    Exit status: 0 all is well; 1 a check failed or there is no solution; 2 bad input; 3 undecided.
    """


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
