"""Gap against time, and time to target. A solver without a history has its schedule when its run ends."""

import math
from typing import NamedTuple

import numpy as np

from ucverify.harness.study.statistics.samples import Sample, finite, gap_of
from ucverify.harness.verify.claimed_cost import exceeds
from ucverify.model.answers import DEFAULT_GAP
from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.results.stored import Run
from ucverify.results.stored_statistics import GapCurve, TargetTimes

TARGETS = (0.01, 0.001, 0.0)
_MOST_POINTS = 300


class _Descent(NamedTuple):
    """The best gap of one run from each moment on. It begins infinite."""

    seconds: Floats
    gaps: Floats


def _descent(case: Case, run: Run, cost: float, base: float) -> _Descent:
    """A history is the solver's own word. Only what its audited cost and measured time bear out is kept."""
    points = [
        (point.seconds, max(point.cost, cost))
        for point in (run.history if cost < math.inf else [])
        if point.cost is not None
        and 0 <= point.seconds <= run.seconds
        and not exceeds(case, cost, point.cost)
    ]
    seconds, costs = zip((0.0, math.inf), *sorted(points), (run.seconds, cost))
    return _Descent(np.array(seconds), np.minimum.accumulate([gap_of(case, each, base) for each in costs]))


def gap_curve(case: Case, sample: Sample, base: float) -> GapCurve:
    descents = [_descent(case, run, cost, base) for run, cost in zip(sample.runs, sample.costs)]
    moments = np.unique(np.concatenate([each.seconds[1:] for each in descents]))
    moments = moments[np.unique(np.linspace(0, len(moments) - 1, _MOST_POINTS).round().astype(int))]
    gaps = np.array([each.gaps[np.searchsorted(each.seconds, moments, "right") - 1] for each in descents])
    return GapCurve(
        solver=sample.solver,
        seconds=moments.tolist(),
        best=finite(gaps.min(axis=0)),
        median=finite(np.median(gaps, axis=0)),
        worst=finite(gaps.max(axis=0)),
    )


def target_times(case: Case, sample: Sample, best: float) -> list[TargetTimes]:
    descents = [_descent(case, run, cost, best) for run, cost in zip(sample.runs, sample.costs)]
    results = []
    for target in TARGETS:
        seconds = [
            min(each.seconds[each.gaps <= target + DEFAULT_GAP], default=math.inf) for each in descents
        ]
        spent = sum(min(reached, run.seconds) for reached, run in zip(seconds, sample.runs))
        successes = sum(each < math.inf for each in seconds)
        results.append(
            TargetTimes(
                solver=sample.solver,
                target=target,
                seconds=finite(seconds),
                median_seconds=finite([np.median(seconds)])[0],
                expected_seconds=float(spent / successes) if successes else None,
            )
        )
    return results
