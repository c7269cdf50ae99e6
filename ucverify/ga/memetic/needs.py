"""What each hour needs of the committed units, and what lacking it costs by the search's estimate."""

import numpy as np

from ucverify.ga.hashing import random_codes
from ucverify.ga.memetic.scales import full_load_prices, priority_list_prices
from ucverify.ga.problem import WorkingProblem
from ucverify.ipm.compiled.evaluation import NEGLIGIBLE
from ucverify.jit.decorators import small_kernel
from ucverify.model.arrays import Records

_LEAST_MARKUP = 0.1  # of a dear source's price

NEED = np.dtype(
    [
        ("demand", "f8"),
        ("reserve", "f8"),  # the hard part
        ("sources", "f8"),  # the most that they give
        ("cheap_sources", "f8"),  # of which so much costs less than some unit
        ("price", "f8"),  # of energy, by a priority list
        ("dear_price", "f8"),  # of a MW of reserve that one of the dear sources frees; 0 if there is none
        ("soft", "f8"),  # the reserve that may be missed
        ("soft_price", "f8"),
        ("may_be_bought", "u8"),  # whether one of those two prices applies
        ("code", "u8"),
    ]
)


def build_needs(problem: WorkingProblem) -> Records:
    sources, reserve, hours = problem.sources, problem.reserve, problem.case.hours
    needs = np.zeros(hours, NEED)
    capacity, average = full_load_prices(problem.system, len(problem.case.units), hours)
    dearest_unit = np.where(capacity > 0, average, 0.0).max(axis=1, initial=0.0)
    is_dear = (sources.high > 0) & ((sources.price > dearest_unit) | sources.is_slack[:, None])
    needs["demand"], needs["reserve"], needs["soft"] = problem.fleet.demand, reserve.hard, reserve.soft
    needs["sources"], needs["cheap_sources"] = sources.high.sum(axis=0), (sources.high * ~is_dear).sum(axis=0)
    needs["price"] = priority_list_prices(capacity, average, needs["demand"] - needs["cheap_sources"])
    cheapest = np.where(is_dear, sources.price, np.inf).min(axis=0, initial=np.inf)
    markup = np.maximum(cheapest - needs["price"], _LEAST_MARKUP * cheapest)
    needs["dear_price"] = np.where(is_dear.any(axis=0), markup, 0.0)
    needs["soft_price"], needs["code"] = np.minimum(reserve.soft_price, markup), random_codes(hours, 3)
    needs["may_be_bought"] = (needs["dear_price"] > 0) | (needs["soft"] > 0)
    return needs


@small_kernel
def reserve_missing(need: np.recarray, ceiling: float, floor: float) -> float:
    """MW of hard reserve, when the units' output is as low as their minima and the sources let it be."""
    missing = need.reserve + max(need.demand - need.sources, floor) - ceiling
    return missing if missing > NEGLIGIBLE else 0.0


@small_kernel
def reserve_bias(need: np.recarray, ceiling: float, floor: float, price: float) -> float:
    """Missing reserve at this price, or at its own where that is lower. The hourly costs see none of it."""
    bias = price * reserve_missing(need, ceiling, floor)
    if need.may_be_bought:
        lacking = need.reserve + max(need.demand - need.cheap_sources, floor) - ceiling
        bias += min(price, need.dear_price) * min(max(lacking, 0.0), need.reserve)
        bias += min(price, need.soft_price) * min(max(lacking + need.soft, 0.0), need.soft)
    return bias
