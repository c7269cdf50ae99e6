"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

CASE_HELP = "A bundled name, a folder of tables, an .xlsx workbook, a pglib-uc .json or a MATPOWER .m file."


def _rule(*flags: str, help: str, metavar: str | None = "RULE") -> Any:
    return Option(
        *flags,
        help=help,
        metavar=metavar,
        rich_help_panel="Rules (the case's own unless given)",
        show_default=False,
    )


CaseName = Annotated[str, Argument(metavar="CASE", help=CASE_HELP, show_default=False)]
Ramp = Annotated[str | None, _rule(help="online (the usual), strict, none or above-minimum.")]
ColdStart = Annotated[str | None, _rule(help="after-min-down (the usual) or after-shutdown.")]
DcModel = Annotated[str | None, _rule(help="matpower (the usual) or admittance.", metavar="MODEL")]
NoNetwork = Annotated[bool, _rule("--no-network", help="Solve a single bus.", metavar=None)]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Gap = Annotated[float, Option(help="The relative gap within which a proof counts as optimal.")]
ScheduleOut = Annotated[
    Path | None, Option(metavar="SCHEDULE.csv", help="Write the schedule as CSV or .xlsx.")
]


def rules(ramp: str | None, cold_start: str | None, dc_model: str | None, no_network: bool) -> dict[str, Any]:
    return {
        "ramp": ramp,
        "cold_start": cold_start,
        "dc_model": dc_model,
        "network": False if no_network else None,
    }
