"""The dispatches on which `validate` compares: whole horizons, and pieces that fit a size-limited licence."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ucverify.audit.states import may_be_on
from ucverify.harness.study.cross_check import random_horizons, random_hours
from ucverify.harness.verify.convex_part import convex_part
from ucverify.harness.verify.solve import solve_with_any
from ucverify.model.arrays import Bools
from ucverify.model.case import Case
from ucverify.model.features import NON_CONVEX, OPERATIONS
from ucverify.model.slicing import cut_to_hours

_COMMITMENT_SECONDS = 30.0
_COMMITMENT_GAP = 0.01  # any good commitment will do, even one that was chosen without the losses
_WINDOW_HOURS = 2


class Problem(NamedTuple):
    label: str
    case: Case
    on: Bools
    ipm: str = "ipm"


def problems_of(case: Case) -> Iterator[Problem]:
    """Seeded. Large cases get fewer."""
    case, rng = _comparable(case), np.random.default_rng(0)
    size = len(case.generators) + len(case.lines)
    on = may_be_on(case)
    yield Problem("all units on", case, on)
    good = solve_with_any(replace(case, losses=None), 0, _COMMITMENT_SECONDS, _COMMITMENT_GAP).audited
    if good and not np.array_equal(good.on, on):
        on = good.on
        yield Problem("a good commitment", case, on)
    horizons = random_horizons(case, on, int(np.clip(15_000 // (size * case.hours), 1, 3)), rng)
    for number, (_, varied) in enumerate(horizons, 1):
        if not np.array_equal(varied, on):
            yield Problem(f"random commitment {number}", case, varied)
    count = int(np.clip(5_000 // size, 3, 30))
    if case.hours > _WINDOW_HOURS:
        for first in _steepest(case)[: count // 3]:
            yield _window(case, on, first)
    for number, (hour, running) in enumerate(random_hours(case, count, rng), 1):
        yield Problem(
            f"random units {number} in {hour.name}", hour, running, "ipm:hourly" if number % 2 else "ipm"
        )


def _comparable(case: Case) -> Case:
    """Neither dispatch takes losses together with the features of operators' models."""
    return convex_part(replace(case, losses=None) if case.losses and case.features & OPERATIONS else case)


def notes_on_what_is_left_out(case: Case, agreed_on: list[Case]) -> Iterator[str]:
    """`agreed_on` holds the problems on which some solver confirmed a dispatch."""
    convex, kept = convex_part(case).features, _comparable(case).features
    left_out = (case.features - convex) & NON_CONVEX
    if names := sorted("losses, whose B is indefinite" if each == "losses" else each for each in left_out):
        yield (
            f"not compared: {'; '.join(names)}. The solvers take only convex problems, so the case is "
            "dispatched without them; `solve --solver exact:scip` is a second opinion on the whole case"
        )
    if "losses" in convex - kept:
        yield f"not compared: losses, which no dispatch takes with {', '.join(sorted(kept & OPERATIONS))}"
    if "storage-modes" in case.features:
        yield (
            "not compared: storage-modes. They are choices of yes or no, so storage is dispatched with no "
            "minimum rates, and may charge and discharge at once"
        )
    # A single hour shows nothing of what links one hour to the next.
    covered = [each.features for each in agreed_on if each.hours > 1 or case.hours == 1]
    if names := sorted((kept & OPERATIONS).difference(*covered)):
        which = "dispatch of several hours" if case.hours > 1 else "dispatch"
        yield f"not confirmed: {', '.join(names)}. No solver agreed on a {which} that has them"


def _steepest(case: Case) -> list[int]:
    """Hours by the change of demand that follows, since ramps bind where it is large."""
    return np.argsort(-np.abs(np.diff(case.demand)), kind="stable").tolist()


def _window(case: Case, on: Bools, first: int) -> Problem:
    hours = slice(first, first + _WINDOW_HOURS)
    units = tuple(
        replace(unit, initial_hours=1 if running else -1, initial_mw=None, min_up=1, min_down=1)
        for unit, running in zip(case.units, on[:, first])
    )
    storage = [
        replace(each, cyclic=True, final_min_mwh=-np.inf, final_max_mwh=np.inf) for each in case.storage
    ]
    window = cut_to_hours(case, hours, units=units, storage=storage)
    return Problem(f"hours {first + 1} to {first + _WINDOW_HOURS}", window, on[:, hours])
