"""Calls a solver, and turns whatever it returns into plain data."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from numbers import Real
from typing import Any

import numpy as np

from ucverify.formats.schedules.reader import read_outputs, read_schedule
from ucverify.jit.clock import CLOCK
from ucverify.model.answers import STATUSES, Answer, Progress, Solver
from ucverify.model.case import Case
from ucverify.model.errors import InputError, UnsupportedError
from ucverify.results.solution import Solution


@dataclass(frozen=True, kw_only=True)
class Attempt:
    """What a solver claims, not yet audited. `status` may also be `unsupported`."""

    status: str
    seconds: float = 0.0
    on: list[list[bool]] | None = None
    output: list[list[float]] | None = None
    cost: float | None = None
    bound: float | None = None
    message: str = ""
    history: tuple[Progress, ...] = ()
    interrupted: bool = False


def attempt(function: Solver, case: Case, arguments: dict[str, Any], *, ours: bool) -> Attempt:
    """A crash becomes a failed attempt. Bad input to one of our solvers stays an InputError."""
    started = CLOCK.now()
    try:
        returned = function(case, **arguments)
    except UnsupportedError as error:
        return Attempt(status="unsupported", message=str(error))
    except (Exception, SystemExit) as error:
        if ours and isinstance(error, InputError):
            raise
        return Attempt(
            status="failed",
            seconds=CLOCK.now() - started,
            message=f"crashed: {type(error).__name__}: {error}",
        )
    seconds = CLOCK.now() - started
    try:
        return replace(_plain(_as_answer(returned, case), case), seconds=seconds)
    except (TypeError, ValueError) as error:
        return Attempt(
            status="failed",
            seconds=seconds,
            message=f"unusable answer: {'; '.join(str(error).splitlines()[:3])}",
        )


def _as_answer(returned: Any, case: Case) -> Answer:
    if returned is None:
        return Answer(status="no_solution")
    if isinstance(returned, Answer):
        return returned
    if isinstance(returned, Solution):
        if returned.is_dispatch:
            returned = replace(returned, status="feasible", bound=None)
        return Answer(
            commitment=returned.commitment,
            output=returned.schedule,
            status=returned.status,
            cost=returned.cost,
            bound=returned.bound,
        )
    if isinstance(returned, Mapping):
        if unknown := set(returned) - {field.name for field in fields(Answer)}:
            raise InputError(
                f"unknown keys {sorted(map(str, unknown))}; use commitment, "
                "output, status, cost, bound and message"
            )
        return Answer(**returned)
    schedule = read_schedule(returned, case)
    return Answer(commitment=schedule.on, output=schedule.output)


def _plain(answer: Answer, case: Case) -> Attempt:
    if answer.status not in STATUSES:
        raise InputError(f"status '{answer.status}' is not one of {', '.join(STATUSES)}")
    for name, value in (("cost", answer.cost), ("bound", answer.bound)):
        if value is not None and not (isinstance(value, Real) and math.isfinite(value)):
            raise InputError(f"the {name} is {value!r}, not a finite number")
    on = output = None
    if answer.output is not None:
        schedule = read_outputs(answer.output, case)
        on, output = schedule.on, schedule.output
    if answer.commitment is not None:
        schedule = read_schedule(answer.commitment, case)
        if schedule.output is not None:
            raise InputError("the commitment holds values other than 0 and 1")
        on = schedule.on
    return Attempt(
        status=answer.status,
        on=None if on is None else on.tolist(),
        output=None if output is None else output.tolist(),
        cost=None if answer.cost is None else float(answer.cost),
        bound=None if answer.bound is None else float(answer.bound),
        message=str(answer.message),
        history=_thinned([_plain_progress(Progress(*point)) for point in answer.history]),
        interrupted=bool(answer.interrupted),
    )


def _plain_progress(point: Progress) -> Progress:
    cost, rate = (
        float(value) if value is not None and math.isfinite(value) else None
        for value in (point.cost, point.mutation_rate)
    )
    return Progress(
        float(np.nan_to_num(point.seconds)), int(point.step), cost, rate, bool(point.local_search)
    )


def _thinned(history: list[Progress]) -> tuple[Progress, ...]:
    """Keeps the ends, every improvement and local search, and the corners of the mutation rate's curve."""
    trend = np.sign(np.diff([point.mutation_rate or 0.0 for point in history]))
    return tuple(
        point
        for at, point in enumerate(history)
        if at in (0, len(history) - 1)
        or point.local_search
        or point.cost != history[at - 1].cost
        or trend[at] != trend[at - 1]
    )
