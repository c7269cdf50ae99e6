"""Asks about columns that are unknown, or that claim the same meaning."""

import difflib

from ucverify.formats.case_tables.headers import squashed
from ucverify.formats.case_tables.layout import ALLOWED_ZONES, LAYOUTS, TOGETHER, ZONE_COLUMNS
from ucverify.formats.case_tables.log import Log
from ucverify.formats.case_tables.options import IGNORE
from ucverify.formats.case_tables.table import Column, Table, listed
from ucverify.formats.case_tables.vocabulary import COEFFICIENT

_VALVE_POINTS = ("d", "e", "f", "valvee", "valvef")
_MAY_BE_ABSENT = ("unit", "hour", "line", "p_min", "initial_hours")


def ask_about_repeats(table: Table, log: Log) -> None:
    for name in dict.fromkeys(
        column.name for column in table.columns if column.is_read and column.name not in ZONE_COLUMNS
    ):
        first, *others = sorted(table.named(name), key=lambda each: (not each.target, not each.header.own))
        if others and (others[0].target or (others[0].header.own and not first.target)):
            log.problems.append(f"{others[0].place}: the column {name} appears twice")
            table.in_doubt = True
            for column in others:
                column.name = IGNORE
        elif others:
            question = (
                f"{table.origin}, columns {listed([first, *others])}: each could be {name}. "
                f"It may be {first.handle}; name the others with --map HEADER=COLUMN, or leave them out."
            )
            table.ask(log, question, [(column, IGNORE) for column in others])


def _misspelt(table: Table, text: str) -> str | None:
    """Only a slip of one letter counts: a likeness of names says little about their meaning."""
    name = squashed(text)
    absent = {each.replace("_", ""): each for each in LAYOUTS[table.role].columns if not table.get(each)}
    near = [each for each in absent if abs(len(each) - len(name)) <= 1 and name.isalpha()]
    return next((absent[each] for each in difflib.get_close_matches(name, near, n=1, cutoff=0.88)), None)


def _needed(table: Table, *, has_curves: bool) -> list[str]:
    """The columns without which the table cannot be read."""
    names = [name for name in LAYOUTS[table.role].required if name not in _MAY_BE_ABSENT]
    if table.role == "units":
        names += ["cost_linear"] * (not has_curves)
        names += [name for group in TOGETHER if table.named(*group) for name in group]
    return (
        []
        if table.role == "zones" and table.named("zones", ALLOWED_ZONES)
        else [name for name in names if not table.get(name)]
    )


def _ask_for_needed(table: Table, unknown: list[Column], needed: list[str], log: Log) -> None:
    """To leave these columns out would lead nowhere, and to pair them off by their order would be a guess."""
    question = f"{table.origin}: lacks {', '.join(needed)}, and has the unknown {listed(unknown)}. "
    if (
        len(unknown) == 1
        and needed == ["cold_hours"]
        and all(0 <= each <= 48 for each in unknown[0].numbers())
    ):
        table.ask(log, f"{question}It may be that one.", [(unknown[0], needed[0])])
        return
    table.ask(
        log,
        f"{question}Replace each COLUMN by what it is, or by ignore.",
        [(each, "COLUMN") for each in unknown],
    )
    log.refuse_if_any()


def ask_about_unknown(table: Table, log: Log, *, has_curves: bool) -> None:
    unknown = []
    for column in (each for each in table.named(None) if each.header.text):
        if meant := _misspelt(table, column.header.text) or _misspelt(table, column.header.stem):
            table.ask(log, f"{column.place}: unknown column; did you mean '{meant}'?", [(column, meant)])
        else:
            unknown.append(column)
    if unknown and (needed := _needed(table, has_curves=has_curves)):
        _ask_for_needed(table, unknown, needed, log)
    elif unknown:
        letters = [
            each
            for each in unknown
            if each.header.column == COEFFICIENT or squashed(each.header.stem) in _VALVE_POINTS
        ]
        table.ask(
            log,
            f"{unknown[0].header_spot.place(None)}, column{'s' * (len(unknown) > 1)} {listed(unknown)}: "
            f"unknown column, "
            "which might be a cost or a constraint. "
            + (
                "Valve points need both valve_e and valve_f; emissions and cubic costs are not modelled. "
                if letters
                else ""
            )
            + "It may be left out of the problem; if it belongs there, use --map HEADER=COLUMN.",
            [(column, IGNORE) for column in unknown],
        )
