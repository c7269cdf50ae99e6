"""Climbs the smoothed dual function with L-BFGS-B, and smooths it less from round to round."""

import contextlib
import math
import time

import numpy as np
from scipy.optimize import Bounds, minimize

from ucverify.lagrange.dual import Dual
from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.model.features import FIRST_RELEASE, OPERATIONS, supports
from ucverify.model.proof import ProofPrices
from ucverify.model.series import in_periods

# For each round: the blur as a share of a typical price, and the evaluations that it may take.
_THOROUGH = [
    (0.1, 25),
    (0.05, 30),
    (0.03, 40),
    (0.02, 40),
    (0.01, 60),
    (0.005, 60),
    (0.003, 70),
    (0.001, 80),
    (3e-4, 80),
    (3e-5, 60),
]
# These come first in operators' models, where a price may have to climb to a penalty far above any fuel cost.
_COARSE = [(3.0, 40), (1.0, 40), (0.3, 40)]
_QUICK = [(0.05, 12), (0.01, 14), (0.002, 14)]
_NETWORK_PASSES = 3  # relieving one line overloads others, which get their prices in the next pass
_PATIENCE = 8  # evaluations, in which a round must gain
_LEAST_GAIN = 0.002  # this many hours of `reach` at the price `blur`, for each hour
_SHARP = 1e-8  # a blur that changes nothing that matters
_DEAREST = 1e6  # typical prices; on an infeasible case the prices would rise for ever


class _Spent(Exception):
    """A round has stalled, or has used its evaluations or the time."""


@supports(FIRST_RELEASE | OPERATIONS)
def find_prices(case: Case, time_limit: float | None = None, *, quick: bool = False) -> ProofPrices:
    """The best prices found. Unless the time limit cuts it short, the search is the same on every run."""
    deadline = time.perf_counter() + (math.inf if time_limit is None else time_limit)
    _keep_freed_memory()
    dual = Dual(case)
    prices, typical = _merit_order_prices(dual, case)
    best, (highest, breaches) = dual.proof_prices(prices), dual(prices, _SHARP * typical)
    passes = _NETWORK_PASSES if case.lines else 1
    rounds = _COARSE + _THOROUGH if case.features & OPERATIONS else _THOROUGH
    for blur, evaluations in _QUICK if quick else [each for each in rounds for _ in range(passes)]:
        if time.perf_counter() > deadline:
            break
        prices, breaches = dual.review(prices, breaches, blur * typical)
        # Most ramps and lines never bind, so only those that have been broken get a price.
        priced = dual.can_bind & ((prices != 0) | (breaches > 0))
        priced[: dual.always_priced] = dual.can_bind[: dual.always_priced]
        climb = _Round(dual, prices, priced, blur * typical, _DEAREST * typical)
        prices, smooth_breaches = climb.run(evaluations, _LEAST_GAIN / passes**2, deadline)
        prices = dual.within_penalties(prices)
        value, breaches = dual(prices, _SHARP * typical)
        breaches = np.maximum(breaches, smooth_breaches - 1e-6 * dual.reach)
        if value > highest:
            best, highest = dual.proof_prices(prices), value
    return best


def _keep_freed_memory() -> None:
    """Each evaluation frees its arrays, and fetching those pages again would take a third of the time.

    glibc's allocator keeps up to twice the largest block that it has freed. This one is never touched.
    """
    np.empty(30 * 2**20, dtype=np.uint8)


def _merit_order_prices(dual: Dual, case: Case) -> tuple[Floats, float]:
    """The full-load cost of the last unit that each hour needs, and a typical price."""
    units = dual.fleet.full_load_costs(), np.maximum(dual.fleet.high, 0).mean(axis=1)
    costs, capacities = np.hstack([units, dual.resources.offers()])
    order = np.argsort(costs)
    supply = np.cumsum(capacities[order])
    marginal = costs[order][np.minimum(np.searchsorted(supply, dual.net_demand()), len(costs) - 1)]
    prices = np.zeros(dual.can_bind.shape)
    prices[dual.islands : dual.signed] = np.median(marginal)
    prices[: dual.islands] = marginal = marginal * in_periods(case.period_hours, case.hours)
    sizes = np.abs(marginal[marginal != 0])
    return prices, float(np.median(sizes)) if len(sizes) else case.scale.money / case.scale.power


class _Round:
    """One climb at one blur, in variables along which the function bends by about 1."""

    def __init__(self, dual: Dual, prices: Floats, priced: np.ndarray, blur: float, dearest: float) -> None:
        self._dual, self._priced, self._blur = dual, priced, blur
        self._money = blur * float(dual.reach[0, 0])
        self._step = np.broadcast_to(blur * np.sqrt(dual.reach[0, 0] / dual.reach), priced.shape)[priced]
        is_signed, highest = np.nonzero(priced)[0] < dual.signed, np.minimum(dual.penalties[priced], dearest)
        self._bounds = Bounds(-dearest * is_signed / self._step, highest / self._step)
        self._record: list[float] = []
        self._best: tuple[float, Floats, Floats] = -math.inf, prices, np.zeros_like(prices)

    def run(self, evaluations: int, least_gain: float, deadline: float) -> tuple[Floats, Floats]:
        """The best prices met, and the gradient there."""
        self._evaluations, self._least_gain, self._deadline = evaluations, least_gain, deadline
        start = self._best[1][self._priced] / self._step
        options = {"maxcor": 15, "ftol": 1e-13, "gtol": 1e-7}
        with contextlib.suppress(_Spent):
            minimize(self._loss, start, jac=True, method="L-BFGS-B", bounds=self._bounds, options=options)
        return self._best[1:]

    def _loss(self, point: Floats) -> tuple[float, Floats]:
        prices = np.zeros(self._priced.shape)
        prices[self._priced] = point * self._step
        value, breaches = self._dual(prices, self._blur)
        if value > self._best[0]:
            self._best = value, prices, breaches
        self._record.append(self._best[0])
        gain = self._record[-1] - self._record[-_PATIENCE - 1] if len(self._record) > _PATIENCE else math.inf
        has_stalled = gain < self._least_gain * self._money * self._dual.fleet.hours
        if has_stalled or len(self._record) >= self._evaluations or time.perf_counter() > self._deadline:
            raise _Spent
        return -value / self._money, -breaches[self._priced] * self._step / self._money
