"""A solution of UnitCommitment.jl, in any of its three spellings, as a schedule."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ucverify.formats.files import origin_of
from ucverify.formats.schedules.states import running
from ucverify.formats.ucjl.document import read_document
from ucverify.formats.ucjl.entries import Entry, Source, some_of
from ucverify.formats.ucjl.resources import LOAD_ENDING, STORAGE_ENDING
from ucverify.formats.ucjl.tables import Tables, is_one_scenario
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.errors import InputError
from ucverify.model.schedule import Schedule, StatedSeries

_INTEGRALITY = 1e-4  # solvers leave a binary up to 1e-5 from 0 or 1


def read_solution(
    path: Path, case: Case, tolerance: float | None = None, scenario: str | int | None = None
) -> Schedule:
    """`scenario` is a name or a position from 1. By default it is the one that has the case's name."""
    source = Source(origin_of(path), case.hours)
    document = Entry(source, source.origin, "", read_document(path)[0])
    entry, notes = _scenario(document, case, scenario)
    tables, names = Tables(entry), [unit.name for unit in case.units]
    output = _output(tables, case, notes) if tables.has("production") or not tables.has("on") else None
    if output is None or tables.has("on"):
        on = _states(tables, names)
    else:
        on = running(output, None, case, tolerance)
        notes.append("there is no table 'Is on', so the states follow from the outputs")
    notes += _wrong_switches(tables, case, on)
    stated = tuple(
        StatedSeries(kind, tables.key(kind), tables.rows(kind, names).sum(axis=0), 0.0)
        for kind in ("fuel_cost", "start_cost")
        if tables.has(kind)
    )
    notes += tables.notes_on_the_rest()
    heading = f"{Path(source.origin).name}: read as a solution of UnitCommitment.jl"
    return Schedule(on, output, notes=("; ".join([heading, *notes]),), stated=stated)


def _scenario(document: Entry, case: Case, choice: str | int | None) -> tuple[Entry, list[str]]:
    if is_one_scenario(document.given):
        if choice not in (None, 1, "1"):
            raise InputError(f"{document.where}: has no scenario '{choice}'; it holds one, with no name")
        return document, []
    names = [name for name, each in document.given.items() if is_one_scenario(each)]
    if not names:
        raise InputError(f"{document.where}: has no table 'Is on' or 'Thermal production (MW)'")
    if choice is None:
        fitting = [name for name in (case.title, case.name) if name in names] or names * (len(names) == 1)
    else:
        fitting = [name for name in names if name == str(choice)]
        fitting += [name for at, name in enumerate(names, 1) if str(at) == str(choice)]
    if not fitting:
        cause = f"holds {len(names)} scenarios" if choice is None else f"has no scenario '{choice}'"
        raise InputError(f"{document.where}: {cause}; choose one of {some_of(names, 12)} with --table")
    others = some_of(name for name in document.given if name != fitting[0])
    return document.child(fitting[0]), [f"read scenario {fitting[0]}" + f", and not {others}" * bool(others)]


def _output(tables: Tables, case: Case, notes: list[str]) -> Floats:
    if case.links_in_force:
        raise InputError(f"{tables.entry.where}: has no flows for the links of case {case.name}")
    rows = case.rows
    output = np.zeros((len(rows.names), case.hours))
    groups: tuple[tuple[str, slice, Sequence[Any], str], ...] = (
        ("production", rows.units, case.units, ""),
        ("profiled", rows.renewables, case.renewables, ""),
        ("served", rows.flexible_loads, case.flexible_loads, LOAD_ENDING),
        ("charge", rows.charge, case.storage, STORAGE_ENDING),
        ("discharge", rows.discharge, case.storage, STORAGE_ENDING),
        ("level", rows.level, case.storage, STORAGE_ENDING),
    )
    for kind, place, elements, ending in groups:
        output[place] = tables.rows(kind, [each.name for each in elements], ending)
    if not len(output[rows.shortage]):
        return output
    if not tables.has("shortage"):
        notes.append(f"there is no table '{tables.key('shortage')}', so no load is shed")
    elif case.rules.network:
        output[rows.shortage] = tables.rows("shortage", list(case.bus_index))
    else:
        output[rows.shortage] = tables.rows("shortage", tables.names("shortage")).sum(axis=0)
    return output


def _states(tables: Tables, names: list[str]) -> Bools:
    states = tables.rows("on", names)
    for unit, period in np.argwhere(np.abs(states - (states > 0.5)) > _INTEGRALITY)[:1].tolist():
        tables.entry.child(tables.key("on")).refuse(
            names[unit], f"{states[unit, period]:g} in period {period + 1} is neither 0 nor 1"
        )
    return states > 0.5


def _wrong_switches(tables: Tables, case: Case, on: Bools) -> list[str]:
    names = [unit.name for unit in case.units]
    changes = np.diff(on.astype(int), prepend=[[int(unit.initially_on)] for unit in case.units])
    return [
        f"'{tables.key(kind)}' disagrees with the states, first for {names[unit]} in period {period + 1}"
        for kind, change in (("switch_on", 1), ("switch_off", -1))
        if tables.has(kind)
        for unit, period in np.argwhere((tables.rows(kind, names) > 0.5) != (changes == change))[:1].tolist()
    ]
