"""Schedules, commitments and line flows, from files, DataFrames and arrays."""

import os
from pathlib import Path
from typing import Any

from ucverify.formats.files import origin_of
from ucverify.formats.pypsa_network.containers import is_network
from ucverify.formats.schedules.cells import ON_AT_ZERO as ON_AT_ZERO
from ucverify.formats.schedules.choice import read_file
from ucverify.formats.schedules.completing import completed
from ucverify.formats.schedules.elements import Elements
from ucverify.formats.schedules.in_memory import read_in_memory
from ucverify.formats.schedules.reading import Reading
from ucverify.formats.schedules.states import fixed_as, least_outputs, running
from ucverify.formats.ucjl.document import is_instance, is_solution
from ucverify.formats.ucjl.solution import read_solution
from ucverify.model.case import Case
from ucverify.model.errors import InputError
from ucverify.model.schedule import FlowTable, Schedule


def read_schedule(
    source: Any, case: Case, tolerance: float | None = None, table: str | int | None = None
) -> Schedule:
    """A table of MW, or of 0 and 1. `table` chooses among those of a file, by number or title.

    An output within `tolerance` of 0 means off, unless the unit can run there. The default is what
    is forgiven a file, or a solver.
    """
    if isinstance(source, str | os.PathLike) and is_solution(Path(source)):
        return read_solution(Path(source), case, tolerance, table)
    reading = _read(source, Elements(case, "unit"), table, may_be_states=True)
    if not reading.is_commitment:
        return _with_states(reading, case, tolerance)
    on = ((reading.values > 0.5) | reading.marked_on)[: len(case.units)]
    return Schedule(on, notes=tuple(reading.notes), stated=tuple(reading.stated))


def read_outputs(source: Any, case: Case, tolerance: float | None = None) -> Schedule:
    """A table that is known to hold MW."""
    return _with_states(_read(source, Elements(case, "unit"), None, may_be_states=False), case, tolerance)


def read_flows(source: Any, case: Case, table: str | int | None = None) -> FlowTable:
    if not case.lines:
        raise InputError(f"flows were given, but case {case.name} has no network in force")
    reading = _read(source, Elements(case, "line"), table, may_be_states=False)
    return FlowTable(reading.values, reading.rounding, tuple(reading.notes))


def _read(source: Any, elements: Elements, table: str | int | None, *, may_be_states: bool) -> Reading:
    if isinstance(source, str | os.PathLike):
        if is_instance(Path(source)) and not is_solution(Path(source)):
            raise InputError(
                f"{origin_of(Path(source))}: is an instance of UnitCommitment.jl and not a solution; "
                "give it as the case, and the solution that was written for it as the schedule"
            )
        if Path(source).suffix != ".csv" and is_network(source):
            raise InputError(
                f"{origin_of(Path(source))}: is a PyPSA network and not a table; "
                "to judge the solution that is stored in it, give it as the case, with no schedule"
            )
        reading = read_file(Path(source), elements, table, may_be_states)
        name = Path(origin_of(Path(source))).name
    else:
        reading = read_in_memory(source, elements, table, may_be_states)
        name = reading.origin
    reading.notes = [f"{name}: {'; '.join(dict.fromkeys(reading.notes))}"] if reading.notes else []
    return reading


def _with_states(reading: Reading, case: Case, tolerance: float | None) -> Schedule:
    output, rounding, notes = completed(reading.origin, reading.values, reading.rounding, case)
    on, may_idle = reading.states, None
    if on is None:
        on = running(reading.values, reading.rounding, case, tolerance) | reading.marked_on[: len(case.units)]
        if reading.rounding is not None and not (reading.says_off or reading.marked_on.any()):
            is_free = ~on & ~fixed_as(case, status=False)
            may_idle = is_free & (least_outputs(case) <= reading.rounding[: len(on)])
    notes = [*reading.notes, *(f"{Path(reading.origin).name}: {note}" for note in notes)]
    return Schedule(on, output, rounding, tuple(notes), tuple(reading.stated), may_idle)
