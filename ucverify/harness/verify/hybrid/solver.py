"""The steps of `hybrid`. Each is skipped once the gap is closed or the time is up."""

from ucverify.audit.priced_bound import bounds_by_state
from ucverify.harness.runner.solver_call import Attempt
from ucverify.harness.verify.hybrid.fixing import bounds_if_switched, fixing_from
from ucverify.harness.verify.hybrid.standing import Standing
from ucverify.harness.verify.priced_bound import first_bound
from ucverify.model.answers import DEFAULT_GAP, Answer
from ucverify.model.case import Case
from ucverify.model.errors import UnsupportedError
from ucverify.model.features import FIRST_RELEASE, supports
from ucverify.model.proof import ProofPrices

_GA_SECONDS = 6e-4  # for each unit-hour
_GA_SHARE = 0.5  # of the time that is left, at most


@supports(FIRST_RELEASE)
def solve(case: Case, *, time_limit: float | None = None, gap: float = DEFAULT_GAP) -> Answer:
    standing, last_word = Standing(case, time_limit, gap), None
    try:
        priced = first_bound(case, standing.seconds(0.5))
        standing.raise_bound(priced.bound)
        standing.run("ga", time_limit=standing.seconds(_GA_SHARE, _GA_SECONDS * len(case.units) * case.hours))
        if not standing.is_over:
            last_word = _close_the_gap(standing, priced.prices)
    except KeyboardInterrupt:
        standing.interrupted = True
    if last_word and last_word.status == "unsupported" and standing.best is None:
        raise UnsupportedError(last_word.message)
    return standing.answer(last_word)


def _close_the_gap(standing: Standing, prices: ProofPrices | None) -> Attempt:
    best, fixing = standing.best, None
    if best is not None and prices is not None:
        switched = bounds_if_switched(bounds_by_state(standing.case, prices), best.on)
        fixing = fixing_from(_enough(standing, best.audit.cost), switched, best.on, standing.bound)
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


def _enough(standing: Standing, cost: float) -> float:
    """A bound that would close the gap at this cost, with a little to spare."""
    share = 0.9 * standing.gap / (1 + standing.gap)
    return cost - share * max(abs(cost), standing.case.scale.least_cost)
