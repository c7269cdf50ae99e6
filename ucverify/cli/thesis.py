"""The thesis command."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from ucverify.cli.options import Json
from ucverify.cli.terminal import EXIT_STATUS, print_json, resumable, working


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

    with resumable(f"The same command resumes from {out}."), working("Running chapter 7") as advance:
        comparison = rerun_thesis(out, seeds=seeds, jobs=jobs, fresh=fresh, on_progress=advance)
    if json:
        print_json(comparison.to_dict())
    else:
        print_sections(comparison.study)
        print(f"Report: {out / 'index.html'}")
    raise typer.Exit(EXIT_STATUS[comparison.study.outcome])
