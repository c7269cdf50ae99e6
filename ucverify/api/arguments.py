"""Reads and checks the arguments of the public functions."""

import math
import os
from numbers import Integral, Real
from typing import Any

from ucverify.formats.schedules.reader import read_outputs, read_schedule
from ucverify.model.case import Case
from ucverify.model.errors import InputError
from ucverify.model.schedule import Schedule
from ucverify.results.solution import Solution

PathLike = str | os.PathLike[str]


def given_schedule(
    source: Any, case: Case, tolerance: float | None = None, table: str | None = None
) -> Schedule:
    if not isinstance(source, Solution):
        return read_schedule(source, case, tolerance, table)
    if source.commitment is None:
        raise InputError(f"the solution has no schedule: its status is {source.status}")
    on = read_schedule(source.commitment, case, tolerance).on
    return Schedule(on, read_outputs(source.schedule, case, tolerance).output)


def require_number(name: str, value: Any, least: float) -> None:
    if not (isinstance(value, Real) and math.isfinite(value) and float(value) >= least):
        raise InputError(
            f"{name}: {value!r} is not a finite number"
            + (f" of at least {least:g}" if math.isfinite(least) else "")
        )


def require_claim_and_tolerance(claimed_cost: float | None, tolerance: float | None) -> None:
    for name, value, least in (("claimed cost", claimed_cost, -math.inf), ("tolerance", tolerance, 0)):
        if value is not None:
            require_number(name, value, least)


def require_count(name: str, value: Any, least: int) -> None:
    if not (isinstance(value, Integral) and int(value) >= least):
        raise InputError(f"{name}: {value!r} is not a whole number of at least {least}")


def require_limits(time_limit: float | None, gap: float) -> None:
    require_number("gap", gap, 0)
    if time_limit is not None:
        require_number("time limit", time_limit, 0.001)
