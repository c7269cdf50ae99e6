"""The thesis command."""

import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from ucverify.cli.options import Json
from ucverify.cli.terminal import EXIT_STATUS, INTERRUPTED, print_json, working
from ucverify.model.errors import WorkerLostError


def thesis(
    out: Annotated[Path, Option(metavar="DIR", help="For the report and the finished runs.")] = Path(
        "reports/thesis"
    ),
    seeds: Annotated[
        int, Option(help="Runs of each variant in the study of adaptation. The tables take the first 10.")
    ] = 20,
    jobs: Annotated[int | None, Option(help="Local processes. By default, one a core.")] = None,
    fresh: Annotated[bool, Option("--fresh", help="Run again what is already finished in DIR.")] = False,
    json: Json = False,
) -> None:
    """Run chapter 7 of the thesis again, beside its printed results and the proven optima."""
    from ucverify.api.thesis import rerun_thesis
    from ucverify.cli.text import print_sections

    try:
        with working("Running chapter 7") as advance:
            comparison = rerun_thesis(out, seeds=seeds, jobs=jobs, fresh=fresh, on_progress=advance)
    except (KeyboardInterrupt, WorkerLostError) as error:
        print(f"{str(error) or 'Interrupted'}. The same command resumes from {out}.", file=sys.stderr)
        raise typer.Exit(EXIT_STATUS["FAIL"] if isinstance(error, WorkerLostError) else INTERRUPTED) from None
    if json:
        print_json(comparison.to_dict())
    else:
        print_sections(comparison.study)
        print(f"Report: {out / 'index.html'}")
    raise typer.Exit(EXIT_STATUS[comparison.study.outcome])
