"""The steps of `hybrid`. Each is skipped once the gap is closed or the time is up."""

import numpy as np

from ucverify.audit.priced_bound import bounds_by_state
from ucverify.ga.features import FEATURES
from ucverify.harness.runner.solver_call import Attempt
from ucverify.harness.verify.hybrid.fixing import Fixing, bounds_if_switched, fixing_from
from ucverify.harness.verify.hybrid.standing import Standing
from ucverify.harness.verify.priced_bound import first_bound
from ucverify.model.answers import DEFAULT_GAP, Answer
from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.model.errors import UnsupportedError
from ucverify.model.features import supports
from ucverify.results.audited_schedule import AuditedSchedule

_SMALL, _LARGE = 1000, 3000  # unit-hours; the smaller the case, the sooner the MILP mends a poor start

# Seconds for each unit-hour.
_SHORT_GA, _GA, _LONG_GA, _TRIAL = 2e-4, 7e-4, 3e-3, 8e-3
_MOST_ON_A_SMALL_CASE = 0.25  # seconds for the GA's first run

_TRIAL_SHARE = 0.07  # of the unit-hours stay free
_TRIAL_GAP = 0.7  # of the gap asked for, since the real bound will be lower than that of the trial


@supports(FEATURES)
def solve(case: Case, *, time_limit: float | None = None, gap: float = DEFAULT_GAP) -> Answer:
    standing, last_word = Standing(case, time_limit, gap), None
    try:
        priced = first_bound(case, standing.seconds(0.5))
        standing.raise_bound(priced.bound)
        _evolve(standing)
        if not standing.is_over:
            by_state = None if priced.prices is None else bounds_by_state(case, priced.prices)
            if standing.best is not None and by_state is not None and standing.unit_hours >= _LARGE:
                _try_the_doubtful(standing, standing.best, by_state)
            last_word = None if standing.is_over else _close_the_gap(standing, by_state)
    except KeyboardInterrupt:
        standing.interrupted = True
    if last_word and last_word.status == "unsupported" and standing.best is None:
        raise UnsupportedError(last_word.message)
    return standing.answer(last_word)


def _evolve(standing: Standing) -> None:
    """The GA does not know the bound, so on a large case a short run sees first whether that is enough."""
    size = standing.unit_hours
    usual = min(_GA, _MOST_ON_A_SMALL_CASE / max(size, 1)) if size <= _SMALL else _GA
    runs = (_SHORT_GA, usual) if size >= _LARGE else (usual,)
    for seed, seconds in enumerate((*runs, _LONG_GA)):
        if standing.is_over or (seconds == _LONG_GA and standing.best is not None):
            return
        # Without a schedule, a large MILP would do less with the time.
        share = 0.9 if size >= _LARGE and standing.best is None else 0.5
        standing.run("ga", seed=seed, time_limit=standing.seconds(share, seconds * size))


def _try_the_doubtful(standing: Standing, best: AuditedSchedule, by_state: Floats) -> None:
    """For a schedule only: it fixes far more than is proven, so its bound counts for nothing."""
    switched = bounds_if_switched(by_state, best.on)
    level = float(np.quantile(switched, _TRIAL_SHARE, method="higher"))
    if standing.bound < level < _enough(standing, best):
        standing.run(
            "exact",
            time_limit=standing.seconds(0.5, _TRIAL * standing.unit_hours),
            gap=_TRIAL_GAP * standing.gap,
            start=best.on,
            narrowing=fixing_from(level, switched, best.on, standing.bound).narrowing,
        )


def _close_the_gap(standing: Standing, by_state: Floats | None) -> Attempt:
    best, fixing = standing.best, _proven_fixing(standing, by_state)
    claim = standing.run(
        "exact",
        time_limit=standing.seconds(),
        gap=standing.gap,
        start=best.on if best else None,
        narrowing=fixing.narrowing if fixing else None,
    )
    if claim.bound is not None:
        standing.raise_bound(min(claim.bound, fixing.cut_off) if fixing else claim.bound)
    return claim


def _proven_fixing(standing: Standing, by_state: Floats | None) -> Fixing | None:
    if (best := standing.best) is None or by_state is None:
        return None
    switched = bounds_if_switched(by_state, best.on)
    return fixing_from(_enough(standing, best), switched, best.on, standing.bound)


def _enough(standing: Standing, best: AuditedSchedule) -> float:
    """A bound that would close the gap to this schedule, with a little to spare."""
    share, cost = 0.9 * standing.gap / (1 + standing.gap), best.audit.cost
    return cost - share * max(abs(cost), standing.case.scale.least_cost)
