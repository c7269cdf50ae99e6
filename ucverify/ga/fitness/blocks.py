"""Dispatches a whole horizon exactly, with as little of the IPM as it takes.

Each hour starts from the merit order. Hours between which a ramp or the reserve is then broken are joined
into a block and solved together, until nothing is broken. Each block's optimum ignores the other blocks,
so together they are the optimum of a relaxation, and being feasible, that of the horizon.
"""

from typing import NamedTuple

import numpy as np

from ucverify.ga.fitness.tables import Tables
from ucverify.ga.merit import EVENT, dispatch_by_merit
from ucverify.ipm.compiled.arrays import PowerSystem, Workspace
from ucverify.ipm.compiled.assembly import Window
from ucverify.ipm.compiled.box_qp import FEASIBILITY, OPTIMAL
from ucverify.ipm.compiled.evaluation import evaluate_hour
from ucverify.ipm.compiled.window import solve_window
from ucverify.jit.decorators import inlined_kernel, kernel, small_kernel
from ucverify.model.arrays import Records

COST_TOLERANCE = 1e-10
_BREACH_TOLERANCE = 1e-8

# `joined` to the hour before; `pending` a solve; `iterated` if its outputs are the IPM's.
_MARK = np.dtype([("joined", "?"), ("pending", "?"), ("iterated", "?")])


class Scratch(NamedTuple):
    marks: Records  # by hour
    events: Records


def new_scratch(tables: Tables) -> Scratch:
    return Scratch(np.zeros(len(tables.needs), _MARK), np.zeros(2 * tables.merit.shape[1], EVENT))


@inlined_kernel
def dispatch_in_blocks(tables: Tables, workspace: Workspace, scratch: Scratch, elastic: bool) -> bool:
    """The least fuel or, if `elastic`, the least breach. False if the optimum was not reached.

    Nothing that an earlier dispatch left in the workspace is read.
    """
    system, marks = tables.costless if elastic else tables.system, scratch.marks
    penalty = tables.usual_price if elastic else 0.0
    tolerance = _BREACH_TOLERANCE if elastic else COST_TOLERANCE
    _start_by_merit(tables, workspace, scratch, elastic)
    converged = True
    for coupled in (False, True):
        if coupled:
            _join_hours(system, workspace, marks)
        first = 0
        while first < len(marks):
            end, pending = first + 1, marks[first].pending
            while end < len(marks) and marks[end].joined:
                pending |= marks[end].pending
                end += 1
            if pending:
                if elastic:
                    _start_from_price(workspace, first, end, penalty / 2)
                status = solve_window(
                    system, workspace, Window(first, end, coupled, penalty), tolerance, np.inf
                )
                if coupled and _grow(system, workspace, marks, first, end):
                    while marks[first].joined:
                        first -= 1
                    continue
                if status != OPTIMAL and not elastic:
                    return False
                converged &= status == OPTIMAL
                for mark in marks[first:end]:
                    mark.pending, mark.iterated = False, True
            first = end
    return converged


@kernel
def _start_by_merit(tables: Tables, workspace: Workspace, scratch: Scratch, elastic: bool) -> None:
    system = tables.system
    for hour in range(len(scratch.marks)):
        points, islands, mark = workspace.points[hour], workspace.islands[hour], scratch.marks[hour]
        workspace.hours[hour].active = 0
        for point in points:
            point.active = point.fall_active = 0
        for line in workspace.lines[hour]:
            line.active = 0
        merit = tables.merit[min(hour, len(tables.merit) - 1)]
        for at in range(len(islands)):
            islands[at].price = dispatch_by_merit(
                system, merit, scratch.events, points, at, islands[at].load, tables.top_price
            )
        mark.joined = mark.iterated = False
        mark.pending = evaluate_hour(system, workspace, hour, False) > 0
        for island in islands:
            at_its_limits = abs(island.price) >= tables.top_price
            mark.pending |= not (abs(island.surplus) <= FEASIBILITY or (elastic and at_its_limits))
            if at_its_limits:
                island.price = 0.0


@kernel
def _start_from_price(workspace: Workspace, first: int, end: int, price: float) -> None:
    """The IPM starts as far inside as the reduced costs are large, and without fuel they would all be 0."""
    for hour in range(first, end):
        for island in workspace.islands[hour]:
            island.price = price


@kernel
def _join_hours(system: PowerSystem, workspace: Workspace, marks: Records) -> None:
    for hour in range(len(marks)):
        marks[hour].pending = evaluate_hour(system, workspace, hour, True) > 0
        marks[hour].joined = hour > 0 and _leans_on_hour_before(system, workspace, hour)


@kernel
def _grow(system: PowerSystem, workspace: Workspace, marks: Records, first: int, end: int) -> bool:
    """Joins the block to each neighbour whose outputs held it back. Returns whether there was one."""
    grown = False
    for hour in (first, end):
        if 0 < hour < len(marks) and _leans_on_hour_before(system, workspace, hour):
            marks[hour].joined = marks[hour].pending = grown = True
    return grown


@small_kernel
def _leans_on_hour_before(system: PowerSystem, workspace: Workspace, hour: int) -> bool:
    leans = workspace.hours[hour].active > 0
    for point in workspace.points[hour]:
        leans |= point.active > 0
    for g in range(workspace.points.shape[1] * system.looks_ahead):
        leans |= workspace.points[hour - 1, g].fall_active > 0
    return leans
