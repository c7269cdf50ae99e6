"""load_case."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, cast

from ucverify.api.arguments import require_number
from ucverify.formats.adjusting import with_all_on, with_every_outage, with_one_hour, with_reserve
from ucverify.formats.bundled import THESIS_SYSTEMS
from ucverify.formats.case_tables.layout import ROLES
from ucverify.formats.case_tables.operations.layout import OPERATION_LAYOUTS
from ucverify.formats.case_tables.options import (
    TableOptions,
    entries,
    parse_columns,
    parse_initial,
    parse_map,
)
from ucverify.formats.loader import CaseLike, read_case
from ucverify.formats.pypsa_network.live import is_live
from ucverify.model.case import Case
from ucverify.model.errors import InputError, suggest
from ucverify.model.rules import CHOICES

TableChoice = Mapping[str, str | int] | Iterable[str | int] | str | int | None

_KEYWORDS = (
    *(*CHOICES, "network", "map", "columns", "reserve_percent", "initial", "table"),
    *("all_on", "demand", "loss_base", "n_1"),
)


class TableChoices(NamedTuple):
    """`case` is the `table` keyword of `load_case`; the others are choices for `choose_tables`."""

    case: list[str]
    schedule: str | None
    flows: str | None


def load_case(
    case: CaseLike,
    *,
    map: Mapping[str, str] | Iterable[str] | str | None = None,
    columns: Iterable[str] | str | None = None,
    reserve_percent: float | None = None,
    initial: str | None = None,
    table: TableChoice = None,
    all_on: bool | None = False,
    demand: float | None = None,
    loss_base: float | None = None,
    n_1: bool | None = False,
    **rules: Any,
) -> Case:
    """A bundled name, a folder, workbook or document of tables, a pglib-uc .json or a MATPOWER case.

    `map`, `columns`, `initial` and `table` say how to read tables that do not speak for themselves, and
    `Case.notes` says how they were read. `reserve_percent` sets the reserve as a share of the demand.
    `all_on` makes every unit run, `demand` gives the case one hour of so many MW, and `loss_base` is the
    MVA base of its loss coefficients, or 1 if they are per MW.
    `n_1` adds the outage of every line that islands nothing. The keywords `ramp`, `cold_start`, `reserve`,
    `network`, `dc_model` and `flow_factors` override the case's own rules.
    """
    for rule in rules.keys() - set(_KEYWORDS):
        raise TypeError(f"unexpected keyword argument '{rule}'; {suggest(rule, _KEYWORDS)}")
    numbers = {
        "--reserve-percent": (reserve_percent, 0),
        "--demand": (demand, 0),
        "--loss-base": (loss_base, 1e-6),
    }
    for flag, (value, least) in numbers.items():
        if value is not None:
            require_number(flag, value, least)
    for keyword, switch in (("all_on", all_on), ("n_1", n_1)):
        if switch not in (None, True, False):
            raise InputError(f"{keyword}: {switch!r} is neither True nor False")
    tables: dict[str, list[str]] = {}
    for entry in split_table_choices(table).case:
        role, _, choice = entry.partition("=")
        tables.setdefault(role, []).append(choice)
    options = TableOptions(
        parse_map(map),
        parse_columns(columns),
        parse_initial(initial),
        tables,
        reserve_given=reserve_percent is not None,
        all_on=bool(all_on),
        demand=None if demand is None else float(demand),
        loss_base=loss_base and float(loss_base),
    )
    loaded = read_case(case, options).with_rules(**rules)
    if n_1:
        loaded = with_every_outage(loaded)
    if all_on:
        loaded = with_all_on(loaded)
    if demand is not None:
        loaded = with_one_hour(loaded, float(demand), keeps_reserve=reserve_percent is None)
    return loaded if reserve_percent is None else with_reserve(loaded, float(reserve_percent))


def case_sources(cases: CaseLike | Iterable[CaseLike] | None) -> list[CaseLike]:
    """One case or several as a list; the thesis's three systems if there is none."""
    if isinstance(cases, Case | str | os.PathLike) or is_live(cases):
        return [cast(CaseLike, cases)]
    return list(cast(Iterable[CaseLike], cases or THESIS_SYSTEMS))


def load_beside_tables(
    case: CaseLike, keywords: dict[str, Any], *, schedule: bool, flows: bool = False
) -> tuple[Case, TableChoices]:
    """For a function that reads a schedule or flows too, which `--table` may be meant for."""
    tables = split_table_choices(keywords.get("table"), schedule=schedule, flows=flows)
    own: dict[str, Any] = keywords | {"table": tables.case}
    return load_case(case, **own), tables


def split_table_choices(table: TableChoice, *, schedule: bool = False, flows: bool = False) -> TableChoices:
    """Parts `--table` among the case, and the schedule and the flows if the command reads those.

    A choice without a role is for the schedule, else for the flows, else for the unit table.
    """
    is_read = {"schedule": schedule, "flows": flows}
    usual = "schedule" if schedule else "flows" if flows else "units"
    of_case, others = [], dict[str, str]()
    for entry in entries(table):
        role, has_role, choice = (part.strip() for part in entry.partition("="))
        role, choice = (role.lower(), choice) if has_role else (usual, role)
        if role in ROLES or role in OPERATION_LAYOUTS:
            of_case.append(f"{role}={choice}")
        elif role not in is_read:
            hint = suggest(role, [*ROLES, *is_read, *OPERATION_LAYOUTS])
            raise InputError(f"--table {entry}: there is no table '{role}'; {hint}")
        elif not is_read[role]:
            raise InputError(f"--table {entry}: no file of {role} is read here")
        elif others.setdefault(role, choice) != choice:
            raise InputError(
                f"--table {entry}: the {role} is chosen twice; write ROLE={choice} for another table"
            )
    return TableChoices(list(dict.fromkeys(of_case)), others.get("schedule"), others.get("flows"))
