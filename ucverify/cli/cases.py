"""The cases command."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ucverify.cli.options import (
    Json,
)
from ucverify.cli.terminal import print_json
from ucverify.model.errors import InputError


def cases(
    case: Annotated[str | None, Argument(help="A case to export as a template.", show_default=False)] = None,
    out: Annotated[
        Path | None, Option(metavar="PATH", help="A new folder or .xlsx file. By default, my-CASE.")
    ] = None,
    json: Json = False,
) -> None:
    """List the bundled cases, or export one as a template."""
    from ucverify.formats.bundled import BUNDLED
    from ucverify.formats.case_tables.writer import write_case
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
