"""The cases command."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ucverify.cli.options import Json, takes_case
from ucverify.cli.terminal import print_json
from ucverify.model.errors import InputError


@takes_case
def cases(
    case: Annotated[
        str | None, Argument(help="A case to write in our own format.", show_default=False)
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="PATH", help="A new folder or .xlsx file. By default, my-CASE.")
    ] = None,
    json: Json = False,
    **case_options: Any,
) -> None:
    """List the bundled cases, or write any case as clean tables, to see how it was read or to edit it."""
    from ucverify.api.cases import load_case
    from ucverify.formats.bundled import BUNDLED
    from ucverify.formats.case_tables.writer import write_case

    if case is not None:
        from ucverify.harness.verify.case_notes import notes_on  # brings SciPy, which the list does not need

        loaded = load_case(case, **case_options)
        write_case(loaded, out := out or Path(f"my-{loaded.name}"))
        notes = notes_on(loaded)
        if json:
            print_json({"path": str(out), "notes": notes})
        else:
            print(*(f"Note: {note}" for note in notes), f"Wrote {out}", sep="\n")
        return
    if out is not None or any(value is not None for value in case_options.values()):
        given = "--out" if out is not None else "the options of a case"
        raise InputError(f"{given}: name the case to export, as in `ucverify cases ieee30 --out my-case`")
    rows: list[dict[str, Any]] = [
        {
            "name": each.name,
            "units": len(each.units),
            "hours": each.hours,
            "lines": len(each.lines),
            "title": each.title,
        }
        for each in map(load_case, BUNDLED)
    ]
    if json:
        print_json({"cases": rows})
        return
    header = {name: name for name in rows[0]}
    for row in (header, *rows):
        print("{name:<12} {units:>5} {hours:>5} {lines:>5}  {title}".format(**row))
