"""Arguments and options that several commands share."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

CASE_HELP = (
    "A bundled name; a folder, workbook or document of tables; "
    "or a case of pglib-uc, MATPOWER, PyPSA or UnitCommitment.jl."
)

CaseName = Annotated[str, Argument(metavar="CASE", help=CASE_HELP, show_default=False)]
CaseNames = Annotated[
    list[str] | None,
    Argument(metavar="[CASE]...", help=f"{CASE_HELP} By default, the thesis's three systems."),
]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Gap = Annotated[float, Option(help="The relative gap within which a proof counts as optimal.")]
ScheduleOut = Annotated[
    Path | None, Option(metavar="SCHEDULE.csv", help="Write the schedule as CSV or .xlsx.")
]


def _rule(*flags: str, help: str, metavar: str | None = "RULE") -> Any:
    return Option(
        *flags,
        help=help,
        metavar=metavar,
        rich_help_panel="Rules (the case's own unless given)",
        show_default=False,
    )


def _reading(*flags: str, help: str, metavar: str | None) -> Any:
    return Option(*flags, help=help, metavar=metavar, rich_help_panel="Reading the case", show_default=False)


def _case_keywords(
    ramp: Annotated[str | None, _rule(help="online (the usual), strict, none or above-minimum.")] = None,
    cold_start: Annotated[str | None, _rule(help="after-min-down (the usual) or after-shutdown.")] = None,
    reserve: Annotated[
        str | None, _rule(help="capacity (the usual), ramp-limited, ramp-up or ramp-both.")
    ] = None,
    dc_model: Annotated[
        str | None, _rule(help="matpower (the usual) or admittance.", metavar="MODEL")
    ] = None,
    flow_factors: Annotated[
        str | None, _rule(help="exact (the usual), or cut-off to drop small shift factors.")
    ] = None,
    n_1: Annotated[
        bool, _rule("--n-1", help="Bear the outage of any line that islands nothing.", metavar=None)
    ] = False,
    no_network: Annotated[bool, _rule("--no-network", help="Solve a single bus.", metavar=None)] = False,
    map: Annotated[
        list[str] | None,
        _reading(
            "--map",
            help="What a column is, as in a=cost_fixed, b=cost_linear*1000 or e=ignore; repeatable.",
            metavar="HEADER=COLUMN",
        ),
    ] = None,
    columns: Annotated[
        str | None,
        _reading(help="The columns of a unit table that has no header.", metavar="p_max,p_min,..."),
    ] = None,
    reserve_percent: Annotated[
        float | None, _reading(help="The reserve, as a share of each hour's demand.", metavar="P")
    ] = None,
    initial: Annotated[
        str | None, _reading(help="The state before hour 1, where the table gives none.", metavar="on|off")
    ] = None,
    table: Annotated[
        list[str] | None,
        _reading(
            help="Which table to read, by number or title, as in units=2 or demand=Load; repeatable.",
            metavar="ROLE=TABLE",
        ),
    ] = None,
    all_on: Annotated[
        bool, _reading("--all-on", help="Every unit runs, as in economic dispatch.", metavar=None)
    ] = False,
    demand: Annotated[
        float | None, _reading(help="One hour of this demand, in place of any other.", metavar="MW")
    ] = None,
    loss_base: Annotated[
        float | None,
        _reading(help="The base of loss coefficients per unit, or 1 if they are per MW.", metavar="MVA"),
    ] = None,
) -> dict[str, Any]:
    """Its parameters are the options of every command that takes a case."""
    return {
        "ramp": ramp,
        "cold_start": cold_start,
        "reserve": reserve,
        "dc_model": dc_model,
        "flow_factors": flow_factors,
        "n_1": n_1 or None,
        "network": False if no_network else None,
        "map": map or None,
        "columns": columns,
        "reserve_percent": reserve_percent,
        "initial": initial,
        "table": table or None,
        "all_on": all_on or None,
        "demand": demand,
        "loss_base": loss_base,
    }


def takes_case(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command the options of a case, and hands them to it as the keywords of `load_case`."""
    shared = inspect.signature(_case_keywords).parameters
    own = [each for each in inspect.signature(command).parameters.values() if each.kind != each.VAR_KEYWORD]

    @wraps(command)
    def with_options(**given: Any) -> None:
        keywords = _case_keywords(**{name: given.pop(name) for name in shared})
        command(**given, **keywords)

    # Typer reads a command's options from these two.
    parameters = [*own, *shared.values()]
    with_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_options.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_options
