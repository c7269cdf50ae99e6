"""The `enumeration` solver: every commitment of a tiny case, as a check on the exact model."""

import itertools
import math
from dataclasses import replace

import numpy as np

from reference_models.commitment.pricing import Priced, price
from reference_models.physics import switching_cost
from ucverify.model.answers import Answer
from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.model.errors import UnsupportedError
from ucverify.model.features import FIRST_RELEASE, supports

MOST_UNITS, MOST_HOURS, MOST_COMMITMENTS = 8, 14, 2_000_000


@supports(FIRST_RELEASE)
def solve(case: Case) -> Answer:
    """Commitments are priced in order of their cost without ramps, until that exceeds the best found."""
    too_large = UnsupportedError(
        f"enumeration takes at most {MOST_UNITS} units, "
        f"{MOST_HOURS} hours and {MOST_COMMITMENTS:,} commitments"
    )
    if len(case.units) > MOST_UNITS or case.hours > MOST_HOURS:
        raise too_large
    patterns = np.array(list(itertools.product((False, True), repeat=case.hours)))
    switching = np.array([[switching_cost(unit, case.rules, row) for row in patterns] for unit in case.units])
    allowed = [np.flatnonzero(np.isfinite(costs)) for costs in switching]
    if math.prod(map(len, allowed)) > MOST_COMMITMENTS:
        raise too_large
    choices = np.array([grid.ravel() for grid in np.meshgrid(*allowed, indexing="ij")])
    relaxed = np.take_along_axis(switching, choices, axis=1).sum(axis=0)
    for hour in range(case.hours):
        running_sets = (1 << np.arange(len(case.units))) @ patterns[choices, hour]
        relaxed += _hourly_costs(case, hour)[running_sets]

    best: Priced | None = None
    for candidate in np.argsort(relaxed, kind="stable"):
        if relaxed[candidate] >= (best.cost if best else math.inf):
            break
        priced = price(case, patterns[choices[:, candidate]])
        if priced and (best is None or priced.cost < best.cost):
            best = priced
    if best is None:
        return Answer(status="infeasible")
    return Answer(status="optimal", commitment=best.on, output=best.output, cost=best.cost, bound=best.cost)


def _hourly_costs(case: Case, hour: int) -> Floats:
    """The fuel cost of this hour alone, for each set of running units written as bits."""
    alone = replace(
        case,
        units=tuple(
            replace(unit, initial_hours=1, initial_mw=None, min_up=1, stop_cost=0, must_run=unit.p_min < 0)
            for unit in case.units
        ),
        renewables=tuple(
            replace(each, min_mw=each.min_mw[hour : hour + 1], max_mw=each.max_mw[hour : hour + 1])
            for each in case.renewables
        ),
        demand=(case.demand[hour],),
        reserve=(case.reserve[hour],),
        rules=replace(case.rules, ramp="none"),
    )
    bits = np.arange(len(case.units))[:, None]
    prices = (price(alone, (running >> bits) & 1 == 1) for running in range(2 ** len(case.units)))
    return np.array([priced.cost if priced else math.inf for priced in prices])
