"""The working memory of one search."""

from typing import NamedTuple

import numpy as np

from ucverify.ga.memetic.levels import FULL, LEVELS
from ucverify.ga.memetic.tables import Tables, build_tables
from ucverify.ga.merit import EVENT
from ucverify.ga.problem import WorkingProblem
from ucverify.ipm.compiled.arrays import PowerSystem, Workspace
from ucverify.jit.decorators import entry_kernel, kernel
from ucverify.model.arrays import Ints, Records

CACHE_SLOTS = 2**20

CELL = np.dtype([("price", "f8"), ("output", "f8"), ("level", "i8")])
HOUR = np.dtype(
    [
        ("key", "u8"),
        ("cost", "f8"),
        ("ceiling", "f8"),
        ("floor", "f8"),
        ("reserve_price", "f8"),
        ("broken", "i8"),
    ]
)
ROW = np.dtype([("signature", "u8"), ("switching", "f8"), ("fixed", "i8")])
CHOICE = np.dtype([("value", "f8"), ("bias", "f8"), ("exact", "i8")])
STAGE = np.dtype(
    [
        *[(name, "f8") for name in ("off_sum", "on_sum", "start_value", "stop_value")],
        *[(name, "i8") for name in ("start_after", "stop_after", "starts", "stops", "level", "best_level")],
    ]
)
COUNTERS = np.dtype([("work", "i8"), ("stamp", "u8"), ("cost", "f8"), ("best_cost", "f8")])

# Three versions of one individual: the move being tried and the last accepted state, both with each
# hour dispatched alone, and the accepted state with the hours dispatched together.
TRIAL, ACCEPTED, COUPLED = range(3)


class Span(NamedTuple):
    first: int
    end: int


class State(NamedTuple):
    cells: Records  # version, hour, generator
    hours: Records  # version, hour
    rows: Records  # version, unit
    best: Ints  # levels, hour by unit, of the best state accepted so far
    counters: Records  # one record; `work` counts arithmetic, so that a budget does not depend on the machine


class Scratch(NamedTuple):
    choices: Records  # hour by level: what the hour would cost with one unit at that level
    stages: Records  # of the dynamic program
    events: Records  # of the merit order
    seen: Ints
    cache: Records


class Search(NamedTuple):
    system: PowerSystem
    workspace: Workspace
    tables: Tables
    state: State
    scratch: Scratch
    stop: Ints


def new_search(problem: WorkingProblem, stop: Ints) -> Search:
    system, workspace, case = problem.system, problem.workspace, problem.case
    hours, units = case.hours, len(case.units)
    state = State(
        np.zeros((3, hours, len(system.generators)), CELL),
        np.zeros((3, hours), HOUR),
        np.zeros((2, units), ROW),
        np.zeros((hours, units), dtype=np.int16),
        np.zeros(1, COUNTERS),
    )
    state.cells["level"][:, :, units:] = FULL
    scratch = Scratch(
        np.zeros((hours, LEVELS), CHOICE),
        np.zeros(hours + 1, STAGE),
        np.zeros(2 * system.most_segments, EVENT),
        np.zeros(1 << (8 * units).bit_length(), dtype=np.uint64),
        np.zeros(CACHE_SLOTS, [("key", "u8"), ("cost", "f8")]),
    )
    return Search(system, workspace, build_tables(problem), state, scratch, stop)


@entry_kernel
def work_done(search: Search) -> int:
    work = search.state.counters[0].work
    for hour in search.workspace.hours:
        work += hour.work
    return work


@kernel
def copy_version(state: State, source: int, target: int, span: Span) -> None:
    for hour in range(span.first, span.end):
        state.hours[target, hour] = state.hours[source, hour]
        for g in range(state.cells.shape[2]):
            state.cells[target, hour, g] = state.cells[source, hour, g]
    for unit in range(state.rows.shape[1]):
        state.rows[source, unit].fixed = 0
        state.rows[target, unit] = state.rows[source, unit]
