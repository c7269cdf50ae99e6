"""Solves a long horizon window by window, and has the audit judge the whole."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ucverify.harness.verify.dispatch import settled_dispatch
from ucverify.harness.verify.tidying import tidied_and_audited
from ucverify.jit.clock import CLOCK
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.resources import Storage
from ucverify.model.series import in_periods
from ucverify.model.slicing import cut_to_hours
from ucverify.model.unit import Unit
from ucverify.results.solution import Solution

# Takes the case of a window, and its share of the time limit.
WindowSolver = Callable[[Case, float | None], Solution]

_LEAST_SECONDS = 0.1


def solve_rolling(
    case: Case, solve: WindowSolver, window: float, step: float, time_limit: float | None
) -> Solution:
    """`window` and `step` are in hours. The best of each window proves nothing about the whole."""
    spans, started = list(_spans(case, window, step)), CLOCK.now()
    if len(spans) == 1:
        return solve(case, time_limit)
    on = np.zeros((len(case.units), case.hours), dtype=bool)
    output, notes = np.zeros((len(case.rows.names), case.hours)), dict[str, None]()
    for number, (first, kept, end) in enumerate(spans):
        left = None if time_limit is None else max(time_limit - (CLOCK.now() - started), _LEAST_SECONDS)
        part = _window(case, first, end, on[:, :first], output[:, :first])
        found = solve(part, left and left / (len(spans) - number))
        notes |= dict.fromkeys(found.notes)
        if not (found.audited and found.feasible):
            return _stopped(case, found, first, end, CLOCK.now() - started)
        rows = [case.rows.names.index(name) for name in part.rows.names]
        on[:, first:kept] = found.audited.on[:, : kept - first]
        output[rows, first:kept] = found.audited.output[:, : kept - first]
    message = f"in {len(spans)} windows of {window:g} h, {step:g} h apart"
    whole = _judged(
        case, on, output, Solution(case=case, solver=found.solver, status="feasible", message=message)
    )
    return replace(whole, seconds=CLOCK.now() - started, notes=tuple(notes))


def _spans(case: Case, window: float, step: float) -> Iterator[tuple[int, int, int]]:
    """The first period of each window, the end of what is kept of it, and its end."""
    ends, first = np.cumsum(in_periods(case.period_hours, case.hours)), 0
    while first < case.hours:
        since = ends[first:] - (ends[first - 1] if first else 0.0)
        kept, end = (first + max(int((since <= hours + 1e-9).sum()), 1) for hours in (step, window))
        kept = end if end == case.hours else kept
        yield first, kept, end
        first = kept


def _window(case: Case, first: int, end: int, on: Bools, output: Floats) -> Case:
    units = case.units if first == 0 else [_carried(*each) for each in zip(case.units, on, output)]
    levels = output[case.rows.level]
    storage = [_carried_level(*each, is_last=end == case.hours) for each in zip(case.storage, levels)]
    return cut_to_hours(case, slice(first, end), units=units, storage=storage)


def _carried(unit: Unit, on: Bools, output: Floats) -> Unit:
    changes = np.flatnonzero(on != on[-1])
    held = len(on) - 1 - changes[-1] if len(changes) else len(on)
    if not len(changes) and unit.initially_on == on[-1]:
        held += abs(unit.initial_hours)
    mw = float(np.clip(output[-1], unit.p_min, unit.p_max)) if on[-1] else None
    return replace(unit, initial_hours=held if on[-1] else -held, initial_mw=mw)


def _carried_level(storage: Storage, levels: Floats, *, is_last: bool) -> Storage:
    """Cyclic storage starts from its initial level, as near as its final limits allow, and returns to it."""
    low, high = storage.final_min_mwh, storage.final_max_mwh
    initial = storage.initial_mwh
    if storage.cyclic:
        initial = low = high = min(max(initial, low, storage.min_mwh[-1]), high, storage.max_mwh[-1])
    return replace(
        storage,
        cyclic=False,
        initial_mwh=float(levels[-1]) if len(levels) else initial,
        final_min_mwh=low if is_last else -math.inf,
        final_max_mwh=high if is_last else math.inf,
    )


def _stopped(case: Case, found: Solution, first: int, end: int, seconds: float) -> Solution:
    """A window can be infeasible only because of what the earlier ones chose."""
    cause = f"{found.status} ({found.message})" if found.message else found.status
    return Solution(
        case=case,
        solver=found.solver,
        status=found.status if found.status in ("failed", "undecided") else "no_solution",
        seconds=seconds,
        message=f"the window of periods {first + 1} to {end} ended as {cause}; a longer window may help",
        violations=tuple(replace(each, hour=each.hour + first) for each in found.violations),
    )


def _judged(case: Case, on: Bools, output: Floats, bare: Solution) -> Solution:
    """A stop at the start of a window can take away reserve that the window before counted on."""
    schedule = tidied_and_audited(case, on, output)
    if schedule.audit.feasible:
        return replace(bare, audited=schedule)
    if (whole := settled_dispatch(case, on, start=output)).feasible:
        return replace(bare, audited=whole.audited, message=f"{bare.message}, then dispatched as a whole")
    message = f"{bare.message}; they do not join into a feasible schedule, so try a longer window"
    return replace(bare, status="no_solution", message=message, violations=schedule.audit.violations)
